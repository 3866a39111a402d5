/** S-BFD discriminators in the IGPs. The expected bytes are laid out from RFC 7883 §2 and RFC 7884 §2.1. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { TopologyDatabase } from '#dist/sr/topology/database.js';
import { check } from '../support/property.js';
import { Rig } from './rig.js';
import { bytes, hex, ip, isis, isisTlv, systemIdOf } from './wire.js';

const reflecting = (discriminators, domainWide = false) => ({ sbfd: { discriminators, domainWide } });
const knownAt = (router) =>
  router.ask(({ service }) =>
    Object.fromEntries(service.reflectors.all().map(({ id, discriminators }) => [id, discriminators])),
  );
const floods = (router, text) => router.entries.some((entry) => !entry.flushed && entry.bytes.includes(bytes(text)));

describe('S-BFD discriminators', () => {
  for (const protocol of ['isis', 'ospf', 'ospfv3']) {
    it(`are advertised in ${protocol} while there are any`, () => {
      const rig = new Rig(protocol);
      const [near, , far] = rig.line(3);
      far.configure(reflecting([0xfffffffe, 7]));
      rig.start(8);
      assert.deepEqual(knownAt(near), { [far.address]: [7, 0xfffffffe] });
      const head = protocol === 'isis' ? 'f2 0f 0aff0003 00 14 08' : '000b 0008';
      assert.ok(floods(near, `${head} fffffffe 00000007`));

      const many = Array.from({ length: 64 }, (_, at) => at + 1);
      for (const [discriminators, expected] of [
        [many, { [far.address]: many }],
        [[], {}],
      ]) {
        far.configure(reflecting(discriminators));
        rig.run(5);
        assert.deepEqual(knownAt(near), expected);
        rig.assertConverged();
      }
    });

    it(`cross the border routers of ${protocol} only with the scope of the domain, and while their router is there`, () => {
      const rig = new Rig(protocol);
      const [first, second] = ['0.0.0.0', '0.0.0.1'].map((id) => ({ id, type: 'normal' }));
      const scopes =
        protocol === 'isis'
          ? [{ levels: [1] }, { levels: [1, 2] }, { levels: [2], areas: ['490002'] }]
          : [{ areas: [first] }, { areas: [first, second] }, { areas: [second] }];
      const [a, border, b] = rig.line(3, (number) => scopes[number - 1]);
      const [toA, toB] = border.config.interfaces;
      border.configure({
        borderRouter: { level2To1: { prefixes: [] } },
        interfaces: [toA, { ...toB, areaId: second.id }],
      });
      const advertise = (domainWide) => {
        for (const router of [a, b]) router.configure(reflecting([router.number], domainWide));
      };
      advertise(false);
      rig.start(8);
      assert.deepEqual([a, border, b].map(knownAt), [{}, { [a.address]: [1], [b.address]: [3] }, {}]);

      advertise(true);
      rig.run(8);
      assert.deepEqual([a, b].map(knownAt), [{ [b.address]: [3] }, { [a.address]: [1] }]);
      const atB = () => a.ask(({ service }) => service.reflectors.at(b.address).map((each) => each.discriminators));
      assert.deepEqual(atB(), [[3]]);
      for (const { routers } of rig.routers)
        assert.deepEqual(
          [...routers.reachable()].flatMap(({ router }) => router.ignored ?? []),
          [],
        );

      b.crash();
      b.start();
      rig.run(60);
      assert.deepEqual([atB(), b.igp.fault], [[[3]], undefined]);

      a.configure(reflecting([1], false));
      rig.run(8);
      assert.deepEqual(knownAt(b), {});
      b.crash();
      rig.run(60);
      assert.deepEqual(knownAt(a), {});
    });
  }

  it('fuzz: are the union of all sound sub-TLVs, without zero', () => {
    const rig = new Rig('isis');
    const [near, far] = rig.line(2);
    rig.start();
    const id = `${systemIdOf(far.number)}.00-01`;
    rig.filter = (from, to, packet) => to !== far || !packet.includes(bytes(id));
    let sequence = 100;
    const value = fc.uint8Array({ max: 1, maxLength: 13 }).map((each) => Buffer.from(each));
    const property = fc.property(fc.array(value, { maxLength: 3 }), (values) => {
      const subTlvs = values.map((each) => isisTlv(20, each.toString('hex')));
      const capability = isisTlv(242, [ip(far.address), hex(0, 1), ...subTlvs].join(' '));
      near.hear(far, isis.lsp(id, [capability], { sequence: sequence++ }));
      rig.run(2);
      const sound = Buffer.concat(values.filter(({ length }) => length % 4 === 0));
      const all = Array.from({ length: sound.length / 4 }, (_, at) => sound.readUInt32BE(4 * at));
      const expected = [...new Set(all)].filter((each) => each !== 0).sort((x, y) => x - y);
      assert.deepEqual(knownAt(near)[far.address] ?? [], expected);
      assert.deepEqual(near.learned, [`${far.address}/32=2`]);
    });
    check(property, 50);
  });

  it('change no graph, so that no SPF runs for them, and a leaked copy yields to the router’s own word', () => {
    let changes = 0;
    const database = new TopologyDatabase({ graphChanged: () => changes++, prefixChanged() {} });
    const { discriminators } = database;
    const source = database.source('core', 'isis');
    const set = (number, more) => source.setRouter(`r${number}`, { routerId: `10.0.0.${number}`, links: [], ...more });
    for (const number of [1, 2]) set(number);
    set(1, { sbfdDiscriminators: [5] });
    set(2, { sbfdDiscriminators: [5], leakedDiscriminators: [{ routerId: '10.0.0.1', discriminators: [6] }] });
    const holders = () => [5, 6].map((each) => discriminators.holdersOf(each));
    assert.deepEqual([changes, holders()], [2, [['10.0.0.1', '10.0.0.2'], []]]);
    source.removeRouter('r1');
    assert.deepEqual(holders(), [['10.0.0.2'], ['10.0.0.1']]);
    source.close();
    assert.deepEqual([[...discriminators.all], holders()], [[], [[], []]]);
  });
});
