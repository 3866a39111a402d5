/** The UDP sockets of a node's sessions. They are shared, so a session costs no file descriptor. */
import type { SessionTable } from '../../bfd/index.js';
import { familyOf, type Family } from '../../common/address.js';
import type { FaultService } from '../faults/service.js';
import type { Socket, Sockets } from '../io/socket.js';
import { MAX_TTL, NETWORK_CONTROL } from '../ip/udp-headers.js';
import { anyAddress, BfdPort, type BfdListener, type LocalAddress } from './port.js';
import { shareOnce, Shared, type User } from './shared.js';

/** RFC 5881 §4. */
export const SOURCE_PORTS = [49152, 65535] as const;

/**
 * Packets that wait for a dead neighbour's MAC address count against their socket's buffer. With no more sessions than
 * this on a socket, those that are Down cannot fill it and silence the others.
 */
const SESSIONS_PER_SENDER = 128;

/** A socket that only sends, from any of the host's addresses. */
export class Sender extends Shared {
  readonly socket: Socket;

  constructor(sockets: Sockets, family: Family, forget: () => void) {
    super(forget);
    this.socket = sockets.open(
      { kind: 'udp', address: anyAddress(family), port: SOURCE_PORTS, ttl: MAX_TTL, tos: NETWORK_CONTROL },
      { statusChanged: () => this.tellUsers() },
    );
  }

  protected close(): void {
    this.socket.close();
  }
}

/** Each method holds a socket for `user`, who must `release` it. */
export class UdpSockets {
  private readonly ports = new Map<string, BfdPort>();
  private readonly senders = { 4: new Set<Sender>(), 6: new Set<Sender>() };

  constructor(
    private readonly sockets: Sockets,
    private readonly table: SessionTable,
    /** What these sockets send goes through it. */
    readonly faults: FaultService,
  ) {}

  /** Packets that arrive there go to the node's session table. */
  listener(at: LocalAddress & { readonly port: number }, user: User): BfdListener {
    const family = familyOf(at.address);
    const port = shareOnce(
      this.ports,
      `${family} ${at.port}`,
      () => new BfdPort(this.sockets, this.table, family, at.port),
    );
    return port.listen(at, user);
  }

  /** A session that has a source port keeps it (RFC 5881 §4). */
  sender(source: string, user: User, port?: number): Sender {
    const family = familyOf(source);
    const senders = this.senders[family];
    for (const sender of senders) if (sender.socket.port === port) return sender.hold(user);
    for (const sender of senders) if (sender.userCount < SESSIONS_PER_SENDER) return sender.hold(user);
    const sender: Sender = new Sender(this.sockets, family, () => senders.delete(sender));
    senders.add(sender);
    return sender.hold(user);
  }
}
