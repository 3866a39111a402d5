/** A router with all that others may advertise, laid out from the RFCs' figures, and the state that its bytes give. */
import { addressToBytes } from '#dist/common/address.js';
import { Lsa, Lsp, OSPF_V2, ospfv3, writeChecksum } from '#dist/igp/index.js';
import { routerOf } from '#dist/igp/isis/router.js';
import { ignoredOf } from '#dist/igp/unused.js';
import { routerData } from '#dist/models/igp/routers.js';
import { bytes, hex, ip, isis, isisTlv, ospf, ospfTlv, systemIdOf } from './wire.js';

export const [ONE, TWO] = ['10.255.0.1', '10.255.0.2'];
export const [NODE_1, NODE_2] = [1, 2].map((number) => `${systemIdOf(number)}.00`);

export const ip6 = (address) => addressToBytes(address).toString('hex');
export const counted = (...parts) => hex(bytes(parts.join('')).length) + parts.join('');
export const words = (...values) => values.map((value) => hex(value, 4)).join('');

/** IEEE 754: 1,250,000,000, 1,000,000, 500,000 and 1,000 bytes a second. */
export const [GIGA, MEGA, HALF, KILO] = ['4e9502f9', '49742400', '48f42400', '447a0000'];

/** The values of RFC 8570 §4 and RFC 7471 §4, in the order of their types. */
export const performance = (tlv, first) =>
  ['80 0003e8', '00 000384 00 00044c', '00 000032', '80 028b0b', MEGA, HALF, KILO]
    .map((value, at) => tlv(first + at, value))
    .join('');

export const PERFORMANCE = {
  'residual-bandwidth': '1000000',
  'available-bandwidth': '500000',
  'utilized-bandwidth': '1000',
  delay: 1000,
  'min-delay': 900,
  'max-delay': 1100,
  'delay-variation': 50,
  loss: '0.500001',
  anomalous: ['delay', 'loss'],
};

export const TE = {
  'te-metric': 77,
  affinity: [0, 2, 33],
  srlg: [7, 4_000_000_000],
  'max-bandwidth': '1250000000',
  'max-reservable-bandwidth': '1000000',
  unreserved: [0, 1, 2, 3, 4, 5, 6, 7].map((priority) => ({ priority, bandwidth: priority < 7 ? '500000' : '1000' })),
  ...PERFORMANCE,
};

/** RFC 9350 §5: algorithm 128 by delay, with every constraint, flag 9 and sub-TLV 99. */
export const definition = (tlv) =>
  [
    '80 01 00 c8',
    ...[tlv(1, words(1)), tlv(2, words(6)), tlv(3, words(0, 0x80000000))],
    ...[tlv(4, '80400000'), tlv(5, words(7, 8)), tlv(99, 'abcd')],
  ].join('');

export const DEFINITION = {
  algorithm: 128,
  'metric-type': 'min-delay',
  'calculation-type': 0,
  priority: 200,
  'exclude-any': [0],
  'include-any': [1, 2],
  'include-all': [63],
  'exclude-srlg': [7, 8],
  'prefix-metric': true,
  'unknown-flag': [9],
  'unknown-sub-tlv': [{ type: 99, value: 'ab:cd' }],
};

export const STRUCTURE = { block: 32, node: 16, function: 16, argument: 0 };

/** RFC 9352 §7 to §9. */
export const srv6 = {
  structure: (lengths = '20101000') => isisTlv(1, lengths),
  end: (sid, behavior = 1, ...subs) => isisTlv(5, '00', hex(behavior, 2), ip6(sid), counted(...subs)),
  endX: (sid, algorithm = 0, ...subs) => isisTlv(43, 'a0', hex(algorithm), '03 0005', ip6(sid), counted(...subs)),
  lanEndX: (neighbor, sid) => isisTlv(44, neighbor, '40 00 00 0006', ip6(sid), counted()),
  locator: (address, { algorithm = 0, topology = 0, flags = '00' }, ...subs) =>
    isisTlv(27, hex(topology, 2), words(5), flags, hex(algorithm), '30', ip6(address).slice(0, 12), counted(...subs)),
};

export const SRGB = isis.srgb([16000, 1000]);

