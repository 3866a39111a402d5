/** What a view shows to exist, and no rule judges. Unlike blindness, it stands in the way of no all-clear. */
import { each, Pace, type Steps } from '../common/steps.js';
import type { LearnedRouter } from '../igp/index.js';
import { baseOfScope } from '../sr/topology/topologies.js';
import { unfollowedIn } from './label-paths/unfollowed.js';
import { routersOf } from './routers.js';
import { nameOf, type NetworkView, type ViewSource } from './view.js';

const MOST_NAMED = 5;

function some(items: Iterable<string | number>): string {
  const all = [...items].map(String).sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  const [named, more] = [all.slice(0, MOST_NAMED), all.length - MOST_NAMED];
  const last = more > 0 ? `${more} more` : named.pop()!;
  return named.length > 0 ? `${named.join(', ')} and ${last}` : last;
}

/** A border router makes it up for a stub area or an NSSA, so nobody owns it. */
const isDefault = (prefix: string): boolean => prefix.endsWith('/0');

function* entriesOf({ scopes }: ViewSource): Iterable<[id: string, router: LearnedRouter, scope: string]> {
  for (const { name, routers } of scopes) for (const [id, router] of routers) yield [id, router, baseOfScope(name)];
}

export function* unseenIn(view: NetworkView): Steps<string[]> {
  const unseen: string[] = [];
  for (const source of view.sources) {
    const borders = yield* bordersOf(source);
    if (borders.size > 0)
      unseen.push(
        `the areas, levels or protocols behind ${some(borders)} in ${source.name}: only the SIDs that are passed on from there are judged`,
      );
  }
  const [listeners, locators] = [new Set<string>(), new Set<string>()];
  yield* each((yield* routersOf(view)).all, (router) => {
    if (router.listener) listeners.add(router.name);
    if (router.appearances.some((each) => each.router.attributes?.locators?.length)) locators.add(router.name);
  });
  if (listeners.size > 0)
    unseen.push(
      `the SRGB of ${some(listeners)}: a listener carries no transit traffic, so others' SIDs need not fit it`,
    );
  unseen.push(...(yield* unfollowedIn(view)));
  if (locators.size > 0) unseen.push(`the paths to the SRv6 locators of ${some(locators)}`);
  return unseen;
}

/** Those that say that they have another scope and are seen in none, or that pass on a prefix whose owner is not seen. */
function* bordersOf(source: ViewSource): Steps<Set<string>> {
  const borders = new Map<string, { readonly name: string; readonly scopes: Set<string> }>();
  /** By prefix, a router that passes it on. */
  const passedOn = new Map<string, string>();
  const pace = new Pace();
  for (const [id, router, scope] of entriesOf(source)) {
    const name = nameOf(id, router);
    if (router.roles?.areaBorder) borders.set(id, { name, scopes: new Set([scope]) });
    yield* each(
      router.prefixes,
      ({ prefix, readvertised }) => readvertised && !isDefault(prefix) && passedOn.set(prefix, name),
    );
    if (pace.isDue()) yield;
  }
  if (borders.size + passedOn.size === 0) return new Set();
  for (const [id, { prefixes }, scope] of entriesOf(source)) {
    borders.get(id)?.scopes.add(scope);
    yield* each(prefixes, ({ prefix, readvertised }) => readvertised === true || passedOn.delete(prefix));
    if (pace.isDue()) yield;
  }
  const halfSeen = [...borders.values()].filter(({ scopes }) => scopes.size === 1);
  return new Set([...halfSeen.map(({ name }) => name), ...passedOn.values()]);
}
