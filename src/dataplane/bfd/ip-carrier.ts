/** Control packets over UDP: one hop (RFC 5881) or many (RFC 5883). */
import { MULTIHOP_PORT, SINGLE_HOP_PORT } from '../../bfd/index.js';
import type { Arrival, ControlPacket, DropReason, Session } from '../../bfd/index.js';
import type { Destination } from '../io/socket.js';
import type { Carrier } from './carrier.js';
import { isLinkLocal } from './link-local.js';
import type { MultihopRoute, SingleHopRoute } from './messages.js';
import { packAddresses, peerKey, type Listener, type Port } from './port.js';
import type { User } from './shared.js';
import { MAX_TTL, type Sender, type UdpSockets } from './udp.js';

export class IpCarrier implements Carrier, User {
  private readonly port: Port;
  /** Ours and, over many hops, the peer's. On one, the interface and the TTL vouch for a packet (RFC 5881 §6). */
  private readonly addresses: string;
  private readonly ifindex: number;
  private readonly leastTtl: number;
  private readonly destination: Destination;
  /** Without our port we send nothing, for the answers would go to whoever has it. */
  private listening: boolean;
  private faultless: boolean;
  private readonly listener: Listener;
  private readonly sender: Sender;
  private session: Session | undefined = undefined;

  constructor(
    udp: UdpSockets,
    private readonly route: SingleHopRoute | MultihopRoute,
    private readonly owner: User,
    sourcePort: number | undefined,
  ) {
    const { source, destination } = route;
    const oneHop = route.type === 'single-hop';
    const port = oneHop ? SINGLE_HOP_PORT : MULTIHOP_PORT;
    this.ifindex = oneHop ? route.ifindex : 0;
    this.leastTtl = oneHop ? MAX_TTL : route.rxTtl;
    this.addresses = oneHop ? packAddresses(source) : packAddresses(source, destination);
    const zone = oneHop && isLinkLocal(source) ? route.interface : undefined;
    this.listener = udp.listener({ address: source, port, interface: zone }, this);
    this.port = this.listener.port;
    this.sender = udp.sender(source, this, sourcePort);
    this.destination = this.sender.socket.to({
      address: destination,
      port,
      source,
      ifindex: oneHop ? route.ifindex : undefined,
      ttl: oneHop || route.txTtl === MAX_TTL ? undefined : route.txTtl,
      statusChanged: this.faultChanged.bind(this),
    });
    this.listening = this.listener.fault === undefined;
    this.faultless = this.fault === undefined;
  }

  get fault(): string | undefined {
    const { fault } = this.destination;
    // Only a socket of the address's own can tell that the host lacks it.
    const hint = this.port.wildcard ? `; check that the host has a route, and the address ${this.route.source}` : '';
    return this.listener.fault ?? this.sender.socket.fault ?? (fault && fault + hint);
  }

  get sourcePort(): number | undefined {
    return this.sender.socket.port || undefined;
  }

  faultChanged(): void {
    this.listening = this.listener.fault === undefined;
    this.faultless = this.fault === undefined;
    this.owner.faultChanged();
  }

  attach(session: Session): void {
    this.session = session;
    this.port.peers.set(this.peerKey(), session);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    if (this.listening) this.destination.send(bytes, 0, packet.length);
    return this.faultless;
  }

  check(arrival: Arrival): DropReason | undefined {
    const { port, ifindex } = this;
    if (arrival !== port || !port.isBetween(this.addresses)) return 'wrong-path';
    if (ifindex !== 0 && port.interfaceIndex !== ifindex) return 'wrong-path';
    return port.ttl < this.leastTtl ? 'bad-ttl' : undefined;
  }

  close(): void {
    const { peers } = this.port;
    if (peers.get(this.peerKey()) === this.session) peers.delete(this.peerKey());
    this.listener.release(this);
    this.sender.release(this);
  }

  private peerKey(): string {
    const { route } = this;
    const anyPeer = route.type === 'single-hop' && route.pointToPoint;
    return peerKey(route.source, anyPeer ? '' : route.destination, this.ifindex);
  }
}
