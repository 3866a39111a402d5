/** What keeps a flood or a large database from holding up the thread. */
import assert from 'node:assert/strict';
import { PduQueue } from '#dist/engine/igp/pdu-queue.js';
import { Scheduler } from '#dist/engine/index.js';
import { Decodings } from '#dist/igp/decodings.js';
import { LearnedRouters, RouterPublisher } from '#dist/igp/index.js';
import { SidDatabase } from '#dist/sr/index.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { Rig, SECOND } from './rig.js';
import { isis, systemIdOf } from './wire.js';

describe('a flood', () => {
  function flooded() {
    const rig = new Rig('isis');
    rig.line(2);
    const [a, b] = rig.start();
    const state = { rig, a, rounds: 0 };
    let sequence = 0;
    a.routers.changed.on(() => state.rounds++);
    state.flood = (count) => {
      for (let left = count; left > 0; left--) {
        a.hear(b, isis.lsp(`${systemIdOf(9)}.00-00`, [isis.link(`${systemIdOf(2)}.00`, ++sequence)], { sequence }));
        rig.run(0.002);
      }
    };
    return state;
  }

  it('is waited out for 0.1 s, and for 5 s by a thread that is behind, but a lone change is not', () => {
    const state = flooded();
    state.flood(1);
    state.rig.run(0.004);
    assert.equal(state.rounds, 1);
    state.flood(45);
    assert.equal(state.rounds, 1);
    state.flood(10);
    assert.equal(state.rounds, 2);
    state.rig.run(0.011);
    assert.equal(state.rounds, 3);
    state.a.unreadSince = state.rig.clock.now();
    state.flood(2400);
    assert.equal(state.rounds, 3);
    state.flood(200);
    assert.equal(state.rounds, 4);
  });

  it('does not hold back the loss of an adjacency', () => {
    const { a, flood } = flooded();
    flood(20);
    a.igp.interfaces.get('to-2').reset('by the test');
    flood(4);
    assert.deepEqual(a.learned, []);
  });

  it('ends no adjacency whose hello may be among the unread packets', () => {
    const { rig, a } = flooded();
    rig.filter = () => false;
    a.unreadSince = rig.clock.now();
    rig.run(60);
    assert.ok(a.igp.interfaces.get('to-2').adjacent);
    a.unreadSince = rig.clock.now();
    rig.run(0.3);
    assert.ok(!a.igp.interfaces.get('to-2').adjacent);
  });

  it('is read in slices, and in order', () => {
    const [read, timers] = [[], []];
    const clock = { now: () => read.length * 4000, after: (delay, action) => (timers.push(action), {}) };
    const inbox = new PduQueue(clock, (packet) => read.push(packet));
    for (let packet = 0; packet < 8; packet++) inbox.add(packet);
    const seen = [[read.length, inbox.since]];
    for (const fire of timers) seen.push((fire(), [read.length, inbox.since]));
    assert.deepEqual(seen, [
      [3, 12_000],
      [6, 12_000],
      [8, Infinity],
    ]);
    assert.deepEqual(read, [0, 1, 2, 3, 4, 5, 6, 7]);
  });
});

describe('many learned routers', () => {
  const COUNT = 2000;

  it('reach the SID database in steps, and SIDs that change places do not collide on the way', () => {
    const [clock, routers, sids] = [new VirtualClock(), new LearnedRouters(), new SidDatabase()];
    sids.setSrgb([{ first: 16000, size: 8000 }]);
    const source = { setRouter() {}, removeRouter() {}, close: () => (source.closedAt = sids.size) };
    const publisher = new RouterPublisher('key', 'core', routers, sids, source, new Scheduler(clock));
    publisher.setPolicy({ segmentRouting: true });
    const ids = Array.from({ length: COUNT }, (_, at) => String(at));
    const [sizes, conflicts] = [[0], []];
    sids.changed.on(() => sizes.push(sids.size));
    sids.conflicted.on((news) => conflicts.push(...news.some(1)));
    routers.set('', 'hub', { local: true, links: ids.map((to) => ({ to })), prefixes: [], sids: [] });
    for (const sidOf of [(at) => at, (at) => COUNT - 1 - at]) {
      for (const [at, id] of ids.entries()) {
        const sid = {
          type: 'prefix-sid',
          target: `10.0.${at >> 8}.${at & 255}/32`,
          algorithm: 0,
          sid: sidOf(at),
          count: 1,
        };
        routers.set('', id, { links: [{ to: 'hub' }], prefixes: [], sids: [sid] });
      }
      routers.settle();
      assert.ok(publisher.isBehind);
      clock.advance(SECOND);
      assert.ok(!publisher.isBehind);
      assert.equal(sids.resolve('10.0.0.5/32').index, sidOf(5));
    }
    routers.clear();
    publisher.close();
    clock.advance(SECOND);
    assert.deepEqual([conflicts, source.closedAt], [[], 0]);
    assert.ok(sizes.every((size, at) => Math.abs(size - (sizes[at - 1] ?? 0)) <= 500));
  });
});

for (const protocol of ['isis', 'ospf']) {
  describe(`${protocol} routers that share their decodings`, () => {
    it('hold one copy of each router, and follow its changes, its withdrawal and its age', () => {
      const rig = new Rig(protocol);
      rig.decodings = new Decodings();
      rig.line(4);
      const [a, b, c, d] = rig.start(10);
      const copyIn = ({ routers }) => routers.viewsOf(d.igp.id)[0];
      assert.ok(copyIn(a) && copyIn(a) === copyIn(b));
      d.advertise({ index: 44 });
      rig.run(4000);
      rig.assertConverged();
      d.igp.stop();
      d.crash();
      rig.run(200);
      assert.deepEqual([a.learned, a.database], [['10.255.0.2/32=2', '10.255.0.3/32=3'], c.database]);
      assert.equal(a.entries.length, a.database.length);
    });
  });
}
