/** Which routers of a view become the nodes of a lab, and under which names. */
import { each, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import type { Protocol } from '../../sr/topology/types.js';
import { keepsTransitAway } from '../routers.js';
import { isRouter } from '../routing/index.js';
import { nameOf, type NetworkView, type ViewScope, type ViewSource } from '../view.js';
import type { Caveats } from './caveats.js';

const MOST_NODES = 250;
const LONGEST_NAME = 32;

/** A router, with what each scope says of it. */
export interface LabRouter {
  name: string;
  readonly id: string;
  readonly reports: { readonly source: ViewSource; readonly scope: string; readonly router: LearnedRouter }[];
  /** The levels or areas that it has in the lab. */
  readonly scopes: Set<string>;
}

export interface LabNetwork {
  readonly igp: Protocol;
  /** Those of IPv6's own topology too. */
  readonly scopes: readonly ViewScope[];
  readonly members: readonly LabRouter[];
  memberOf(scope: ViewScope, id: string): LabRouter | undefined;
}

/** The first that any scope has. */
export const traitOf = <Key extends keyof LearnedRouter>(
  { reports }: LabRouter,
  key: Key,
): LearnedRouter[Key] | undefined => reports.find(({ router }) => router[key] !== undefined)?.router[key];

export const avoidsTransit = ({ reports }: LabRouter): boolean => reports.some(keepsTransitAway);

export function* networkOf(view: NetworkView, caveats: Caveats): Steps<LabNetwork> {
  const bySize = view.sources.map((source) => ({
    source,
    size: Math.max(0, ...source.scopes.map((scope) => scope.routers.size)),
  }));
  const igp = bySize.sort((a, b) => b.size - a.size)[0]?.source.protocol ?? 'static';
  for (const { source, size } of bySize) {
    if (source.protocol !== igp && size > 1) caveats.add(`A lab has one IGP, here ${igp}. Left out`, source.name);
    for (const { id } of source.sharedIds ?? []) caveats.add('Of the routers that share an id, only one is here', id);
  }
  const placed = view.sources.flatMap((source) =>
    source.protocol === igp ? source.scopes.map((scope) => ({ source, ...scope })) : [],
  );
  const scopes: readonly ViewScope[] = placed;
  const keyOf = (id: string, router: LearnedRouter): string => (igp === 'isis' ? router.systemId : undefined) ?? id;
  const all = new Map<string, LabRouter>();
  for (const { source, name: scope, routers } of placed) {
    yield* each(routers, ([id, router]) => {
      if (!isRouter(router)) return;
      const key = keyOf(id, router);
      const member: LabRouter = all.get(key) ?? { name: nameOf(id, router), id: key, reports: [], scopes: new Set() };
      all.set(key, member);
      member.reports.push({ source, scope, router });
      member.scopes.add(baseOfScope(scope));
    });
  }
  const memberOf = ({ routers }: ViewScope, id: string): LabRouter | undefined => {
    const router = routers.get(id);
    return router && isRouter(router) ? all.get(keyOf(id, router)) : undefined;
  };
  const self = [...all.values()].find((member) => traitOf(member, 'local'));
  const ordered = all.size > MOST_NODES ? yield* nearestFirst(self, all, scopes, memberOf) : [...all.values()];
  const listens = self && avoidsTransit(self) && !self.reports.some(({ router }) => router.sids.length > 0);
  if (listens) caveats.add('This node only listens, so it is left out', self.name);
  const members = ordered.filter((member) => !listens || member !== self);
  for (const { name } of members.splice(MOST_NODES))
    caveats.add(`A lab has at most ${MOST_NODES} nodes, so these are the nearest. Left out`, name);
  const kept = new Set(members);
  for (const [key, member] of all) if (!kept.has(member)) all.delete(key);
  giveNames(members, caveats);
  members.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return { igp, scopes, members, memberOf };
}

/** By hops, so that what is kept hangs together. */
function* nearestFirst(
  self: LabRouter | undefined,
  all: ReadonlyMap<string, LabRouter>,
  scopes: readonly ViewScope[],
  memberOf: LabNetwork['memberOf'],
): Steps<LabRouter[]> {
  const neighbors = new Map<LabRouter, LabRouter[]>();
  for (const scope of scopes) {
    const behind = ({ to }: { readonly to: string }): string[] =>
      scope.routers.get(to)?.pseudonode ? scope.routers.get(to)!.links.map((link) => link.to) : [to];
    yield* each(scope.routers, ([id, { links }]) => {
      const member = memberOf(scope, id);
      const found = member ? links.flatMap(behind).flatMap((far) => memberOf(scope, far) ?? []) : [];
      if (member) neighbors.set(member, [...(neighbors.get(member) ?? []), ...found]);
    });
  }
  const reached = new Set(self ? [self] : [...all.values()].slice(0, 1));
  yield* each(reached, (member) => neighbors.get(member)?.forEach((far) => reached.add(far)));
  return [...new Set([...reached, ...all.values()])];
}

/** A host name that a lab accepts stays with the first router that has it. */
function giveNames(members: readonly LabRouter[], caveats: Caveats): void {
  const safe = (text: string): string =>
    text
      .replace(/[^\w-]+/g, '-')
      .replace(/^[_-]+/, '')
      .slice(0, LONGEST_NAME);
  const taken = new Set<string>();
  const take = (name: string): boolean => !taken.has(name.toLowerCase()) && !!taken.add(name.toLowerCase());
  const unnamed = members.filter((member) => {
    const name = traitOf(member, 'name');
    if (!name || safe(name) !== name || !take(name)) return true;
    member.name = name;
    return false;
  });
  for (const member of unnamed) {
    const hostname = traitOf(member, 'name');
    const base = safe(hostname ?? '') || safe(`r-${traitOf(member, 'routerId') ?? member.id}`);
    member.name = base;
    for (let count = 2; !take(member.name); count++) member.name = `${base.slice(0, LONGEST_NAME - 4)}_${count}`;
    if (hostname)
      caveats.add(
        'Host names that a lab does not accept, or not twice',
        `${JSON.stringify(hostname)} is ${member.name}`,
      );
  }
}
