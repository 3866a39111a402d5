/** Frames and capture files, laid out from the formats' descriptions. A packet is bytes, or `{ bytes, time }`. */
import { viewOfCaptures } from '#dist/audit/index.js';
import { limitsWith } from '#dist/common/limits.js';
import { bytes, hex, ip } from '../igp/wire.js';

export const START = 1_200_000_000;
export const cat = (...parts) =>
  Buffer.concat(parts.flat().map((part) => (typeof part === 'string' ? bytes(part) : part)));
export const at = (seconds, ...frames) => frames.flat().map((frame) => ({ bytes: frame, time: START + seconds }));

const recordOf = (packet) => ({ time: START, ...(Buffer.isBuffer(packet) ? { bytes: packet } : packet) });

export function field(value, size, bigEndian) {
  const written = bytes(hex(value, size));
  return bigEndian ? written : written.reverse();
}

export function pcap(packets, { linkType = 1, magic = 0xa1b2c3d4, bigEndian = false, snap = 262_144 } = {}) {
  const [u16, u32] = [2, 4].map((size) => (value) => field(value, size, bigEndian));
  const records = packets
    .flat()
    .map(recordOf)
    .map(({ bytes: frame, time }) => {
      const ticks = Math.round((time % 1) * (magic === 0xa1b23c4d ? 1e9 : 1e6));
      const head = [Math.floor(time), ticks, Math.min(frame.length, snap), frame.length].map(u32);
      return cat(head, Buffer.alloc(magic === 0xa1b2cd34 ? 8 : 0), frame.subarray(0, snap));
    });
  return cat(u32(magic), u16(2), u16(4), [0, 0, snap, linkType].map(u32), records);
}

/** The blocks of pcapng in one byte order. */
export function pcapng(bigEndian = false) {
  const [u16, u32, u64] = [2, 4, 8].map((size) => (value) => field(value, size, bigEndian));
  const padded = (body) => cat(body, Buffer.alloc(-body.length & 3));
  function block(type, ...parts) {
    const body = padded(cat(...parts));
    return cat(u32(type), u32(body.length + 12), body, u32(body.length + 12));
  }
  const option = (code, value) => cat(u16(code), u16(value.length), padded(value));
  const stamped = (frame, ticks) =>
    cat([ticks >> 32n, ticks & 0xffffffffn, frame.length, frame.length].map(u32), padded(frame));
  const usual = BigInt(START) * 1_000_000n;
  return {
    block,
    option,
    u64,
    section: () => block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1), u16(0), 'ff'.repeat(8), option(4, Buffer.from('a test'))),
    iface: (linkType, ...options) => block(1, u16(linkType), u16(0), u32(0), options),
    enhanced: (id, frame, ticks = usual) => block(6, u32(id), stamped(frame, ticks), option(1, Buffer.from('seen'))),
    old: (id, frame, ticks = usual) => block(2, u16(id), u16(0), stamped(frame, ticks)),
    simple: (frame) => block(3, u32(frame.length), frame),
    statistics: (id, dropped) => block(5, [id, 0, 0].map(u32), option(5, u64(dropped))),
  };
}

export const MACS = '0180c2000015 020000000001';
export const llc = (pdu) => cat('fefe03', pdu);
export const isisFrame = (pdu) => cat(MACS, hex(pdu.length + 3, 2), llc(pdu));

export const ipv4 = (payload, { protocol = 89, id = 1, fragment = 0 } = {}) =>
  cat(
    `45c0 ${hex(20 + payload.length, 2)} ${hex(id, 2)} ${hex(fragment, 2)} 01 ${hex(protocol)} 0000 0a000001 e0000005`,
    payload,
  );
export const ENDS = `fe80${'00'.repeat(13)}01 ff02${'00'.repeat(13)}05`;
export const ipv6 = (payload, next = 89) => cat(`6c000000 ${hex(payload.length, 2)} ${hex(next)} 01`, ENDS, payload);
export const ipFrame = (packet) => cat(MACS, packet[0] >> 4 === 4 ? '0800' : '86dd', packet);
export const ospfFrame = (packet) => ipFrame(packet[0] === 2 ? ipv4(packet) : ipv6(packet));

function checksum(covered) {
  let sum = 0;
  for (const [offset, byte] of covered.entries()) sum += offset % 2 === 0 ? byte << 8 : byte;
  return 0xffff - (sum % 0xffff || 0xffff);
}

/** Of either version. `authentication` is the type of version 2. */
export function ospfPacket(type, body, options = {}) {
  const {
    version = 2,
    router = '10.255.0.1',
    area = '0.0.0.0',
    instance = 0,
    authentication = 0,
    ends = ENDS,
  } = options;
  const rest = version === 2 ? hex(authentication) + '00'.repeat(8) : '00';
  const packet = cat(`${hex(version)} ${hex(type)} 0000 ${ip(router)} ${ip(area)} 0000 ${hex(instance)}`, rest, body);
  packet.writeUInt16BE(packet.length, 2);
  const covered = version === 2 ? packet : cat(ends, hex(packet.length, 4), '00000059', packet);
  if (authentication < 2) packet.writeUInt16BE(checksum(covered), 12);
  return packet;
}

export const update = (lsas, options) => ospfPacket(4, cat(hex(lsas.length, 4), lsas), options);

export const viewOf = (files, limits) =>
  viewOfCaptures(
    [files].flat().map((content, number) => ({ name: `${number + 1}.pcap`, bytes: content })),
    limitsWith(limits),
  );

/** As in `{ 'isis level-2': 'r1:1 r2:2' }`: each router of each scope, with its indexes. */
export function summaryOf({ sources }) {
  const routersOf = ({ routers }) =>
    [...routers]
      .filter(([, { pseudonode }]) => !pseudonode)
      .map(([id, { name = id, sids }]) => `${name}:${sids.map(({ sid }) => sid)}`);
  return Object.fromEntries(
    sources.flatMap(({ name, scopes }) =>
      scopes.map((scope) => [`${name} ${scope.name}`, routersOf(scope).sort().join(' ')]),
    ),
  );
}
