import os from 'node:os';
import { copyBytes } from './bytes.js';
import { alignedTo8, IOVEC, MMSGHDR } from './linux.js';
import type { SendRefusal } from './socket.js';
import { errno, libc, type Memory } from './system-calls.js';

const CAPACITY = 128;
const IOVECS = CAPACITY * MMSGHDR.SIZE;
const DATA = IOVECS + CAPACITY * IOVEC.SIZE;
const DATA_SIZE = 192 * 1024;

/** What the outbox needs of a destination. */
export interface Envelope {
  /** The socket address, padded to 8 bytes, and then the control messages. */
  readonly words: readonly number[];
  /** Zero for a device. */
  readonly nameLength: number;
  /** The errno of the last packet, or 0. */
  error: number;
  readonly refused: SendRefusal | undefined;
  errorChanged(): void;
}

/** Packets wait here until the end of a batch, and those of one socket that follow each other share a system call. */
export class Outbox {
  static readonly SIZE = DATA + DATA_SIZE;

  private count = 0;
  private free: number;
  private readonly fds = new Int32Array(CAPACITY);
  private readonly starts = new Int32Array(CAPACITY);
  private readonly envelopes: Envelope[] = [];
  private readonly changed = new Set<Envelope>();

  constructor(
    private readonly memory: Memory,
    private readonly base: number,
  ) {
    this.free = base + DATA;
    for (let i = 0; i < CAPACITY; i++) {
      const header = base + i * MMSGHDR.SIZE;
      memory.point(header + MMSGHDR.IOV, base + IOVECS + i * IOVEC.SIZE);
      memory.words[(header + MMSGHDR.IOVLEN) >> 2] = 1;
    }
  }

  add(fd: number, envelope: Envelope, bytes: Uint8Array, offset: number, length: number): void {
    const { memory } = this;
    const { words } = envelope;
    const size = words.length * 4 + alignedTo8(length);
    if (this.count === CAPACITY || this.free + size > this.base + Outbox.SIZE) this.transmit();

    const name = this.free;
    const control = name + alignedTo8(envelope.nameLength);
    const data = name + words.length * 4;
    for (let i = 0; i < words.length; i++) memory.words[(name >> 2) + i] = words[i]!;
    copyBytes(bytes, offset, length, memory.bytes, data);

    const header = this.base + this.count * MMSGHDR.SIZE;
    const iovec = this.base + IOVECS + this.count * IOVEC.SIZE;
    memory.point(header + MMSGHDR.NAME, name);
    memory.words[(header + MMSGHDR.NAMELEN) >> 2] = envelope.nameLength;
    memory.point(header + MMSGHDR.CONTROL, control);
    memory.words[(header + MMSGHDR.CONTROLLEN) >> 2] = data - control;
    memory.point(iovec + IOVEC.BASE, data);
    memory.words[(iovec + IOVEC.LEN) >> 2] = length;

    this.fds[this.count] = fd;
    this.starts[this.count] = data;
    this.envelopes[this.count++] = envelope;
    this.free += size;
  }

  /** Sends everything, and only then tells destinations of their faults, since their listeners may send. */
  flush(): void {
    this.transmit();
    if (this.changed.size === 0) return;
    for (const envelope of this.changed) {
      this.changed.delete(envelope);
      envelope.errorChanged();
    }
    this.transmit();
  }

  /** Sends everything, and calls no listener. */
  transmit(): void {
    for (let first = 0; first < this.count;) {
      const fd = this.fds[first]!;
      if (this.envelopes[first]!.nameLength === 0) {
        this.write(fd, first++);
        continue;
      }
      let end = first + 1;
      while (end < this.count && this.fds[end] === fd) end++;
      // The call stops before a packet that fails, and gives that packet's errno when it comes first in the next.
      const sent = libc.sendmmsg(fd, this.memory.address + this.base + first * MMSGHDR.SIZE, end - first, 0);
      if (sent < 0) this.record(first++, errno());
      for (let i = 0; i < sent; i++) this.record(first++, 0);
    }
    this.count = 0;
    this.free = this.base + DATA;
  }

  private write(fd: number, index: number): void {
    const { address, words } = this.memory;
    const length = words[(this.base + IOVECS + index * IOVEC.SIZE + IOVEC.LEN) >> 2]!;
    this.record(index, libc.writeAt(fd, address + this.starts[index]!, length) < 0 ? errno() : 0);
  }

  private record(index: number, error: number): void {
    const envelope = this.envelopes[index]!;
    if (error !== 0) envelope.refused?.(error === os.constants.errno.EMSGSIZE ? 'too-big' : 'send-failed');
    if (envelope.error === error) return;
    envelope.error = error;
    this.changed.add(envelope);
  }
}
