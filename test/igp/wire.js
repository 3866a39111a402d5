/** LSPs and LSAs of other routers, laid out from the RFCs' figures without our encoders. Bytes are in hexadecimal. */
import { writeChecksum } from '#dist/igp/index.js';

export const hex = (value, bytes = 1) => value.toString(16).padStart(bytes * 2, '0');
export const bytes = (text) => Buffer.from(text.replace(/[^\da-f]/g, ''), 'hex');
export const ip = (address) => Buffer.from(address.split('.').map(Number)).toString('hex');
export const ascii = (text) => Buffer.from(text).toString('hex');

export const addressOf = (number) => `10.255.${number >> 8}.${number & 255}`;
export const systemIdOf = (number) => `0000.0000.${hex(number, 2)}`;

export function isisTlv(type, ...parts) {
  const value = bytes(parts.join(''));
  return hex(type) + hex(value.length) + value.toString('hex');
}

const counted = (text) => hex(bytes(text).length) + text;

export const isis = {
  link: (nodeId, metric = 10, subTlvs = '') => isisTlv(22, nodeId, hex(metric, 3), counted(subTlvs)),
  sid: (index, flags = 0x40, algorithm = 0) => isisTlv(3, hex(flags), hex(algorithm), hex(index, 4)),
  prefix: (address, ...subTlvs) => isisTlv(135, hex(0, 4), '60', ip(address), counted(subTlvs.join(''))),
  srgb: (...ranges) => isisTlv(2, 'c0', ...ranges.map(([first, size]) => hex(size, 3) + isisTlv(1, hex(first, 3)))),
  capability: (routerId, ...subTlvs) => isisTlv(242, ip(routerId), '00', ...subTlvs),
  lsp(id, tlvs, { sequence = 1, lifetime = 1200, level = 2, flags = 3 } = {}) {
    const header = `831b0100 ${level === 1 ? 12 : 14} 010000 0000 ${hex(lifetime, 2)} ${id} ${hex(sequence, 4)} 0000 ${hex(flags)}`;
    const lsp = bytes(header + tlvs.join(''));
    lsp.writeUInt16BE(lsp.length, 8);
    writeChecksum(lsp.subarray(12), 12);
    return lsp;
  },
};

export function ospfTlv(type, ...parts) {
  const value = bytes(parts.join(''));
  return hex(type, 2) + hex(value.length, 2) + value.toString('hex') + '00'.repeat(-value.length & 3);
}

export const ospf = {
  link: (type, id, data, metric = 10) => `${ip(id)} ${ip(data)} ${hex(type)} 00 ${hex(metric, 2)}`,
  router: (id, links, options) => ospf.lsa(1, id, id, [hex(links.length, 4), ...links], options),
  sid: (index, flags = 0, algorithm = 0) => ospfTlv(2, hex(flags), '0000', hex(algorithm), hex(index, 4)),
  prefix: (address, ...subTlvs) => ospfTlv(1, '01 20 00 40', ip(address), ...subTlvs),
  srgb: (first, size) => ospfTlv(9, hex(size, 3), '00', ospfTlv(1, hex(first, 3))),
  information: (id, ...tlvs) => ospf.lsa(10, '4.0.0.0', id, [ospfTlv(8, '00'), ...tlvs]),
  lsa(type, id, router, body, { sequence = 0x80000001, age = 1, options = '42' } = {}) {
    const lsa = bytes(
      `${hex(age, 2)} ${options} ${hex(type)} ${ip(id)} ${ip(router)} ${hex(sequence, 4)} 0000 0000 ${body.join('')}`,
    );
    lsa.writeUInt16BE(lsa.length, 18);
    writeChecksum(lsa.subarray(2), 14);
    return lsa;
  },
  /** A link state update in area 0, without authentication. */
  update: (router, lsas) => ospf.packet(4, router, Buffer.concat([bytes(hex(lsas.length, 4)), ...lsas])),
  packet(type, router, body) {
    const packet = Buffer.concat([bytes(`02 ${hex(type)} 0000 ${ip(router)} ${'00'.repeat(16)}`), body]);
    packet.writeUInt16BE(packet.length, 2);
    let sum = 0;
    for (const [at, byte] of packet.entries()) sum += at % 2 === 0 ? byte << 8 : byte;
    packet.writeUInt16BE(0xffff - (sum % 0xffff || 0xffff), 12);
    return packet;
  },
};
