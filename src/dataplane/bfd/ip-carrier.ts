/** Control packets over UDP: one hop (RFC 5881) or many (RFC 5883). */
import { MULTIHOP_PORT, SINGLE_HOP_PORT } from '../../bfd/index.js';
import type { BfdArrival, ControlPacket, BfdDropReason, Session } from '../../bfd/index.js';
import { isLinkLocal } from '../../common/address.js';
import type { SocketDestination, DestinationSpec } from '../io/socket.js';
import { MAX_TTL } from '../ip/udp-headers.js';
import type { BfdCarrier } from './carrier.js';
import type { MultihopRoute, SingleHopRoute } from './messages.js';
import { peerKey, type BfdListener, type BfdPort } from './port.js';
import type { User } from './shared.js';
import type { Sender, UdpSockets } from './udp.js';

/** It is its own `DestinationSpec`, so that a session does not keep its route twice. */
export class IpCarrier implements BfdCarrier, User, DestinationSpec {
  /** Zero over many hops. */
  readonly ifindex: number;
  private readonly receiver: BfdPort;
  private readonly key: string;
  private readonly leastTtl: number;
  private readonly destination: SocketDestination;
  /** Without our port we send nothing, for the answers would go to whoever has it. */
  private listening: boolean;
  private faultless: boolean;
  private readonly listener: BfdListener;
  private readonly sender: Sender;
  private session: Session | undefined = undefined;

  constructor(
    private readonly udp: UdpSockets,
    private readonly route: SingleHopRoute | MultihopRoute,
    private readonly owner: User,
    sourcePort: number | undefined,
  ) {
    const { source, destination } = route;
    const oneHop = route.type === 'single-hop';
    this.ifindex = oneHop ? route.ifindex : 0;
    this.leastTtl = oneHop ? MAX_TTL : route.rxTtl;
    this.key = peerKey(source, oneHop && route.pointToPoint ? undefined : destination, this.ifindex);
    const zone = oneHop && isLinkLocal(source) ? route.interface : undefined;
    this.listener = udp.listener({ address: source, port: this.port, interface: zone }, this);
    this.receiver = this.listener.port;
    this.sender = udp.sender(source, this, sourcePort);
    this.destination = this.sender.socket.to(this);
    this.listening = this.listener.fault === undefined;
    this.faultless = this.fault === undefined;
  }

  get address(): string {
    return this.route.destination;
  }

  get port(): number {
    return this.route.type === 'single-hop' ? SINGLE_HOP_PORT : MULTIHOP_PORT;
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
    // Only a socket of the address's own can tell that the host lacks it.
    const hint = this.receiver.wildcard ? `; check that the host has a route, and the address ${this.source}` : '';
    return this.listener.fault ?? this.sender.socket.fault ?? (fault && fault + hint);
  }

  get sourcePort(): number | undefined {
    return this.sender.socket.port || undefined;
  }

  statusChanged(): void {
    this.faultChanged();
  }

  faultChanged(): void {
    this.listening = this.listener.fault === undefined;
    this.faultless = this.fault === undefined;
    this.owner.faultChanged();
  }

  attach(session: Session): void {
    this.session = session;
    this.receiver.peers.set(this.key, session);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    if (this.listening) this.udp.faults.sendRouted(this.address, this.destination, bytes, 0, packet.length);
    return this.faultless;
  }

  check(arrival: BfdArrival): BfdDropReason | undefined {
    const { receiver, ifindex } = this;
    if (arrival !== receiver || !receiver.matches(this.key)) return 'wrong-path';
    if (ifindex !== 0 && receiver.interfaceIndex !== ifindex) return 'wrong-path';
    return receiver.ttl < this.leastTtl ? 'bad-ttl' : undefined;
  }

  close(): void {
    const { peers } = this.receiver;
    if (peers.get(this.key) === this.session) peers.delete(this.key);
    this.listener.release(this);
    this.sender.release(this);
  }
}
