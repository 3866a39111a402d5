/** The packets of an S-BFD initiator over IP (RFC 7881 §5.1). */
import { SBFD_PORT, type BfdArrival, type BfdDropReason, type ControlPacket } from '../../bfd/index.js';
import { addressToBytes } from '../../common/address.js';
import type { DestinationSpec, SocketDestination } from '../io/socket.js';
import { MAX_TTL } from '../ip/udp-headers.js';
import type { BfdCarrier } from './carrier.js';
import type { MultihopRoute, SingleHopRoute } from './messages.js';
import type { User } from './shared.js';
import type { InitiatorPort, UdpSockets } from './udp.js';

/** It is its own `DestinationSpec`, so that a session does not keep its route twice. */
export class InitiatorCarrier implements BfdCarrier, User, DestinationSpec {
  /** Zero over many hops. */
  readonly ifindex: number;
  /** The bytes of our address: see `peerKey`. */
  private readonly local: string;
  private readonly leastTtl: number;
  private readonly own: InitiatorPort;
  private readonly destination: SocketDestination;
  private faultless: boolean;

  constructor(
    private readonly udp: UdpSockets,
    private readonly route: SingleHopRoute | MultihopRoute,
    private readonly owner: User,
    sourcePort: number | undefined,
  ) {
    this.ifindex = route.type === 'single-hop' ? route.ifindex : 0;
    this.leastTtl = route.type === 'single-hop' ? MAX_TTL : route.rxTtl;
    this.local = addressToBytes(route.source).toString('latin1');
    this.own = udp.initiatorPort(route.source, this, sourcePort);
    this.destination = this.own.socket.to(this);
    this.faultless = this.fault === undefined;
  }

  get address(): string {
    return this.route.destination;
  }

  get port(): number {
    return SBFD_PORT;
  }

  get source(): string {
    return this.route.source;
  }

  get ttl(): number | undefined {
    const { route } = this;
    return route.type === 'single-hop' || route.txTtl === MAX_TTL ? undefined : route.txTtl;
  }

  get fault(): string | undefined {
    const { fault } = this.destination;
    return this.own.fault ?? (fault && `${fault}; check that the host has a route, and the address ${this.source}`);
  }

  get sourcePort(): number | undefined {
    return this.own.socket.port || undefined;
  }

  statusChanged(): void {
    this.faultChanged();
  }

  faultChanged(): void {
    this.faultless = this.fault === undefined;
    this.owner.faultChanged();
  }

  /** An answer always names its session. */
  attach(): void {}

  send(bytes: Buffer, packet: ControlPacket): boolean {
    this.udp.faults.sendRouted(this.address, this.destination, bytes, 0, packet.length);
    return this.faultless;
  }

  /** RFC 7881 §4. A reflector may answer from any of its addresses (§6.1). */
  check(arrival: BfdArrival): BfdDropReason | undefined {
    const { own, ifindex } = this;
    if (arrival !== own || !own.isAnswerTo(this.local)) return 'wrong-path';
    if (ifindex !== 0 && own.interfaceIndex !== ifindex) return 'wrong-path';
    return own.ttl < this.leastTtl ? 'bad-ttl' : undefined;
  }

  close(): void {
    this.own.release(this);
  }
}
