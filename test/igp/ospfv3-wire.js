/** OSPFv3 LSAs, laid out from the figures of RFC 5340, 8362 and 8666 without our encoders. Bytes are in hexadecimal. */
import { writeChecksum } from '#dist/igp/index.js';
import { ascii, bytes, hex, ip } from './wire.js';

export const TYPE = {
  ...{ router: 0x2001, network: 0x2002, interPrefix: 0x2003, interRouter: 0x2004, external: 0x4005, nssa: 0x2007 },
  ...{ link: 0x0008, intra: 0x2009, grace: 0x000b, information: 0xa00c },
  ...{ eRouter: 0xa021, eNetwork: 0xa022, eInterPrefix: 0xa023, eInterRouter: 0xa024, eExternal: 0xc025 },
  ...{ eNssa: 0xa027, eLink: 0x8028, eIntra: 0xa029 },
};

export const plain = (...parts) => bytes(parts.join('')).toString('hex');

export function tlv(type, ...parts) {
  const value = bytes(parts.join(''));
  return hex(type, 2) + hex(value.length, 2) + value.toString('hex') + '00'.repeat(-value.length & 3);
}

export function lsa(type, id, router, body, { sequence = 0x80000010, age = 1 } = {}) {
  const header = `${hex(age, 2)} ${hex(type, 2)} ${hex(id, 4)} ${ip(router)} ${hex(sequence, 4)} 0000 0000`;
  const whole = bytes(header + body.join(''));
  whole.writeUInt16BE(whole.length, 18);
  writeChecksum(whole.subarray(2), 14);
  return whole;
}

/** 2001:db8::N */
export const host = (number) => `20010db8 00000000 00000000 ${hex(number, 4)}`;
/** 2001:db8:N::, of which a /64 takes two words. */
export const subnet = (number) => `20010db8 ${hex(number, 2)}0000`;

export const link = (type, near, far, router, metric = 10) =>
  `${hex(type)} 00 ${hex(metric, 2)} ${hex(near, 4)} ${hex(far, 4)} ${ip(router)}`;
export const prefixSid = (index, flags = 0, algorithm = 0) => tlv(4, hex(flags), hex(algorithm), '0000', hex(index, 4));
export const hostTlv = (type, number, options, ...subTlvs) =>
  tlv(type, '00000000 80', hex(options), '0000', host(number), ...subTlvs);
export const range = (number, size, ...subTlvs) => tlv(9, '80 01', hex(size, 2), '00000000', host(number), ...subTlvs);
export const srgb = (first, size, subType = 1) => tlv(9, hex(size, 3), '00', tlv(subType, hex(first, 3)));

export const information = (router, ...tlvs) => lsa(TYPE.information, 0, router, [tlv(8, '00'), ...tlvs]);
export const eIntra = (id, router, ...tlvs) =>
  lsa(TYPE.eIntra, id, router, ['0000 a021 00000000', ip(router), ...tlvs]);
export const intra = (id, router, ...prefixes) =>
  lsa(TYPE.intra, id, router, [hex(prefixes.length, 2), '2001 00000000', ip(router), ...prefixes]);

/** One of each type, with all that it can hold, and an unknown TLV wherever one may be. */
export function everyLsa(router) {
  const [other, odd] = ['192.0.2.9', tlv(0x7000, 'abcdef')];
  const external = tlv(
    5,
    '04 000014 80 28 0000',
    host(5),
    tlv(1, host(6)),
    tlv(3, '0000002a'),
    prefixSid(5, 0x40),
    odd,
  );
  const legacyExternal = ['07 000014 40 08 2001', subnet(5), host(6), '0000002a 00000007'];
  const sids = [tlv(5, '68 07 0000 003a98'), tlv(6, '80 00 0000', ip(other), '00000063')];
  const linkLocal = 'fe800000 00000000 00000000 00000009';
  return [
    lsa(TYPE.router, 7, router, ['13 000113', link(1, 8, 9, other), link(2, 3, 3, router, 20)]),
    lsa(TYPE.network, 3, router, ['00 000013', ip(router), ip(other)]),
    lsa(TYPE.interPrefix, 1, router, ['00 00001e 40 10 0000', subnet(3)]),
    lsa(TYPE.interRouter, 1, router, ['00 000013 00 000028', ip(other)]),
    lsa(TYPE.external, 1, router, legacyExternal),
    lsa(TYPE.nssa, 1, router, legacyExternal),
    lsa(TYPE.link, 9, router, ['01 000013', linkLocal, '00000001 40 00 0000', subnet(9)]),
    intra(1, router, `80 02 0005 ${host(9)}`),
    lsa(TYPE.grace, 9, router, [tlv(1, '00000078'), tlv(2, '01')]),
    lsa(TYPE.information, 1, router, [
      ...[tlv(7, ascii('far')), tlv(8, '00 01'), srgb(20000, 100), tlv(14, '000064 00', tlv(1, '003a98'))],
      ...[tlv(12, '01 08 02 09'), tlv(15, 'c8 000000'), odd],
    ]),
    lsa(TYPE.eRouter, 7, router, ['13 000113', tlv(1, link(2, 3, 3, router, 20), ...sids, odd), odd]),
    lsa(TYPE.eNetwork, 3, router, ['00 000013', tlv(2, ip(router), ip(other)), odd]),
    lsa(TYPE.eInterPrefix, 1, router, [
      hostTlv(3, 3, 0x20, prefixSid(3, 0x40), odd),
      range(0x300, 2, prefixSid(300, 0x20)),
      odd,
    ]),
    lsa(TYPE.eInterRouter, 1, router, [tlv(4, '00 000013 00 000028', ip(other), odd), odd]),
    lsa(TYPE.eExternal, 1, router, [external, range(0x500, 2, prefixSid(500, 0x20)), odd]),
    lsa(TYPE.eNssa, 1, router, [external, odd]),
    lsa(TYPE.eLink, 9, router, ['01 000013', tlv(7, linkLocal), hostTlv(6, 9, 0x02), odd]),
    eIntra(1, router, hostTlv(6, 9, 0x22, prefixSid(9, 0x50, 1), odd), range(0x900, 4, prefixSid(900, 0x20), odd), odd),
    lsa(0xa0f0, 1, router, ['12345678']),
  ];
}
