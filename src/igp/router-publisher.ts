/** Hands the reachable routers of an instance to the SID database and the topology. A change costs only that router. */
import { Signal } from '../common/signal.js';
import type { SidSource } from '../sr/sids/binding.js';
import type { SidDatabase } from '../sr/sids/database.js';
import { overlappingRanges, rangeFault, type LabelBlock } from '../sr/sids/label-block.js';
import { TOPOLOGY_TARGETS } from '../sr/topology/service.js';
import type { Router, TopologySource } from '../sr/topology/types.js';
import type { LearnedRouters, LearnedRouter, LearnedSid } from './learned-routers.js';
import { elect, type TopologyCandidate, type MultiTopology } from './multi-topology.js';

export interface PublishingPolicy {
  readonly segmentRouting: boolean;
  /** Be a mapping client. */
  readonly receiveBindings: boolean;
  /** Left out, multi-topology SIDs are ignored. */
  readonly multiTopology?: {
    /** The router id of the node that was chosen by hand. */
    readonly advertiser?: string;
    /** This node, if it has SIDs to offer. */
    readonly candidate?: TopologyCandidate;
  };
}

interface Published {
  readonly source: SidSource;
  readonly keys: ReadonlySet<string>;
}

const TOPOLOGIES = ['red', 'blue'] as const;

export class RouterPublisher {
  /** The router id of the node whose multi-topology SIDs count. */
  advertiser: string | undefined;
  readonly advertiserChanged = new Signal();
  private policy: PublishingPolicy = { segmentRouting: false, receiveBindings: false };
  /** Also those that are gone, whose routers must be taken back. */
  private readonly scopes = new Set<string>();
  private readonly published = new Map<string, Published>();
  private readonly multiTopologies = new Map<string, MultiTopology & { readonly source: SidSource }>();

  constructor(
    /** Unique among the publishers to the SID database. */
    private readonly key: string,
    /** The instance's name, which a conflict gives as its routing protocol. */
    private readonly name: string,
    private readonly routers: LearnedRouters,
    private readonly sids: SidDatabase,
    private readonly topology: TopologySource,
  ) {
    routers.changed.on((ids) => this.publish(ids));
  }

  setPolicy(policy: PublishingPolicy): void {
    const { segmentRouting, receiveBindings } = this.policy;
    this.policy = policy;
    const same = segmentRouting === policy.segmentRouting && receiveBindings === policy.receiveBindings;
    this.publish(same ? [] : [...this.published.keys()]);
  }

  private publish(ids: Iterable<string>): void {
    for (const scope of this.routers.scopeNames) this.scopes.add(scope);
    for (const id of ids) {
      const views: LearnedRouter[] = [];
      for (const scope of this.scopes) {
        const view = this.routers.viewIn(scope, id);
        if (view) this.topology.setRouter(id, this.forTopology(view), scope);
        else this.topology.removeRouter(id, scope);
        if (view && !view.local) views.push(view);
      }
      this.publishSids(id, merge(views));
    }
    this.publishMultiTopology();
    this.sids.flush();
  }

  private forTopology({ sids, multiTopology, ...router }: LearnedRouter): Router {
    if (!this.policy.segmentRouting) return { ...router, srgb: undefined, srlb: undefined };
    // RFC 8660 §2.3: a router with a faulty SRGB is treated as if it had none.
    const srgb = router.srgb && isSound(router.srgb) ? router.srgb : undefined;
    return { ...router, srgb, mrtPriority: multiTopology?.mrtPriority };
  }

  private publishSids(id: string, router: LearnedRouter | undefined): void {
    const before = this.published.get(id);
    const routerId = router?.routerId ?? '0.0.0.0';
    const source =
      before?.source.routerId === routerId
        ? before.source
        : { protocol: this.name, routerId, systemId: router?.systemId };
    const used = this.policy.segmentRouting ? router : undefined;
    const keys = new Set<string>();
    for (const sid of used?.sids ?? []) {
      if (sid.type === 'binding-tlv' && !this.policy.receiveBindings) continue;
      const key = this.keyOf(id, sid);
      // The same SID in both levels is one binding.
      if (!keys.has(key)) this.sids.set(key, { ...sid, source });
      keys.add(key);
    }
    for (const key of before?.keys ?? []) if (!keys.has(key)) this.sids.delete(key);
    this.sids.setRemoteSrgb(
      `${this.key}\0${id}`,
      used?.srgb?.length ? { router: source, block: used.srgb } : undefined,
    );

    if (router) this.published.set(id, { source, keys });
    else this.published.delete(id);
    if (used?.multiTopology) this.multiTopologies.set(id, { ...used.multiTopology, source });
    else this.multiTopologies.delete(id);
  }

  private keyOf(id: string, { type, target, algorithm, sid, count }: LearnedSid): string {
    return [this.key, id, type, target, algorithm, sid, count].join('\0');
  }

  private publishMultiTopology(): void {
    const policy = this.policy.multiTopology;
    const others = [...this.multiTopologies.values()];
    const candidates = others.flatMap(({ source, electionPriority: priority }) =>
      priority === undefined ? [] : [{ routerId: source.routerId, priority }],
    );
    const advertiser = policy && (policy.advertiser ?? elect(candidates.concat(policy.candidate ?? [])));
    const chosen = others.find(({ source }) => source.routerId === advertiser);
    for (const topology of TOPOLOGIES) {
      const target = TOPOLOGY_TARGETS[topology];
      const binding = { target, algorithm: 0, count: 1, type: 'prefix-sid' } as const;
      const learned = chosen?.sids && { ...binding, sid: chosen.sids[topology], source: chosen.source };
      this.sids.set(`${this.key}\0${target}`, learned);
    }
    if (advertiser === this.advertiser) return;
    this.advertiser = advertiser;
    this.advertiserChanged.emit();
  }
}

const isSound = (block: LabelBlock): boolean => !block.some(rangeFault) && overlappingRanges(block).length === 0;

/** To the SID database, a router that is in several scopes is one router. The first that has an SRGB speaks for it. */
function merge(views: readonly LearnedRouter[]): LearnedRouter | undefined {
  if (views.length < 2) return views[0];
  return { ...(views.find(({ srgb }) => srgb?.length) ?? views[0]!), sids: views.flatMap(({ sids }) => sids) };
}
