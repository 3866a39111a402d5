/** The UDP sockets of a node's sessions. They are shared, so a session costs no file descriptor. */
import { SBFD_PORT, type Demultiplexer, type SessionTable } from '../../bfd/index.js';
import { familyOf, type Family } from '../../common/address.js';
import type { FaultService } from '../faults/service.js';
import type { Packet, Socket, SocketSpec, Sockets } from '../io/socket.js';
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

/** RFC 7881 §2 gives each initiator a port of its own. Beyond so many they share, as each port is a socket to poll. */
const UNSHARED_INITIATOR_PORTS = 16;

const senderSpec = (family: Family): SocketSpec => ({
  kind: 'udp',
  address: anyAddress(family),
  port: SOURCE_PORTS,
  ttl: MAX_TTL,
  tos: NETWORK_CONTROL,
});

/** A socket that only sends, from any of the host's addresses. */
export class Sender extends Shared {
  readonly socket: Socket;

  constructor(sockets: Sockets, family: Family, forget: () => void) {
    super(forget);
    this.socket = sockets.open(senderSpec(family), { statusChanged: () => this.tellUsers() });
  }

  protected close(): void {
    this.socket.close();
  }
}

/** The source port of S-BFD initiators, to which their answers come back (RFC 7881 §2). */
export class InitiatorPort extends Shared implements Demultiplexer {
  readonly channel = 'sbfd';
  readonly socket: Socket;
  ttl = 0;
  interfaceIndex = 0;
  private packet: Packet | undefined = undefined;

  constructor(sockets: Sockets, table: SessionTable, family: Family, forget: () => void) {
    super(forget);
    const receive = (packet: Packet): void => {
      this.packet = packet;
      this.ttl = packet.ttl;
      this.interfaceIndex = packet.ifindex;
      table.receive(packet.bytes, packet.offset, packet.length, this);
    };
    this.socket = sockets.open(senderSpec(family), { receive, statusChanged: () => this.tellUsers(), patient: true });
  }

  get fault(): string | undefined {
    return this.socket.fault;
  }

  /** Whether the packet is from a reflector's port, and to the address with these bytes, given as latin1. */
  isAnswerTo(address: string): boolean {
    const { bytes, destinationOffset, sourcePort } = this.packet!;
    for (let i = 0; i < address.length; i++) if (bytes[destinationOffset + i] !== address.charCodeAt(i)) return false;
    return sourcePort === SBFD_PORT;
  }

  isFrom(address: Uint8Array): boolean {
    return this.packet!.sourceIs(address);
  }

  source(): string {
    return this.packet!.source();
  }

  select(): undefined {
    return undefined;
  }

  protected close(): void {
    this.socket.close();
  }
}

/** A session that has a source port keeps it (RFC 5881 §4, RFC 7881 §2). */
function pick<Port extends Sender | InitiatorPort>(
  ports: Set<Port>,
  number: number | undefined,
  unshared: number,
  make: (forget: () => void) => Port,
): Port {
  for (const port of ports) if (port.socket.port === number) return port;
  if (ports.size >= unshared) for (const port of ports) if (port.userCount < SESSIONS_PER_SENDER) return port;
  const port: Port = make(() => ports.delete(port));
  ports.add(port);
  return port;
}

/** Each method holds a socket for `user`, who must `release` it. */
export class UdpSockets {
  private readonly ports = new Map<string, BfdPort>();
  private readonly senders = { 4: new Set<Sender>(), 6: new Set<Sender>() };
  private readonly initiatorPorts = { 4: new Set<InitiatorPort>(), 6: new Set<InitiatorPort>() };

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

  sender(source: string, user: User, port?: number): Sender {
    const family = familyOf(source);
    return pick(this.senders[family], port, 0, (forget) => new Sender(this.sockets, family, forget)).hold(user);
  }

  /** Packets that arrive there go to the node's session table. */
  initiatorPort(source: string, user: User, port?: number): InitiatorPort {
    const family = familyOf(source);
    const make = (forget: () => void): InitiatorPort => new InitiatorPort(this.sockets, this.table, family, forget);
    return pick(this.initiatorPorts[family], port, UNSHARED_INITIATOR_PORTS, make).hold(user);
  }
}
