/** What OSPFv3 originates and reads, against bytes that are laid out from the RFCs' figures. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describeOspfv3Lsa, Lsa, ospfv3 } from '#dist/igp/index.js';
import { v3AreaLsaData, v3AsLsaData, v3LinkLsaData } from '#dist/models/igp/ospf/v3-database.js';
import { check } from '../support/property.js';
import { bodiesOf, hostOf, ipv6Line, lsasOf, tell } from './ospfv3-rig.js';
import { eIntra, everyLsa, host, hostTlv, information, intra, link, lsa, plain } from './ospfv3-wire.js';
import { prefixSid, range, srgb, subnet, tlv, TYPE } from './ospfv3-wire.js';
import { ascii, hex, ip } from './wire.js';

const [ONE, TWO, FAR] = ['10.255.0.1', '10.255.0.2', '192.0.2.9'];
const LINK_LOCAL = 'fe800000 00000000 00000000 00000001';
const FULL = () => ({ extendedLsas: true });
const inArea = (type) => () => ({ areas: [{ id: '0.0.0.1', type }] });

describe("OSPFv3's own LSAs", () => {
  /** Router 1, with a subnet and an adjacency SID, as router 2 has it. */
  function start(config, prepare) {
    const rig = ipv6Line(2, config);
    const [a, b] = rig.routers;
    a.configureInterfaces({ addresses: ['2001:db8:12::1/64'], adjacencySids: [{ label: 15000, weight: 3 }] });
    prepare?.(a, b);
    rig.start();
    return { rig, a, b, sent: (type) => bodiesOf(b, a, type), types: () => typesOf(b, a) };
  }
  const typesOf = (router, owner) => Object.keys(TYPE).filter((name) => lsasOf(router, owner, TYPE[name]).length > 0);
  const ADJACENCY = `0001 001c 01 00 000a 00000001 00000001 ${ip(TWO)} 0005 0007 68 03 0000 003a98 00`;
  const OWN = `00000000 ${ip(ONE)}`;
  const HOST_SID = `0000 a021 ${OWN} 0006 0024 00000000 80 22 0000 ${host(1)} 0004 0008 00 00 0000 00000001`;

  it('has the topology in legacy LSAs, and only the SIDs in extended ones', () => {
    const { sent, types } = start();
    assert.deepEqual(types(), ['router', 'link', 'intra', 'information', 'eRouter', 'eIntra']);
    assert.deepEqual(sent(TYPE.router), [plain(`00 000113 01 00 000a 00000001 00000001 ${ip(TWO)}`)]);
    assert.deepEqual(sent(TYPE.link), [plain(`01 000113 ${'00'.repeat(16)} 00000001 40 00 0000 20010db8 00120000`)]);
    assert.deepEqual(sent(TYPE.intra), [
      plain(`0001 2001 ${OWN} 40 00 000a 20010db8 00120000`),
      plain(`0001 2001 ${OWN} 80 22 0000 ${host(1)}`),
    ]);
    assert.deepEqual(sent(TYPE.eRouter), [plain('00 000113', ADJACENCY)]);
    assert.deepEqual(sent(TYPE.eIntra), [plain(HOST_SID)]);
  });

  it('has all in extended LSAs in the full mode', () => {
    const { sent, types, b } = start(FULL);
    assert.deepEqual(types(), ['information', 'eRouter', 'eLink', 'eIntra']);
    assert.deepEqual(sent(TYPE.eRouter), [plain('00 000113', ADJACENCY)]);
    const prefix = (metric) => `0006 0010 ${hex(metric, 4)} 40 00 0000 20010db8 00120000`;
    assert.deepEqual(sent(TYPE.eLink), [plain(`01 000113 0007 0010 ${'00'.repeat(16)}`, prefix(0))]);
    assert.deepEqual(sent(TYPE.eIntra), [plain(`0000 a021 ${OWN}`, prefix(10)), plain(HOST_SID)]);
    assert.deepEqual(b.learned, [`${hostOf(1)}=1`]);
  });

  it('puts its link-local address into the link-LSA', () => {
    const { a } = start(undefined, (a) =>
      a.configureInterfaces({ linkLocalAddress: 'fe80::1', addresses: ['fe80::1/64'] }),
    );
    assert.deepEqual(bodiesOf(a, a, TYPE.link), [plain('01 000113', LINK_LOCAL, '00000000')]);
  });

  it('advertises IPv4 as RFC 5838 says', () => {
    const { sent, b } = start(undefined, (a, b) => {
      for (const router of [a, b]) router.version = ospfv3(4);
      a.configureInterfaces({ addresses: ['10.0.12.1/24', '2001:db8:12::1/64'] });
      a.sr.mappings = [{ prefix: '223.255.255.254/32', count: 5, algorithm: 0, index: 70 }];
    });
    assert.deepEqual(sent(TYPE.link), [plain(`01 000112 0a000c01 ${'00'.repeat(12)} 00000001 18 00 0000 0a000c00`)]);
    assert.deepEqual(sent(TYPE.intra), [plain(`0001 2001 ${OWN} 18 00 000a 0a000c00`)]);
    const cut = '0009 0018 20 00 0002 00000000 dffffffe 0004 0008 20 00 0000 00000046';
    assert.deepEqual(sent(TYPE.eIntra), [plain(`0000 a021 ${OWN}`, cut)]);
    assert.match(b.rig.routers[0].igp.fault, /3 mapped prefixes lie in 224.0.0.0\/3/);
  });

  it('tells its name, blocks, depths, preference and multi-topology SIDs, and that it takes entropy labels', () => {
    const { sent, b } = start(
      () => ({ multiTopologyCodePoint: 32768 }),
      ({ sr }) => {
        sr.capabilities = { maxSidDepth: 8, readableLabelDepth: 9, entropyCapable: true };
        Object.assign(sr, {
          srlb: [{ first: 15000, size: 100 }],
          mappingPreference: 200,
          multiTopology: { mrtPriority: 5 },
        });
      },
    );
    const tlvs = [
      `0001 0004 28000000  0007 0002 ${ascii('r1')} 0000  0008 0002 0001 0000`,
      '0009 000c 001f40 00 0001 0003 003e80 00  000e 000c 000064 00 0001 0003 003a98 00',
      '000c 0004 0108 0209  000f 0004 c8000000  8000 0004 80050000',
    ];
    assert.deepEqual(sent(TYPE.information), [plain(...tlvs)]);
    assert.deepEqual(sent(TYPE.eIntra), [plain(HOST_SID.replace('80 22', '80 62'))]);
    const { name, maxSidDepth, readableLabelDepth, entropyCapable, mrtPriority } = b.topology.get(ONE);
    assert.deepEqual([name, maxSidDepth, readableLabelDepth, entropyCapable, mrtPriority], ['r1', 8, 9, true, 5]);
  });

  it('puts all algorithms of a range into one TLV, and takes back only what has gone', () => {
    const { rig, a, b, sent } = start();
    const mapping = { prefix: '2001:db8:1::/120', count: 7, algorithm: 0, index: 51 };
    const ranges = (mappings) => {
      a.advertise({ mappings });
      rig.run(3);
      return sent(TYPE.eIntra).filter((body) => body !== plain(HOST_SID));
    };
    const fields = '78 01 0007 00000000 20010db8 00010000 00000000 00000000';
    const [first, second] = ['0004 0008 20 00 0000 00000033', '0004 0008 20 01 0000 00000097'];
    const both = [{ ...mapping, algorithm: 1, index: 151 }, mapping];
    assert.deepEqual(ranges(both), [plain(`0000 a021 ${OWN} 0009 0030`, fields, first, second)]);
    assert.deepEqual(ranges([{ ...mapping, index: 60 }, mapping]), [
      plain(`0000 a021 ${OWN} 0009 0024`, fields, first),
    ]);
    assert.deepEqual([b.learned.length, b.learned[0]], [8, '2001:db8:1::/120=51']);
    assert.deepEqual(ranges([]), []);
  });

  it('keeps transit away by the R bit and the maximum metric, and can still be reached', () => {
    const { sent, b } = start((number) => ({ overload: number === 1 }));
    assert.deepEqual(sent(TYPE.router), [plain(`00 000103 01 00 ffff 00000001 00000001 ${ip(TWO)}`)]);
    assert.deepEqual([b.topology.get(ONE).overload, b.learned], [true, [`${hostOf(1)}=1`]]);
  });

  it('spreads many links and subnets over LSAs that fit the least MTU', () => {
    const interfaces = Array.from({ length: 100 }, (_, at) => ({
      id: at + 1,
      config: { up: true, cost: 10, addresses: [`2001:db8:a${at}::1/64`], adjacencySids: [] },
      adjacencies: [{ id: TWO, interfaceId: at + 1 }],
      network: { advertisesSubnet: true, links: () => [[`eth${at}`, { to: TWO, metric: 10 }]] },
    }));
    const [version, config] = [ospfv3(6), { routerId: ONE, interfaces: [] }];
    const { lsas } = version.createAdvertiser('area', { config }).advertise({ config, interfaces, node: {} }, []);
    const contents = lsas.map(
      ({ name, body }) => new Lsa(version.lsas, lsa(name.type, 0, ONE, [body.toString('hex')]), 0).content,
    );
    const sizes = (list) => contents.flatMap((content) => list(content)?.length ?? []);
    assert.deepEqual(
      sizes(({ router }) => router?.links),
      [68, 32],
    );
    assert.deepEqual(
      sizes(({ intraAreaPrefix }) => intraAreaPrefix?.prefixes),
      [55, 45],
    );
    assert.ok(lsas.every(({ body }) => 20 + body.length <= 1280 - 40 - 16 - 4 - 80));
  });

  it('changes only the LSA of a SID that changes', () => {
    const { rig, a, b } = start();
    const before = b.database;
    a.advertise({ index: 77 });
    rig.run(3);
    const changed = b.database.filter((line) => !before.includes(line)).map((line) => Number(line.split(' ')[1]));
    assert.deepEqual([changed, b.learned], [[TYPE.eIntra], [`${hostOf(1)}=77`]]);
  });

  it('names a neighbor in the other mode, whose topology it cannot use', () => {
    const { rig, a, b } = start((number) => ({ extendedLsas: number === 2 }));
    rig.run(3);
    assert.match(a.igp.fault, /10.255.0.2 on to-2 has its topology in extended LSAs.*extended-lsa-support on/);
    assert.match(b.igp.fault, /10.255.0.1 on to-1 has its topology in legacy LSAs.*extended-lsa-support off/);
    assert.deepEqual(a.learned, []);
  });
});

