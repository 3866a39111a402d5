/** The authentication TLV: clear text (ISO 10589), HMAC-MD5 (RFC 5304) and HMAC-SHA (RFC 5310). */
import { createHmac } from 'node:crypto';
import { Reader, u16, u8 } from '../../common/bytes.js';
import { acceptKeys, type Key, type KeyChain } from '../../common/key-chain.js';
import { apad, digestLength, hmacSha, isUsable, LONGEST_DIGEST, sameSecret } from '../hmac.js';
import { orRejection, reject } from '../rejection.js';
import { bodyOf, findTlv, HEADER_LENGTH, LONGEST_VALUE, LSP_FIELD, TLV, tlv, tlvsOf } from './pdu.js';
import type { Pdu, PduFormat } from './pdu.js';

const TYPE = { cleartext: 1, cryptographic: 3, md5: 54 };

/** The id of a key that is configured without one. It matches any id, and is sent as 1. */
export const ANY_KEY_ID = -1;

/** RFC 6233 §3. Any other TLV in a purge betrays a living LSP whose lifetime, which is not signed, was zeroed. */
const ALLOWED_IN_PURGE = [TLV.instance, TLV.authentication, TLV.purgeOriginator, TLV.hostname];

function typeOf({ algorithm }: Key): number {
  return algorithm === 'cleartext' || algorithm === 'md5' ? TYPE[algorithm] : TYPE.cryptographic;
}

/** To go first among a PDU's TLVs, where `sign` completes it. */
export function authenticationTlv(key: Key | undefined): Buffer {
  if (!key) return Buffer.alloc(0);
  const type = typeOf(key);
  if (type === TYPE.cleartext) return tlv(TLV.authentication, u8(type), key.secret.subarray(0, LONGEST_VALUE - 1));
  return tlv(TLV.authentication, u8(type), type === TYPE.cryptographic && u16(Math.abs(key.id)), apad(key));
}

/** The most that any key of a chain adds to a PDU. */
export function authenticationRoom(keys: KeyChain | undefined): number {
  return keys ? Math.max(5 + LONGEST_DIGEST, ...keys.map((key) => authenticationTlv(key).length)) : 0;
}

/** An LSP gets its checksum afterwards. */
export function sign(kind: PduFormat, bytes: Buffer, key: Key | undefined): Buffer {
  if (!key || key.algorithm === 'cleartext') return bytes;
  const offset = HEADER_LENGTH[kind] + authenticationTlv(key).length - digestLength(key);
  digestOf(kind, bytes, offset, key).copy(bytes, offset);
  return bytes;
}

export function verify(pdu: Pdu, keys: KeyChain | undefined, time: number): void {
  if (!keys) return;
  const value = findAuthentication(pdu) ?? reject('authentication-type', 'no authentication, though we have a key');
  const type = value.u8();
  const candidates = acceptKeys(keys, time).filter((key) => isUsable(key.algorithm) && typeOf(key) === type);
  if (candidates.length === 0) reject('authentication-type', `authentication of type ${type}, which no valid key has`);
  const id = type === TYPE.cryptographic ? value.u16() : undefined;
  const { offset } = value;
  const proof = value.take();
  const fits = (key: Key): boolean => {
    if (type === TYPE.cleartext) return sameSecret(proof, key.secret);
    if (id !== undefined && key.id !== id && key.id !== ANY_KEY_ID) return false;
    return proof.length === digestLength(key) && sameSecret(proof, digestOf(pdu.kind, pdu.bytes, offset, key));
  };
  if (!candidates.some(fits)) reject('authentication-failure', 'authentication that matches none of our keys');
  if (pdu.kind !== 'lsp' || pdu.bytes.readUInt16BE(LSP_FIELD.lifetime) !== 0) return;
  for (const [other] of tlvsOf(bodyOf(pdu))) {
    if (!ALLOWED_IN_PURGE.includes(other)) reject('authentication-failure', `a purge that holds TLV ${other}`);
  }
}

export const isAuthenticatedPdu = (pdu: Pdu): boolean => findTlv(pdu, TLV.authentication) !== undefined;

/** A copy of a PDU that may be shown: a password in clear text is zeroed. */
export function withoutPassword(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  orRejection(() => {
    for (const [type, value] of tlvsOf(new Reader(copy, copy[1]))) {
      if (type === TLV.authentication && value.u8() === TYPE.cleartext) value.take().fill(0);
    }
  });
  return copy;
}

function findAuthentication(pdu: Pdu): Reader | undefined {
  for (const [type, value] of tlvsOf(bodyOf(pdu))) if (type === TLV.authentication) return value;
  return undefined;
}

function digestOf(kind: PduFormat, bytes: Buffer, offset: number, key: Key): Buffer {
  const copy = Buffer.from(bytes);
  if (kind === 'lsp') for (const field of [LSP_FIELD.lifetime, LSP_FIELD.checksum]) copy.writeUInt16BE(0, field);
  if (key.algorithm === 'md5') {
    return createHmac('md5', key.secret)
      .update(copy.fill(0, offset, offset + digestLength(key)))
      .digest();
  }
  apad(key).copy(copy, offset);
  return hmacSha(key, copy);
}
