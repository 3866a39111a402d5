/** A packet on its way through the node. Its labels are worked on apart from its bytes, and written once, as it leaves. */
import { int32At, writeInt32 } from '../io/bytes.js';
import { HEADROOM, LARGEST_PACKET, type ByteSpan } from '../io/socket.js';
import { IpHeader } from '../ip/ip-header.js';
import type { Delivery, MplsDropReason } from './api.js';

/** The most labels that a packet may come or go with. They fit into the headroom of a packet that came with none. */
export const MAX_DEPTH = 64;
export const ENTRY_SIZE = 4;
export const FULL_TTL = 255;

/** RFC 3032 §2.1, RFC 6790 §3 and RFC 5586 §4. */
export const RESERVED = { IPV4_NULL: 0, ROUTER_ALERT: 1, IPV6_NULL: 2, ELI: 7, GAL: 13 } as const;
export const ACH_SIZE = 4;
/** The nibble 0001, and version 0. */
export const ACH_FIRST_BYTE = 0x10;

const BOTTOM = 0x100;
const TTL_BITS = 0xff;

export const labelOf = (entry: number): number => entry >>> 12;

export class Frame implements Delivery {
  /** The payload. */
  bytes: Buffer = Buffer.alloc(0);
  offset = 0;
  length = 0;
  interface = '';
  farEnd = '';
  stackOffset = 0;
  depth = 0;

  /** The label stack entries, bottom first and without the bottom-of-stack bit. */
  readonly stack = new Int32Array(MAX_DEPTH);
  height = 0;
  /** The outgoing TTL (RFC 3032 §2.4.1). */
  ttl = 0;
  trafficClass = 0;
  /** A Router Alert has been taken off, and goes back on top when the frame leaves. */
  alerted = false;
  /** Stands for the packet's flow. Negative until it is first needed. */
  flow = -1;
  /** Valid where the payload has been read with `readIp`. */
  readonly ip = new IpHeader();

  private scratch: Buffer | undefined = undefined;

  /** The label on top. */
  get top(): number {
    return labelOf(this.stack[this.height - 1]!);
  }

  /** With the labels that it has now. */
  get size(): number {
    return this.height * ENTRY_SIZE + this.length;
  }

  /** Starts with a payload and no labels. There must be room for `MAX_DEPTH` of them before it. */
  start(bytes: Buffer, offset: number, length: number, name: string): void {
    this.bytes = bytes;
    this.offset = this.stackOffset = offset;
    this.length = length;
    this.interface = name;
    this.farEnd = '';
    this.depth = this.height = this.trafficClass = 0;
    this.alerted = false;
    this.ttl = FULL_TTL;
    this.flow = -1;
  }

  /** Starts with room of the frame's own, for the caller to fill. */
  startEmpty(length: number): void {
    this.start((this.scratch ??= Buffer.alloc(HEADROOM + LARGEST_PACKET)), HEADROOM, length, '');
  }

  /** Starts with a labelled packet. Returns what is wrong with its stack, if anything is. */
  parse({ bytes, offset, length }: ByteSpan, name: string): MplsDropReason | undefined {
    this.start(bytes, offset, length, name);
    let at = offset;
    do {
      if (at - offset === MAX_DEPTH * ENTRY_SIZE) return 'stack-too-deep';
      at += ENTRY_SIZE;
      if (at >= offset + length) return 'truncated';
    } while ((bytes[at - 2]! & 1) === 0);

    this.depth = this.height = (at - offset) / ENTRY_SIZE;
    for (let i = 0; i < this.depth; i++) this.stack[i] = int32At(bytes, at - (i + 1) * ENTRY_SIZE) & ~BOTTOM;
    this.offset = at;
    this.length = offset + length - at;
    this.ttl = Math.max(0, bytes[offset + 3]! - 1);
    this.trafficClass = (bytes[offset + 2]! >> 1) & 7;
    return undefined;
  }

  /** Returns whether the payload is an IP packet, and then cuts off any padding. */
  readIp(): boolean {
    if (!this.ip.read(this.bytes, this.offset, this.length)) return false;
    this.length = this.ip.length;
    return true;
  }

  /** The caller checks `height` against `MAX_DEPTH`. */
  push(label: number, ttl = this.ttl): void {
    this.stack[this.height++] = (label << 12) | (this.trafficClass << 9) | ttl;
  }

  /** Puts the labels before the payload, and returns the offset of the first. */
  writeStack(): number {
    const { bytes, stack, height } = this;
    if (height > 0) stack[height - 1] = (stack[height - 1]! & ~TTL_BITS) | this.ttl;
    let at = this.offset;
    for (let i = 0; i < height; i++) writeInt32(bytes, (at -= ENTRY_SIZE), i === 0 ? stack[i]! | BOTTOM : stack[i]!);
    return at;
  }
}
