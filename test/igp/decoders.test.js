/** Damaged packets, with their checksums mended so that they get past them, against running processes. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { writeChecksum } from '#dist/igp/index.js';
import { check } from '../support/property.js';
import { Rig } from './rig.js';
import { shownLsa, shownLsp } from './shown.js';
import { isis, ospf, systemIdOf } from './wire.js';

const damage = fc.record({
  which: fc.nat(),
  edits: fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.nat(8), fc.constant(255))), {
    minLength: 1,
    maxLength: 4,
  }),
  cut: fc.option(fc.nat(), { freq: 2 }),
});

function damaged(samples, { which, edits, cut }) {
  const bytes = Buffer.from(samples[which % samples.length]);
  for (const [at, value] of edits) bytes[at % bytes.length] = value;
  return cut === null || cut % 3 > 0 ? bytes : bytes.subarray(0, cut % bytes.length);
}

const RICH = {
  srgb: [
    { first: 16000, size: 100 },
    { first: 20000, size: 100 },
  ],
  srlb: [{ first: 15000, size: 100 }],
  capabilities: { maxSidDepth: 8, readableLabelDepth: 6, entropyCapable: true },
  mappings: ['10.1.1.0/24', '2001:db8::/64'].map((prefix, at) => ({
    prefix,
    count: 7,
    algorithm: 0,
    index: 50 + 10 * at,
  })),
  mappingPreference: 9,
  multiTopology: { mrtPriority: 1, electionPriority: 2, sids: { red: 90, blue: 91 } },
};

const PROTOCOLS = {
  isis: {
    show: shownLsp,
    mend(bytes) {
      if (bytes.length >= 27 && bytes[4] === 20) writeChecksum(bytes.subarray(12), 12);
      return bytes;
    },
    bodies: (router) =>
      router.entries.filter(({ key }) => key.startsWith(systemIdOf(2))).map(({ bytes }) => bytes.subarray(27)),
    wrap: (body, sequence) => isis.lsp(`${systemIdOf(2)}.00-01`, [body.toString('hex')], { sequence }),
  },
  ospf: {
    show: shownLsa,
    mend: (bytes) =>
      bytes.length > 24 && bytes[0] === 2 ? ospf.packet(bytes[1], '10.255.0.2', bytes.subarray(24)) : bytes,
    bodies: (router) =>
      router.entries.filter(({ header }) => header.router === '10.255.0.2').map(({ bytes }) => bytes.subarray(20)),
    wrap(body, sequence) {
      const names = [
        [1, '9.9.9.9'],
        [2, '9.9.9.9'],
        [3, '9.0.0.0'],
        [5, '9.0.0.0'],
        [10, '4.0.0.9'],
        [10, '7.255.255.255'],
        [10, '8.0.0.99'],
      ];
      return ospf.update(
        '10.255.0.2',
        names.map(([type, id]) => ospf.lsa(type, id, '10.255.0.2', [body.toString('hex')], { sequence })),
      );
    },
  },
};

for (const [name, protocol] of Object.entries(PROTOCOLS)) {
  describe(`the ${name} decoder`, () => {
    let rig, a, b, packets;

    beforeEach(() => {
      rig = new Rig(name);
      [a, b] = rig.line(2, () => ({ multiTopologyCodePoint: 250 }));
      a.publisher.setPolicy({ segmentRouting: true, receiveBindings: true, multiTopology: {} });
      b.advertise(RICH);
      b.configureInterfaces({
        addresses: ['10.0.0.2/24', 'fe80::2/64', '2001:db8:1::2/64'],
        adjacencySids: [{ label: 15000 }, { index: 99 }],
      });
      packets = [];
      rig.filter = (from, to, bytes) => void (from === b && packets.push(bytes));
      rig.start();
      rig.filter = undefined;
    });

    it('fuzz: survives any packet', () => {
      const input = fc.oneof(
        damage.map((each) => protocol.mend(damaged(packets, each))),
        fc.uint8Array({ maxLength: 80 }).map(Buffer.from),
      );
      check(
        fc.property(input, (bytes) => {
          a.hear(b, bytes);
          rig.run(0.1);
        }),
        600,
      );
      assert.ok(Object.keys(a.dropsFrom(b)).length >= 6);
    });

    it('fuzz: keeps the adjacency, and what the rest of the database says, whatever is in a body', () => {
      const bodies = protocol.bodies(b);
      let sequence = 1;
      // The neighbour would take back what is forged in its name.
      rig.filter = (from, to, bytes) => from === b || bytes[name === 'isis' ? 4 : 1] === (name === 'isis' ? 17 : 1);
      check(
        fc.property(damage, (each) => {
          a.hear(b, protocol.wrap(damaged(bodies, each), sequence++));
          rig.run(1.1);
          for (const entry of a.entries) protocol.show(entry, rig.clock.now());
          assert.ok(a.interfaceTo(b).adjacent);
          assert.ok([...a.sids.rows({ target: '10.255.0.2/32' })].some(({ sid }) => sid === 2));
        }),
        200,
      );
      assert.ok(a.dropsFrom(b)['malformed-tlv'] > 0);
    });

    it('fuzz: reads back any SID, label block and mapping that was advertised', () => {
      const block = fc.record(
        { first: fc.integer({ min: 16, max: 500_000 }), size: fc.integer({ min: 1, max: 500_000 }) },
        { noNullPrototype: true },
      );
      const mapping = fc.record({
        length: fc.integer({ min: 16, max: 32 }),
        count: fc.integer({ min: 1, max: 40_000 }),
        index: fc.nat(2 ** 31),
      });
      check(
        fc.property(fc.nat(2 ** 31), block, mapping, (index, range, { length, ...rest }) => {
          const prefix = `11.0.0.0/${length}`;
          b.advertise({ index, srgb: [range], mappings: [{ prefix, algorithm: 0, ...rest }] });
          rig.run(3);
          const { srgb, sids } = [...a.routers.reachable()].find(({ router }) => router.name === 'r2').router;
          assert.deepEqual(srgb, [range]);
          const read = sids.map(({ target, sid, count }) => [target, sid, count]);
          assert.deepEqual(read.slice(0, 2), [
            ['10.255.0.2/32', index, 1],
            [prefix, rest.index, rest.count],
          ]);
        }),
        60,
      );
    });
  });
}
