/** What an OSPFv3 border router originates. Router 2 is one, between router 1 in the backbone and router 3. */
import assert from 'node:assert/strict';
import { Lsa } from '#dist/igp/index.js';
import { bodiesOf, hostOf, ipv6Line } from './ospfv3-rig.js';
import { host, hostTlv, lsa, plain, prefixSid, range, tlv, TYPE } from './ospfv3-wire.js';
import { ip } from './wire.js';

const [BACKBONE, AREA] = ['0.0.0.0', '0.0.0.1'];

for (const extendedLsas of [false, true]) {
  describe(`an OSPFv3 border router in ${extendedLsas ? 'full' : 'sparse'} mode`, () => {
    let rig, a, b, c;
    function start(type, prepare) {
      const areas = [
        { id: BACKBONE, type: 'normal' },
        { id: AREA, type },
      ];
      const settings = [{ areas: [areas[0]] }, { areas, borderRouter: {} }, { areas: [areas[1]] }];
      rig = ipv6Line(3, (number) => ({ extendedLsas, ...settings[number - 1] }));
      [a, b, c] = rig.routers;
      const [first, second] = b.config.interfaces;
      b.configure({ interfaces: [first, { ...second, areaId: AREA }] });
      b.sr.hostPrefixes = [];
      prepare?.();
      rig.start(8);
    }
    /** In full mode there is no legacy LSA. */
    const legacy = (...parts) => (extendedLsas ? [] : [plain(...parts)]);

    /** Router 3 becomes an AS boundary router, with LSAs that the agent does not make itself. */
    function redistribute(scope, ...lsas) {
      c.igp.rolesIn = () => ({ asBoundary: true });
      c.igp.changed();
      for (const bytes of lsas) scope.install(new Lsa(c.version.lsas, bytes, rig.clock.now()));
      rig.run(4);
    }

    it('passes a prefix on with its SID, no-PHP, and the N and ELC bits, and takes it back', () => {
      start('normal', () => (c.sr.capabilities = { entropyCapable: true }));
      assert.equal(bodiesOf(a, b, extendedLsas ? TYPE.eRouter : TYPE.router)[0].slice(0, 2), '01');
      const fields = `0000000a 80 60 0000 ${host(3)}`;
      assert.deepEqual(bodiesOf(a, b, TYPE.interPrefix), legacy(fields));
      assert.deepEqual(bodiesOf(a, b, TYPE.eInterPrefix), [
        plain('0003 0024', fields, '0004 0008 40 00 0000 00000003'),
      ]);
      assert.deepEqual([a.learned, c.learned], [[`${hostOf(3)}=3`], [`${hostOf(1)}=1`]]);
      c.crash();
      rig.run(45);
      assert.deepEqual([bodiesOf(a, b, TYPE.interPrefix), bodiesOf(a, b, TYPE.eInterPrefix), a.learned], [[], [], []]);
    });

    it('sets the LA bit for an address of its own, and leaves PHP on', () => {
      start('normal', () => {
        const loopback = { name: 'lo', loopback: true, passive: true, cost: 0, addresses: [hostOf(2)] };
        b.configure({ interfaces: [...b.config.interfaces, { ...b.config.interfaces[0], ...loopback }] });
        b.sr.hostPrefixes = [hostOf(2)];
      });
      assert.equal(bodiesOf(c, b, TYPE.eInterPrefix)[0], hostTlv(3, 2, 0x22, prefixSid(2)));
    });

    it("passes a mapping server's range on, which makes no route", () => {
      start('normal', () => (c.sr.mappings = [{ prefix: hostOf(51), count: 2, algorithm: 0, index: 51 }]));
      const passed = tlv(3, '00ffffff 80 01 0000', host(0x51)) + range(0x51, 2, prefixSid(51, 0x20));
      assert.equal(bodiesOf(a, b, TYPE.eInterPrefix)[0], passed);
      assert.deepEqual(
        a.learned,
        [3, 51, 52].map((number) => `${hostOf(number)}=${number}`),
      );
      assert.deepEqual([a.topology.get(b.address).prefixes.length, bodiesOf(c, b, TYPE.eInterPrefix).length], [1, 1]);
      c.advertise({ mappings: [] });
      rig.run(4);
      assert.deepEqual(a.learned, [`${hostOf(3)}=3`]);
    });

    it("does not take into the backbone a mapped SID that came with another border router's summary", () => {
      start('normal');
      const summary = tlv(3, '0000000a 80 00 0000', host(9), prefixSid(9, 0x20));
      redistribute(c.igp.areas.get(AREA).scope, lsa(TYPE.eInterPrefix, 1, c.address, [summary]));
      assert.deepEqual([b.learned.includes(`${hostOf(9)}=9`), a.learned], [true, [`${hostOf(3)}=3`]]);
    });

    it('says that it sends only the lower of two indexes for one range', () => {
      const mappings = [70, 60].map((index) => ({ prefix: hostOf(51), count: 1, algorithm: 0, index }));
      const seen = () => [a.learned.filter((each) => each.startsWith(hostOf(51))), b.igp.fault];
      start('normal', () => (b.sr.mappings = mappings));
      assert.deepEqual(seen(), [
        [`${hostOf(51)}=60`],
        `the mapping of ${hostOf(51)} to index 70 is not advertised, as OSPFv3 has one SID for a range and 60 is lower`,
      ]);
      b.advertise({ mappings: mappings.slice(0, 1) });
      rig.run(4);
      assert.deepEqual(seen(), [[`${hostOf(51)}=70`], undefined]);
    });

    it('leads to an AS boundary router', () => {
      start('normal');
      redistribute(
        c.igp.asScope,
        lsa(TYPE.external, 1, c.address, ['04 000014 80 00 0000', host(6)]),
        lsa(TYPE.eExternal, 1, c.address, [tlv(5, '04 000014 80 00 0000', host(6), prefixSid(6, 0x40))]),
      );
      const fields = `00 000113 00 00000a ${ip(c.address)}`;
      assert.deepEqual(bodiesOf(a, b, TYPE.interRouter), legacy(fields));
      assert.deepEqual(bodiesOf(a, b, TYPE.eInterRouter), extendedLsas ? [plain('0004 000c', fields)] : []);
      assert.deepEqual(a.learned, [`${hostOf(3)}=3`, `${hostOf(6)}=6`]);
    });

    it('gives a stub area a default route', () => {
      start('stub');
      const expected = plain(extendedLsas ? '0003 0008' : '', '00000001 00 00 0000');
      assert.equal(bodiesOf(c, b, extendedLsas ? TYPE.eInterPrefix : TYPE.interPrefix)[0], expected);
    });

    it('gives an NSSA a default route, and translates its routes that have the P bit, with their SIDs', () => {
      start('nssa');
      const [from, to] = ['04 000014 80 08 0000', '04 000014 80 00 0000'].map((start) => start + host(6));
      const subTlvs = [tlv(1, host(3)), tlv(3, '0000002a'), prefixSid(6, 0x40)];
      redistribute(
        c.igp.areas.get(AREA).scope,
        lsa(TYPE.nssa, 1, c.address, [from.replace('04', '07'), host(3), '0000002a']),
        lsa(TYPE.nssa, 2, c.address, ['06 000014 80 00 0000', host(7), host(3)]),
        lsa(TYPE.eNssa, 1, c.address, [tlv(5, from, ...subTlvs)]),
      );
      assert.deepEqual(bodiesOf(a, b, TYPE.external), legacy(to.replace('04', '07'), host(3), '0000002a'));
      assert.deepEqual(bodiesOf(a, b, TYPE.eExternal), [tlv(5, to, ...subTlvs)]);
      assert.deepEqual(a.learned, [`${hostOf(3)}=3`, `${hostOf(6)}=6`]);
      const expected = plain(extendedLsas ? '0005 0008' : '', '04 000001 00 00 0000');
      assert.deepEqual(bodiesOf(c, b, extendedLsas ? TYPE.eNssa : TYPE.nssa), [expected]);
    });
  });
}
