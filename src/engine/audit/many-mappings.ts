/** Spares the rules a walk over a mapping server's entries while the SID database vouches for them. */
import type { NetworkView } from '../../audit/index.js';
import { each, type Steps } from '../../common/steps.js';
import { OWN_PROTOCOL, type SidBinding } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';

const MANY = 1000;

/**
 * The database follows its conflicts at the cost of each change. While it has none, a configured binding matters only
 * for the label path of a prefix that a router has.
 */
export function* narrowed(view: NetworkView, database: SidDatabase): Steps<NetworkView> {
  if (view.sids !== database || Math.min(database.size, view.unadvertised ?? 0) < MANY) return view;
  if ((yield* database.findConflicts(false)).groups.some(({ count }) => count > 0)) return view;
  const used = new Set<SidBinding>();
  for (const { routers } of view.sources.flatMap(({ scopes }) => scopes)) {
    for (const { prefixes } of routers.values()) {
      yield* each(prefixes, ({ prefix }) => {
        for (const binding of database.resolve(prefix)?.bindings ?? [])
          if (binding.source.protocol === OWN_PROTOCOL) used.add(binding);
      });
      yield;
    }
  }
  const sids: NetworkView['sids'] = {
    resolve: (target, algorithm) => database.resolve(target, algorithm),
    bindings: () => Array.from(used, (binding, at) => [String(at), binding]),
  };
  return { ...view, sids };
}