describe("others' OSPFv3 LSAs", () => {
  let rig, a, b;
  /** Router 2 falls silent, and the test speaks for it. */
  function start(config) {
    rig = ipv6Line(2, config);
    [a, b] = rig.start();
    b.crash();
  }
  const hear = (...lsas) => tell(b, a, ...lsas);
  const BACK = link(1, 1, 1, ONE);
  const two = (...links) => lsa(TYPE.router, 0, TWO, ['00 000013', BACK, ...links]);
  const far = (start = '00 000013', options) => lsa(TYPE.router, 0, FAR, [start, link(1, 1, 2, TWO)], options);
  const behind = () => [two(link(1, 2, 1, FAR)), far(), information(FAR, srgb(20000, 1000))];
  const routeOf = (id, prefix) => a.topology.get(id).prefixes.find((each) => each.prefix === prefix);
  const holds = (type) => a.entries.some(({ header }) => header.type === type && header.sequence === -0x7ffffff0);
  const OF_TWO = `${hostOf(2)}=2`;

  it('takes several router-LSAs as one, with the bits of the lowest id', () => {
    start();
    const fragment = (id, start, ...links) => lsa(TYPE.router, id, FAR, [start, ...links]);
    hear(
      two(link(1, 2, 1, FAR)),
      fragment(10, '00 000013', link(1, 1, 2, TWO)),
      fragment(9, '03 000003', link(4, 5, 6, ONE, 7)),
    );
    const { links, overload, roles } = a.topology.get(FAR);
    assert.deepEqual(
      links.map(({ to, metric }) => [to, metric]),
      [
        [ONE, 7],
        [TWO, 10],
      ],
    );
    assert.deepEqual([overload, roles.areaBorder, roles.asBoundary], [true, true, true]);
  });

  it('leaves a router without the V6 bit out of IPv6', () => {
    start();
    hear(...behind());
    assert.ok(a.topology.has(FAR));
    hear(far('00 000012', { sequence: 0x80000011 }));
    assert.ok(!a.topology.has(FAR));
  });

  it('routes no prefix that has the NU bit, is link-local, or names another router', () => {
    start();
    const stolen = lsa(TYPE.intra, 2, FAR, ['0001 2001 00000000', ip(TWO), '40 00 0001', subnet(4)]);
    hear(
      ...behind(),
      intra(1, FAR, `40 01 0001 ${subnet(1)}`, `3f 00 0002 20010db8 00020001`, '40 00 0001 fe800000 00000000'),
      stolen,
    );
    assert.deepEqual(a.topology.get(FAR).prefixes, [{ prefix: '2001:db8:2::/63', metric: 2 }]);
    assert.deepEqual([routeOf(TWO, '2001:db8:4::/64'), a.dropsFrom(b)], [undefined, { 'malformed-tlv': 1 }]);
  });

  it("reads a LAN, its prefixes, and the SIDs of a router's neighbors there", () => {
    start();
    const onLan = link(2, 2, 7, FAR);
    const network = (options) => lsa(TYPE.network, 7, FAR, ['00 000013', ip(FAR), ip(TWO)], options);
    hear(
      two(onLan),
      lsa(TYPE.eRouter, 5, TWO, [
        '00 000013',
        tlv(1, onLan, tlv(5, 'e0 01 0000 003a98'), tlv(6, '10 02 0000 c0000208 00000063')),
      ]),
      lsa(TYPE.router, 0, FAR, ['00 000013', link(2, 7, 7, FAR)]),
      lsa(TYPE.intra, 1, FAR, ['0001 2002 00000007', ip(FAR), '40 00 0000', subnet(7)]),
      network(),
    );
    const lan = `lan:${FAR}/7`;
    assert.deepEqual(
      [a.topology.get(lan).prefixes.map(({ prefix }) => prefix), a.topology.get(FAR).prefixes],
      [['2001:db8:7::/64'], []],
    );
    assert.deepEqual(a.topology.get(TWO).links.find(({ to }) => to === lan).adjacencySids, [
      { label: 15000, weight: 1, lanNeighbor: undefined, backup: true, group: false },
      { index: 99, weight: 2, lanNeighbor: '192.0.2.8', backup: false, group: true },
    ]);
    assert.deepEqual(
      a.topology
        .get(lan)
        .links.filter(({ designated }) => designated)
        .map(({ to }) => to),
      [FAR],
    );
    hear(network({ age: 3600 }));
    assert.deepEqual([...a.topology.keys()].sort(), [ONE, TWO]);
  });

  it('reads prefix SIDs with their flags, and ignores those that RFC 8666 §6 rules out', () => {
    start();
    hear(
      ...behind(),
      intra(1, FAR, ...[0x11, 0x12].map((number) => `80 02 0000 ${host(number)}`)),
      eIntra(1, FAR, hostTlv(6, 0x11, 0x62, prefixSid(11, 0x50)), hostTlv(6, 0x12, 0x02, prefixSid(12, 0x10))),
      eIntra(2, FAR, hostTlv(6, 0x13, 0, prefixSid(13), prefixSid(14)), hostTlv(6, 0x15, 0, prefixSid(15, 0, 1))),
      eIntra(3, FAR, hostTlv(6, 0x16, 0, prefixSid(16, 0x08)), hostTlv(6, 0x17, 0, prefixSid(17))),
      eIntra(4, FAR, hostTlv(6, 0x17, 0, prefixSid(18))),
    );
    assert.deepEqual(a.learned, ['2001:db8::11/128=11', '2001:db8::12/128=12', OF_TWO]);
    const flagsOf = ({ lastHop, node, entropyCapable }) => [lastHop, node, entropyCapable];
    assert.deepEqual(a.topology.get(FAR).prefixes.map(flagsOf), [
      ['explicit-null', true, true],
      ['php', false, false],
    ]);
  });

  it('takes either type for the SID/Label sub-TLV of a range of labels', () => {
    start();
    hear(...behind().slice(0, 2), information(FAR, srgb(20000, 10, 1), srgb(30000, 20, 7)));
    assert.deepEqual(a.topology.get(FAR).srgb, [
      { first: 20000, size: 10 },
      { first: 30000, size: 20 },
    ]);
  });

  it("reads a mapping server's ranges, of which the lowest id counts, and makes no route of them", () => {
    start(FULL);
    const router = (id, ...links) => lsa(TYPE.eRouter, 0, id, ['00 000013', ...links.map((each) => tlv(1, each))]);
    hear(
      ...[router(TWO, BACK, link(1, 2, 1, FAR)), router(FAR, link(1, 1, 2, TWO))],
      eIntra(10, FAR, range(0x21, 2, prefixSid(91, 0x20))),
      eIntra(9, FAR, range(0x21, 2, prefixSid(21, 0x20)), hostTlv(6, 0x31, 0x01, prefixSid(31, 0x20))),
      lsa(TYPE.eExternal, 1, FAR, [hostTlv(5, 0x41, 0x01), range(0x41, 1, prefixSid(41, 0x20))]),
      lsa(TYPE.eInterPrefix, 1, FAR, [range(0x51, 1, prefixSid(51, 0x20))]),
    );
    const mapped = [21, 22, 31, 41, 51].map((number) => `${hostOf(number)}=${number}`);
    assert.deepEqual([a.learned, a.topology.get(FAR).prefixes], [[...mapped, OF_TWO].sort(), []]);
  });

  it('reads the routes of other areas and of the outside, and follows a border router to another boundary router', () => {
    start();
    const leads = (to, sequence) => lsa(TYPE.interRouter, 1, TWO, ['00 000013 00 000028', ip(to)], { sequence });
    hear(
      lsa(TYPE.router, 0, TWO, ['01 000013', BACK]),
      ...[3, 4].map((number) => lsa(TYPE.interPrefix, number, TWO, ['00 00001e 80 02 0000', host(number)])),
      lsa(TYPE.interPrefix, 5, TWO, ['00 ffffff 80 00 0000', host(5)]),
      lsa(TYPE.eInterPrefix, 4, TWO, [hostTlv(3, 4, 0x22, prefixSid(4))]),
      leads(FAR),
      lsa(TYPE.external, 1, FAR, ['07 000014 80 00 0000', host(6), host(2), '0000002a']),
      lsa(TYPE.eExternal, 1, FAR, [hostTlv(5, 6, 0, prefixSid(6, 0x40))]),
    );
    const facts = ({ routeType, metric, lastHop, readvertised }) => [routeType, metric, lastHop, readvertised];
    assert.deepEqual(facts(routeOf(TWO, hostOf(3))), ['inter-area', 30, 'no-php', true]);
    assert.deepEqual(facts(routeOf(TWO, hostOf(4))), ['inter-area', 30, 'php', false]);
    assert.equal(routeOf(TWO, hostOf(5)), undefined);
    const outside = routeOf(`asbr:${FAR}`, hostOf(6));
    assert.deepEqual([...facts(outside), outside.forwardingAddress], ['external-2', 20, 'no-php', true, '2001:db8::2']);
    assert.deepEqual(a.learned, [OF_TWO, `${hostOf(4)}=4`, `${hostOf(6)}=6`]);
    hear(leads('192.0.2.8', 0x80000011));
    assert.deepEqual([a.topology.has(`asbr:${FAR}`), a.learned.length], [false, 2]);
  });

  it("reads an NSSA's routes with the P bit", () => {
    start(inArea('nssa'));
    const route = (number, options) =>
      lsa(TYPE.nssa, number, TWO, [`03 000014 80 ${options} 0000`, host(number), host(2), '0000002a']);
    hear(lsa(TYPE.router, 0, TWO, ['02 000019', BACK]), route(3, '08'), route(4, '00'));
    const facts = [3, 4]
      .map((number) => routeOf(TWO, hostOf(number)))
      .map(({ routeType, propagation }) => [routeType, propagation]);
    assert.deepEqual(facts, [
      ['nssa-1', { tag: 42 }],
      ['nssa-1', undefined],
    ]);
  });

  it('takes no link and no route from the extended LSAs in sparse mode, and none from the legacy ones in full mode', () => {
    for (const [config, expected] of [
      [undefined, '2001:db8:3::/64'],
      [FULL, hostOf(3)],
    ]) {
      start(config);
      hear(...everyLsa(TWO).filter((each) => [TYPE.interPrefix, TYPE.eInterPrefix].includes(each.readUInt16BE(2))));
      const foreign = a.topology.get(TWO).prefixes.filter(({ routeType }) => routeType);
      assert.deepEqual(
        foreign.map(({ prefix }) => prefix),
        [expected],
      );
    }
  });

  it('keeps to the legacy AS-external-LSAs if only its area is in full mode', () => {
    start(() => ({ areas: [{ id: '0.0.0.0', type: 'normal', extendedLsas: true }] }));
    hear(...everyLsa(TWO).filter((each) => [TYPE.external, TYPE.eExternal].includes(each.readUInt16BE(2))));
    assert.deepEqual(
      a.topology.get(TWO).prefixes.map(({ prefix }) => prefix),
      [hostOf(2), '2001:db8:5::/64'],
    );
    assert.deepEqual([lsasOf(a, a, TYPE.router).length, lsasOf(a, a, TYPE.eRouter).length], [0, 1]);
  });

  it('floods an unknown type by its U bit and its scope', () => {
    rig = ipv6Line(3);
    const [first, middle, last] = rig.start();
    const types = [0x20f0, 0x40f0, 0x80f0, 0xa0f0, 0xc0f0, 0xe0f0];
    tell(first, middle, ...types.map((type) => lsa(type, 1, FAR, ['12345678'])));
    const held = (router) => types.filter((type) => lsasOf(router, { address: FAR }, type).length > 0);
    assert.deepEqual([held(middle), held(last)], [types.slice(0, 5), [0xa0f0, 0xc0f0]]);
    assert.deepEqual(middle.dropsFrom(first), { 'unknown-type': 1 });
  });

  for (const [type, refused] of [
    ['normal', ['nssa', 'eNssa']],
    ['stub', ['external', 'nssa', 'eExternal', 'eNssa']],
    ['nssa', ['external', 'eExternal']],
  ]) {
    it(`takes all types but ${refused.join(', ')} in a ${type} area`, () => {
      start(inArea(type));
      hear(...everyLsa(FAR));
      assert.deepEqual(
        Object.keys(TYPE).filter((name) => !holds(TYPE[name])),
        refused,
      );
      assert.deepEqual(a.dropsFrom(b), { 'unknown-type': refused.length });
    });
  }

  const ROUTER = '00 000013';
  for (const [what, bad, isKept] of [
    ['a TLV that runs past the end', eIntra(1, FAR, '0006 0040 00000000')],
    ['a short router-link TLV', lsa(TYPE.eRouter, 1, FAR, [ROUTER, tlv(1, '01 00 000a 00000001')])],
    ['an Adj-SID of 9 bytes', lsa(TYPE.eRouter, 1, FAR, [ROUTER, tlv(1, BACK, tlv(5, '00000000 0000000001'))])],
    ['a Prefix-SID of 6 bytes', eIntra(1, FAR, hostTlv(6, 9, 0, tlv(4, '00000000 0001')))],
    ['a short forwarding address', lsa(TYPE.eExternal, 1, FAR, [hostTlv(5, 9, 0, tlv(1, 'c0000201'))])],
    ['no attached routers', lsa(TYPE.eNetwork, 1, FAR, [ROUTER])],
    ['no inter-area prefix', lsa(TYPE.eInterPrefix, 1, FAR, [hostTlv(6, 9, 0)])],
    ['no inter-area router', lsa(TYPE.eInterRouter, 1, FAR, [])],
    ['no external prefix', lsa(TYPE.eExternal, 1, FAR, [])],
    ["only the other family's link-local address", lsa(TYPE.eLink, 1, FAR, [ROUTER, tlv(8, 'c0000201')])],
    ['a label of 2 bytes in its SRGB', information(FAR, tlv(9, '000064 00', tlv(1, '3e80')))],
    [
      'a range that reaches into ff00::/8',
      eIntra(1, FAR, tlv(9, '08 01 0002 00000000 fe000000', prefixSid(1, 0x20))),
      true,
    ],
    ['a range of the other family', eIntra(1, FAR, tlv(9, '20 00 0001 00000000 c0000201', prefixSid(1, 0x20))), true],
    ['fewer prefixes than it counts', lsa(TYPE.intra, 1, FAR, ['0002 2001 00000000', ip(FAR), '00 00 0000']), true],
  ]) {
    it(`counts an LSA with ${what}, and ${isKept ? 'stores' : 'neither stores nor acknowledges'} it`, () => {
      start();
      hear(...behind().slice(0, 2));
      let acknowledged = false;
      rig.filter = (from, to, packet) => void (acknowledged ||= packet[1] === 5);
      hear(bad);
      const outcome = [a.dropsFrom(b), holds(bad.readUInt16BE(2)), acknowledged, a.learned];
      assert.deepEqual(outcome, [{ 'malformed-tlv': 1 }, !!isKept, !!isKept, [OF_TWO]]);
    });
  }

  const damage = fc.tuple(fc.nat(), fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }), fc.option(fc.nat()));
  const samples = everyLsa(FAR);
  function damaged([which, changes, cut], sequence) {
    const whole = samples[which % samples.length];
    const body = Buffer.from(whole.subarray(20, cut === null ? undefined : 20 + 4 * (cut % (whole.length / 4))));
    for (const [at, value] of body.length > 0 ? changes : []) body[at % body.length] = value;
    return lsa(whole.readUInt16BE(2), whole.readUInt32BE(4), FAR, [body.toString('hex')], { sequence });
  }

  it('fuzz: reads and shows any body in either family', () => {
    const faults = new Set();
    check(
      fc.property(damage, fc.constantFrom(4, 6), (each, family) => {
        const read = new Lsa(ospfv3(family).lsas, damaged(each), 0);
        const { malformed, unparsable } = read.content;
        for (const show of [v3LinkLsaData, v3AreaLsaData, v3AsLsaData]) show(describeOspfv3Lsa(read, 0));
        assert.ok(!unparsable || malformed);
        faults.add(`${malformed !== undefined} ${unparsable}`);
      }),
      1500,
    );
    assert.equal(faults.size, 4);
  });

  for (const extendedLsas of [false, true]) {
    it(`fuzz: keeps the rest of the database whatever is in a body, in ${extendedLsas ? 'full' : 'sparse'} mode`, () => {
      rig = ipv6Line(2, () => ({ extendedLsas }));
      [a, b] = rig.start();
      // Router 2 would take back what is forged in its name.
      rig.filter = (from, to, packet) => from === b || packet[1] === 1;
      let sequence = 0x80000010;
      const [type, wrap] = extendedLsas ? [TYPE.eRouter, (each) => tlv(1, each)] : [TYPE.router, plain];
      const router = (id, ...links) => lsa(type, 0, id, [ROUTER, ...links.map((each) => wrap(each))], { sequence });
      check(
        fc.property(damage, (each) => {
          // Each time, or a long run would see them age out.
          hear(router(TWO, BACK, link(1, 2, 1, FAR)), router(FAR, link(1, 1, 2, TWO)), damaged(each, sequence++));
          assert.ok(a.topology.has(FAR));
          assert.ok([...a.sids.rows({ target: hostOf(2) })].some(({ sid }) => sid === 2));
        }),
        150,
      );
      assert.ok(a.dropsFrom(b)['malformed-tlv'] > 0);
    });
  }
});

