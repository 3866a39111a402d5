/**
 * The changes of links between routers that stay. A link is up while both ends name it, as for SPF, so the end that
 * speaks second is no news. A LAN is known by its routers, as its id changes with its designated router.
 */
import { same } from '../../common/same.js';
import type { DomainChange } from './change.js';
import { own, type EndFacts, type ScopeFacts } from './facts.js';

export interface ScopeStates {
  readonly before: ScopeFacts;
  readonly after: ScopeFacts;
}

interface Lan {
  readonly id: string;
  readonly members: ReadonlySet<string>;
}

const endIn = (scope: ScopeFacts, id: string, far: string): EndFacts | undefined => own(scope.get(id)?.links, far);

const countIn = (scope: ScopeFacts, a: string, b: string): number =>
  Math.min(endIn(scope, a, b)?.metrics.length ?? 0, endIn(scope, b, a)?.metrics.length ?? 0);

const twoWay = (scope: ScopeFacts, id: string): string[] =>
  Object.keys(scope.get(id)?.links ?? {}).filter((far) => far !== id && countIn(scope, id, far) > 0);

const stays = ({ before, after }: ScopeStates, id: string): boolean => before.has(id) && after.has(id);

export const namesOf = ({ before, after }: ScopeStates, ids: Iterable<string>): string[] =>
  Array.from(ids, (id) => (after.get(id) ?? before.get(id))!.name).sort();

export const actionOf = (from: unknown, to: unknown): DomainChange['action'] =>
  from === undefined ? 'came' : to === undefined ? 'went' : 'changed';

/** The routers that stay, and that some of `ids` have a link to in `scope`, or share a LAN with. */
export function neighborsOf(both: ScopeStates, scope: ScopeFacts, ids: readonly string[]): string[] {
  const next = [...new Set(ids.flatMap((id) => twoWay(scope, id)))];
  const routers = next.flatMap((far) => (scope.get(far)!.isLan ? twoWay(scope, far) : far));
  return namesOf(both, new Set(routers.filter((id) => stays(both, id))));
}

/** Undefined while parallel links come or go, which changes the lists too. */
function endsOf(
  { before, after }: ScopeStates,
  id: string,
  far: string,
  newFar = far,
): [EndFacts, EndFacts] | undefined {
  const [old, now] = [endIn(before, id, far)!, endIn(after, id, newFar)!];
  return old.metrics.length === now.metrics.length ? [old, now] : undefined;
}

function metricChange(ends: readonly [EndFacts, EndFacts] | undefined): Pick<DomainChange, 'from' | 'to'> | undefined {
  const [from, to] = ends?.map(({ metrics }) => metrics.join(', ')) ?? [];
  return from === to ? undefined : { from, to };
}

function* adjacencyChanges(
  both: ScopeStates,
  id: string,
  far: string,
  peers: readonly string[],
): Iterable<DomainChange> {
  const [old, now] = endsOf(both, id, far) ?? [];
  if (!old || !now || same(old.sids, now.sids)) return;
  for (const key of ['', ...peers]) {
    const [from, to] = [own(old.sids, key), own(now.sids, key)];
    if (from === to) continue;
    const [routers, neighbors] = [namesOf(both, [id]), namesOf(both, key ? [key] : peers.length === 1 ? peers : [])];
    yield { kind: 'adjacency-sid', action: actionOf(from, to), routers, neighbors, from, to };
  }
}

function* metricChanges(both: ScopeStates, pair: string[], far: string[], newFar = far): Iterable<DomainChange> {
  const changes = pair.map((id, at) => metricChange(endsOf(both, id, far[at]!, newFar[at])));
  const common = { kind: 'link', action: 'changed' } as const;
  if (changes[0] && same(changes[0], changes[1])) {
    yield { ...common, routers: namesOf(both, pair), property: 'metrics', ...changes[0] };
    return;
  }
  for (const [at, change] of changes.entries()) {
    const routers = [pair[at]!, pair[1 - at]!].flatMap((id) => namesOf(both, [id]));
    if (change) yield { ...common, routers, property: 'metric', ...change };
  }
}

