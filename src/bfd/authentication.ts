/** The authentication section (RFC 5880 §4.2 to §4.4, §6.7). */
import { randomBytes } from 'node:crypto';
import { isActive, sendKey, type CryptoAlgorithm, type Key } from '../common/key-chain.js';
import type { BfdDropReason } from './drops.js';
import { HEADER_LENGTH, writeWord, type ControlPacket } from './packet.js';
import type { Authentication } from './parameters.js';
import type { Workspace } from './workspace.js';

export const AuthType = {
  None: 0,
  SimplePassword: 1,
  KeyedMd5: 2,
  MeticulousKeyedMd5: 3,
  KeyedSha1: 4,
  MeticulousKeyedSha1: 5,
} as const;

const TYPE = HEADER_LENGTH;
const LENGTH = HEADER_LENGTH + 1;
const KEY_ID = HEADER_LENGTH + 2;
const PASSWORD = HEADER_LENGTH + 3;
const RESERVED = HEADER_LENGTH + 3;
const SEQUENCE = HEADER_LENGTH + 4;
const DIGEST = HEADER_LENGTH + 8;

const LONGEST_SECRET: Partial<Record<CryptoAlgorithm, number>> = { cleartext: 16, md5: 16, 'sha-1': 20 };

/** Why BFD cannot use this key, if so. */
export function faultOfKey({ id, algorithm, secret }: Key): string | undefined {
  const longest = LONGEST_SECRET[algorithm];
  if (longest === undefined) return `BFD takes the algorithms cleartext, md5 and sha-1, not ${algorithm}`;
  if (id > 255) return 'BFD takes key ids from 0 to 255';
  if (secret.length === 0 || secret.length > longest) return `BFD takes ${algorithm} keys of 1 to ${longest} bytes`;
  return undefined;
}

function typeOf(key: Key, meticulous: boolean): number {
  if (key.algorithm === 'cleartext') return AuthType.SimplePassword;
  if (key.algorithm === 'md5') return meticulous ? AuthType.MeticulousKeyedMd5 : AuthType.KeyedMd5;
  return meticulous ? AuthType.MeticulousKeyedSha1 : AuthType.KeyedSha1;
}

export const isMeticulous = (type: number): boolean =>
  type === AuthType.MeticulousKeyedMd5 || type === AuthType.MeticulousKeyedSha1;

function packetLength(key: Key): number {
  if (key.algorithm === 'cleartext') return PASSWORD + key.secret.length;
  return DIGEST + (key.algorithm === 'md5' ? 16 : 20);
}

/** Takes the same time wherever the bytes differ. */
function sameBytes(bytes: Uint8Array, offset: number, expected: Uint8Array, length: number): boolean {
  let difference = 0;
  for (let i = 0; i < length; i++) difference |= bytes[offset + i]! ^ expected[i]!;
  return difference === 0;
}

/** One session's sequence numbers. They go on across a change of key, so a rollover loses no packet. */
export class Authenticator {
  /** The type and the key of the last packet that was accepted. */
  remoteType: number = AuthType.None;
  protected remoteKey: Key | undefined = undefined;
  sequenceKnown = false;
  // Sequence numbers are signed 32-bit integers here: only their differences matter.
  protected receivedSequence = 0;
  protected nextSequence = randomBytes(4).readInt32BE();

  constructor(
    private readonly workspace: Workspace,
    public settings: Authentication,
  ) {}

  /** The key to send with now. */
  get key(): Key | undefined {
    return sendKey(this.settings.keys, this.workspace.wallTime());
  }

  /** Encodes the packet with its authentication section. Returns false if no key may be sent now. */
  encode(packet: ControlPacket, bytes: Buffer): boolean {
    const { key } = this;
    if (!key) return false;
    this.sign(packet, bytes, key, typeOf(key, this.settings.meticulous), this.nextSequence);
    // The keyed types may count every packet too, which leaves the least room for a replay.
    if (key.algorithm !== 'cleartext') this.nextSequence = (this.nextSequence + 1) | 0;
    return true;
  }

  protected sign(packet: ControlPacket, bytes: Buffer, key: Key, type: number, sequence: number): void {
    packet.length = packetLength(key);
    packet.encode(bytes);
    bytes[TYPE] = type;
    bytes[LENGTH] = packet.length - HEADER_LENGTH;
    bytes[KEY_ID] = key.id;
    if (key.algorithm === 'cleartext') return bytes.set(key.secret, PASSWORD);
    bytes[RESERVED] = 0;
    writeWord(bytes, SEQUENCE, sequence);
    const digest = this.digest(bytes, 0, key);
    for (let i = DIGEST; i < packet.length; i++) bytes[i] = digest[i - DIGEST]!;
  }

  verify(packet: ControlPacket, bytes: Buffer, offset: number): BfdDropReason | undefined {
    if (packet.length <= KEY_ID) return 'bad-authentication-length';
    const key = this.acceptedKey(bytes[offset + KEY_ID]!);
    if (!key) return 'unknown-key';
    const type = bytes[offset + TYPE]!;
    if (type !== typeOf(key, this.expectsMeticulous(type))) return 'bad-authentication-type';
    if (packet.length !== packetLength(key) || bytes[offset + LENGTH] !== packet.length - HEADER_LENGTH) {
      return 'bad-authentication-length';
    }
    if (type !== AuthType.SimplePassword) {
      const fault = this.verifyDigest(packet, bytes, offset, key);
      if (fault) return fault;
    } else if (!sameBytes(bytes, offset + PASSWORD, key.secret, key.secret.length)) return 'bad-secret';
    this.remoteType = type;
    this.remoteKey = key;
    return undefined;
  }

  protected expectsMeticulous(_type: number): boolean {
    return this.settings.meticulous;
  }

  protected expects(sequence: number, packet: ControlPacket): boolean {
    const ahead = (sequence - this.receivedSequence) | 0;
    return !this.sequenceKnown || (ahead >= (this.settings.meticulous ? 1 : 0) && ahead <= 3 * packet.multiplier);
  }

  private verifyDigest(packet: ControlPacket, bytes: Buffer, offset: number, key: Key): BfdDropReason | undefined {
    const sequence = bytes.readInt32BE(offset + SEQUENCE);
    if (!this.expects(sequence, packet)) return 'bad-sequence';
    if (!sameBytes(bytes, offset + DIGEST, this.digest(bytes, offset, key), packet.length - DIGEST)) {
      return 'bad-secret';
    }
    // Unlike the RFC's order, only now: a forged packet must not be able to move the window.
    this.receivedSequence = sequence;
    this.sequenceKnown = true;
    return undefined;
  }

  private acceptedKey(id: number): Key | undefined {
    for (const key of this.settings.keys) {
      if (key.id === id) return isActive(key.accept, this.workspace.wallTime()) ? key : undefined;
    }
    return undefined;
  }

  /** The hash of the packet with the secret, padded with zeros, in the digest's place. */
  private digest(bytes: Buffer, offset: number, key: Key): Buffer {
    const { hasher } = this.workspace;
    const { secret } = key;
    const length = packetLength(key);
    for (let i = 0; i < DIGEST; i++) hasher.block[i] = bytes[offset + i]!;
    for (let i = 0; i < length - DIGEST; i++) hasher.block[DIGEST + i] = i < secret.length ? secret[i]! : 0;
    if (key.algorithm === 'md5') hasher.md5(length);
    else hasher.sha1(length);
    return hasher.block;
  }
}
