/** Two other routers with one id, as a third sees them. */
import assert from 'node:assert/strict';
import { SharedIds } from '#dist/igp/index.js';
import { Segment } from './ospf-segment.js';
import { Rig, SECOND } from './rig.js';

describe('the detector of shared ids', () => {
  const copy = (name, links, id = 'X') => ({
    id,
    isMain: true,
    hidesRival: true,
    name,
    links: links.map((to) => ({ to })),
  });
  const [east, west] = [copy('east', ['A']), copy('west', ['B'])];

  /** Each copy replaces the one before it of its router, a second later. */
  function after(copies, step = 1) {
    const [detector, held] = [new SharedIds(), new Map()];
    copies.forEach((portrait, at) => {
      const saysTheSame = (other) => other.portrait === portrait;
      const newer = { portrait, sequence: (held.get(portrait.id)?.sequence ?? 0) + step, saysTheSame };
      const portraitOf = (entry) =>
        entry.portrait.isPurge ? undefined : { ...entry.portrait, sequence: entry.sequence };
      detector.hear('level-2', held.get(portrait.id), newer, portraitOf, at * SECOND);
      held.set(portrait.id, newer);
    });
    return (seconds = 0) => detector.at((copies.length + seconds) * SECOND);
  }
  const times = (count, ...copies) => Array.from({ length: count }, () => copies).flat();

  it('finds two that take turns, and lets go when they have stopped', () => {
    const at = after([east, west, east]);
    assert.deepEqual(at(), [{ scope: 'level-2', id: 'X', claimants: ['east', 'west'] }]);
    assert.deepEqual([at(10).length, at(15)], [1, []]);
    const purge = { id: 'X', isPurge: true };
    assert.equal(after([east, purge, west, purge, east])().length, 1);
    assert.deepEqual(after(times(20, east, purge))(), []);
    const nameless = after(times(2, copy(undefined, ['A']), copy(undefined, ['B'])))();
    assert.deepEqual(nameless[0].claimants, ['the one next to A', 'the one next to B']);
  });

  it('takes the host names from other LSAs than those with the links', () => {
    const [named, linked] = [(name) => ({ ...copy(name, []), isMain: false }), (to) => copy(undefined, [to])];
    const detector = new SharedIds();
    const entry = (portrait) => ({ portrait, saysTheSame: () => false });
    const hear = (held, newer) => detector.hear('0.0.0.0', entry(held), entry(newer), ({ portrait }) => portrait, 0);
    for (const [from, to] of ['AB', 'BA', 'AB']) hear(linked(from), linked(to));
    assert.equal(hear(named('west'), named('east')), true);
    assert.deepEqual(detector.at(0)[0].claimants, ['east', 'west']);
  });

  it('finds one that keeps outbidding a rival whose copies go elsewhere', () => {
    assert.deepEqual(after(times(7, east), 2)(), [{ scope: 'level-2', id: 'X', claimants: [] }]);
    assert.equal(after(times(51, east))().length, 1);
  });

  it('takes no renamed, replaced or refreshing router for two', () => {
    const renamed = copy('west', ['A']);
    for (const copies of [[east, west], [east, west, copy('north', ['C'])], times(2, east, renamed), times(20, east)])
      assert.deepEqual(after(copies)(), []);
  });

  it('takes no flapping link for a fight, nor a router that moves back and forth', () => {
    assert.deepEqual(after(times(10, copy('east', ['A', 'B']), east))(), []);
    const [linked, cut] = [copy('a', ['X', 'B'], 'A'), copy('a', ['B'], 'A')];
    assert.deepEqual(after(times(10, linked, east, cut), 2)(), []);
    assert.deepEqual(after(times(10, linked, east, cut, copy('east', ['B'])))(), []);
  });
});

for (const protocol of ['isis', 'ospf', 'ospfv3']) {
  describe(`${protocol} and routers that share an id`, () => {
    const idsOf = (router) => router.igp.rivalry.sharedIds.map(({ id }) => id);

    /** The ends of a line of four have one id. */
    function twins(stubborn) {
      const rig = new Rig(protocol);
      const [one, ...others] = rig.line(4);
      const { routerId, systemId } = others[2].config;
      for (const router of others) router.start();
      others[2].igp.identity.claims = () => true;
      rig.run(5);
      one.configure({ routerId, systemId });
      // So that it does not take the other's copy for its own of an earlier life.
      one.configureInterfaces({ addresses: ['10.1.2.1/24'] });
      one.start();
      if (stubborn) one.igp.identity.claims = () => true;
      return { rig, one, observer: others[0], id: systemId ?? routerId };
    }

    it('sees their fight, and its end', () => {
      const { rig, one, observer, id } = twins(true);
      let changes = 0;
      observer.igp.rivalry.changed.on(() => changes++);
      rig.until(() => assert.deepEqual(idsOf(observer), [id]), 60);
      for (let second = 0; second < 20; second++, rig.run(1)) assert.deepEqual(idsOf(observer), [id]);
      const before = changes;
      one.crash();
      rig.until(() => assert.equal(changes, before + 1), 60);
      assert.deepEqual(idsOf(observer), []);
    });

    it('knows when its own id is in use, for as long as the other lives', () => {
      const { rig, one, id } = twins(false);
      rig.until(() => assert.deepEqual(idsOf(one), [id]), 60);
      rig.routers[3].igp.stop();
      rig.routers[3].crash();
      rig.until(() => assert.deepEqual(idsOf(one), []), 60);
    });

    it("hears its own id in a neighbor's hello", () => {
      const rig = new Rig(protocol);
      const [one, other] = rig.line(2);
      const { routerId, systemId } = other.config;
      one.configure({ routerId, systemId });
      rig.start();
      assert.deepEqual(idsOf(one), [systemId ?? routerId]);
    });

    it('raises nothing for restarts and a link that flaps', () => {
      const rig = new Rig(protocol);
      const routers = rig.line(4);
      rig.start();
      for (let round = 0; round < 22; round++) {
        if (round < 14) routers[0].configureInterfaces({ up: round % 2 === 1 });
        else routers[0].start();
        rig.run(3);
        assert.deepEqual(routers.flatMap(idsOf), []);
      }
    });
  });
}

it('OSPF hears two neighbors with one router id on a LAN, but not one that has moved', () => {
  for (const stays of [true, false]) {
    const rig = new Segment([1, 0, 0]);
    const [observer, old, twin] = rig.routers;
    for (const router of [observer, old]) router.start();
    rig.run(10);
    if (!stays) old.crash();
    twin.configure({ routerId: old.address });
    twin.start();
    rig.run(3);
    const shared = { scope: '0.0.0.0', id: old.address, claimants: ['10.0.0.2', '10.0.0.3'] };
    assert.deepEqual(observer.igp.rivalry.sharedIds, stays ? [shared] : []);
  }
});
