/** Hands the reachable routers of an instance to the SID database and the topology. A change costs only that router. */
import { Signal } from '../common/signal.js';
import type { Task, Tasks } from '../common/task.js';
import type { SidSource } from '../sr/sids/binding.js';
import type { SidDatabase } from '../sr/sids/database.js';
import { pathAttributesOf } from '../sr/topology/attributes.js';
import { TOPOLOGY_TARGETS } from '../sr/topology/service.js';
import { baseOfScope, IPV6_TOPOLOGY, scopeIn } from '../sr/topology/topologies.js';
import type { Router, TopologySource } from '../sr/topology/types.js';
import type { IgnoredList } from './ignored.js';
import type { LearnedRouters, LearnedRouter, LearnedSid } from './learned-routers.js';
import type { Participation } from './local-node.js';
import { elect, type TopologyCandidate, type MultiTopology } from './multi-topology.js';
import { differences, isAlike } from './sid-lists.js';
import { ignoredOf, srgbFault } from './unused.js';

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
  readonly sids: readonly LearnedSid[];
}

/** What the SID database has to be told of one router, by key. */
interface News {
  readonly source: SidSource;
  readonly gone: ReadonlyMap<string, LearnedSid>;
  readonly come: ReadonlyMap<string, LearnedSid>;
}

/** How many routers, prefixes and SIDs are handed over, in a few milliseconds, before other things have a turn. */
const STEP = 500;

const TOPOLOGIES = ['red', 'blue'] as const;

export class RouterPublisher {
  /** The router id of the node whose multi-topology SIDs count. */
  advertiser: string | undefined;
  readonly advertiserChanged = new Signal();
  /** Routers have changed, and the SID database has not been told all of it. */
  isBehind = false;
  readonly caughtUp = new Signal();
  private policy: PublishingPolicy = { segmentRouting: false, receiveBindings: false };
  /** Also those that are gone, whose routers must be taken back. */
  private readonly scopes = new Set<string>();
  private readonly published = new Map<string, Published>();
  private readonly multiTopologies = new Map<string, MultiTopology & { readonly source: SidSource }>();
  private pending = new Set<string>();
  private readonly task: Task;
  private load = 0;
  private isClosed = false;

  constructor(
    /** Unique among the publishers to the SID database. */
    private readonly key: string,
    /** The instance's name, which a conflict gives as its routing protocol. */
    private readonly name: string,
    private readonly routers: Pick<LearnedRouters, 'changed' | 'scopeNames' | 'viewIn' | 'viewsOf'>,
    private readonly sids: SidDatabase,
    private readonly topology: Omit<TopologySource, 'flexAlgos'>,
    tasks: Tasks,
  ) {
    this.task = tasks.task(() => this.publish());
    routers.changed.on((ids) => this.note(ids));
  }

  setPolicy(policy: PublishingPolicy): void {
    const { segmentRouting, receiveBindings } = this.policy;
    this.policy = policy;
    if (segmentRouting !== policy.segmentRouting || receiveBindings !== policy.receiveBindings)
      this.note(this.published.keys());
    this.publishMultiTopology();
    this.sids.flush();
  }

  /** Call it when the routers are gone. Once they have been taken back, it closes the topology's source. */
  close(): void {
    this.isClosed = true;
    this.task.request();
  }

  /** All that is not used of what one scope says of a router. */
  ignoredOf(id: string, router: LearnedRouter, scope = '', participation?: Participation): IgnoredList | undefined {
    const srgb = this.routers.viewsOf(id).find((view) => view.srgb?.length)?.srgb;
    // Those of the IPv6 topology are judged there.
    const elsewhere = new Set(this.routers.viewIn(scopeIn(scope, IPV6_TOPOLOGY), id)?.sids.map(({ target }) => target));
    const sids = router.sids.filter(({ type, target }) => type === 'binding-tlv' || !elsewhere.has(target));
    const lans = router.links.flatMap(({ to }) => this.routers.viewIn(scope, to) ?? []).filter((far) => far.pseudonode);
    const joined = participation?.[baseOfScope(scope)];
    return ignoredOf({ ...router, sids }, { ...this.policy, advertiser: this.advertiser, srgb, lans, joined });
  }

  /** A small change is published at once, so that whoever sees its routers sees their SIDs. */
  private note(ids: Iterable<string>): void {
    let load = this.isBehind ? STEP : 0;
    for (const id of ids) {
      this.pending.add(id);
      if (load < STEP) load += this.loadOf(id);
    }
    this.isBehind = true;
    this.task.request();
    if (load < STEP) this.task.finish();
  }

  private loadOf(id: string): number {
    const before = 1 + (this.published.get(id)?.sids.length ?? 0);
    return this.routers.viewsOf(id).reduce((sum, { prefixes, sids }) => sum + prefixes.length + sids.length, before);
  }