export const ISIS_TLVS = [
  isisTlv(134, ip(TWO)),
  isisTlv(140, ip6('2001:db8::2')),
  isis.capability(TWO, SRGB, isisTlv(19, '00 80'), isisTlv(23, '010a 2904'), isisTlv(25, '4000')),
  isis.capability(TWO, isisTlv(26, definition(isisTlv))),
  isis.link(
    NODE_1,
    10,
    [
      ...[isisTlv(4, words(5, 6)), isisTlv(6, ip('10.0.0.2')), isisTlv(8, ip('10.0.0.1'))],
      ...[isisTlv(3, words(5)), isisTlv(14, words(5, 2)), isisTlv(18, hex(77, 3)), isisTlv(15, '0107')],
      ...[isisTlv(9, GIGA), isisTlv(10, MEGA), isisTlv(11, HALF.repeat(7), KILO), performance(isisTlv, 33)],
      isisTlv(16, '01 00 10', isisTlv(18, hex(5, 3)), isisTlv(14, words(8))),
      srv6.endX('fc00:0:2:e000::', 0, srv6.structure()),
    ].join(''),
  ),
  isisTlv(138, NODE_1, '01', ip('10.0.0.2'), ip('10.0.0.1'), words(7, 4_000_000_000)),
  isis.prefix(TWO, isis.sid(2), isis.sid(102, 0x60, 128), isisTlv(6, '80', words(55))),
  srv6.locator('fc00:0:2::', {}, srv6.end('fc00:0:2:1::', 2, srv6.structure())),
];

/** The sub-TLVs of a TE LSA's link, after those that name it (RFC 3630 §2.5, RFC 4203 §1.3, RFC 7308). */
export const OSPF_TE = [
  ...[ospfTlv(5, words(77)), ospfTlv(6, GIGA), ospfTlv(7, MEGA), ospfTlv(8, HALF.repeat(7), KILO)],
  ...[ospfTlv(9, words(5)), ospfTlv(16, words(7, 4_000_000_000)), ospfTlv(26, words(5, 2)), performance(ospfTlv, 27)],
].join('');

export const teLsa = (number, id, ...subs) =>
  ospf.lsa(10, `1.0.0.${number}`, TWO, [ospfTlv(2, ospfTlv(1, '01'), ospfTlv(2, ip(id)), ...subs)]);
export const extendedLink = (data, ...subs) => ospfTlv(1, '01000000', ip(ONE), ip(data), ...subs);
export const OSPF_LINKS = [ospf.link(1, ONE, '10.0.0.2'), ospf.link(3, TWO, '255.255.255.255', 0)];

export const OSPF_LSAS = [
  ospf.router(TWO, OSPF_LINKS, { sequence: 0x80000100 }),
  ospf.lsa(10, '1.0.0.0', TWO, [ospfTlv(1, ip(TWO))]),
  teLsa(1, ONE, ospfTlv(3, ip('10.0.0.2')), ospfTlv(4, ip('10.0.0.1')), ospfTlv(11, words(5, 6)), OSPF_TE),
  ospf.lsa(10, '4.0.0.0', TWO, [ospfTlv(8, '0080'), ospf.srgb(16000, 1000), ospfTlv(16, definition(ospfTlv))], {
    sequence: 0x80000100,
  }),
  ospf.lsa(10, '7.0.0.9', TWO, [
    ospf.prefix(TWO, ospf.sid(102, 0x40, 128), ospf.sid(2), ospfTlv(3, '80 80 0000', words(55))),
  ]),
  ospf.lsa(10, '8.0.0.9', TWO, [
    extendedLink(
      '10.0.0.2',
      ospfTlv(6, '0107'),
      ospfTlv(10, '04 00 0000 10000000', ospfTlv(22, words(5)), ospfTlv(20, words(8))),
    ),
  ]),
];

/** RFC 5340 A.4.2, from router 2. */
export function lsa3(type, id, ...body) {
  const lsa = bytes(`0001 ${hex(type, 2)} ${words(id)} ${ip(TWO)} 80000001 0000 0000 ${body.join('')}`);
  lsa.writeUInt16BE(lsa.length, 18);
  writeChecksum(lsa.subarray(2), 14);
  return lsa;
}

