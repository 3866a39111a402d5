import assert from 'node:assert/strict';
import { auditConfigurations, describeSidConflict, sidConflicts } from '#dist/audit/index.js';
import { atOnce } from '#dist/common/steps.js';
import { labelRange, SidDatabase } from '#dist/sr/index.js';

const router = (routerId, srgb, ...sids) => {
  const source = { protocol: 'core', routerId };
  const bindings = sids.map(([target, sid]) => ({ target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source }));
  return { routerId, source, srgb, bindings };
};

/** As an IGP would fill it, on a node with the first router's SRGB. */
function liveView(routers) {
  const sids = new SidDatabase();
  sids.setSrgb(routers[0].srgb);
  for (const { routerId, source, srgb, bindings } of routers) {
    sids.setRemoteSrgb(routerId, { router: source, block: srgb });
    for (const binding of bindings) sids.set(`${routerId} ${binding.target}`, binding);
  }
  sids.flush();
  return { sids };
}

describe('an audit', () => {
  const [wide, narrow] = [[labelRange(16000, 16999)], [labelRange(16000, 16009)]];

  it('finds the same in a live domain as in the configurations of its routers', () => {
    const routers = [
      router('192.0.2.1', wide, ['10.0.0.1/32', 1], ['10.0.1.1/32', 50], ['10.0.2.0/24', 3]),
      router('192.0.2.2', narrow, ['10.0.0.2/32', 1], ['10.0.2.0/24', 4]),
    ];
    const brief = ({ kind, loser }) => `${kind} ${loser.target} ${loser.sid}`;
    const expected = ['collision 10.0.0.2/32 1', 'prefix-conflict 10.0.2.0/24 4', 'out-of-range 10.0.1.1/32 50'];
    assert.deepEqual([...atOnce(sidConflicts(liveView(routers).sids))].map(brief), expected);
    const conflicts = auditConfigurations(routers);
    assert.deepEqual(
      conflicts.map(({ conflict }) => brief(conflict)),
      expected,
    );
    assert.deepEqual(
      [conflicts[0].winner.router, conflicts[0].loser.router, conflicts[2].tooSmall],
      [...routers, routers[1]],
    );
  });

  it('lists a Flex-Algo index against the routers of its algorithm alone', () => {
    const conflictsWith = (algorithms) => {
      const [one, other] = [router('192.0.2.1', wide), router('192.0.2.2', wide)];
      const { sids } = liveView([router('192.0.2.9', narrow)]);
      sids.setRemoteSrgb('small', { router: other.source, block: [labelRange(16000, 16004)], algorithms });
      const told = [];
      sids.conflicted.on((conflicts) => told.push(...conflicts));
      for (const [algorithm, sid] of [
        [128, 7],
        [129, 7],
        [128, 500],
      ]) {
        const target = `10.0.${algorithm}.${sid % 256}/32`;
        sids.set(target, { target, algorithm, sid, count: 1, type: 'prefix-sid', source: one.source });
      }
      sids.flush();
      const listed = [...atOnce(sidConflicts(sids, true))].map(({ reason, loser }) => `${reason} ${loser.sid}`);
      return [listed, told.length];
    };
    assert.deepEqual(conflictsWith([0]), [[], 0]);
    assert.deepEqual(conflictsWith([0, 128]), [['beyond-remote-srgb 7', 'beyond-remote-srgb 500'], 0]);
    assert.deepEqual(conflictsWith([0, 128, 129]), [
      ['lower-prefix 7', 'beyond-remote-srgb 7', 'beyond-remote-srgb 500'],
      1,
    ]);
  });

  it('finds an SRGB whose ranges overlap, and nothing in anycast', () => {
    const anycast = ['10.0.0.9/32', 9];
    const routers = [router('192.0.2.1', wide, anycast), router('192.0.2.2', [...wide, ...narrow], anycast)];
    assert.deepEqual([...atOnce(sidConflicts(liveView(routers).sids))].map(describeSidConflict), [
      'the SRGB ranges 16000-16999, 16000-16009 of 192.0.2.2 overlap one another',
    ]);
  });
});
