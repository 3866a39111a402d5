import { addressFromBytes } from '../../common/address.js';
import { matchesAt } from './bytes.js';
import { AF, alignedTo8, CMSGHDR_SIZE, IOVEC, IP, IPV6, MMSGHDR, MSG_TRUNC, PACKET } from './linux.js';
import { macFromBytes } from './mac.js';
import { HEADROOM, LARGEST_PACKET, type Packet } from './socket.js';
import { libc, type Memory } from './system-calls.js';

export const BATCH = 64;

/** A slot's parts. Its size is an odd number of cache lines, so that the slots do not compete for the same few. */
const SLOT = { IOVEC: 0, NAME: 16, CONTROL: 48, CONTROL_END: 128, DATA: 128 + HEADROOM };
const SLOT_SIZE = (Math.ceil((SLOT.DATA + LARGEST_PACKET) / 64) | 1) * 64;

const slotAt = (index: number): number => BATCH * MMSGHDR.SIZE + index * SLOT_SIZE;

/** One batch of received packets, at the start of the memory. It is also the view of the one that is selected. */
export class Inbox implements Packet {
  static readonly SIZE = slotAt(BATCH);

  readonly bytes: Buffer;
  offset = 0;
  length = 0;
  truncated = false;
  ttl = -1;
  ifindex = 0;
  sourcePort = 0;
  sourceOffset = 0;
  destinationOffset = 0;

  private addressLength = 0;
  /** The headers that the kernel has written to. */
  private used = BATCH;

  constructor(private readonly memory: Memory) {
    this.bytes = memory.bytes;
    for (let i = 0; i < BATCH; i++) {
      const header = i * MMSGHDR.SIZE;
      const slot = slotAt(i);
      memory.point(header + MMSGHDR.NAME, slot + SLOT.NAME);
      memory.point(header + MMSGHDR.CONTROL, slot + SLOT.CONTROL);
      memory.point(header + MMSGHDR.IOV, slot + SLOT.IOVEC);
      memory.words[(header + MMSGHDR.IOVLEN) >> 2] = 1;
      memory.point(slot + IOVEC.BASE, slot + SLOT.DATA);
      memory.words[(slot + IOVEC.LEN) >> 2] = LARGEST_PACKET;
    }
  }

  /** Returns how many packets were read. */
  fill(fd: number): number {
    const { words } = this.memory;
    for (let header = 0; header < this.used * MMSGHDR.SIZE; header += MMSGHDR.SIZE) {
      words[(header + MMSGHDR.NAMELEN) >> 2] = SLOT.CONTROL - SLOT.NAME;
      words[(header + MMSGHDR.CONTROLLEN) >> 2] = SLOT.CONTROL_END - SLOT.CONTROL;
    }
    this.used = Math.max(0, libc.recvmmsg(fd, this.memory.address, BATCH, 0, 0));
    return this.used;
  }

  /** The same for a descriptor that is no socket, and gives one packet for each call. */
  fillFromDevice(fd: number): number {
    const { address, bytes, words } = this.memory;
    for (let i = 0; i < BATCH; i++) {
      const length = libc.readAt(fd, address + slotAt(i) + SLOT.DATA, LARGEST_PACKET);
      if (length <= 0) return i;
      bytes[slotAt(i) + SLOT.NAME] = AF.UNSPEC;
      words[(i * MMSGHDR.SIZE + MMSGHDR.FLAGS) >> 2] = 0;
      words[(i * MMSGHDR.SIZE + MMSGHDR.LEN) >> 2] = length;
    }
    return BATCH;
  }

  /** Returns false for a frame that is not for this host. */
  select(index: number): boolean {
    const { bytes, words } = this.memory;
    const header = index * MMSGHDR.SIZE;
    const slot = slotAt(index);
    const name = slot + SLOT.NAME;
    this.offset = slot + SLOT.DATA;
    this.truncated = (words[(header + MMSGHDR.FLAGS) >> 2]! & MSG_TRUNC) !== 0;
    this.length = this.truncated ? 0 : words[(header + MMSGHDR.LEN) >> 2]!;
    this.ttl = -1;
    if (bytes[name] === AF.UNSPEC) return true;
    if (bytes[name] === AF.PACKET) {
      this.addressLength = 6;
      this.sourceOffset = name + 12;
      this.sourcePort = 0;
      this.ifindex = words[(name + 4) >> 2]!;
      return bytes[name + 10]! < PACKET.OTHERHOST;
    }
    const isV4 = bytes[name] === AF.INET;
    this.addressLength = isV4 ? 4 : 16;
    this.sourceOffset = name + (isV4 ? 4 : 8);
    this.sourcePort = (bytes[name + 2]! << 8) | bytes[name + 3]!;
    this.readControl(slot + SLOT.CONTROL, words[(header + MMSGHDR.CONTROLLEN) >> 2]!);
    return true;
  }

  sourceIs(address: Uint8Array): boolean {
    return address.length === this.addressLength && matchesAt(this.bytes, this.sourceOffset, address);
  }

  destinationIs(address: Uint8Array): boolean {
    return address.length === this.addressLength && matchesAt(this.bytes, this.destinationOffset, address);
  }

  source(): string {
    return this.addressAt(this.sourceOffset);
  }

  destination(): string {
    return this.addressLength === 6 ? '' : this.addressAt(this.destinationOffset);
  }

  private addressAt(offset: number): string {
    const address = this.bytes.subarray(offset, offset + this.addressLength);
    return address.length === 6 ? macFromBytes(address) : addressFromBytes(address);
  }

  private readControl(start: number, length: number): void {
    const { words } = this.memory;
    for (let at = start; at < start + length; at += alignedTo8(words[at >> 2]!)) {
      const type = words[(at >> 2) + 3];
      const data = at + CMSGHDR_SIZE;
      if (type === IP.TTL || type === IPV6.HOPLIMIT) {
        this.ttl = words[data >> 2]!;
      } else if (type === IP.PKTINFO) {
        this.ifindex = words[data >> 2]!;
        this.destinationOffset = data + 8;
      } else if (type === IPV6.PKTINFO) {
        this.destinationOffset = data;
        this.ifindex = words[(data + 16) >> 2]!;
      }
    }
  }
}
