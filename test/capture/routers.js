/** What router N says of itself and to its neighbours. It is named rN, and has 10.255.0.N/32 with index N. */
import * as v3 from '../igp/ospfv3-wire.js';
import { addressOf, ascii, hex, ip, isis, isisTlv, ospf, ospfTlv, systemIdOf } from '../igp/wire.js';
import { cat, ospfPacket } from './files.js';

const nodeIdOf = (far) => (typeof far === 'string' ? far : `${systemIdOf(far)}.00`);
export const sidTlv = (number, index) => isis.prefix(addressOf(number), isis.sid(index));

/** A neighbour is a number, or the id of a pseudonode. */
export function lsp(
  number,
  neighbors = [],
  { index = number, name = `r${number}`, area = 1, more = [], ...header } = {},
) {
  const tlvs = [
    isisTlv(1, '03 49', hex(area, 2)),
    isisTlv(137, ascii(name)),
    isis.capability(addressOf(number), isis.srgb([16_000, 8000]), isisTlv(19, '00')),
    ...neighbors.map((far) => isis.link(nodeIdOf(far))),
    sidTlv(number, index),
  ];
  return isis.lsp(`${systemIdOf(number)}.00-00`, [...tlvs, ...more], header);
}

export const fragment = (number, part, tlvs, header) => isis.lsp(`${systemIdOf(number)}.00-${hex(part)}`, tlvs, header);
export const pseudonode = (id, members, header) =>
  isis.lsp(
    `${id}-00`,
    members.map((far) => isis.link(nodeIdOf(far), 0)),
    header,
  );

function withLength(pdu, offset) {
  pdu.writeUInt16BE(pdu.length, offset);
  return pdu;
}

/** On a point-to-point link. */
export function iih(number, neighbor, levels = 2) {
  const threeWay = neighbor ? isisTlv(240, '00 00000001', systemIdOf(neighbor), '00000001') : isisTlv(240, '02');
  const header = `83140100 11010000 ${hex(levels)} ${systemIdOf(number)} 001e 0000 01`;
  return withLength(cat(header, isisTlv(1, '03 490001'), threeWay), 17);
}

export function lanIih(number, level, hears) {
  const header = `831b0100 ${hex(14 + level)}010000 03 ${systemIdOf(number)} 001e 0000 40 ${systemIdOf(number)} 01`;
  return withLength(cat(header, isisTlv(1, '03 490001'), hears ? isisTlv(6, '020000000002') : ''), 17);
}

export function csnp(lsps) {
  const entries = isisTlv(9, ...lsps.map((each) => each.toString('hex', 10, 26)));
  return withLength(cat(`83210100 19010000 0000 ${systemIdOf(1)} 00`, '00'.repeat(8), 'ff'.repeat(8), entries), 8);
}

export const prefixLsa = (number, index, header, type = 10) =>
  ospf.lsa(type, '7.0.0.1', addressOf(number), [ospf.prefix(addressOf(number), ospf.sid(index))], header);

/** The router-LSA, the router information, and the prefix's SID. A neighbour is a number, or a designated router's address. */
export function lsas(number, neighbors = [], { index = number, name = `r${number}`, bits = 0, ...header } = {}) {
  const id = addressOf(number);
  const links = neighbors.map((far) =>
    typeof far === 'string' ? ospf.link(2, far, `10.0.0.${number}`) : ospf.link(1, addressOf(far), `0.0.0.${far}`),
  );
  links.push(ospf.link(3, id, '255.255.255.255', 0));
  return [
    ospf.lsa(1, id, id, [hex(bits), hex(links.length, 3), ...links], header),
    ospf.lsa(10, '4.0.0.0', id, [ospfTlv(8, '00'), ospfTlv(7, ascii(name)), ospf.srgb(16_000, 8000)], header),
    prefixLsa(number, index, header),
  ];
}

/** In sparse mode, unless they are to be `extended` only. */
export function lsasV3(number, neighbors = [], { index = number, extended = false } = {}) {
  const id = addressOf(number);
  const links = neighbors.map((far) => v3.link(1, far, number, addressOf(far)));
  return [
    ...(extended
      ? [v3.lsa(v3.TYPE.eRouter, 0, id, ['00 000113', ...links.map((link) => v3.tlv(1, link))])]
      : [v3.lsa(v3.TYPE.router, 0, id, ['00 000113', ...links]), v3.intra(0, id, `80 02 0000 ${v3.host(number)}`)]),
    v3.information(id, v3.tlv(7, ascii(`r${number}`)), v3.srgb(16_000, 8000)),
    v3.eIntra(1, id, v3.hostTlv(6, number, 0x22, v3.prefixSid(index))),
  ];
}

export function hello(number, neighbors = [], { options = '02', ...more } = {}) {
  const body = cat(`ffffff00 000a ${options} 01 00000028 00000000 00000000`, neighbors.map(addressOf).map(ip));
  return ospfPacket(1, body, { router: addressOf(number), ...more });
}

const headersOf = (listed) => listed.map((lsa) => lsa.subarray(0, 20));
export const description = (listed) => ospfPacket(2, cat('05dc 42 00 00000001', headersOf(listed)));
export const acknowledgement = (listed) => ospfPacket(5, cat(headersOf(listed)));
