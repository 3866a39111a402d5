/**
 * What other border routers pass on, in LSPs laid out from RFC 5305 §4, RFC 7794 §2 and RFC 8667 §2.1. Router 1 listens.
 * Routers 2 and 3 are borders and router 4 is not. Each link has metric 10, and router N's SRGB starts at N0000.
 *
 *     1 ---- 2 ---- 3
 *      `---- 4 ----'
 */
import assert from 'node:assert/strict';
import { atOnce } from '#dist/common/steps.js';
import { Scheduler } from '#dist/engine/index.js';
import { SidAlerts } from '#dist/engine/sids/alerts.js';
import { refuseNewConflict } from '#dist/engine/sids/databases.js';
import { Rig } from './rig.js';
import { hex, ip, isis, isisTlv, systemIdOf } from './wire.js';

const SID = { R: 0x80, N: 0x40, P: 0x20 };
const ATTRIBUTE = { X: 0x80, R: 0x40, N: 0x20 };
const [FAR, OTHER] = ['192.0.2.1', '192.0.2.2'];

const prefix = (address, { down, metric = 10 }, ...subTlvs) =>
  isisTlv(135, hex(metric, 4), down ? 'e0' : '60', ip(address), isisTlv(0, ...subTlvs).slice(2));
const attributes = (flags) => isisTlv(4, hex(flags));
const copy = (address, index, more = {}) => prefix(address, more, isis.sid(index, SID.R | SID.N | SID.P));

