/** LSP ping messages, laid out from the figures of RFC 8029, 8287, 7110, 9612 and 9716 without the agent's code. */
import { addressBytes } from '../dataplane/wire.js';

export const word = (value) => Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);
export const ipv4 = (address) => Buffer.from(address.split('.').map(Number));
export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

export function tlv(type, ...parts) {
  const value = Buffer.concat(parts);
  return Buffer.concat([word(type * 2 ** 16 + value.length), value, Buffer.alloc(-value.length & 3)]);
}

export const entry = (label, bottom, ttl = 255) => label * 4096 + (bottom ? 256 : 0) + ttl;
export const stackOf = (labels, ttl) => labels.map((label, at) => entry(label, at === labels.length - 1, ttl));

export const prefixFec = (address, protocol = 0) => tlv(34, ipv4(address), Buffer.of(32, protocol, 0, 0));
export const adjacencyFec = (local, remote) => tlv(36, hex('04000000'), ipv4(local), ipv4(remote), Buffer.alloc(8));
export const nilFec = (label) => tlv(16, word(label << 12));
export const target = (...fecs) => tlv(1, ...fecs);
export const discriminator = (value) => tlv(15, word(value));
export const reversePath = (...subTlvs) => tlv(16384, ...subTlvs);
export const nonFecPath = (...subTlvs) => tlv(31740, ...subTlvs);
export const mplsTunnel = (...labels) => tlv(31740, ...stackOf(labels).map(word));
export const labelSegment = (label) => tlv(46, word(0), word(entry(label)));
export const nodeSegment = (address, label, head = 0) =>
  tlv(address.includes(':') ? 48 : 47, word(head), addressBytes(address), ...(label ? [word(entry(label))] : []));
export const replyPath = (flags, ...subTlvs) => tlv(21, word(flags), ...subTlvs);

/** A Downstream Detailed Mapping for a numbered IPv4 link. */
export function mapping(address, labels, flags = 0, code = 0) {
  const codes = code && (code << 24) | (1 << 16);
  const stack = labels.length > 0 ? tlv(2, ...stackOf(labels, 0).map(word)) : Buffer.alloc(0);
  return tlv(20, Buffer.of(5, 220, 1, flags), ipv4(address), ipv4(address), word(codes + stack.length), stack);
}

export function message(
  tlvs,
  { version = 1, flags = 1, type = 1, mode = 2, code = 0, subcode = 0, handle = 77, sequence = 5 } = {},
) {
  const header = [word((version << 16) | flags), Buffer.of(type, mode, code, subcode), word(handle), word(sequence)];
  return Buffer.concat([...header, hex('0102030405060708'), Buffer.alloc(8), ...tlvs]);
}

/** Each is whole, with its header and padding, and has its `type` and `value`. */
export function split(bytes) {
  const tlvs = [];
  for (let at = 0; at < bytes.length; at += tlvs.at(-1).whole.length) {
    const length = bytes.readUInt16BE(at + 2);
    const whole = bytes.subarray(at, at + 4 + ((length + 3) & ~3));
    tlvs.push({ type: bytes.readUInt16BE(at), value: whole.subarray(4, 4 + length), whole });
  }
  return tlvs;
}

export function parse(payload) {
  const bytes = Buffer.from(payload);
  const tlvs = split(bytes.subarray(32));
  return {
    bytes,
    type: bytes[4],
    mode: bytes[5],
    code: bytes[6],
    subcode: bytes[7],
    handle: bytes.readUInt32BE(8),
    sequence: bytes.readUInt32BE(12),
    types: tlvs.map(({ type }) => type),
    tlvs: tlvs.map(({ whole }) => whole),
    tlv: (wanted) => tlvs.find(({ type }) => type === wanted)?.whole,
  };
}
