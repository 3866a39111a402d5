/** What differs between two states of a scope, in as few changes as tell it. */
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { nameOf, type ViewScope } from '../view.js';
import { counted, type DomainChange } from './change.js';
import { factsOf, own, parseSidKey, type RouterFacts, type ScopeFacts, type SidFacts } from './facts.js';
import { actionOf, linkChanges, namesOf, neighborsOf, type ScopeStates } from './link-changes.js';

/** More routers than this that come or go together are one change. */
const FEW_ROUTERS = 3;

export interface ScopeUpdate extends ScopeStates {
  /** The ids whose facts differ. */
  readonly changed: readonly string[];
}

/**
 * `origin` is the scope that `before` was made from: a router that is the same object is not read again. What is missing
 * from a partial scope may still be there, so it stays as it was.
 */
export function* updateOf(before: ScopeFacts, origin: ViewScope | undefined, scope: ViewScope): Steps<ScopeUpdate> {
  const { routers, partial } = scope;
  const updates = new Map<string, RouterFacts | undefined>();
  if (routers !== origin?.routers || partial !== origin.partial) {
    const fresh: [string, LearnedRouter][] = [];
    yield* each(routers, (entry) => entry[1] === origin?.routers.get(entry[0]) || fresh.push(entry));
    for (const [id, router] of fresh) {
      // All that is known of a router in another area comes from border routers, but for its mappings.
      const facts = yield* factsOf(nameOf(id, router), router.beyondArea ? { ...router, links: [] } : router);
      const kept = router.beyondArea && Object.keys(facts.sids).length === 0 ? undefined : facts;
      if (!same(kept, before.get(id))) updates.set(id, kept);
      yield;
    }
    if (!partial) yield* each(before.keys(), (id) => routers.has(id) || updates.set(id, undefined));
  }
  if (updates.size === 0) return { before, after: before, changed: [] };
  const after = new Map(before);
  for (const [id, facts] of updates) {
    if (facts) after.set(id, facts);
    else after.delete(id);
  }
  return { before, after, changed: [...updates.keys()] };
}

/** For two states with any number of updates between them. */
export function* updateBetween(before: ScopeFacts, after: ScopeFacts): Steps<ScopeUpdate> {
  const changed: string[] = [];
  yield* each(after, ([id, facts]) => same(facts, before.get(id)) || changed.push(id));
  yield* each(before.keys(), (id) => after.has(id) || changed.push(id));
  return { before, after, changed };
}

function belongingsOf({ srgb, sids }: RouterFacts): string | undefined {
  const entries = Object.entries(sids);
  const [key, facts] = entries.length === 1 ? entries[0]! : [];
  const summary = key ? `${facts![0]} for ${parseSidKey(key).target}` : counted(entries.length, 'SID');
  return [srgb && `SRGB ${srgb}`, entries.length > 0 && summary].filter(Boolean).join(' and ') || undefined;
}

function* arrivalsOrDepartures(update: ScopeUpdate, action: 'came' | 'went'): Iterable<DomainChange> {
  const [scope, other] = action === 'came' ? [update.after, update.before] : [update.before, update.after];
  const ids = update.changed.filter((id) => !other.has(id) && !scope.get(id)!.isLan);
  for (const group of ids.length > FEW_ROUTERS ? [ids] : ids.map((id) => [id])) {
    const [routers, neighbors] = [namesOf(update, group), neighborsOf(update, scope, group)];
    const value = group.length === 1 ? belongingsOf(scope.get(group[0]!)!) : undefined;
    yield { kind: 'router', action, routers, neighbors, [action === 'came' ? 'to' : 'from']: value };
  }
}

/** The flags are told only if they are what changed. */
function sidTexts(old: SidFacts | undefined, now: SidFacts | undefined): (string | undefined)[] {
  const withFlags = old && now && old[1] !== now[1];
  return [old, now].map((sid) => (sid && withFlags ? `${sid[0]} (${sid[1] || 'no flags'})` : sid?.[0]));
}

function* routerChanges(old: RouterFacts, now: RouterFacts): Iterable<DomainChange> {
  const routers = [now.name];
  const properties = [
    // A router without a host name is called by its router id.
    ['name', old.name, now.name === now.routerId && old.name === old.routerId ? old.name : now.name],
    ['router-id', old.routerId, now.routerId],
    ['overload', String(old.overload ?? false), String(now.overload ?? false)],
    ['algorithms', old.algorithms, old.srgb && now.srgb ? now.algorithms : old.algorithms],
  ] as const;
  for (const [property, from, to] of properties) {
    if (from !== to) yield { kind: 'router', action: 'changed', routers, property, from, to };
  }
  for (const kind of ['srgb', 'srlb'] as const) {
    const [from, to] = [old[kind], now[kind]];
    if (from !== to) yield { kind, action: actionOf(from, to), routers, from, to };
  }
  for (const key of Object.keys(old.sids).concat(Object.keys(now.sids).filter((key) => !own(old.sids, key)))) {
    const [from, to] = sidTexts(own(old.sids, key), own(now.sids, key));
    if (from !== to) yield { ...parseSidKey(key), action: actionOf(from, to), routers, from, to };
  }
}

function* allChanges(update: ScopeUpdate): Iterable<DomainChange> {
  yield* arrivalsOrDepartures(update, 'went');
  yield* arrivalsOrDepartures(update, 'came');
  yield* linkChanges(update, update.changed);
  for (const id of update.changed) {
    const [old, now] = [update.before.get(id), update.after.get(id)];
    if (old && now && !now.isLan) yield* routerChanges(old, now);
  }
}

/** It reads only the routers that changed, and their neighbours. */
export function* changesOf(update: ScopeUpdate): Steps<DomainChange[]> {
  const changes: DomainChange[] = [];
  yield* each(allChanges(update), (change) => changes.push(change));
  return changes;
}