/** To router 1, from our interface 5 to its interface 6. */
export const link3 = (type = 1) => `${hex(type)} 00 000a ${words(5, 6)} ${ip(ONE)}`;
export const ROUTER_3 = lsa3(0x2001, 0, '00 000013', link3());
export const PREFIX_3 = `80 22 0000 ${ip6('2001:db8::2')}`;
export const sid3 = (index, flags = 0, algorithm = 0) => ospfTlv(4, hex(flags), hex(algorithm), '0000', words(index));
export const prefixes3 = (id, ...tlvs) => lsa3(0xa029, id, `0000 a021 ${words(0)} ${ip(TWO)}`, ...tlvs);
/** RFC 9513 §7.1 and §9.1. */
export const locator3 = (address, ...subs) => ospfTlv(1, '01 00 30 00', words(5), ip6(address).slice(0, 16), ...subs);
export const endX3 = (sid, ...subs) => ospfTlv(31, '0005 a0 00 00 03 0000', ip6(sid), ...subs);

export const OSPFV3_LSAS = [
  ROUTER_3,
  lsa3(0x2009, 0, `0001 2001 ${words(0)} ${ip(TWO)}`, PREFIX_3),
  lsa3(0xa00a, 0, ospfTlv(3, ip6('2001:db8::2'))),
  lsa3(
    0xa00a,
    1,
    ospfTlv(2, ospfTlv(1, '01'), ospfTlv(18, words(6), ip(ONE)), ospfTlv(19, ip6('2001:db8:1::2')), OSPF_TE),
  ),
  lsa3(
    0xa00c,
    0,
    ospfTlv(8, '0080'),
    ospf.srgb(16000, 1000),
    ospfTlv(16, definition(ospfTlv)),
    ospfTlv(20, '40000000'),
  ),
  lsa3(
    0xa021,
    0,
    '00 000013',
    ospfTlv(
      1,
      link3(),
      ospfTlv(9, '0107'),
      ospfTlv(11, '04 00 0000 10000000', ospfTlv(22, words(5)), ospfTlv(21, words(8))),
      endX3('fc00:0:2:e000::', ospfTlv(30, '20101000')),
    ),
  ),
  prefixes3(0, ospfTlv(6, words(0), PREFIX_3, sid3(102, 0x40, 128), sid3(2), ospfTlv(26, '80 80 0000', words(55)))),
  lsa3(0xa02a, 0, locator3('fc00:0:2::', ospfTlv(1, '0000 0002', ip6('fc00:0:2:1::'), ospfTlv(10, '20101000')))),
];

/** Without what is undefined or empty, as a client would see it. */
export const plain = (data) =>
  JSON.parse(JSON.stringify(data, (_, value) => (Array.isArray(value) && value.length === 0 ? undefined : value)));

function shown(router, entries, use) {
  const all = { segmentRouting: true, receiveBindings: true, srgb: router?.srgb, ...use };
  const ignored = () => ignoredOf(router, all);
  const state =
    router && plain(routerData({ scope: '', id: '', router, otherLinks: router.otherLinks ?? [], ignored }));
  return { ...state, entries, malformed: entries.flatMap(({ content }) => content.malformed ?? []) };
}

/** The state of router 2, from the TLVs of each of its fragments. */
export function readIsis(fragments, { node = NODE_2, ...use } = {}) {
  const lsps = fragments.map((tlvs, at) => new Lsp(isis.lsp(`${node}-${hex(at)}`, tlvs), 0));
  return shown(routerOf(2, node, lsps), lsps, use);
}

function readLsas(version, all, use) {
  const lsas = all.map((each) => new Lsa(version.lsas, each, 0));
  const decoder = version.createDecoder((owner) => (owner === TWO ? lsas : []), undefined, { config: {} });
  for (const lsa of lsas) decoder.note(lsa);
  return shown(new Map(decoder.changes({ routerId: ONE })).get(TWO), lsas, use);
}

export const readOspf = (lsas, use) => readLsas(OSPF_V2, lsas, use);
export const readOspfv3 = (lsas, use) => readLsas(ospfv3(6), lsas, use);
