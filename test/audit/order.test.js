import assert from 'node:assert/strict';
import { randomSource } from './random-networks.js';
import { definition, found, partOf } from './rules/support.js';
import { findingsOf, scopeOf, viewOf } from './views.js';

const backwards = (scopes) =>
  scopes.toReversed().map((scope) => ({
    ...scope,
    routers: new Map(
      [...scope.routers].reverse().map(([id, router]) => {
        const [links, prefixes, sids] = [router.links, router.prefixes, router.sids].map((list) => list.toReversed());
        return [id, { ...router, links, prefixes, sids }];
      }),
    ),
  }));
const byId = (findings) => Object.fromEntries(findings.map((finding) => [finding.id, finding]));

describe('the order in which scopes, routers, links and SIDs were learned', () => {
  it('changes no finding of a random network', () => {
    for (const seed of [1, 2, 3, 4, 5, 6, 11, 128]) {
      const { scopes, protocol } = randomSource(seed, 8, 0.15);
      const [one, other] = [scopes, backwards(scopes)].map((each) => byId(findingsOf(viewOf(each, { protocol }))));
      assert.deepEqual(other, one, `seed ${seed}`);
    }
  });

  it('does not choose whose definition of a Flex-Algo is the one to adopt', () => {
    const defining = (metricType, priority) => () => ({
      attributes: { flexAlgos: [definition(128, { metricType, priority })] },
    });
    const all = scopeOf('A-B B-C');
    const scopes = [
      partOf(all, 'level-2', { B: defining(0, 100), C: defining(2, 200) }),
      partOf(all, 'level-1', { A: defining(1, 50), B: defining(0, 100) }),
    ];
    const [finding] = found(scopes);
    assert.deepEqual(found(backwards(scopes)), [finding]);
    assert.equal(finding.remedy, 'Give A the definition of B, or remove its own.');
    assert.match(finding.message, /in level-1: .* They differ in level-2 too\.$/);
  });
});
