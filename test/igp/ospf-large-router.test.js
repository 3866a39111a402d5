/** A router with very many LSAs is put together in shards. It must come out as if it were put together whole. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Lsa, OSPF_V2, ospfv3 } from '#dist/igp/index.js';
import { check } from '../support/property.js';
import * as v3 from './ospfv3-wire.js';
import { Rig } from './rig.js';
import { addressOf, hex, ip, ospf, ospfTlv } from './wire.js';

const OWNER = addressOf(2);
const MANY = 300;
const hostOf = (number) => `172.16.${number >> 8}.${number & 255}`;
const opaqueId = (id) => `7.0.${id >> 8}.${id & 255}`;
const v2Prefix = (host, flags, index) =>
  `0001 0014 03 20 00 40 ${ip(hostOf(host))} 0002 0008 ${hex(flags, 1)} 000000 ${hex(index, 4)}`;
const v3Prefix = (host, metric) => `${hex(metric, 4)} 20 20 0000 ${ip(hostOf(host))}`;

/** Each maker takes an LSA's number, a host's, and a value. */
const VERSIONS = {
  ospf: {
    version: OSPF_V2,
    router: (_, host) => ospf.lsa(1, OWNER, OWNER, ['03 00 0001', ospf.link(3, hostOf(host), '255.255.255.255', 1)]),
    information: (_, __, value) => ospf.lsa(10, '4.0.0.0', OWNER, [ospfTlv(8, hex(value % 2, 1))]),
    summary: (_, host, value) => ospf.lsa(3, hostOf(host), OWNER, ['ffffffff', hex(value, 4)]),
    sid: (id, host, value) => ospf.lsa(10, opaqueId(id), OWNER, [v2Prefix(host, 0x40, value)]),
    mapped: (id, host, value) => ospf.lsa(10, opaqueId(id), OWNER, [v2Prefix(host, 0x20, value)]),
    two: (id, host, value) => ospf.lsa(10, opaqueId(id), OWNER, [v2Prefix(host, 0, value), v2Prefix(host + 1, 0, 9)]),
  },
  ospfv3: {
    version: ospfv3(4),
    router: () => v3.lsa(v3.TYPE.router, 0, OWNER, ['03 000112']),
    information: (_, __, value) => v3.lsa(v3.TYPE.information, 0, OWNER, [v3.tlv(8, hex(value % 2, 1))]),
    summary: (id, host, value) => v3.lsa(v3.TYPE.interPrefix, id, OWNER, [v3Prefix(host, value)]),
    sid: (id, host, value) =>
      v3.lsa(v3.TYPE.eInterPrefix, id, OWNER, [v3.tlv(3, v3Prefix(host, 1), v3.prefixSid(value, 0x40))]),
    mapped: (id, host, value) =>
      v3.lsa(v3.TYPE.eInterPrefix, id, OWNER, [v3.tlv(3, v3Prefix(host, 1), v3.prefixSid(value, 0x20))]),
    two: (id, host) => v3.intra(id, OWNER, ...[host, host + 1].map((each) => `20 02 0000 ${ip(hostOf(each))}`)),
  },
};

for (const [name, { version, ...make }] of Object.entries(VERSIONS)) {
  describe(`a router with many LSAs, in ${name}`, () => {
    const lsaOf = (bytes) => new Lsa(version.lsas, bytes, 0);
    const padding = Array.from({ length: MANY }, (_, at) => 100 + at)
      .flatMap((number) => [make.summary(number, number, 10), make.sid(number, number, number)])
      .map(lsaOf);

    function follow(first) {
      const lsas = new Map();
      const sorted = () => [...lsas.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
      const decoder = version.createDecoder(sorted, undefined, { config: {} });
      const put = (changes, isThere = true) => {
        for (const lsa of changes) {
          lsas[isThere ? 'set' : 'delete'](lsa.key, lsa);
          decoder.note(lsa);
        }
        return new Map([...decoder.changes({ routerId: addressOf(1) })].filter(Boolean)).get(OWNER);
      };
      return { put, router: put([lsaOf(make.router(0, 0)), lsaOf(make.information(0, 0, 0)), ...first]) };
    }

    it('keeps all but a few of its prefixes and SIDs, as objects, when one more comes', () => {
      const { put, router: before } = follow(padding);
      const after = put([make.summary(1, 1, 10), make.sid(1, 1, 1)].map(lsaOf));
      assert.deepEqual([before.sids.length, after.sids.length], [MANY, MANY + 1]);
      for (const list of ['prefixes', 'sids'])
        assert.ok(after[list].filter((each) => !before[list].includes(each)).length <= 5);
    });

    it('fuzz: says of each prefix what a small router with the same LSAs says', () => {
      const step = fc.tuple(fc.constantFrom(...Object.keys(make)), fc.nat(3), fc.nat(2), fc.nat(3), fc.nat(3));
      const isOfFew = (text) => /^172\.16\.0\.\d\//.test(text);
      const ofFew = (list, field) =>
        list
          .filter((each) => isOfFew(each[field]))
          .map((each) => JSON.stringify(each))
          .sort();
      const said = (router) => router && [ofFew(router.prefixes, 'prefix'), ofFew(router.sids, 'target')];
      const unused = (router) => (router?.algorithms?.[0] === 0 ? router.ignored?.total : undefined);
      const property = fc.property(fc.array(step, { minLength: 8, maxLength: 20 }), (steps) => {
        const [small, large] = [follow([]), follow(padding)];
        for (const [kind, id, host, value, isThere] of steps) {
          const lsa = lsaOf(make[kind](id, host, value));
          const [expected, actual] = [small, large].map(({ put }) => put([lsa], isThere > 0));
          assert.deepEqual([said(actual), unused(actual)], [said(expected), unused(expected)]);
        }
      });
      return check(property, 8);
    });

    it('has a change of one of them reach the routes and the audit', () => {
      const [a, b] = new Rig(name).line(2);
      const { rig } = a;
      rig.start(8);
      b.giveRoles({ areaBorder: true });
      const costs = new Map();
      a.followRoutes({ prefixChanged: (prefix, route) => costs.set(prefix, route?.cost), routerChanged() {} });
      const { scope } = a.igp.areas.get('0.0.0.0');
      const seen = (lsas) => {
        for (const lsa of lsas) scope.install(lsa, a.adjacencyTo(b));
        rig.run(0.5);
        const prefix = `${hostOf(200)}/32`;
        return [costs.get(prefix), a.learned.filter((each) => each.startsWith(prefix)), a.learned.length];
      };
      rig.filter = () => false;
      assert.deepEqual(seen(padding), [20, ['172.16.0.200/32=200'], MANY + 1]);
      const changed = [make.summary(200, 200, 15), make.sid(200, 200, 7)].map(lsaOf);
      assert.deepEqual(seen(changed), [25, ['172.16.0.200/32=7'], MANY + 1]);
      assert.deepEqual(seen(changed.map((lsa) => lsaOf(lsa.bytesAt(Infinity)))), [undefined, [], MANY]);
    });
  });
}
