/**
 * The routers of one instance, and which of them can be reached. The LSPs of a router that has died stay in the
 * database until they age out, but its SIDs must leave the audit at once.
 */
import { Signal } from '../common/signal.js';
import type { SidBinding } from '../sr/sids/binding.js';
import type { Depth, LinkAttributes, RouterAttributes } from '../sr/topology/attributes.js';
import type { Router, TopologyLink } from '../sr/topology/types.js';
import { blinds, type Ignored, type IgnoredList } from './ignored.js';
import type { MultiTopology } from './multi-topology.js';

export interface LearnedSid extends Omit<SidBinding, 'source'> {
  /** Of a mapping. `inter-area`: a border router has passed it on (RFC 8665 §4). `domain`: it is flooded everywhere. */
  readonly reach?: 'inter-area' | 'domain';
}

export interface LearnedLink extends TopologyLink {
  readonly attributes?: LinkAttributes;
}

/** It is not for SPF: it has the maximum metric (RFC 5305 §3), or only a TE LSA describes it. */
export type TeOnlyLink = Omit<LearnedLink, 'metric'> & { readonly metric?: number };

export interface LearnedRouter extends Router {
  readonly links: readonly LearnedLink[];
  readonly teLinks?: readonly TeOnlyLink[];
  readonly teRouterId?: string;
  readonly depths?: readonly Depth[];
  readonly attributes?: RouterAttributes;
  readonly ignored?: IgnoredList;
  readonly sids: readonly LearnedSid[];
  readonly multiTopology?: MultiTopology;
  /** Those of another topology (RFC 5120). No path of this scope takes them, but the routers behind them live. */
  readonly otherLinks?: readonly LearnedLink[];
}

/** A router that advertises something that we could not read or judge, with the first such thing. */
export interface UnjudgedRouter {
  readonly scope: string;
  readonly id: string;
  readonly first: Ignored;
}

/** Up to so many links are searched one by one. */
const FEW_LINKS = 16;

/** In any topology. */
export function linksOf(router: LearnedRouter | undefined): Router['links'] {
  return router?.otherLinks ? [...router.links, ...router.otherLinks] : (router?.links ?? []);
}

/** An IS-IS level or an OSPF area. */
class Scope {
  readonly routers = new Map<string, LearnedRouter>();
  reachable = new Set<string>();
  readonly unjudged = new Map<string, IgnoredList>();
  /** Of the routers and LANs that have many links. */
  private readonly neighbors = new Map<string, ReadonlySet<string>>();
  /** Routers with new links. Unless a link was lost too, the search only needs to go on from these. */
  private readonly grown = new Set<string>();
  private shrunk = false;
  private self: string | undefined;

  set(id: string, router: LearnedRouter | undefined): void {
    const [before, links] = [linksOf(this.routers.get(id)), linksOf(router)];
    if (router) this.routers.set(id, router);
    else this.routers.delete(id);
    if (links.length > FEW_LINKS) this.neighbors.set(id, new Set(links.map(({ to }) => to)));
    else this.neighbors.delete(id);
    const first = router?.ignored?.listed[0];
    if (first && blinds(first)) this.unjudged.set(id, router.ignored);
    else this.unjudged.delete(id);
    if (router?.local) this.self = id;
    if (this.reachable.has(id) && before.some(({ to }) => !this.hasLink(id, to))) this.shrunk = true;
    this.grown.add(id);
  }

  /** Adds the routers that became reachable or unreachable to `changed`. */
  settle(changed: Set<string>): void {
    const before = this.reachable;
    if (this.shrunk) this.reachable = new Set();
    const joins = (id: string): boolean =>
      id === this.self || this.reachable.has(id) || this.twoWayNeighbors(id).some((far) => this.reachable.has(far));
    const frontier = this.shrunk ? [this.self!] : [...this.grown].filter(joins);
    const reach = (id: string): void => {
      if (!before.has(id)) changed.add(id);
      this.reachable.add(id);
    };
    frontier.forEach(reach);
    for (const id of frontier) {
      for (const far of this.twoWayNeighbors(id)) {
        if (this.reachable.has(far)) continue;
        reach(far);
        frontier.push(far);
      }
    }
    for (const id of this.shrunk ? before : []) if (!this.reachable.has(id)) changed.add(id);
    this.grown.clear();
    this.shrunk = false;
  }

  /** The far ends of the links of all that can be reached, whether or not they have a link back. */
  fringe(): Set<string> {
    return new Set([...this.reachable].flatMap((id) => linksOf(this.routers.get(id)).map(({ to }) => to)));
  }

  /** Marks the links that hide nobody. If the list had no room for all that may blind, the last one stands for those. */
  weigh(id: string, { listed, total }: IgnoredList): IgnoredList {
    const isBypassed = ({ kind, target }: Ignored, at: number): boolean =>
      kind === 'link' &&
      (at < listed.length - 1 || total === listed.length) &&
      this.reachable.has(id) &&
      this.sees(target!);
    const all = listed.map((each, at) => (isBypassed(each, at) ? { ...each, bypassed: true } : each));
    return { listed: [...all.filter(blinds), ...all.filter((each) => !blinds(each))], total };
  }

