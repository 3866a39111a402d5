/** Flex-Algo on the wire. The expected bytes are laid out from the figures of RFC 9350. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { readIsis } from './advertised.js';
import { Rig } from './rig.js';
import { bytes, hex, isis, isisTlv, ospfTlv } from './wire.js';

const SCOPES = { isis: 'level-2', ospf: '0.0.0.0', ospfv3: '0.0.0.0' };
const DEFINITION = {
  ...{ algorithm: 128, metricType: 1, calculationType: 0, priority: 200 },
  ...{ excludeAny: [1], includeAny: [6], includeAll: [0, 0x80000000], excludeSrlgs: [7, 9] },
  flags: { prefixMetric: true, unknown: [] },
};

const definitionIn = (tlv, type, flags) =>
  tlv(
    type,
    '80 01 00 c8',
    ...[tlv(1, '00000001'), tlv(2, '00000006'), tlv(3, '00000000 80000000')],
    ...[tlv(4, flags), tlv(5, '00000007 00000009')],
  );
const WIRE = {
  isis: { definition: definitionIn(isisTlv, 26, '80'), algorithms: (list) => isisTlv(19, list) },
  ospf: { definition: definitionIn(ospfTlv, 16, '80000000'), algorithms: (list) => ospfTlv(8, list) },
};
WIRE.ospfv3 = WIRE.ospf;

const says = (router, text) => router.entries.some((entry) => entry.bytes.includes(bytes(text)));
const heardOf = (router, other) => [...router.topology.values()].find(({ name }) => name === other.hostname);

describe('Flex-Algo advertisements', () => {
  for (const [protocol, scope] of Object.entries(SCOPES)) {
    it(`have the definition always, and the algorithm and its SID only while we take part, in ${protocol}`, () => {
      const rig = new Rig(protocol);
      const [a, b] = rig.line(2);
      const sids = [0, 128, 129].map((algorithm) => ({ algorithm, index: 1 + algorithm, node: true }));
      a.advertise({ flexAlgos: [DEFINITION], sidsOf: () => sids });
      rig.start();
      const expect = (algorithms) => {
        assert.ok(says(b, WIRE[protocol].definition));
        assert.ok(says(b, WIRE[protocol].algorithms(algorithms.map((each) => hex(each)).join(''))));
        assert.deepEqual([heardOf(b, a).algorithms, heardOf(b, a).flexAlgos], [algorithms, [DEFINITION]]);
        const indexes = algorithms.filter((each) => each !== 1).map((each) => `${a.address}/32=${1 + each}`);
        assert.deepEqual(b.learned, indexes);
        assert.equal(b.routers.viewsOf(a.igp.id)[0].ignored, undefined);
      };
      const join = (participation) => {
        a.igp.environment.sidFeed.retell();
        a.advertise({ participation });
        rig.run(5);
      };
      expect([0, 1]);
      join({ [scope]: [{ algorithm: 128 }], elsewhere: [{ algorithm: 129 }] });
      expect([0, 1, 128]);
      join({});
      expect([0, 1]);
    });

    it(`fuzz: any definitions arrive as they are, however long, in ${protocol}`, () => {
      const rig = new Rig(protocol);
      const [a, b] = rig.line(2);
      rig.start();
      const words = (maxLength) => fc.array(fc.nat(2 ** 32 - 1), { minLength: 1, maxLength, size: 'max' });
      const definition = fc.record(
        {
          ...{ algorithm: fc.integer({ min: 128, max: 255 }), metricType: fc.nat(2), priority: fc.nat(255) },
          ...{ calculationType: fc.constant(0), flags: fc.constant(DEFINITION.flags) },
          ...{ excludeAny: words(8), includeAny: words(8), includeAll: words(8), excludeSrlgs: words(128) },
        },
        { requiredKeys: ['algorithm', 'metricType', 'priority', 'calculationType'], noNullPrototype: true },
      );
      const lists = fc.uniqueArray(definition, { minLength: 1, maxLength: 12, selector: (each) => each.algorithm });
      // The parts of one may be in any fragments.
      const sorted = (all) =>
        all
          .map((each) => ({ ...each, excludeSrlgs: each.excludeSrlgs?.toSorted() }))
          .sort((x, y) => x.algorithm - y.algorithm);
      const arrives = (flexAlgos) => {
        a.advertise({ flexAlgos });
        rig.run(10);
        assert.deepEqual(sorted(heardOf(b, a).flexAlgos), sorted(flexAlgos));
      };
      check(fc.property(fc.noShrink(lists), arrives), 20);
    });
  }

  describe('that cannot be read whole', () => {
    const definitionOf = (...parts) => {
      const capabilities = parts.map((part) => [isis.capability('10.255.0.2', isisTlv(26, '80000064', part))]);
      return readIsis(capabilities)['flex-algo'][0];
    };

    for (const [name, part, type] of [
      ['an unknown sub-TLV', isisTlv(9, '01'), 9],
      ['a sub-TLV that ends within a word', isisTlv(2, '000001'), 2],
      ['a sub-TLV that runs past the end', '02 08 00000001', 0],
    ]) {
      it(`keep ${name} of a later part, so that nobody computes without it`, () => {
        const definition = definitionOf(isisTlv(1, '00000004'), part);
        assert.deepEqual(definition['exclude-any'], [2]);
        assert.deepEqual(
          definition['unknown-sub-tlv'].map((each) => each.type),
          [type],
        );
      });
    }
  });
});