function* pairChanges(both: ScopeStates, a: string, b: string): Iterable<DomainChange> {
  const [from, to] = [countIn(both.before, a, b), countIn(both.after, a, b)];
  if (from !== to) {
    const parallel = Math.max(from, to) > 1 && ({ property: 'links', from: String(from), to: String(to) } as const);
    yield { kind: 'link', action: to > from ? 'came' : 'went', routers: namesOf(both, [a, b]), ...parallel };
  } else if (to > 0) {
    yield* metricChanges(both, [a, b], [b, a]);
    yield* adjacencyChanges(both, a, b, [b]);
    yield* adjacencyChanges(both, b, a, [a]);
  }
}

function* memberChanges(both: ScopeStates, old: Lan, now: Lan): Iterable<DomainChange> {
  const kept = [...now.members].filter((id) => old.members.has(id));
  for (const [action, lan, other] of [['went', old, now] as const, ['came', now, old] as const]) {
    const moved = [...lan.members].filter((id) => !other.members.has(id));
    if (moved.length > 0) yield { kind: 'lan', action, routers: namesOf(both, moved), neighbors: namesOf(both, kept) };
  }
  const isLink = old.members.size === 2 && now.members.size === 2;
  if (isLink) yield* metricChanges(both, kept, [old.id, old.id], [now.id, now.id]);
  for (const id of kept) {
    if (both.before.get(id) === both.after.get(id)) continue;
    const peers = kept.filter((other) => other !== id);
    const metric = isLink ? undefined : metricChange(endsOf(both, id, old.id, now.id));
    const named = metric && { routers: namesOf(both, [id]), neighbors: namesOf(both, peers) };
    if (named) yield { kind: 'lan', action: 'changed', property: 'metric', ...named, ...metric };
    if (old.id === now.id) yield* adjacencyChanges(both, id, now.id, peers);
  }
}

function* lanChanges(both: ScopeStates, ids: ReadonlySet<string>): Iterable<DomainChange> {
  const lansIn = (scope: ScopeFacts): Lan[] =>
    Array.from(ids, (id) => ({ id, members: new Set(twoWay(scope, id).filter((far) => stays(both, far))) })).filter(
      ({ members }) => members.size > 1,
    );
  const whole = (action: 'came' | 'went', { members }: Lan): DomainChange => {
    return { kind: members.size === 2 ? 'link' : 'lan', action, routers: namesOf(both, members) };
  };
  const overlap = (a: Lan, b: Lan): boolean => [...a.members].filter((id) => b.members.has(id)).length > 1;
  const unmatched = new Map(lansIn(both.after).map((lan) => [lan.id, lan]));
  const renamed: Lan[] = [];
  const match = (old: Lan, now: Lan): Iterable<DomainChange> => {
    unmatched.delete(now.id);
    return memberChanges(both, old, now);
  };
  for (const old of lansIn(both.before)) {
    const now = unmatched.get(old.id);
    if (now && overlap(old, now)) yield* match(old, now);
    else renamed.push(old);
  }
  for (const old of renamed) {
    const now = [...unmatched.values()].find((lan) => overlap(old, lan));
    yield* now ? match(old, now) : [whole('went', old)];
  }
  for (const lan of unmatched.values()) yield whole('came', lan);
}

/** `changed` has the routers and LANs that differ. */
export function* linkChanges(both: ScopeStates, changed: Iterable<string>): Iterable<DomainChange> {
  const { before, after } = both;
  const isLan = (id: string): boolean => (after.get(id) ?? before.get(id))?.isLan ?? false;
  const [lans, pairs] = [new Set<string>(), new Set<string>()];
  for (const id of changed) {
    if (isLan(id)) lans.add(id);
    if (isLan(id) || !stays(both, id)) continue;
    for (const far of Object.keys({ ...before.get(id)!.links, ...after.get(id)!.links })) {
      if (far === id || same(endIn(before, id, far), endIn(after, id, far))) continue;
      if (isLan(far)) lans.add(far);
      else if (stays(both, far) && !pairs.has(`${far}\0${id}`)) {
        pairs.add(`${id}\0${far}`);
        yield* pairChanges(both, id, far);
      }
    }
  }
  yield* lanChanges(both, lans);
}
