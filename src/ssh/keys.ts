/** SSH keys in OpenSSH's formats. */
import { createHash } from 'node:crypto';
import ssh2, { type ParsedKey } from 'ssh2';

export interface KeyPair {
  readonly private: string;
  readonly public: string;
}

/** The signature algorithms that do not rest on SHA-1, best first. */
export const STRONG_SIGNATURES = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
] as const;

export function parseKey(text: string | Buffer, passphrase?: string): ParsedKey | Error {
  // An OpenSSH container with no key in it parses to nothing.
  return ssh2.utils.parseKey(text, passphrase) ?? new Error('it holds no key');
}

export function generateKeyPair(type: 'ed25519' | 'ecdsa'): KeyPair {
  // ssh2 drops a leading zero byte from about one Ed25519 key in 300, and then cannot read it.
  for (;;) {
    const pair =
      type === 'ecdsa' ? ssh2.utils.generateKeyPairSync(type, { bits: 256 }) : ssh2.utils.generateKeyPairSync(type);
    if (!(parseKey(pair.private) instanceof Error)) return pair;
  }
}

/** `ssh-ed25519` and the like, from a public key in wire format (RFC 4253 §6.6). */
export function keyTypeOf(blob: Buffer): string {
  return blob.toString('latin1', 4, 4 + blob.readUInt32BE(0));
}

/** A public key as authorized_keys and known_hosts hold it. */
export function formatPublicKey(blob: Buffer): string {
  return `${keyTypeOf(blob)} ${blob.toString('base64')}`;
}

/** As `ssh-keygen -l` prints it. */
export function fingerprintOf(blob: Buffer): string {
  return `SHA256:${createHash('sha256').update(blob).digest('base64').replace(/=+$/, '')}`;
}
