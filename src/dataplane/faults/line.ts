/** One direction of a faulty way: it loses and delays packets, and never reorders them. */
import type { Alarm, AlarmClock } from '../../common/alarm.js';
import type { SocketDestination } from '../io/socket.js';
import type { LineFault } from './messages.js';

const MOST_HELD_PACKETS = 16_384;
const MOST_HELD_BYTES = 8 * 2 ** 20;
/** More at once could overrun the receive buffer of a node on this thread. The rest follow a tick later. */
const PACKETS_IN_A_TICK = 128;

export type LineDropReason = 'link-cut' | 'link-loss' | 'delay-queue-full';

export interface LineOwner {
  readonly clock: AlarmClock;
  drop(reason: LineDropReason, count: number): void;
  /** It has no fault, and the last packet that it held has left. */
  drained(): void;
}

interface HeldPacket {
  readonly to: SocketDestination;
  readonly bytes: Uint8Array;
  due: number;
  next: HeldPacket | undefined;
}

/** The finalizer of MurmurHash3. */
function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}

/** From 0 to below 1. It depends on nothing else, so the Nth packet's fate does not depend on timing. */
const draw = (seed: number, position: number): number => mix(mix(seed) + Math.imul(position, 0x9e3779b9)) / 2 ** 32;

export class Line {
  private fault: LineFault | undefined = undefined;
  /** How many packets the present impairment has met. */
  private count = 0;
  private first: HeldPacket | undefined = undefined;
  private last: HeldPacket | undefined = undefined;
  private heldPackets = 0;
  private heldBytes = 0;
  private closing = false;
  private readonly alarm: Alarm;

  constructor(private readonly owner: LineOwner) {
    this.alarm = owner.clock.alarm(() => this.ring());
  }

  get isIdle(): boolean {
    return this.fault === undefined && this.first === undefined;
  }

  /** A cut loses the packets that are under way. Any other change lets them go now, ahead of those to come. */
  change(fault: LineFault | undefined): void {
    const runOf = (each: LineFault | undefined): unknown => (typeof each === 'object' ? each.run : each);
    if (runOf(fault) === runOf(this.fault)) return;
    this.fault = fault;
    this.count = 0;
    if (fault === 'cut') {
      this.owner.drop('link-cut', this.heldPackets);
      while (this.first) this.shift();
    }
    for (let packet = this.first; packet; packet = packet.next) packet.due = 0;
    this.schedule();
  }

  send(to: SocketDestination, bytes: Uint8Array, offset: number, length: number): void {
    const { fault, owner } = this;
    if (fault === 'cut') return owner.drop('link-cut', 1);
    let delay = 0;
    if (fault) {
      const position = 2 * ++this.count;
      if (draw(fault.seed, position) < fault.loss) return owner.drop('link-loss', 1);
      delay = fault.delay + fault.jitter * (2 * draw(fault.seed, position + 1) - 1);
    }
    if (this.closing || (delay <= 0 && !this.first)) return to.send(bytes, offset, length);
    if (this.heldPackets === MOST_HELD_PACKETS || this.heldBytes + length > MOST_HELD_BYTES)
      return owner.drop('delay-queue-full', 1);
    const copy = new Uint8Array(bytes.subarray(offset, offset + length));
    this.push({ to, bytes: copy, due: owner.clock.now() + delay * 1000, next: undefined });
  }

  /** The node's alarms end with it, so what is under way arrives early, and so do its last words. */
  close(): void {
    this.closing = true;
    while (this.first) this.release();
  }

  private ring(): void {
    const now = this.owner.clock.now();
    for (let sent = 0; sent < PACKETS_IN_A_TICK && this.first && this.first.due <= now; sent++) this.release();
    this.schedule();
    if (this.isIdle) this.owner.drained();
  }

  private schedule(): void {
    if (this.first) this.alarm.start(Math.max(1, this.first.due - this.owner.clock.now()));
    else this.alarm.cancel();
  }

  private push(packet: HeldPacket): void {
    if (this.last) this.last.next = packet;
    this.last = packet;
    this.heldPackets++;
    this.heldBytes += packet.bytes.length;
    if (this.first) return;
    this.first = packet;
    this.schedule();
  }

  private shift(): HeldPacket {
    const packet = this.first!;
    this.first = packet.next;
    if (!this.first) this.last = undefined;
    this.heldPackets--;
    this.heldBytes -= packet.bytes.length;
    return packet;
  }

  private release(): void {
    const { to, bytes } = this.shift();
    to.send(bytes);
  }
}
