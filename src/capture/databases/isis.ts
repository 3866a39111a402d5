/** The databases of one IS-IS instance, from its PDUs. */
import { checkedSummary, compareLsps, Lsp, scopeOf, SECOND, ZERO_AGE_LIFETIME } from '../../igp/unattached.js';
import { decodeHello, decodeSnp, fragmentsAsRouter, nodeOf, portraitOfLsp, vertexOf } from '../../igp/unattached.js';
import type { Level, LspSummary, Pdu } from '../../igp/unattached.js';
import { groupBy } from '../../sr/topology/elements.js';
import { IPV6_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { Budget } from './budget.js';
import { Copies, type Succession } from './copies.js';
import { fightsIn } from './fights.js';
import { CapturedScope, Hellos, type EndOf } from './scope.js';

const SUCCESSION: Succession<LspSummary> = {
  compare: compareLsps,
  // ISO 10589 §7.3.16.4: until then, routers answer an older copy with the purge.
  forgets: (_, since, __, time) => time >= since + ZERO_AGE_LIFETIME / SECOND,
};

interface LevelRecord {
  readonly lsps: Copies<LspSummary>;
  readonly hellos: Hellos;
}

const nameOf = ({ key }: LspSummary): string => `LSP ${key}`;

export class IsisDatabases {
  readonly protocol = 'isis';
  private readonly levels: Record<Level, LevelRecord>;

  constructor(budget: Budget) {
    const level = (): LevelRecord => ({ lsps: new Copies(SUCCESSION, budget), hellos: new Hellos(budget) });
    this.levels = { 1: level(), 2: level() };
  }

  /** Throws a Rejection, or Malformed. */
  receive(pdu: Pdu, time: number): void {
    if (pdu.kind === 'lsp') return this.sight(pdu.level, checkedSummary(pdu.bytes), time, pdu.bytes);
    if (pdu.kind === 'iih' || pdu.kind === 'lan-iih') return this.receiveHello(pdu, time);
    // §7.3.15.2: a request has a zero among these.
    for (const entry of decodeSnp(pdu).entries)
      if (entry.sequence > 0 && (entry.checksum > 0 || entry.lifetime === 0)) this.sight(pdu.level, entry, time);
  }

  scopes(endOf: EndOf): CapturedScope[] {
    return ([1, 2] as const).map((level) => this.assemble(level, endOf));
  }

  private sight(level: Level, header: LspSummary, time: number, bytes?: Buffer): void {
    const { key, lifetime } = header;
    this.levels[level].lsps.add(key, { header, time, expires: time + lifetime, withdrawn: lifetime === 0, bytes });
  }

  /** A point-to-point hello offers levels, and does not say in which of them the adjacency is. */
  private receiveHello(pdu: Pdu, time: number): void {
    const { systemId, holdTime, levels, lan, threeWay } = decodeHello(pdu).hello;
    const isUp = lan ? lan.neighbors.length > 0 : threeWay?.state === 'up' && levels.length === 1;
    for (const level of lan ? [lan.level] : levels) {
      const { hellos } = this.levels[level];
      hellos.note(systemId, isUp, time, holdTime);
      if (threeWay?.neighborId) hellos.note(threeWay.neighborId, isUp);
    }
  }

  private assemble(level: Level, endOf: EndOf): CapturedScope {
    const { lsps, hellos } = this.levels[level];
    const scope = new CapturedScope(scopeOf(level), hellos.routers, endOf);
    const all = lsps.outcomes();
    for (const [node, outcomes] of groupBy(all, ({ key }) => nodeOf(key))) {
      const [id, fragments] = [vertexOf(node), [] as Lsp[]];
      for (const outcome of outcomes) {
        const copy = scope.take(outcome, id, outcome.key.endsWith('-00'), nameOf);
        if (copy) fragments.push(new Lsp(copy.bytes!, 0));
      }
      const [first] = fragments;
      if (!first || scope.gone.has(id)) continue;
      if (!first.key.endsWith('-00')) scope.remnants.add(id);
      if (level === 1) scope.areas.set(id, first.content.areas);
      const choice = { ipv6Topology: first.content.topologies.some((each) => each.id === IPV6_TOPOLOGY) };
      const router = fragmentsAsRouter(level, node, fragments, undefined, choice)!;
      scope.routers.set(id, router);
      if (router.pseudonode || choice.ipv6Topology)
        scope.ipv6Routers.set(id, fragmentsAsRouter(level, node, fragments, undefined, choice, IPV6_TOPOLOGY)!);
    }
    scope.sharedIds = fightsIn(scope, all, (bytes) => new Lsp(bytes, 0), portraitOfLsp);
    return scope;
  }
}
