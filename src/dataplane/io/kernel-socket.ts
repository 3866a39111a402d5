import type { Alarm, AlarmClock } from '../../common/alarm.js';
import { milliseconds } from '../../common/units.js';
import { BATCH } from './inbox.js';
import { alignedTo8 } from './linux.js';
import { openFault, openSocket, overrunsOf } from './open.js';
import type { Envelope, Outbox } from './outbox.js';
import type { PollSet } from './poller.js';
import type { Io } from './shared.js';
import type { DestinationSpec, MovingDestination, SendRefusal, SocketDestination } from './socket.js';
import type { Socket, SocketListener, SocketSpec } from './socket.js';
import { controlMessages, ipSocketAddress, linkSocketAddress } from './structs.js';
import { libc, SystemError } from './system-calls.js';

/** A flooded socket gives way to the others, and to the timers, after this many batches. */
const BATCHES_IN_A_TURN = 4;

function addressingOf(own: SocketSpec, to: DestinationSpec): [name: Buffer, control: Buffer] {
  const none = Buffer.alloc(0);
  if (own.kind === 'tun') return [none, none];
  if (own.kind === 'ethernet') return [linkSocketAddress(to.protocol ?? own.protocol, 0, to.address), none];
  return [ipSocketAddress(to.address, to.port ?? 0, to.ifindex ?? 0), controlMessages(to)];
}

class KernelDestination implements SocketDestination, Envelope {
  readonly words: number[];
  readonly nameLength: number;
  readonly refused: DestinationSpec['refused'];
  error = 0;

  constructor(
    private readonly socket: KernelSocket,
    private readonly outbox: Outbox,
    private readonly spec: DestinationSpec,
  ) {
    const [name, control] = addressingOf(socket.spec, spec);
    const bytes = Buffer.concat([Buffer.concat([name], alignedTo8(name.length)), control]);
    this.refused = spec.refused;
    this.nameLength = name.length;
    this.words = Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readInt32LE(i * 4));
  }

  get fault(): string | undefined {
    return this.error === 0 ? undefined : `cannot send to ${this.spec.address}: ${new SystemError(this.error).message}`;
  }

  send(bytes: Uint8Array, offset = 0, length = bytes.length - offset): void {
    const { socket } = this;
    if (socket.fd < 0) return this.refused?.('send-failed');
    // sll_ifindex: an interface that is made again has a new one.
    if (socket.spec.kind === 'ethernet') this.words[1] = socket.ifindex;
    this.outbox.add(socket.fd, this, bytes, offset, length);
  }

  errorChanged(): void {
    if (this.socket.fd >= 0) this.spec.statusChanged?.(this.fault);
  }
}

class MovingKernelDestination extends KernelDestination implements MovingDestination {
  /** The words of a sockaddr_in, of 16 bytes, or a sockaddr_in6: family and port, and then or after one more the address. */
  moveTo(bytes: Buffer, offset: number, port: number): void {
    const { words } = this;
    words[0] = (words[0]! & 0xffff) | ((port >> 8) << 16) | (port << 24);
    if (this.nameLength === 16) words[1] = bytes.readInt32LE(offset);
    else for (let i = 0; i < 4; i++) words[2 + i] = bytes.readInt32LE(offset + 4 * i);
  }
}

interface SocketOwner {
  readonly io: Io;
  readonly clock: AlarmClock;
  forget(socket: KernelSocket): void;
}

/** A socket that keeps trying to be open. */
export class KernelSocket implements Socket {
  fd = -1;
  port = 0;
  ifindex = 0;
  fault: string | undefined;

  private readonly retry: Alarm;
  private readonly pollSet: PollSet;

  constructor(
    readonly spec: SocketSpec,
    private readonly listener: SocketListener,
    private readonly owner: SocketOwner,
  ) {
    this.pollSet = listener.patient ? owner.io.poller.patient : owner.io.poller.urgent;
    this.retry = owner.clock.alarm(() => this.reopen());
    this.open();
  }

  get overruns(): number {
    return this.fd < 0 ? 0 : overrunsOf(this.fd);
  }

  to(spec: DestinationSpec): SocketDestination {
    return new KernelDestination(this, this.owner.io.outbox, spec);
  }

  toAny(refused: SendRefusal): MovingDestination {
    if (this.spec.kind !== 'udp') throw new TypeError(`a socket of the kind ${this.spec.kind} has no ports`);
    return new MovingKernelDestination(this, this.owner.io.outbox, { address: this.spec.address, refused });
  }

  close(): void {
    this.retry.cancel();
    this.release();
    this.owner.forget(this);
  }

  /** The host's interface `name` has changed, which may cure this socket's fault or end its life. */
  hostChanged(name: string, ifindex: number): void {
    if (this.fd < 0) this.retry.start(milliseconds(Math.random() * 50));
    else if (name === this.spec.interface && ifindex !== this.ifindex) this.reopen();
  }

  private open(): void {
    const receives = this.listener.receive !== undefined;
    try {
      ({ fd: this.fd, port: this.port, ifindex: this.ifindex } = openSocket(this.spec, receives));
      if (receives) this.pollSet.add(this.fd, () => this.read());
      this.fault = undefined;
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.release();
      this.fault = openFault(this.spec, error);
      // Spread out, so that a thousand faulty sockets do not make one long turn.
      this.retry.start(milliseconds(750 + Math.random() * 250));
    }
  }

  private reopen(): void {
    const before = this.fault;
    this.release();
    this.open();
    if (this.fault !== before) this.listener.statusChanged?.(this.fault);
  }

  private release(): void {
    if (this.fd < 0) return;
    this.owner.io.outbox.transmit();
    this.pollSet.remove(this.fd);
    libc.close(this.fd);
    this.fd = -1;
  }

  private read(): void {
    const { inbox, outbox, timers, reportBug } = this.owner.io;
    for (let batch = 0, count = BATCH; batch < BATCHES_IN_A_TURN && count === BATCH && this.fd >= 0; batch++) {
      count = this.spec.kind === 'tun' ? inbox.fillFromDevice(this.fd) : inbox.fill(this.fd);
      // After the read, so that no packet seems older than it is and no timeout comes early.
      timers.refresh();
      for (let i = 0; i < count && this.fd >= 0; i++) {
        try {
          if (inbox.select(i)) this.listener.receive?.(inbox);
        } catch (error) {
          reportBug(error);
        }
      }
    }
    outbox.flush();
  }
}
