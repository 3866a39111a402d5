/** External prefixes in a flexible algorithm, across OSPF's areas. The bytes are from the figures of RFC 9350 §9 and §10. */
import assert from 'node:assert/strict';
import { Lsa, OSPF_V2, ospfv3 } from '#dist/igp/index.js';
import { CURRENT } from '#dist/sr/rib/index.js';
import * as v3 from './ospfv3-wire.js';
import { Rig } from './rig.js';
import { addressOf, hex, ip, ospf, ospfTlv } from './wire.js';

const [ADDRESS, PREFIX, BOUNDARY] = ['203.0.113.9', '203.0.113.9/32', addressOf(1)];
/** `[a, b, area, cost]`. 1 is the AS boundary router, 3 and 4 are border routers, and 2 is in no algorithm. */
const LINKS = [
  [1, 2, 1, 10],
  [2, 3, 1, 10],
  [1, 3, 1, 50],
  [3, 4, 0, 10],
  [4, 5, 2, 10],
];
const metric = (type, value) => ospfTlv(type, '80 000000', hex(value, 4));

/** The external route costs 20, and 7 in algorithm 128, where it has the index 77. */
const V2 = {
  protocol: 'ospf',
  lsas: OSPF_V2.lsas,
  externals: [
    ospf.lsa(5, ADDRESS, BOUNDARY, ['ffffffff 00000014', '00'.repeat(8)]),
    ospf.lsa(11, '7.0.0.9', BOUNDARY, [ospfTlv(1, '05 20 00 00', ip(ADDRESS), ospf.sid(77, 0, 128), metric(3, 7))]),
  ],
  isExtension: ({ type, id }) => type === 10 && id.startsWith('11.'),
  extension: (_, cost) => ospfTlv(1, ip(BOUNDARY), metric(1, cost)),
};
const route = `00 000014 20 00 0000 ${ip(ADDRESS)}`;
const V3 = {
  protocol: 'ospfv3',
  lsas: ospfv3(4).lsas,
  externals: [
    v3.lsa(v3.TYPE.external, 1, BOUNDARY, [route]),
    v3.lsa(v3.TYPE.eExternal, 1, BOUNDARY, [v3.tlv(5, route, v3.prefixSid(77, 0, 128), metric(26, 7))]),
  ],
  isExtension: ({ type }) => type === v3.TYPE.eInterRouter,
  extension: (plain, cost) => ospfTlv(4, '00000112', hex(plain, 4), ip(BOUNDARY), metric(33, cost)),
};

function network({ protocol, lsas, externals, extendedLsas }) {
  const rig = new Rig(protocol);
  const r = [undefined, ...rig.line(5, () => ({ extendedLsas }))];
  for (const router of rig.routers) {
    const [circuit] = router.config.interfaces;
    const interfaces = LINKS.filter(([a, b]) => [a, b].includes(router.number)).map(([a, b, area, cost]) => {
      const far = a + b - router.number;
      router.ends.set(`to-${far}`, r[far]);
      return { ...circuit, name: `to-${far}`, areaId: `0.0.0.${area}`, cost };
    });
    const areas = [...new Set(interfaces.map(({ areaId }) => areaId))].map((id) => ({ id, type: 'normal' }));
    router.configure({ interfaces, areas, ...(areas.length > 1 && { borderRouter: {} }) });
  }
  /** As the engine would, once the definition has won. */
  r.join = (numbers, prefixMetric) => {
    const definition = { algorithm: 128, metricType: 0, calculationType: 0, priority: 1 };
    const definitions = [{ ...definition, flags: { prefixMetric, unknown: [] } }];
    for (const router of rig.routers) {
      const algorithms = numbers.includes(router.number) ? [128] : [];
      const joined = algorithms.map((algorithm) => ({ algorithm, prefixMetric }));
      router.flexAlgos = { algorithms, definitions };
      router.following?.flexAlgos.set(router.flexAlgos);
      router.advertise({ participation: Object.fromEntries(router.config.areas.map(({ id }) => [id, joined])) });
    }
    rig.run(10);
  };
  rig.start(8);
  r[1].giveRoles({ asBoundary: true });
  for (const bytes of externals) r[1].igp.asScope.install(new Lsa(lsas, bytes, rig.clock.now()));
  return r;
}

/** What a router's route costs in algorithm 128, and the labels that it sends. */
const wayAt = (router) =>
  router.ask(({ directory, service }) => {
    void directory.network;
    const [best] = directory.ribFor(4, 128).best(directory.originsOf(PREFIX), CURRENT);
    const { nextHops = [] } = service.resolve([{ type: 'prefix', prefix: PREFIX, algorithm: 128 }]);
    return [best?.cost, nextHops.flatMap(({ labels }) => labels)];
  });

const bodiesAt = (router, from, isWanted) =>
  router.entries
    .filter(({ header, flushed }) => !flushed && header.router === addressOf(from) && isWanted(header))
    .map(({ bytes }) => bytes.subarray(20).toString('hex'));

describe('an external prefix of another area in a flexible algorithm', () => {
  const CASES = { OSPFv2: V2, OSPFv3: V3, 'OSPFv3 in full mode': { ...V3, extendedLsas: true } };
  for (const [name, version] of Object.entries(CASES)) {
    it(`goes by the metric to its AS boundary router with the M flag, and else by the summary, in ${name}`, () => {
      const r = network(version);
      const sent = () => bodiesAt(r[5], 4, version.isExtension);
      r.join([1, 3, 4, 5], true);
      assert.deepEqual(sent(), [v3.plain(version.extension(30, 60))]);
      assert.deepEqual(
        [wayAt(r[4]), wayAt(r[5])],
        [
          [60 + 7, [16077]],
          [70 + 7, [16077]],
        ],
      );
      r.join([1, 2, 3, 4, 5], true);
      assert.deepEqual(wayAt(r[5]), [40 + 7, [16077]]);
      r.join([2, 3, 4, 5], true);
      assert.deepEqual([wayAt(r[5]), sent().length], [[undefined, []], version.extendedLsas ? 1 : 0]);
      r.join([1, 3, 4, 5], false);
      assert.deepEqual([wayAt(r[5]), sent().length], [[40 + 20, [16077]], version.extendedLsas ? 1 : 0]);
    });
  }

  it('takes the first metric of the LSA with the lowest id, and goes on past one that cannot be read', () => {
    const r = network(V2);
    r.join([1, 3, 4, 5], true);
    const { scope } = r[5].igp.areas.get('0.0.0.2');
    const hear = (id, sequence, ...body) => {
      scope.install(new Lsa(V2.lsas, ospf.lsa(10, id, addressOf(4), body, { sequence }), r[5].rig.clock.now()));
      r[5].rig.run(1);
      assert.equal(r[5].routers.viewsOf(addressOf(4))[0].ignored, undefined);
      return wayAt(r[5])[0];
    };
    const stated = (...costs) => ospfTlv(1, ip(BOUNDARY), ...costs.map((cost) => metric(1, cost)));
    assert.equal(hear('11.255.255.255', 0x80000001, stated(1)), 77);
    assert.equal(hear('11.0.0.0', 0x80000001, stated(100, 200), stated(300)), 117);
    assert.equal(hear('11.0.0.0', 0x80000002, stated()), 77);
    assert.equal(hear('11.0.0.0', 0x80000003, '0001 0040 00000000'), 77);
  });
});
