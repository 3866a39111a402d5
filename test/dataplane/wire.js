/** Packets as RFC 791, 8200, 768 and 3032 draw them, written without any code of the agent. */
import ipaddr from 'ipaddr.js';

export const ELI = 7;
export const GAL = 13;

export const addressBytes = (text) => Buffer.from(ipaddr.parse(text).toByteArray());
const words = (...values) => Buffer.from(values.flatMap((value) => [value >> 8, value & 255]));

export function checksum(...parts) {
  const bytes = Buffer.concat([...parts, Buffer.alloc(1)]);
  let sum = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) sum += bytes.readUInt16BE(at);
  return 0xffff - (sum % 0xffff || (sum && 0xffff));
}

/** An IP packet with a UDP datagram. */
export function datagram({
  from,
  to = '192.0.2.9',
  sourcePort = 1000,
  port = 2000,
  ttl = 64,
  tos = 0,
  data = 'data',
} = {}) {
  const isV6 = to.includes(':');
  const addresses = Buffer.concat([from ?? (isV6 ? '2001:db8::7' : '192.0.2.7'), to].map(addressBytes));
  const length = 8 + Buffer.byteLength(data);
  const udp = Buffer.concat([words(sourcePort, port, length, 0), Buffer.from(data)]);
  udp.writeUInt16BE(checksum(addresses, words(17, length), udp) || 0xffff, 6);
  if (isV6) return Buffer.concat([words(0x6000 | (tos << 4), 0, length, (17 << 8) | ttl), addresses, udp]);
  const header = Buffer.concat([words(0x4500 | tos, 20 + length, 0, 0x4000, (ttl << 8) | 17, 0), addresses]);
  header.writeUInt16BE(checksum(header), 10);
  return Buffer.concat([header, udp]);
}

/** Each entry is a label, or `{ label, ttl, tc }`. */
export function labelled(entries, payload = datagram()) {
  const stack = Buffer.alloc(entries.length * 4);
  entries.forEach((entry, i) => {
    const { label, ttl = 64, tc = 0 } = typeof entry === 'number' ? { label: entry } : entry;
    stack.writeUInt32BE(label * 4096 + tc * 512 + (i === entries.length - 1 ? 256 : 0) + ttl, i * 4);
  });
  return Buffer.concat([stack, payload]);
}

export function unlabel(bytes) {
  const entries = [];
  for (let bottom = false; !bottom;) {
    const word = bytes.readUInt32BE(entries.length * 4);
    entries.push({ label: word >>> 12, tc: (word >> 9) & 7, ttl: word & 255 });
    bottom = (word & 256) !== 0;
  }
  return { entries, labels: entries.map(({ label }) => label), payload: bytes.subarray(entries.length * 4) };
}
