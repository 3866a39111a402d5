/** Control packets over UDP: one hop (RFC 5881) or many (RFC 5883). */
import { MULTIHOP_PORT, SINGLE_HOP_PORT } from '../../bfd/index.js';
import type { Arrival, ControlPacket, DropReason, Session } from '../../bfd/index.js';
import { addressToBytes } from '../../common/address.js';
import type { Destination } from '../io/socket.js';
import { isLinkLocal } from './link-local.js';
import type { Carrier } from './carrier.js';
import type { MultihopRoute, SingleHopRoute } from './messages.js';
import type { User } from './shared.js';
import { MAX_TTL, peerKey, type Listener, type Sender, type UdpSockets } from './udp.js';

export class IpCarrier implements Carrier, User {
  private readonly listener: Listener;
  private readonly sender: Sender;
  private readonly destination: Destination;
  private readonly peerKey: string;
  /** Over many hops, the peer's address. On one, the interface and the TTL vouch for a packet (RFC 5881 §6). */
  private readonly peer: Uint8Array | undefined;
  private readonly ifindex: number;
  private readonly leastTtl: number;
  private session: Session | undefined = undefined;

  constructor(
    udp: UdpSockets,
    route: SingleHopRoute | MultihopRoute,
    private readonly owner: User,
    sourcePort: number | undefined,
  ) {
    const { source, destination } = route;
    const oneHop = route.type === 'single-hop';
    const port = oneHop ? SINGLE_HOP_PORT : MULTIHOP_PORT;
    this.ifindex = oneHop ? route.ifindex : 0;
    this.leastTtl = oneHop ? MAX_TTL : route.rxTtl;
    this.peer = oneHop ? undefined : Uint8Array.from(addressToBytes(destination));
    this.peerKey = peerKey(oneHop && route.pointToPoint ? '' : destination, this.ifindex);
    const zone = oneHop && isLinkLocal(source) ? { interface: route.interface } : {};
    this.listener = udp.listener({ address: source, port, ...zone }, this);
    this.sender = udp.sender(source, this, sourcePort);
    this.destination = this.sender.socket.to({
      address: destination,
      port,
      source,
      ifindex: oneHop ? route.ifindex : undefined,
      ttl: oneHop || route.txTtl === MAX_TTL ? undefined : route.txTtl,
      statusChanged: () => owner.faultChanged(),
    });
  }

  get fault(): string | undefined {
    return this.listener.fault ?? this.sender.socket.fault ?? this.destination.fault;
  }

  get sourcePort(): number | undefined {
    return this.sender.socket.port || undefined;
  }

  faultChanged(): void {
    this.owner.faultChanged();
  }

  attach(session: Session): void {
    this.session = session;
    this.listener.peers.set(this.peerKey, session);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    // The answers would go to whoever has our port.
    if (this.listener.fault !== undefined) return false;
    this.destination.send(bytes, 0, packet.length);
    return this.destination.fault === undefined && this.sender.socket.fault === undefined;
  }

  check(arrival: Arrival): DropReason | undefined {
    if (arrival !== this.listener) return 'wrong-path';
    if (this.peer ? !arrival.isFrom(this.peer) : arrival.interfaceIndex !== this.ifindex) return 'wrong-path';
    return arrival.ttl < this.leastTtl ? 'bad-ttl' : undefined;
  }

  close(): void {
    const { peers } = this.listener;
    if (peers.get(this.peerKey) === this.session) peers.delete(this.peerKey);
    this.listener.release(this);
    this.sender.release(this);
  }
}
