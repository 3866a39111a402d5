/**
 * What a router of both levels passes on between them (RFC 1195, RFC 5302). Only the routes that it uses itself go on,
 * so one that has come down, which is the last choice and is marked, never goes up again.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Task } from '../../common/task.js';
import { groupBy } from '../../sr/topology/elements.js';
import { baseOfScope, topologyOfScope } from '../../sr/topology/topologies.js';
import type { Participation } from '../local-node.js';
import type { BorderRouterConfig, IgpProcess } from '../process.js';
import { RouteFeed, type FedRoute, type RouteFollower } from '../route-feed.js';
import { AreaSurvey } from './area-survey.js';
import type { IsisConfig } from './config.js';
import { domainWideTlvs, leakedInto, type DomainWideTlv } from './domain-wide.js';
import { LeakPolicy } from './leak-policy.js';
import type { IsisLevel } from './level.js';
import type { IpReachability, LspContent } from './lsp-content.js';
import type { Lsp } from './lsp.js';
import { passedPrefixTlv, type PassedRoute } from './passed-prefix.js';
import { scopeOf, type Level } from './pdu.js';

const LEVELS: readonly Level[] = [1, 2];
/** How many routers, prefixes and TLVs are looked at before other things have a turn. */
const STEP = 500;

/** With other terms, anything may be passed on in another way. */
interface BorderTerms {
  readonly config: BorderRouterConfig;
  readonly withSids: boolean;
  readonly participation: Participation | undefined;
}

/** What has been read of one router in one level. */
interface Reading {
  /** RFC 8661 §3.2.3: its preference is 0. That would be lost on the way, and its mappings used. */
  readonly isMuted: boolean;
  readonly fragments: ReadonlyMap<Lsp, readonly DomainWideTlv[]>;
}

/** How often each level has a TLV that may leave it. */
type Offers = { readonly tlv: DomainWideTlv } & Record<Level, number>;

export class IsisBorder implements RouteFollower {
  readonly areas = new AreaSurvey();
  policy: LeakPolicy;
  private readonly feed: RouteFeed;
  private readonly task: Task;
  private readonly stop: () => void;
  private readonly unread = new Set<string>();
  private readonly readings = { 1: new Map<string, Reading>(), 2: new Map<string, Reading>() };
  private readonly offers = new Map<string, Offers>();
  private readonly undecided = new Set<string>();
  private readonly indexes = new WeakMap<LspContent, Map<string, IpReachability[]>>();
  private hasNews = false;
  private load = 0;

  constructor(
    private readonly process: IgpProcess<IsisConfig>,
    private readonly levels: Readonly<Record<Level, IsisLevel>>,
    private terms: BorderTerms,
  ) {
    const { environment } = process;
    this.policy = new LeakPolicy(terms.config);
    this.task = environment.tasks.task(() => this.work());
    this.stop = environment.routers.changed.on((ids) => {
      for (const id of ids) this.routerChanged(id);
    });
    this.feed = new RouteFeed(environment, this);
  }

  get isBehind(): boolean {
    return this.feed.isBehind || this.unread.size + this.undecided.size > 0;
  }

  setTerms(terms: BorderTerms): void {
    if (isDeepStrictEqual(terms, this.terms)) return;
    [this.terms, this.policy] = [terms, new LeakPolicy(terms.config)];
    this.feed.retell();
    for (const key of this.offers.keys()) this.undecided.add(key);
    this.task.request();
  }

  /** Takes back all that it has passed on. */
  close(): void {
    this.stop();
    this.feed.close();
    this.task.close();
    for (const level of LEVELS) this.levels[level].own.advertiser.passNothingOn();
  }

  prefixChanged(prefix: string, route: FedRoute | undefined): void {
    const target = route && this.targetOf(prefix, route);
    const passed = route && target && this.originalOf(prefix, route, target === 1 ? 2 : 1);
    // The database is ahead of the route, whose change is yet to come.
    if (target && !passed) return;
    const { withSids, participation } = this.terms;
    for (const level of LEVELS) {
      const joined = participation?.[scopeOf(level)] ?? [];
      const bytes = passed && level === target ? passedPrefixTlv(passed, withSids, joined) : undefined;
      if (this.levels[level].own.advertiser.passPrefixOn(prefix, bytes)) this.hasNews = true;
    }
  }

  routerChanged(id: string): void {
    this.unread.add(id);
    this.task.request();
  }

  /** Bindings go on as they came, with all their sub-TLVs, so they are read from the LSPs. */
  mappingsChanged(): void {}

  stepEnded(): void {
    if (this.hasNews) this.process.originateSoon();
    this.hasNews = false;
  }

  private targetOf(prefix: string, { routeType }: FedRoute): Level | undefined {
    if (routeType === 'level-1') return 2;
    return routeType === 'level-2' && this.policy.admits(prefix) ? 1 : undefined;
  }

