/** The checksum of a packet (RFC 5340 A.3.1), or in its place the authentication trailer (RFC 7166). */
import { addressToBytes } from '../../../common/address.js';
import { join, Reader, u16, u32 } from '../../../common/bytes.js';
import { checksumOf, sumOf } from '../../../common/checksum.js';
import { acceptKeys, type CryptoAlgorithm, type Key } from '../../../common/key-chain.js';
import type { Received } from '../../environment.js';
import { apad, digestLength, hmacSha, LONGEST_DIGEST, sameSecret } from '../../hmac.js';
import { reject } from '../../rejection.js';
import type { OspfInterfaceConfig } from '../config.js';
import type { OspfPacket, OspfSender, PacketKind } from '../packet.js';
import type { SequenceRules } from '../version.js';
import { CHECKSUM_FIELD, OPTIONS_FIELD, optionsIn, signallingOf } from './layout.js';
import { OPTION } from './options.js';

const OSPF_PROTOCOL = 89;
/** §4.1 and §7. */
const HMAC = 1;
const CRYPTOGRAPHIC_PROTOCOL_ID = 1;
const SWAPPED_PROTOCOL_ID = 0x100;
const FIXED_LENGTH = 16;
export const LONGEST_TRAILER = FIXED_LENGTH + LONGEST_DIGEST;
/** Both addresses of a packet on an MPLS-in-UDP link, which has no IPv6 header. */
const UNSPECIFIED = '::';
const DAY = 86_400_000;

interface Ends {
  readonly source: string;
  readonly destination: string;
}

/** §4.3. */
export const signsTrailers = (algorithm: CryptoAlgorithm): boolean => algorithm.startsWith('hmac-sha-');

/** The field has two bytes. Of a larger id in a key chain, the low two are used. */
const wireId = (key: Key): number => key.id % 0x10000;

export const SEQUENCES: SequenceRules = {
  /**
   * §4.1: the high word starts at the time in seconds, so it has grown after a restart. The low word starts at the
   * time of day, for a restart within a second, and for versions of FRR that want each word to grow by itself.
   */
  next: (last, time) =>
    last > 0n ? last + 1n : (BigInt(Math.floor(time / 1000)) << 32n) + BigInt(Math.floor(time % DAY) * 16 + 1),
  isReplay: (kind, sequence, accepted) => sequence <= (accepted.get(kind) ?? -1n),
};

function endsOf(config: OspfInterfaceConfig, source = UNSPECIFIED, destination = UNSPECIFIED): Ends {
  return config.linkLocalAddress === undefined
    ? { source: UNSPECIFIED, destination: UNSPECIFIED }
    : { source, destination };
}

/** Completes a packet whose checksum is zero. */
export function seal(kind: PacketKind, packet: Buffer, { config, destination, key, sequence }: OspfSender): Buffer {
  const ends = endsOf(config, config.linkLocalAddress, destination);
  if (!key) {
    packet.writeUInt16BE(upperLayerChecksum(packet, ends), CHECKSUM_FIELD);
    return packet;
  }
  const options = OPTIONS_FIELD[kind];
  if (options !== undefined) packet.writeUIntBE(packet.readUIntBE(options, 3) | OPTION.AT, options, 3);
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(sequence);
  const signed = join(packet, u16(HMAC), u16(FIXED_LENGTH + digestLength(key)), u16(0), u16(wireId(key)), counter);
  return join(signed, digestOf(signed, key, ends.source));
}

/** §4.6. Returns the cryptographic sequence number, if there is one. */
export function verify(
  received: Received,
  packet: OspfPacket,
  config: OspfInterfaceConfig,
  time: number,
): bigint | undefined {
  const [{ bytes }, { routerId }] = [received, packet];
  const ends = endsOf(config, received.source, received.destination);
  const options = optionsIn(bytes, packet);
  const announced = options === undefined ? undefined : (options & OPTION.AT) !== 0;
  if (!config.keys) {
    if (announced) reject('authentication-type', `${routerId} sends an authentication trailer, and we have no key`);
    return void checkChecksum(bytes, packet, ends);
  }
  const trailer = new Reader(bytes, packet.length + signallingOf(bytes, packet).length);
  if (announced === false || trailer.left < FIXED_LENGTH) {
    reject('authentication-type', `${routerId} sends no authentication trailer`);
  }
  const [type, length, id, sequence] = [trailer.u16(), trailer.u16(), trailer.u32() & 0xffff, trailer.take(8)];
  if (type !== HMAC) reject('authentication-type', `an authentication trailer of type ${type}, not ${HMAC}`);
  const keys = acceptKeys(config.keys, time).filter((key) => signsTrailers(key.algorithm) && wireId(key) === id);
  if (keys.length === 0) {
    reject('authentication-failure', `${routerId} signs with security association ${id}, which no valid key has`);
  }
  const [signed, digest] = [bytes.subarray(0, trailer.offset), trailer.take()];
  const fits = (protocolId: number): boolean =>
    length === FIXED_LENGTH + digest.length &&
    keys.some((key) => sameSecret(digest, digestOf(signed, key, ends.source, protocolId)));
  if (fits(CRYPTOGRAPHIC_PROTOCOL_ID)) return sequence.readBigUInt64BE();
  const message = fits(SWAPPED_PROTOCOL_ID)
    ? `${routerId} has our key, but swaps the bytes of the protocol id, as FRR does before 9.1`
    : 'authentication that matches none of our keys';
  return reject('authentication-failure', message);
}

/** §4.2: a packet with a trailer has no checksum. */
export function inspect(received: Received, packet: OspfPacket): boolean {
  const { bytes, source = UNSPECIFIED, destination = UNSPECIFIED } = received;
  const trailer = new Reader(bytes, packet.length + signallingOf(bytes, packet).length);
  if (trailer.left >= FIXED_LENGTH && trailer.u16() === HMAC) return true;
  checkChecksum(bytes, packet, { source, destination });
  return false;
}

/** A kernel that fills the checksum in takes a signalling block for a part of the packet. */
function checkChecksum(bytes: Buffer, packet: OspfPacket, ends: Ends): void {
  const isRight = (length: number): boolean => upperLayerChecksum(bytes.subarray(0, length), ends) === 0;
  if (!isRight(packet.length) && !isRight(bytes.length)) reject('bad-checksum', 'a packet with a wrong checksum');
}

/** §4.4, §4.5: the protocol's id follows the key, and the source address leads Apad. */
function digestOf(signed: Buffer, key: Key, source: string, protocolId = CRYPTOGRAPHIC_PROTOCOL_ID): Buffer {
  const filling = apad(key);
  filling.set(addressToBytes(source));
  return hmacSha({ ...key, secret: join(key.secret, u16(protocolId)) }, signed, filling);
}

/** RFC 8200 §8.1. */
function upperLayerChecksum(packet: Buffer, { source, destination }: Ends): number {
  const header = join(addressToBytes(source), addressToBytes(destination), u32(packet.length), u32(OSPF_PROTOCOL));
  return checksumOf(sumOf(header, 0, header.length) + sumOf(packet, 0, packet.length));
}