describe('an OSPFv3 router-LSA with our id', () => {
  /** Router 1 joins a network that has this body under its id. */
  function join(...body) {
    const rig = ipv6Line(3);
    const [a, b, c] = rig.routers;
    for (const router of [b, c]) router.start();
    rig.run(5);
    tell(c, b, lsa(TYPE.router, 0, ONE, body));
    a.start();
    rig.run(8);
    return { yields: !a.igp.identity.sure, sequence: lsasOf(b, a, TYPE.router)[0].header.sequence >>> 0 };
  }

  for (const [what, ...body] of [
    ['that keeps transit away as we do', '00 000103', link(1, 4, 4, FAR, 0xffff)],
    ["with a link to our neighbor's interface", '00 000113', link(1, 4, 1, TWO)],
  ]) {
    it(`is outbid if it is one ${what}`, () =>
      assert.deepEqual(join(...body), { yields: false, sequence: 0x80000011 }));
  }

  for (const [what, ...body] of [
    ['other options', '00 000013', link(1, 1, 1, TWO)],
    ['the E bit', '02 000113', link(1, 1, 1, TWO)],
    ['a link to another interface of our neighbor', '00 000113', link(1, 1, 5, TWO)],
    ['no R bit, and ordinary metrics', '00 000103', link(1, 4, 4, FAR)],
  ]) {
    it(`is left alone if it has ${what}`, () =>
      assert.deepEqual(join(...body), { yields: true, sequence: 0x80000010 }));
  }
});
