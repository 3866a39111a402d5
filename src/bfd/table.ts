/** One node's sessions, by local discriminator, and the way in for every received packet. */
import { randomInt } from 'node:crypto';
import type { AlarmClock } from '../common/alarm.js';
import { noDrops, type BfdDropReason } from './drops.js';
import { discriminatorOfEcho, isEchoPacket } from './echo.js';
import type { BfdArrival } from './environment.js';
import { ControlPacket } from './packet.js';
import { SbfdInitiator } from './sbfd/initiator.js';
import { Session, type SessionOptions } from './session.js';
import { UnaffiliatedEchoSession } from './unaffiliated-echo.js';
import { Workspace } from './workspace.js';

/** Below this, V8 stores an integer without boxing it. */
const DISCRIMINATOR_LIMIT = 2 ** 31;

/** A way in for packets. */
export interface Demultiplexer extends BfdArrival {
  /** RFC 5880 §6.3: the session of a packet whose Your Discriminator is zero. */
  select(packet: ControlPacket): Session | undefined;
}

function classOf({ sbfd, unaffiliated }: SessionOptions): typeof Session {
  if (sbfd) return SbfdInitiator;
  return unaffiliated ? UnaffiliatedEchoSession : Session;
}

export class SessionTable {
  readonly drops = noDrops();
  private readonly sessions = new Map<number, Session>();
  private readonly workspace: Workspace;
  private readonly packet = new ControlPacket();
  private readonly remove = (session: Session): void => {
    if (this.sessions.get(session.discriminator) === session) this.sessions.delete(session.discriminator);
  };

  constructor(clock: AlarmClock) {
    this.workspace = new Workspace(clock);
  }

  /** Starts a session with a random discriminator. Nothing is sent or reported before this returns. */
  create(options: SessionOptions): Session {
    let discriminator: number;
    do discriminator = randomInt(1, DISCRIMINATOR_LIMIT);
    while (this.sessions.has(discriminator));
    const session = new (classOf(options))(this.workspace, discriminator, options, this.remove);
    this.sessions.set(discriminator, session);
    return session;
  }

  get(discriminator: number): Session | undefined {
    return this.sessions.get(discriminator);
  }

  /** Takes a UDP payload of `size` bytes. Returns why it was dropped, if it was. */
  receive(bytes: Buffer, offset: number, size: number, arrival: Demultiplexer): BfdDropReason | undefined {
    const reason =
      arrival.channel === 'echo' && isEchoPacket(bytes, offset, size)
        ? this.receiveEcho(bytes, offset)
        : this.receiveControl(bytes, offset, size, arrival);
    if (reason) this.drops[reason]++;
    return reason;
  }

  /** Says AdminDown once on every session, and ends them all. */
  shutDown(): void {
    for (const session of this.sessions.values()) {
      session.close();
      session.destroy();
    }
  }

  private receiveEcho(bytes: Buffer, offset: number): BfdDropReason | undefined {
    const session = this.sessions.get(discriminatorOfEcho(bytes, offset));
    return session ? session.receiveEcho(bytes, offset) : 'unknown-discriminator';
  }

  private receiveControl(
    bytes: Buffer,
    offset: number,
    size: number,
    arrival: Demultiplexer,
  ): BfdDropReason | undefined {
    const { packet } = this;
    const malformed = packet.decode(bytes, offset, size);
    if (malformed) return malformed;
    const addressed = packet.yourDiscriminator !== 0;
    const session = addressed ? this.sessions.get(packet.yourDiscriminator | 0) : arrival.select(packet);
    if (!session) return addressed ? 'unknown-discriminator' : 'no-session';

    const { statistics, transport } = session;
    statistics.received++;
    // RFC 7880 §7.1: both kinds draw on one pool of discriminators, but neither takes the other's packets.
    const isItsKind = (arrival.channel === 'sbfd') === session instanceof SbfdInitiator;
    const reason = isItsKind
      ? (transport.check(arrival, packet) ?? session.receive(packet, bytes, offset, arrival))
      : 'wrong-path';
    if (reason && reason !== 'admin-down') {
      statistics.receivedInvalid++;
      statistics.lastDrop = reason;
    }
    return reason;
  }
}
