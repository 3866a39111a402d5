/** The routes of one source. Only the routers that have changed are encoded again, and those that name them. */
import { each, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/learned-routers.js';
import { isOutsider, outsiderId } from '../../igp/ospf/assembly.js';
import { baseOfScope, IPV6_TOPOLOGY, scopeIn } from '../../sr/topology/topologies.js';
import type { Protocol } from '../../sr/topology/types.js';
import { isOspf } from '../codes.js';
import type { LinkStateRoute, LinkStateScope } from '../types.js';
import { auxiliaryIdsOf } from './attributes.js';
import { igpIdOf, staticIdsOf } from './identities.js';
import { NodeRoutes, type NodeInScope, type NlriOrigin } from './node.js';

interface SentNode extends Pick<NodeRoutes, 'routes' | 'omitted'> {
  readonly name: string;
  /** The nodes that it has looked up. */
  readonly named: ReadonlySet<string>;
}

export interface RouteChanges {
  readonly gone: Map<string, LinkStateRoute>;
  readonly come: Map<string, LinkStateRoute>;
}

const NOBODY: ReadonlyMap<string, LearnedRouter> = new Map();
const NODES_A_STEP = 8;

export class SentInstance {
  private scopes = new Map<string, LinkStateScope>();
  private staticIds = new Map<string, Buffer>();
  private readonly nodes = new Map<string, SentNode>();
  private readonly incomplete = new Set<SentNode>();
  /** By node: those that have looked it up. */
  private readonly users = new Map<string, Set<string>>();

  constructor(
    private readonly as: number | undefined,
    readonly protocol: Protocol,
    readonly identifier: number,
  ) {}

  *omitted(): Iterable<string> {
    for (const { name, omitted } of this.incomplete) for (const what of omitted) yield `${name}: ${what}`;
  }

  *update(scopes: readonly LinkStateScope[], { gone, come }: RouteChanges): Steps {
    const changed = yield* this.take(scopes);
    let count = 0;
    for (const id of changed) {
      const [before, after] = [this.nodes.get(id), yield* this.encode(id)];
      yield* each(before?.routes ?? [], ([key, route]) => gone.set(key, route));
      yield* each(after?.routes ?? [], ([key, route]) => come.set(key, route));
      this.replace(id, before, after);
      if (++count % NODES_A_STEP === 0) yield;
    }
  }

  /** Gives the nodes to encode. */
  private *take(scopes: readonly LinkStateScope[]): Steps<Set<string>> {
    const [old, changed] = [this.scopes, new Set<string>()];
    this.scopes = new Map(scopes.map((scope) => [scope.name, scope]));
    const renamed = (id: string): void => this.users.get(id)?.forEach((user) => changed.add(user));
    for (const name of new Set([...old.keys(), ...this.scopes.keys()])) {
      const [was, is] = [old.get(name), this.scopes.get(name)];
      const [before, after, isAllNew] = [was?.routers ?? NOBODY, is?.routers ?? NOBODY, !was?.partial !== !is?.partial];
      if (before === after && !isAllNew) continue;
      const note = (id: string): void => {
        const [a, b] = [before.get(id), after.get(id)];
        if (a === b && !isAllNew) return;
        changed.add(isOspf(this.protocol) && isOutsider(id) ? id.slice(outsiderId('').length) : id);
        if (this.faceOf(id, a) !== this.faceOf(id, b)) renamed(id);
      };
      yield* each(after.keys(), note);
      yield* each(before.keys(), (id) => after.has(id) || note(id));
    }
    if (this.protocol !== 'static' || changed.size === 0) return changed;
    const ids = yield* staticIdsOf(new Map(scopes.flatMap(({ routers }) => [...routers])));
    yield* each(ids, ([id, igpId]) => this.staticIds.get(id)?.equals(igpId) || renamed(id));
    this.staticIds = ids;
    return changed;
  }

  /** All that the NLRI of others say of a node. */
  private faceOf(id: string, router: LearnedRouter | undefined): string | undefined {
    const ids = router && [igpIdOf(this.protocol, id, router), ...auxiliaryIdsOf(router, this.protocol)];
    return ids?.map((bytes) => bytes?.toString('hex')).join();
  }

  private *encode(id: string): Steps<SentNode | undefined> {
    const memberships = this.membershipsOf(id);
    if (memberships.length === 0) return undefined;
    const { as, protocol, identifier } = this;
    const named = new Set<string>();
    const lookUp: NlriOrigin['lookUp'] = (scope, other) => {
      named.add(other);
      const router = this.routerIn(scope, other) ?? this.routerIn(scopeIn(scope, IPV6_TOPOLOGY), other);
      return { router, igpId: protocol === 'static' ? this.staticIds.get(other) : igpIdOf(protocol, other, router) };
    };
    const node = new NodeRoutes({ as, protocol, identifier, lookUp }, id);
    yield* node.make(memberships);
    const { name, routerId } = memberships[0]!.router;
    return { routes: node.routes, omitted: node.omitted, name: name ?? (id || routerId) ?? 'this node', named };
  }

  private routerIn(scope: string, id: string): LearnedRouter | undefined {
    return this.scopes.get(scope)?.routers.get(id);
  }

  private membershipsOf(id: string): NodeInScope[] {
    return [...new Set(Array.from(this.scopes.keys(), baseOfScope))].sort().flatMap((scope) => {
      const inIpv6 = this.routerIn(scopeIn(scope, IPV6_TOPOLOGY), id);
      const outsider = isOspf(this.protocol) ? this.routerIn(scope, outsiderId(id)) : undefined;
      const router =
        this.routerIn(scope, id) ??
        outsider ??
        (inIpv6 && { ...inIpv6, links: inIpv6.pseudonode ? inIpv6.links : [], prefixes: [] });
      return router ? { scope, router, inIpv6, partial: this.scopes.get(scope)?.partial ?? false } : [];
    });
  }

  private replace(id: string, before: SentNode | undefined, after: SentNode | undefined): void {
    for (const other of before?.named ?? []) {
      const users = this.users.get(other)!;
      if (users.delete(id) && users.size === 0) this.users.delete(other);
    }
    for (const other of after?.named ?? []) this.users.set(other, (this.users.get(other) ?? new Set<string>()).add(id));
    if (before) this.incomplete.delete(before);
    if (after?.omitted.size) this.incomplete.add(after);
    if (after) this.nodes.set(id, after);
    else this.nodes.delete(id);
  }
}
