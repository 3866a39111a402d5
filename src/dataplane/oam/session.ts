/** What the sessions at the two ends of a path have in common on the packet thread. */
import { MULTIHOP_PORT, type Session, type SessionTable } from '../../bfd/index.js';
import { SOURCE_PORTS, type InitiatorPort, type Sender, type UdpSockets } from '../bfd/udp.js';
import { MAX_TTL, NETWORK_CONTROL } from '../ip/udp-headers.js';
import type { Forwarding } from '../mpls/api.js';
import type { ServiceContext } from '../service.js';
import type { DatagramHeader } from './datagram.js';
import type { Method, OamEvent, OamTransition } from './messages.js';
import { Holdings, type Ports } from './ports.js';
import type { OamWay, OamWays } from './ways.js';

export interface OamSessionHost {
  readonly context: ServiceContext<OamEvent>;
  readonly forwarding: Forwarding;
  readonly table: SessionTable;
  readonly udp: UdpSockets;
  readonly ways: OamWays;
  readonly echoPorts: Ports;
  /** For each monitored path, the discriminator of its newest session. */
  readonly guardians: Map<string, number>;
}

/** The sockets of one session. Its packets have the same source port whichever way they take (RFC 5881 §4). */
export class SessionSockets extends Holdings {
  /** Of S-BFD, whose answers come back to the source port. */
  readonly initiatorPort: InitiatorPort | undefined;
  private readonly sender: Sender | InitiatorPort;

  constructor(
    private readonly host: OamSessionHost,
    private readonly source: string,
    listensFor: Method['kind'],
    private readonly changed?: () => void,
  ) {
    super();
    this.initiatorPort = listensFor === 'sbfd' ? this.add((user) => host.udp.initiatorPort(source, user)) : undefined;
    this.sender = this.initiatorPort ?? this.add((user) => host.udp.sender(source, user));
    if (listensFor === 'echo') this.add((user) => host.echoPorts.hold(source, user));
    else if (listensFor === 'bfd')
      this.add((user) => host.udp.listener({ address: source, port: MULTIHOP_PORT }, user));
  }

  get sourcePort(): number {
    return this.sender.socket.port || SOURCE_PORTS[0];
  }

  override faultChanged(): void {
    this.changed?.();
  }

  header(destination: string, port: number, ttl = MAX_TTL): DatagramHeader {
    return { source: this.source, destination, sourcePort: this.sourcePort, port, ttl, tos: NETWORK_CONTROL };
  }

  /** RFC 5883. */
  overIp(destination: string): OamWay {
    return this.host.ways.routed(this.sender.socket, this.header(destination, MULTIHOP_PORT));
  }
}

export function transitionOf(
  host: OamSessionHost,
  type: OamTransition['type'],
  id: number,
  session: Session,
): OamTransition {
  return {
    type,
    id,
    time: host.context.clock.wallTime(),
    state: session.state,
    remoteState: session.remote.state,
    reachesPeer: session.reachesPeer,
    diagnostic: session.diagnostic,
    localDiscriminator: session.discriminator,
    remoteDiscriminator: session.remote.discriminator,
  };
}
