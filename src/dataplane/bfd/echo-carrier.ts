/** One session's use of its interface's Echo port: beside Control packets, or in their place (RFC 9747). */
import type { Arrival, ControlPacket, DropReason, EchoTransport } from '../../bfd/index.js';
import type { Destination } from '../io/socket.js';
import type { Carrier } from './carrier.js';
import { EchoDatagram } from './echo-datagram.js';
import type { EchoPort } from './echo-port.js';
import type { SingleHopRoute } from './messages.js';
import type { User } from './shared.js';
import { MAX_TTL } from './udp.js';

export class EchoCarrier implements Carrier, EchoTransport, User {
  private readonly neighbor: Destination;
  private readonly datagram: EchoDatagram | undefined;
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
    this.datagram = route.echo && new EchoDatagram(route.echo.source, route.echo.destination);
    if (route.echo) this.expectations.push(port.expect(route.echo.destination));
    if (loop) this.expectations.push(port.expect(route.destination, this.neighbor));
  }

  get fault(): string | undefined {
    return this.datagram ? this.port.fault : `${this.route.interface} has only link-local addresses`;
  }

  get sourcePort(): number | undefined {
    return this.datagram?.sourcePort;
  }

  /** Why the peer's Echo packets would not get back to it. */
  get loopFault(): string | undefined {
    return this.port.hostForwards ? undefined : this.port.fault;
  }

  faultChanged(): void {
    this.owner.faultChanged();
  }

  attach(): void {}

  sendEcho(bytes: Buffer, length: number): void {
    if (this.datagram) this.neighbor.send(this.datagram.bytes, 0, this.datagram.wrap(bytes, length));
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    this.sendEcho(bytes, packet.length);
    return this.fault === undefined && this.neighbor.fault === undefined;
  }

  check(arrival: Arrival): DropReason | undefined {
    if (arrival !== this.port) return 'wrong-path';
    return arrival.ttl === MAX_TTL - 1 ? undefined : 'bad-ttl';
  }

  close(): void {
    for (const end of this.expectations) end();
    this.port.release(this);
  }
}
