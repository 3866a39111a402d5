/** What the cryptographic authentication of IS-IS (RFC 5310) and of OSPF (RFC 5709) have in common. */
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { sendKey, type CryptoAlgorithm, type Key, type KeyChain } from '../common/key-chain.js';

/** A plain SHA-1 digest has no use in either protocol. */
const HASHES: Partial<Record<CryptoAlgorithm, { readonly name: string; readonly length: number }>> = {
  md5: { name: 'md5', length: 16 },
  'hmac-sha-1': { name: 'sha1', length: 20 },
  'hmac-sha-256': { name: 'sha256', length: 32 },
  'hmac-sha-384': { name: 'sha384', length: 48 },
  'hmac-sha-512': { name: 'sha512', length: 64 },
};

const APAD = Buffer.from('878fe1f3', 'hex');

export const LONGEST_DIGEST = 64;

export const isUsable = (algorithm: CryptoAlgorithm): boolean => algorithm === 'cleartext' || algorithm in HASHES;
export const digestLength = (key: Key): number => HASHES[key.algorithm]?.length ?? 0;
/** What stands in the digest's place while it is computed. */
export const apad = (key: Key): Buffer => Buffer.alloc(digestLength(key), APAD);
export const sameSecret = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && timingSafeEqual(a, b);

export function usableSendKey(chain: KeyChain, time: number): Key | undefined {
  return sendKey(
    chain.filter((key) => isUsable(key.algorithm)),
    time,
  );
}

/** RFC 5310 §3.3: unlike RFC 2104, it hashes a key that is longer than the digest, not just one longer than a block. */
export function hmacSha(key: Key, ...parts: Uint8Array[]): Buffer {
  const { name, length } = HASHES[key.algorithm]!;
  const hmac = createHmac(name, key.secret.length > length ? createHash(name).update(key.secret).digest() : key.secret);
  for (const part of parts) hmac.update(part);
  return hmac.digest();
}
