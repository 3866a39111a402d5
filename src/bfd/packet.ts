/** The mandatory section of a Control packet (RFC 5880 §4.1). */
import type { BfdDropReason } from './drops.js';

export const SINGLE_HOP_PORT = 3784;
export const ECHO_PORT = 3785;
export const MULTIHOP_PORT = 4784;
export const SBFD_PORT = 7784;

export const SessionState = { AdminDown: 0, Down: 1, Init: 2, Up: 3 } as const;
export type SessionState = (typeof SessionState)[keyof typeof SessionState];

export const Diagnostic = {
  None: 0,
  DetectionTimeExpired: 1,
  EchoFailed: 2,
  NeighborDown: 3,
  ForwardingPlaneReset: 4,
  PathDown: 5,
  ConcatenatedPathDown: 6,
  AdminDown: 7,
  ReverseConcatenatedPathDown: 8,
} as const;
export type Diagnostic = (typeof Diagnostic)[keyof typeof Diagnostic];

export const HEADER_LENGTH = 24;
/** With the longest authentication section, SHA1's. */
export const LONGEST_PACKET = 52;

const VERSION = 1;
const POLL = 0x20;
const FINAL = 0x10;
const AUTHENTICATION_PRESENT = 0x04;
const DEMAND = 0x02;
const MULTIPOINT = 0x01;

/** One object serves packet after packet. */
export class ControlPacket {
  /** A peer may send a code that has no name yet. */
  diagnostic = 0;
  state: SessionState = SessionState.Down;
  poll = false;
  final = false;
  authenticated = false;
  demand = false;
  multiplier = 0;
  length = HEADER_LENGTH;
  myDiscriminator = 0;
  yourDiscriminator = 0;
  desiredMinTx = 0;
  requiredMinRx = 0;
  requiredMinEchoRx = 0;

  /** Reads `size` bytes of payload, with those checks of RFC 5880 §6.8.6 that need no session. */
  decode(bytes: Buffer, offset: number, size: number): BfdDropReason | undefined {
    if (size < HEADER_LENGTH) return 'truncated';
    if (bytes[offset]! >> 5 !== VERSION) return 'bad-version';
    const flags = bytes[offset + 1]!;
    this.diagnostic = bytes[offset]! & 0x1f;
    this.state = (flags >> 6) as SessionState;
    this.poll = (flags & POLL) !== 0;
    this.final = (flags & FINAL) !== 0;
    this.authenticated = (flags & AUTHENTICATION_PRESENT) !== 0;
    this.demand = (flags & DEMAND) !== 0;
    this.multiplier = bytes[offset + 2]!;
    this.length = bytes[offset + 3]!;
    this.myDiscriminator = bytes.readUInt32BE(offset + 4);
    this.yourDiscriminator = bytes.readUInt32BE(offset + 8);
    this.desiredMinTx = bytes.readUInt32BE(offset + 12);
    this.requiredMinRx = bytes.readUInt32BE(offset + 16);
    this.requiredMinEchoRx = bytes.readUInt32BE(offset + 20);

    if (this.length < (this.authenticated ? HEADER_LENGTH + 2 : HEADER_LENGTH)) return 'bad-length';
    if (this.length > size) return 'truncated';
    if (this.multiplier === 0) return 'zero-multiplier';
    if (flags & MULTIPOINT) return 'multipoint';
    if (this.poll && this.final) return 'poll-and-final';
    if (this.myDiscriminator === 0) return 'zero-my-discriminator';
    if (this.yourDiscriminator === 0 && this.state > SessionState.Down) return 'zero-your-discriminator';
    return undefined;
  }

  encode(bytes: Buffer): void {
    bytes[0] = (VERSION << 5) | this.diagnostic;
    bytes[1] =
      (this.state << 6) |
      (this.poll ? POLL : 0) |
      (this.final ? FINAL : 0) |
      (this.authenticated ? AUTHENTICATION_PRESENT : 0) |
      (this.demand ? DEMAND : 0);
    bytes[2] = this.multiplier;
    bytes[3] = this.length;
    writeWord(bytes, 4, this.myDiscriminator | 0);
    writeWord(bytes, 8, this.yourDiscriminator | 0);
    writeWord(bytes, 12, this.desiredMinTx | 0);
    writeWord(bytes, 16, this.requiredMinRx | 0);
    writeWord(bytes, 20, this.requiredMinEchoRx | 0);
  }
}

/** Takes the word as a signed integer, which V8 passes without boxing it. */
export function writeWord(bytes: Uint8Array, offset: number, word: number): void {
  bytes[offset] = word >> 24;
  bytes[offset + 1] = word >> 16;
  bytes[offset + 2] = word >> 8;
  bytes[offset + 3] = word;
}