  private originalOf(prefix: string, route: FedRoute, level: Level): PassedRoute | undefined {
    const { scope, originator, advertised } = route.paths[0]!;
    const contents = this.fragmentsOf(level, originator).map(({ content }) => content);
    const entry = contents
      .flatMap((content) => this.indexOf(content).get(prefix) ?? [])
      .find(({ topology, metric }) => topology === topologyOfScope(scope) && metric === advertised.metric);
    return entry && { route, entry, routerId: contents.find(({ routerId }) => routerId)?.routerId };
  }

  private indexOf(content: LspContent): ReadonlyMap<string, readonly IpReachability[]> {
    let index = this.indexes.get(content);
    if (!index) this.indexes.set(content, (index = groupBy(content.prefixes, ({ prefix }) => prefix)));
    return index;
  }

  private fragmentsOf(level: Level, systemId: string): Lsp[] {
    return this.levels[level].database.startingWith(`${systemId}.00`).filter(({ purged }) => !purged);
  }

  /** All routers are read before a TLV is decided on, so that one that has only moved stays. */
  private *work(): Iterable<void> {
    for (const id of [...this.unread]) {
      this.unread.delete(id);
      yield* this.read(id);
    }
    for (const key of [...this.undecided]) {
      this.undecided.delete(key);
      this.decide(key);
      if (this.endsStep(1)) yield this.stepEnded();
    }
    this.stepEnded();
  }

  /** RFC 7981 §3: nothing is passed on of a router to which no path of the level leads. */
  private *read(id: string): Iterable<void> {
    const scopes = this.feed.routesToRouter(id).map(({ scope }) => scope);
    const areas = new Map<string, readonly string[]>();
    for (const level of LEVELS) {
      const reached = scopes.filter((scope) => baseOfScope(scope) === scopeOf(level));
      const lsps = reached.length > 0 ? this.fragmentsOf(level, id) : [];
      for (const scope of reached) areas.set(scope, lsps[0]?.content.areas ?? []);
      yield* this.readFragments(level, id, lsps);
    }
    if (this.areas.set(id, areas)) this.hasNews = true;
    if (this.endsStep(1)) yield;
  }

  /** Only the fragments that have changed cost anything. */
  private *readFragments(level: Level, id: string, lsps: readonly Lsp[]): Iterable<void> {
    const before = this.readings[level].get(id);
    const sids = this.process.environment.routers.viewIn(scopeOf(level), id)?.sids ?? [];
    const isMuted = sids.some(({ preference }) => preference === 0);
    const fragments = new Map<Lsp, readonly DomainWideTlv[]>();
    for (const lsp of lsps) {
      const known = before?.isMuted === isMuted ? before.fragments.get(lsp) : undefined;
      const tlvs = known ?? domainWideTlvs(lsp, level).filter(({ binding }) => !isMuted || !binding?.sids.length);
      fragments.set(lsp, tlvs);
      if (known) continue;
      this.count(level, tlvs, 1);
      // A route stays the same when its source or its tags change.
      for (const { prefix } of lsp.content.prefixes) this.feed.touch(prefix);
      if (this.endsStep(tlvs.length + lsp.content.prefixes.length)) yield;
    }
    for (const [lsp, tlvs] of before?.fragments ?? []) if (fragments.get(lsp) !== tlvs) this.count(level, tlvs, -1);
    if (fragments.size > 0) this.readings[level].set(id, { isMuted, fragments });
    else this.readings[level].delete(id);
  }

  private count(level: Level, tlvs: readonly DomainWideTlv[], step: number): void {
    for (const tlv of tlvs) {
      const offers = this.offers.get(tlv.key) ?? { tlv, 1: 0, 2: 0 };
      offers[level] += step;
      this.offers.set(tlv.key, offers);
      this.undecided.add(tlv.key);
    }
  }

  /** What level 1 has at first hand is in level 2 by way of another border router, and need not come back. */
  private decide(key: string): void {
    const offers = this.offers.get(key);
    if (!offers) return;
    const { tlv, 1: inLevel1, 2: inLevel2 } = offers;
    const admitted = tlv.binding ? this.policy.admits(tlv.binding.prefix, tlv.binding.range) : this.policy.leaks;
    const wanted = { 1: inLevel1 === 0 && inLevel2 > 0 && admitted, 2: inLevel1 > 0 };
    for (const level of LEVELS) {
      const bytes = wanted[level] ? leakedInto(level, tlv) : undefined;
      if (this.levels[level].own.advertiser.passTlvOn(key, bytes)) this.hasNews = true;
    }
    if (inLevel1 + inLevel2 === 0) this.offers.delete(key);
  }

  private endsStep(load: number): boolean {
    this.load += load;
    if (this.load < STEP) return false;
    this.load = 0;
    return true;
  }
}
