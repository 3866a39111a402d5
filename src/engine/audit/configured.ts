/** The routers that configuration describes: those of the static topology, and this node. */
import type { ViewSource } from '../../audit/index.js';
import { Memo } from '../../common/memo.js';
import { each, type Steps } from '../../common/steps.js';
import { same } from '../../common/same.js';
import { ALGORITHMS, globalAdjacencySids, type LearnedLink, type LearnedRouter } from '../../igp/index.js';
import type { Directory } from '../../sr/paths/directory.js';
import { isFlexible, isPrefix, targetAt, type SidBinding } from '../../sr/sids/binding.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { runsOf } from '../../sr/sids/run.js';
import { configuredAttributes } from '../../sr/topology/attributes.js';
import type { Report } from '../../sr/topology/elements.js';
import type { AdvertisedPrefix, TopologyLink } from '../../sr/topology/types.js';
import { put } from '../changes.js';
import { LINK_CLIENT, LOCAL_ID, type Topology } from '../paths/index.js';
import type { Routing } from '../routing/index.js';
import type { Sids } from '../sids/index.js';

export interface ConfiguredContext {
  readonly routing: Routing;
  readonly sids: Sids;
  readonly topology: Topology;
  readonly directory: Directory;
}

type Sid = LearnedRouter['sids'][number];

const STATIC = 'static';

const asAdvertised = (link: TopologyLink): LearnedLink =>
  link.te ? { ...link, attributes: configuredAttributes(link.te['flex-algo']) } : link;

export class ConfiguredRouters {
  /** Those of this node, by key. Its mappings may be very many, and are for others' prefixes. */
  private readonly prefixSids = new Map<string, SidBinding>();
  private readonly others = new Map<string, LearnedRouter>();
  private readonly stale = new Set<string>();
  private lastSelf: LearnedRouter | undefined;
  private readonly owned = new Memo(() => this.findOwned());
  private readonly nodes = new Memo(() => this.findNodes());
  private readonly sources = new Map<string, { readonly parts: readonly unknown[]; readonly source: ViewSource }>();

  constructor(private readonly context: ConfiguredContext) {
    const { sids, topology } = context;
    sids.ownChanged.on((changes) => {
      for (const { key, binding } of changes) {
        // Only an IGP has flexible algorithms, and it speaks for their SIDs.
        const isOurs = binding?.type === 'prefix-sid' && isPrefix(binding.target) && !isFlexible(binding.algorithm);
        if (isOurs || this.prefixSids.has(key)) this.owned.invalidate();
        put(this.prefixSids, key, isOurs ? binding : undefined);
      }
    });
    sids.database.changed.on(({ srgb }) => {
      if (!srgb) return;
      this.owned.invalidate();
      for (const name of this.others.keys()) this.note(name);
    });
    topology.staticNodes.changed.on((name) => this.note(name));
  }

  /** An interface or the router id may have changed. */
  addressesChanged(): void {
    this.owned.invalidate();
  }

  /** Undefined if it has no other node. */
  *topology(): Steps<ViewSource | undefined> {
    const nodes = yield* this.nodes.get();
    return nodes.size > 0 ? this.sourceOf(STATIC, 'static', yield* this.self(), nodes) : undefined;
  }

  /** For when no other source has this node. */
  *alone(): Steps<ViewSource> {
    return this.sourceOf('this node', 'configuration', yield* this.self());
  }

  private sourceOf(
    name: string,
    via: ViewSource['via'],
    self: LearnedRouter,
    others?: ReadonlyMap<string, LearnedRouter>,
  ): ViewSource {
    const known = this.sources.get(name);
    if (known && known.parts[0] === self && known.parts[1] === others) return known.source;
    const routers = new Map(others).set(LOCAL_ID, self);
    const source: ViewSource = { name, protocol: 'static', via, scopes: [{ name: '', routers }] };
    this.sources.set(name, { parts: [self, others], source });
    return source;
  }

  private note(name: string): void {
    this.stale.add(name);
    this.nodes.invalidate();
  }

  private reportOf(id: string): Report | undefined {
    return this.context.directory.topology.sourceNamed(STATIC)?.scopes[0]?.reports.get(id);
  }

  private *findNodes(): Steps<ReadonlyMap<string, LearnedRouter>> {
    const names = [...this.stale];
    this.stale.clear();
    for (const name of names) {
      const report = this.reportOf(name);
      put(this.others, name, report && (yield* this.routerOf(report)));
      yield;
    }
    return new Map(this.others);
  }

  /** One that states no SRGB has the same as we do. */
  private *routerOf({ id, attributes, links, prefixes: advertised }: Report): Steps<LearnedRouter> {
    if (attributes.pseudonode) return { ...attributes, links, prefixes: [], sids: [] };
    const [prefixes, sids]: [AdvertisedPrefix[], Sid[]] = [[], globalAdjacencySids(id, links)];
    yield* each(advertised.values(), ({ prefix, metric, lastHop }) => {
      prefixes.push({ prefix, metric, lastHop });
      const sid = this.context.topology.staticNodes.indexOf(id, prefix);
      if (sid !== undefined) sids.push({ target: prefix, algorithm: 0, sid, count: 1, type: 'prefix-sid', lastHop });
    });
    const srgb = attributes.srgb?.length ? attributes.srgb : this.context.sids.database.srgb;
    return { ...attributes, srgb, algorithms: ALGORITHMS, links: links.map(asAdvertised), prefixes, sids };
  }

  private *self(): Steps<LearnedRouter> {
    const { routing, sids, topology } = this.context;
    const { local } = topology;
    const { name, capabilities } = local;
    const links = (this.reportOf(LOCAL_ID)?.links ?? []).map((link) => {
      return {
        ...asAdvertised(link),
        adjacencySids: link.adjacencySids ?? local.adjacencySids(LINK_CLIENT, link.interface!),
      };
    });
    const { routerId } = routing;
    const self: LearnedRouter = {
      ...capabilities,
      ...(yield* this.owned.get()),
      local: true,
      name: name ?? routerId ?? 'this node',
      routerId,
      srgb: sids.database.srgb,
      srlb: sids.localSids.srlb,
      algorithms: ALGORITHMS,
      links,
    };
    if (!this.lastSelf || !same(self, this.lastSelf)) this.lastSelf = self;
    return this.lastSelf;
  }

  /** A label outside our SRGB has no index, and only the SID database can judge it. */
  private *findOwned(): Steps<Pick<LearnedRouter, 'prefixes' | 'sids'>> {
    const { sids: own, directory } = this.context;
    const sids: Sid[] = [];
    const prefixes = new Map<string, AdvertisedPrefix>();
    yield* each(directory.localPrefixes(), (prefix) => prefixes.set(prefix, { prefix, metric: 0 }));
    for (const binding of this.prefixSids.values()) {
      const { algorithm, type, lastHop, node, readvertised } = binding;
      yield* each(indexesOf(binding, own.database.srgb), ([target, sid]) => {
        sids.push({ target, algorithm, sid, count: 1, type, lastHop, node, readvertised });
        if (algorithm === 0) prefixes.set(target, { prefix: target, metric: 0, lastHop, node, readvertised });
      });
      if (sids.length % 256 === 0) yield;
    }
    return { prefixes: [...prefixes.values()], sids };
  }
}

function* indexesOf(binding: SidBinding, srgb: LabelBlock): Iterable<[target: string, index: number]> {
  for (const { hasIndex, offset, sid, count } of runsOf(binding, srgb))
    for (let at = 0; hasIndex && at < count; at++) yield [targetAt(binding, offset + at), sid + at];
}
