/** One session's use of its interface's Echo port: beside Control packets, or in their place (RFC 9747). */
import { ECHO_PORT, LONGEST_PACKET } from '../../bfd/index.js';
import type { BfdArrival, ControlPacket, BfdDropReason, EchoTransport } from '../../bfd/index.js';
import { isLinkLocal } from '../../common/address.js';
import { copyBytes } from '../io/bytes.js';
import type { SocketDestination } from '../io/socket.js';
import { MAX_TTL, NETWORK_CONTROL, UdpHeaders } from '../ip/udp-headers.js';
import type { BfdCarrier } from './carrier.js';
import type { EchoPort } from './echo-port.js';
import type { SingleHopRoute } from './messages.js';
import type { User } from './shared.js';
import { SOURCE_PORTS } from './udp.js';

const [SOURCE_PORT] = SOURCE_PORTS;
/** Room for IPv6 and UDP headers. */
const DATA = 48;

export class EchoCarrier implements BfdCarrier, EchoTransport, User {
  private readonly neighbor: SocketDestination;
  /** We write them ourselves: the host would keep a packet to its own address. */
  private readonly headers: UdpHeaders | undefined;
  private readonly bytes = Buffer.alloc(DATA + LONGEST_PACKET);
  private readonly expectations: (() => void)[] = [];

  /** `loop` says to send the peer's Echo packets back, if the host does not. */
  constructor(
    private readonly port: EchoPort,
    private readonly route: SingleHopRoute,
    loop: boolean,
    private readonly owner: User,
  ) {
    port.hold(this);
    this.neighbor = port.via(route.destination, route.ifindex);
    this.headers = route.echo && new UdpHeaders({ ...route.echo, ttl: MAX_TTL, tos: NETWORK_CONTROL });
    if (route.echo) this.expectations.push(port.expect(route.echo.destination));
    if (loop) this.expectations.push(port.expect(route.destination, this.neighbor));
  }

  get fault(): string | undefined {
    return this.headers ? this.port.fault : `${this.route.interface} has only link-local addresses`;
  }

  get sourcePort(): number | undefined {
    return this.headers && SOURCE_PORT;
  }

  /** Why the peer's Echo packets would not get back to it. */
  get loopFault(): string | undefined {
    if (this.port.hostForwards) return undefined;
    // They go to another of the peer's addresses, which only the host's routes lead to.
    if (isLinkLocal(this.route.destination))
      return "the host must forward IPv6 to return a link-local peer's Echo packets";
    return this.port.fault;
  }

  faultChanged(): void {
    this.owner.faultChanged();
  }

  attach(): void {}

  sendEcho(bytes: Buffer, length: number): void {
    if (!this.headers) return;
    copyBytes(bytes, 0, length, this.bytes, DATA);
    const start = this.headers.prepend(this.bytes, DATA, length, SOURCE_PORT, ECHO_PORT);
    this.neighbor.send(this.bytes, start, DATA + length - start);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    this.sendEcho(bytes, packet.length);
    return this.fault === undefined && this.neighbor.fault === undefined;
  }

  check(arrival: BfdArrival): BfdDropReason | undefined {
    if (arrival !== this.port) return 'wrong-path';
    return arrival.ttl === MAX_TTL - 1 ? undefined : 'bad-ttl';
  }

  close(): void {
    for (const end of this.expectations) end();
    this.port.release(this);
  }
}
