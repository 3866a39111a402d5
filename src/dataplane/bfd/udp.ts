/** The UDP sockets of a node's sessions. They are shared, so a session costs no file descriptor. */
import { SINGLE_HOP_PORT, type Arrival, type Channel, type Session, type SessionTable } from '../../bfd/index.js';
import { familyOf, type Family } from '../../common/address.js';
import type { Packet, Socket, Sockets } from '../io/socket.js';
import { share, Shared, type User } from './shared.js';

export const MAX_TTL = 255;
/** DSCP CS6, network control. */
export const NETWORK_CONTROL = 0xc0;
/** RFC 5881 §4. */
export const SOURCE_PORTS = [49152, 65535] as const;

/**
 * Packets that wait for a dead neighbour's MAC address count against their socket's buffer. With no more sessions than
 * this on a socket, those that are Down cannot fill it and silence the others.
 */
const SESSIONS_PER_SENDER = 128;

export const anyAddress = (family: Family): string => (family === 4 ? '0.0.0.0' : '::');

/** Names a peer at a listener. On a point-to-point interface the address is empty; over many hops the index is 0. */
export const peerKey = (address: string, ifindex: number): string => `${address}%${ifindex}`;

/** One local address and port. It is bound to that address alone, so that many agents can run on one host. */
export class Listener extends Shared implements Arrival {
  /** The sessions that take packets with a zero Your Discriminator, by `peerKey`. */
  readonly peers = new Map<string, Session>();
  readonly channel: Channel;
  ttl = 0;
  interfaceIndex = 0;
  private packet: Packet | undefined = undefined;
  private readonly socket: Socket;

  constructor(sockets: Sockets, table: SessionTable, at: LocalPort, forget: () => void) {
    super(forget);
    this.channel = at.port === SINGLE_HOP_PORT ? 'single-hop' : 'multihop';
    const receive = (packet: Packet): void => {
      this.packet = packet;
      this.ttl = packet.ttl;
      this.interfaceIndex = packet.ifindex;
      table.receive(packet.bytes, packet.offset, packet.length, this);
    };
    this.socket = sockets.open(
      { kind: 'udp', ...at },
      { receive, statusChanged: () => this.tellUsers(), patient: true },
    );
  }

  get fault(): string | undefined {
    return this.socket.fault;
  }

  isFrom(address: Uint8Array): boolean {
    return this.packet!.sourceIs(address);
  }

  source(): string {
    return this.packet!.source();
  }

  select(): Session | undefined {
    const source = this.source();
    if (this.channel === 'multihop') return this.peers.get(peerKey(source, 0));
    return this.peers.get(peerKey(source, this.interfaceIndex)) ?? this.peers.get(peerKey('', this.interfaceIndex));
  }

  protected close(): void {
    this.socket.close();
  }
}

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

export interface LocalPort {
  readonly address: string;
  readonly port: number;
  /** For a link-local address. */
  readonly interface?: string;
}

/** Each method holds a socket for `user`, who must `release` it. */
export class UdpSockets {
  private readonly listeners = new Map<string, Listener>();
  private readonly senders = { 4: new Set<Sender>(), 6: new Set<Sender>() };

  constructor(
    private readonly sockets: Sockets,
    private readonly table: SessionTable,
  ) {}

  /** Packets that arrive there go to the node's session table. */
  listener(at: LocalPort, user: User): Listener {
    const key = `${at.address} ${at.port} ${at.interface ?? ''}`;
    return share(this.listeners, key, (forget) => new Listener(this.sockets, this.table, at, forget)).hold(user);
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
