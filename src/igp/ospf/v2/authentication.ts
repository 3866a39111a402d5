/** The checksum and the authentication of a packet (RFC 2328 appendix D, RFC 5709). */
import { createHash } from 'node:crypto';
import { join, u16, u32, u8 } from '../../../common/bytes.js';
import { checksumOf, sumOf } from '../../../common/checksum.js';
import { acceptKeys, type Key, type KeyChain } from '../../../common/key-chain.js';
import { apad, digestLength, hmacSha, isUsable, sameSecret } from '../../hmac.js';
import { reject } from '../../rejection.js';
import type { SequenceRules } from '../version.js';

const TYPE = { none: 0, password: 1, cryptographic: 2, extendedSequence: 3 };
const FIELD = { checksum: 12, type: 14, authentication: 16, keyId: 18, sequence: 20, body: 24 };

/** The field has one byte. Of a larger id in a key chain, the low byte is used. */
const wireId = (key: Key): number => key.id % 256;
const password = (key: Key): Buffer => Buffer.concat([key.secret], 8);

/** RFC 2328 D.3: the time of day does not go back, even over a restart. */
export const SEQUENCES: SequenceRules = {
  next: (last, time) => BigInt(Math.max(Number(last), Math.floor(time / 1000))),
  isReplay: (_, sequence, accepted) => [...accepted.values()].some((last) => sequence < last),
};

function typeOf(key: Key | undefined): number {
  if (!key) return TYPE.none;
  return key.algorithm === 'cleartext' ? TYPE.password : TYPE.cryptographic;
}

/** Completes a packet whose checksum and authentication fields are zero. */
export function seal(packet: Buffer, key: Key | undefined, sequence: bigint): Buffer {
  packet.writeUInt16BE(typeOf(key), FIELD.type);
  if (key && key.algorithm !== 'cleartext') {
    join(u16(0), u8(wireId(key), digestLength(key)), u32(Number(sequence))).copy(packet, FIELD.authentication);
    return join(packet, digestOf(packet, key));
  }
  packet.writeUInt16BE(packetChecksum(packet), FIELD.checksum);
  if (key) password(key).copy(packet, FIELD.authentication);
  return packet;
}

/** Returns the cryptographic sequence number, if there is one. */
export function verify(bytes: Buffer, length: number, keys: KeyChain | undefined, time: number): bigint | undefined {
  const packet = bytes.subarray(0, length);
  const type = packet.readUInt16BE(FIELD.type);
  checkChecksum(packet, type);
  if (!keys && type === TYPE.none) return undefined;
  const candidates = acceptKeys(keys ?? [], time).filter((key) => isUsable(key.algorithm) && typeOf(key) === type);
  if (candidates.length === 0) reject('authentication-type', `authentication of type ${type}, which no valid key has`);
  const fits = (key: Key): boolean =>
    type === TYPE.password
      ? sameSecret(packet.subarray(FIELD.authentication, FIELD.body), password(key))
      : packet[FIELD.keyId] === wireId(key) &&
        sameSecret(bytes.subarray(length, length + digestLength(key)), digestOf(packet, key));
  if (!candidates.some(fits)) reject('authentication-failure', 'authentication that matches none of our keys');
  return type === TYPE.cryptographic ? BigInt(packet.readUInt32BE(FIELD.sequence)) : undefined;
}

/** RFC 6549 §2: the first byte of the type may be an instance id. */
export function inspect(bytes: Buffer, length: number): boolean {
  const type = bytes[FIELD.type + 1]!;
  checkChecksum(bytes.subarray(0, length), type);
  return type !== TYPE.none;
}

/** With a digest there is none (RFC 2328 D.4.3, RFC 7474 §3). */
function checkChecksum(packet: Buffer, type: number): void {
  if (type !== TYPE.cryptographic && type !== TYPE.extendedSequence && packetChecksum(packet) !== 0)
    reject('bad-checksum', 'a packet with a wrong checksum');
}

function digestOf(packet: Buffer, key: Key): Buffer {
  if (key.algorithm !== 'md5') return hmacSha(key, packet, apad(key));
  return createHash('md5')
    .update(packet)
    .update(Buffer.concat([key.secret], 16))
    .digest();
}

/** Of all but the authentication field. */
function packetChecksum(packet: Buffer): number {
  return checksumOf(sumOf(packet, 0, FIELD.authentication) + sumOf(packet, FIELD.body, packet.length - FIELD.body));
}
