import assert from 'node:assert/strict';
import { findingsOf, viewOf } from '../views.js';

/** All but `broken-label-path`, which has tests of its own. */
export function judge(view) {
  const findings = findingsOf(view).filter(({ kind }) => kind !== 'broken-label-path');
  assert.equal(new Set(findings.map(({ id }) => id)).size, findings.length, 'each has an id of its own');
  for (const { message, remedy } of findings) assert.doesNotMatch(message + remedy, /undefined|NaN|\[object/);
  return findings;
}

export const found = (scopes, source) => judge(viewOf(scopes, source));
export const brief = (findings) =>
  findings.map(({ severity, id, routers }) => `${severity} ${id} ${routers.join(',')}`);
export const briefly = (scopes, source) => brief(found(scopes, source));

/** A change for `scopeOf`: the router has these SIDs too, and their prefixes. */
export const having = (sids, more) => (router) => ({
  sids: [...router.sids, ...sids],
  prefixes: [
    ...router.prefixes,
    ...sids
      .filter(({ type }) => type === 'prefix-sid')
      .map(({ target, node, readvertised }) => ({ prefix: target, metric: 0, node, readvertised })),
  ],
  ...more,
});

export const mapping = (target, sid, count, more) => ({
  target,
  algorithm: 0,
  sid,
  count,
  type: 'binding-tlv',
  ...more,
});

export const definition = (algorithm, more) => ({
  algorithm,
  metricType: 0,
  calculationType: 0,
  priority: 128,
  ...more,
});

/** The members of a router that takes part in those Flex-Algos, and defines them. */
export const flexible = (...algorithms) => ({
  algorithms: [0, ...algorithms],
  attributes: { flexAlgos: algorithms.map((algorithm) => definition(algorithm)) },
});

/** Another scope with some routers of one, each changed by its function. */
export const partOf = (scope, name, changes) => ({
  name,
  routers: new Map(
    Object.entries(changes).map(([id, change]) => {
      const router = scope.routers.get(id);
      const links = router.links.filter(({ to }) => to in changes);
      return [id, { ...router, links, ...change?.(router) }];
    }),
  ),
});