  /** All that goes is taken back before anything comes, so that a SID that has moved does not meet itself. */
  private *publish(): Iterable<void> {
    const ids = this.pending;
    this.pending = new Set();
    this.load = 0;
    for (const scope of this.routers.scopeNames) this.scopes.add(scope);
    const news: News[] = [];
    for (const id of ids) {
      const change = this.replace(id, merge(this.publishViews(id)));
      if (change.come.size > 0) news.push(change);
      for (const key of change.gone.keys()) {
        this.sids.delete(key);
        if (this.endsStep()) yield;
      }
      if (this.endsStep()) yield;
    }
    for (const { source, come } of news) {
      for (const [key, sid] of come) {
        this.sids.set(key, { ...sid, source });
        if (this.endsStep()) yield;
      }
    }
    this.publishMultiTopology();
    this.sids.flush();
    if (this.pending.size > 0) return;
    this.isBehind = false;
    this.caughtUp.emit();
    if (!this.isClosed) return;
    this.task.close();
    this.topology.close();
  }

  private endsStep(): boolean {
    if (++this.load < STEP) return false;
    this.load = 0;
    this.sids.flush();
    return true;
  }

  /** Returns what the scopes say of another router. */
  private publishViews(id: string): LearnedRouter[] {
    const views: LearnedRouter[] = [];
    for (const scope of this.scopes) {
      const view = this.routers.viewIn(scope, id);
      if (view) this.topology.setRouter(id, this.forTopology(view), scope);
      else this.topology.removeRouter(id, scope);
      if (view && !view.local) views.push(view);
      this.load += view?.prefixes.length ?? 0;
    }
    return views;
  }

  /** Only the attributes that paths are chosen by go on, so a new reservation or loss computes none again. */
  private forTopology(learned: LearnedRouter): Router {
    const { sids, multiTopology, otherLinks, teLinks, teRouterId, depths, attributes, ignored, ...router } = learned;
    if (router.links.some((link) => link.attributes))
      router.links = router.links.map(({ attributes, ...link }) => ({
        ...link,
        te: attributes && pathAttributesOf(attributes),
      }));
    if (!this.policy.segmentRouting) return { ...router, srgb: undefined, srlb: undefined };
    // RFC 8660 §2.3: a router with a faulty SRGB is treated as if it had none.
    const srgb = router.srgb && srgbFault(router.srgb) === undefined ? router.srgb : undefined;
    return { ...router, srgb, mrtPriority: multiTopology?.mrtPriority, flexAlgos: attributes?.flexAlgos };
  }

  private replace(id: string, router: LearnedRouter | undefined): News {
    const before = this.published.get(id);
    const routerId = router?.routerId ?? '0.0.0.0';
    const source =
      before?.source.routerId === routerId
        ? before.source
        : { protocol: this.name, routerId, systemId: router?.systemId };
    const used = this.policy.segmentRouting ? router : undefined;
    const isUsed = ({ type }: LearnedSid): boolean => type !== 'binding-tlv' || this.policy.receiveBindings;
    const all = used?.sids ?? [];
    const sids = all.every(isUsed) ? all : all.filter(isUsed);
    this.sids.setRemoteSrgb(
      `${this.key}\0${id}`,
      used?.srgb?.length ? { router: source, block: used.srgb, algorithms: used.algorithms } : undefined,
    );

    if (router) this.published.set(id, { source, sids });
    else this.published.delete(id);
    if (used?.multiTopology) this.multiTopologies.set(id, { ...used.multiTopology, source });
    else this.multiTopologies.delete(id);
    const [old, now] = source === before?.source ? differences(before.sids, sids) : [before?.sids ?? [], sids];
    const [gone, come] = [this.byKey(id, old), this.byKey(id, now)];
    for (const [key, sid] of gone) {
      if (!come.has(key)) continue;
      gone.delete(key);
      if (source === before!.source && isAlike(sid, come.get(key)!)) come.delete(key);
    }
    return { source, gone, come };
  }

  /** The same SID in both levels is one binding, and the first of the two counts. */
  private byKey(id: string, sids: readonly LearnedSid[]): Map<string, LearnedSid> {
    const found = new Map<string, LearnedSid>();
    for (const sid of sids) {
      const key = this.keyOf(id, sid);
      if (!found.has(key)) found.set(key, sid);
    }
    return found;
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

/** To the SID database, a router that is in several scopes is one router. The first that has an SRGB speaks for it. */
function merge(views: readonly LearnedRouter[]): LearnedRouter | undefined {
  if (views.length < 2) return views[0];
  const algorithms = [...new Set(views.flatMap((view) => view.algorithms ?? []))];
  return {
    ...(views.find(({ srgb }) => srgb?.length) ?? views[0]!),
    algorithms,
    sids: views.flatMap(({ sids }) => sids),
  };
}