  /** A LAN has nothing to audit but its routers. */
  private sees(id: string): boolean {
    if (this.reachable.has(id)) return true;
    const lan = this.routers.get(id);
    if (!lan?.pseudonode) return false;
    const unfollowed = this.unjudged.get(id);
    const isKnown = ({ kind, target }: Ignored): boolean => kind === 'link' && this.reachable.has(target!);
    if (unfollowed && (unfollowed.total > unfollowed.listed.length || !unfollowed.listed.every(isKnown))) return false;
    return lan.links.every(({ to }) => this.reachable.has(to));
  }

  private twoWayNeighbors(id: string): string[] {
    const links = linksOf(this.routers.get(id));
    return links.map(({ to }) => to).filter((far) => this.hasLink(far, id));
  }

  private hasLink(from: string, far: string): boolean {
    return this.neighbors.get(from)?.has(far) ?? linksOf(this.routers.get(from)).some(({ to }) => to === far);
  }
}

export class LearnedRouters {
  /** The ids of the routers that came, went or changed. */
  readonly changed = new Signal<ReadonlySet<string>>();
  private readonly scopes = new Map<string, Scope>();
  private pending = new Set<string>();

  /** Nobody hears of it until `settle`. */
  set(scope: string, id: string, router: LearnedRouter | undefined): void {
    if (!this.scopes.has(scope)) this.scopes.set(scope, new Scope());
    this.scopes.get(scope)!.set(id, router);
    this.pending.add(id);
  }

  settle(): void {
    const changed = this.pending;
    this.pending = new Set();
    for (const scope of this.scopes.values()) scope.settle(changed);
    if (changed.size > 0) this.changed.emit(changed);
  }

  /** Nobody hears of it until `settle`. */
  removeScope(scope: string): void {
    for (const id of this.scopes.get(scope)?.reachable ?? []) this.pending.add(id);
    this.scopes.delete(scope);
  }

  clear(): void {
    for (const { id } of this.reachable()) this.pending.add(id);
    this.scopes.clear();
    this.settle();
  }

  /** What each scope in which the router can be reached says of it, level 1 first. */
  viewsOf(id: string): LearnedRouter[] {
    return [...this.scopes.values()].flatMap((scope) => (scope.reachable.has(id) && scope.routers.get(id)) || []);
  }

  /** What one scope says of the router, if it can be reached there. */
  viewIn(scope: string, id: string): LearnedRouter | undefined {
    return this.reaches(scope, id) ? this.scopes.get(scope)?.routers.get(id) : undefined;
  }

  get scopeNames(): Iterable<string> {
    return this.scopes.keys();
  }

  reaches(scope: string, id: string): boolean {
    return this.scopes.get(scope)?.reachable.has(id) ?? false;
  }

  nameOf(id: string): string | undefined {
    return [...this.scopes.values()].map((scope) => scope.routers.get(id)?.name).find((name) => name !== undefined);
  }

  /** Also those next to a router that can be reached, since what we could not read may be their link back. */
  *unjudged(): Iterable<UnjudgedRouter> {
    for (const [name, scope] of this.scopes) {
      let fringe: Set<string> | undefined;
      for (const [id, list] of scope.unjudged) {
        if (!scope.reachable.has(id) && !(fringe ??= scope.fringe()).has(id)) continue;
        const first = scope.weigh(id, list).listed[0]!;
        if (blinds(first)) yield { scope: name, id, first };
      }
    }
  }

  /** The list of a router in that scope, in which a link blinds only if it leads to a router that is not seen. */
  weigh(scope: string, id: string, list: IgnoredList | undefined): IgnoredList | undefined {
    return list && (this.scopes.get(scope)?.weigh(id, list) ?? list);
  }

  *reachable(): Iterable<{ readonly scope: string; readonly id: string; readonly router: LearnedRouter }> {
    for (const [scope, { reachable, routers }] of this.scopes) {
      for (const id of reachable) {
        const router = routers.get(id);
        if (router) yield { scope, id, router };
      }
    }
  }
}

/** As `unjudged` of a process, for routers of one scope that are known to reach one another. */
export function unjudgedAmong(
  routers: ReadonlyMap<string, LearnedRouter>,
  ids: readonly string[],
): Omit<UnjudgedRouter, 'scope'>[] {
  const suspects = ids.filter((id) => routers.get(id)!.ignored?.listed.some(blinds));
  if (suspects.length === 0) return [];
  const scope = new Scope();
  const named = suspects.flatMap((id) => routers.get(id)!.ignored!.listed.flatMap(({ target }) => target ?? []));
  for (const id of named) scope.set(id, routers.get(id));
  scope.reachable = new Set(ids);
  return suspects
    .map((id) => ({ id, first: scope.weigh(id, routers.get(id)!.ignored!).listed[0]! }))
    .filter(({ first }) => blinds(first));
}

/** Whether a router says that it takes entropy labels: RFC 9088 §3 has it say so with its host prefixes. */
export const takesEntropyLabels = (prefixes: Router['prefixes']): boolean =>
  prefixes.some((prefix) => prefix.entropyCapable && !prefix.readvertised);

/** An adjacency SID that is an index takes a place in the SRGB, so it is audited like a prefix's. */
export function globalAdjacencySids(id: string, links: readonly TeOnlyLink[]): LearnedSid[] {
  if (!links.some(({ adjacencySids }) => adjacencySids?.some(({ index }) => index !== undefined))) return [];
  const indexes = links.flatMap((link) => (link.adjacencySids ?? []).flatMap(({ index }) => index ?? []));
  return [...new Set(indexes)].map((sid) => {
    return { target: `adjacency:${id}/${sid}`, algorithm: 0, sid, count: 1, type: 'prefix-sid' };
  });
}