describe('the copies of other IS-IS border routers', () => {
  let rig, listener, near, far, inner, sequence;

  /** `levelsOf` gives each router's levels. */
  function start(levelsOf, more = {}) {
    rig = new Rig('isis');
    sequence = 100;
    [listener, near, far, inner] = rig.line(4, (number) => ({ levels: levelsOf(number), ...more }));
    rig.link(inner, listener);
    for (const router of [near, far, inner]) router.sr.srgb = [{ first: router.number * 10000, size: 8000 }];
    rig.start();
    // Nobody else hears of the fragments that `tell` makes up, so their routers do not purge them.
    rig.filter = (from, to, pdu) => from !== listener || pdu[4] === 17;
  }

  function tell(router, level, ...tlvs) {
    listener.hear(near, isis.lsp(`${systemIdOf(router.number)}.00-01`, tlvs, { level, sequence: sequence++ }));
    rig.run(2);
  }

  const shown = (hops) => hops?.map((hop) => [hop.interface, ...hop.labels].join(' '));
  const hopsTo = (index) => listener.ask(({ service }) => shown(service.labelBinding(16000 + index)?.nextHops));
  const resolve = (...segments) => listener.ask(({ service }) => service.resolve(segments));

  for (const [what, level, tlv] of [
    ['the R flag of its SID', 2, copy(FAR, 50)],
    [
      'the R flag of its attributes',
      2,
      prefix(FAR, {}, isis.sid(50, SID.N | SID.P), attributes(ATTRIBUTE.R | ATTRIBUTE.N)),
    ],
    ['the X flag', 2, prefix(FAR, {}, isis.sid(50, SID.P), attributes(ATTRIBUTE.X))],
    ['the up/down bit', 1, prefix(FAR, { down: true }, isis.sid(50, SID.N | SID.P))],
  ]) {
    it(`takes a prefix for a copy by ${what}: its label is swapped, and its segment ends out of sight`, () => {
      start(() => [level]);
      tell(near, level, tlv);
      assert.deepEqual(hopsTo(50), ['to-2 20050']);
      assert.deepEqual(shown(resolve({ type: 'node', node: 'r2' }).nextHops), ['to-2']);
      const onward = resolve({ type: 'index', index: 50 }, { type: 'index', index: 3 });
      assert.deepEqual([onward.nextHops, onward.reason], [undefined, 'unknown-node']);
    });
  }

  it('lets the attribute flags overrule the R flag of a SID (RFC 8667 §2.1.1.2)', () => {
    start(() => [2]);
    tell(near, 2, prefix(FAR, {}, isis.sid(50, SID.R | SID.P), attributes(ATTRIBUTE.N)));
    const onward = resolve({ type: 'index', index: 50 }, { type: 'index', index: 3 });
    assert.deepEqual(shown(onward.nextHops), ['to-2 20050 20003']);
  });

  it('prefers level 1, then level 2, then what has come down, whatever the metrics (RFC 5302 §3.2)', () => {
    start(() => [1, 2]);
    tell(near, 1, copy(FAR, 50, { down: true, metric: 1 }));
    assert.deepEqual(hopsTo(50), ['to-2 20050']);
    tell(inner, 2, copy(FAR, 50, { metric: 100 }));
    assert.deepEqual(hopsTo(50), ['to-4 40050']);
    tell(far, 1, prefix(FAR, { metric: 1000 }, isis.sid(50)));
    assert.deepEqual([hopsTo(50), [...listener.sids.conflicts()]], [['to-2 20050', 'to-4 40050'], []]);
  });

  it('pops no mapped SID before a border router for the A flag, which holds only in its own level', () => {
    start(() => [1, 2]);
    const [bare, mapping] = [
      isisTlv(135, hex(10, 4), '20', ip(FAR)),
      isisTlv(149, '08 00 0001 20', ip(FAR), isis.sid(50, 0)),
    ];
    tell(far, 1, bare, mapping);
    tell(near, 2, bare);
    assert.deepEqual(hopsTo(50), ['to-2 20050', 'to-4 40050']);
    tell(far, 1, mapping);
    tell(near, 1, bare);
    assert.deepEqual(hopsTo(50), ['to-2']);
  });

  describe('that collide', () => {
    let alerts, told;
    beforeEach(() => {
      start(() => [1, 2]);
      const [never, audited] = [{ on() {} }, () => [['', listener.sids]]];
      const heard = { conflicted: never, srgbCollided: never };
      const databases = { main: listener.sids, heard, audited, created: never };
      alerts = new SidAlerts(databases, rig.clock, 10, new Scheduler(rig.clock));
      told = [];
      alerts.announceBy(({ received }) => ({ id: received.target, send: () => told.push(received.target) }));
      tell(far, 1, isis.prefix(FAR, isis.sid(50)));
      tell(near, 2, copy(FAR, 50));
    });

    it('raise no notification if the border router only lags behind an index that has moved', () => {
      tell(far, 1, isis.prefix(OTHER, isis.sid(50)));
      rig.run(5);
      tell(near, 2, copy(OTHER, 50));
      rig.run(20);
      assert.deepEqual([told, alerts.pending], [[], 0]);
    });

    it('raise it after a while if the copy stays, and are listed meanwhile', () => {
      tell(far, 1, isis.prefix(OTHER, isis.sid(50)));
      assert.deepEqual([told, alerts.pending, listener.sids.conflicts().count('collision')], [[], 1, 1]);
      rig.run(10);
      assert.deepEqual(told, [`${OTHER}/32`]);
    });

    it('raise it at once if the original is still there', () => {
      tell(inner, 1, isis.prefix(OTHER, isis.sid(50)));
      assert.deepEqual(told, [`${OTHER}/32`]);
    });
  });

  it('do not keep an edit of our own SID from being accepted, which alone would change them', () => {
    start(() => [2]);
    const database = listener.sids;
    const own = (address, sid) => {
      const source = { protocol: 'direct', routerId: listener.address };
      return { target: `${address}/32`, algorithm: 0, sid, count: 1, type: 'prefix-sid', source };
    };
    const edit = (binding) =>
      atOnce(refuseNewConflict({ database, srgb: database.srgb, bindings: [{ key: 'own', binding }] }, () => 'it'));
    database.set('own', own(FAR, 50));
    tell(near, 2, copy(FAR, 50), copy('192.0.2.9', 59));
    for (const binding of [own(FAR, 49), own(FAR, 51), own(OTHER, 50)]) edit(binding);
    assert.throws(() => edit(own(FAR, 59)), /both claim index 59/);
    tell(inner, 2, isis.prefix(FAR, isis.sid(50)));
    assert.throws(() => edit(own(FAR, 51)), /has both index 50 and index 51/);
  });

  describe('under MRT', () => {
    function repairOf(index) {
      for (const router of rig.routers) router.advertise({ multiTopology: { mrtPriority: 128 } });
      far.advertise({ multiTopology: { mrtPriority: 128, electionPriority: 1, sids: { red: 901, blue: 902 } } });
      listener.publisher.setPolicy({ segmentRouting: true, receiveBindings: true, multiTopology: {} });
      const [toNear, toInner] = listener.config.interfaces;
      listener.configure({ interfaces: [toNear, { ...toInner, metrics: { 1: 15, 2: 15 } }] });
      rig.run(3);
      return listener.ask(({ directory, service }) => {
        directory.setLocal({ srgb: listener.sr.srgb, systemId: systemIdOf(1), mrtPriority: 128 });
        const { nextHops, backups, protection } = service.resolve([{ type: 'index', index }]);
        return [...[...nextHops, ...backups].map((hop) => hop.interface), protection];
      });
    }
    const MRT = { multiTopologyCodePoint: 250 };

    it('have node protection only if the next node cannot be on the way beyond the border (RFC 7812 §10)', () => {
      start((number) => (number === 3 ? [1, 2] : [1]), MRT);
      tell(far, 1, copy(FAR, 50, { down: true }));
      assert.deepEqual(repairOf(50), ['to-2', 'to-4', 'node']);

      start((number) => (number === 2 || number === 3 ? [1, 2] : [1]), MRT);
      tell(far, 1, copy(FAR, 50, { down: true }));
      assert.deepEqual(
        [repairOf(50), repairOf(3)],
        [
          ['to-2', 'to-4', 'link'],
          ['to-2', 'to-4', 'node'],
        ],
      );
    });

    it('have none in level 2 against a border router of the same area', () => {
      start(() => [2], MRT);
      tell(far, 2, copy(FAR, 50, { metric: 20 }));
      assert.deepEqual(repairOf(50), ['to-2', 'to-4', 'node']);
      tell(near, 2, copy(FAR, 50, { metric: 10 }));
      assert.deepEqual(repairOf(50), ['to-2', 'to-4', 'link']);
    });
  });
});
