/** Carries LSP ping messages between the wire and the main thread, which reads and writes them. */
import { familyOf } from '../../common/address.js';
import type { Alarm } from '../../common/alarm.js';
import { seconds } from '../../common/units.js';
import {
  discriminatorTlv,
  handleOf,
  isReply,
  LSP_PING_PORT,
  type Datagram,
  type Response,
  type Transmission,
} from '../../lsp-ping/index.js';
import type { ByteSpan } from '../io/socket.js';
import { MAX_TTL, NETWORK_CONTROL } from '../ip/udp-headers.js';
import type { Delivery } from '../mpls/api.js';
import type { ServiceContext } from '../service.js';
import type { Admission } from './admission.js';
import type { OamEvent, SourceAddresses } from './messages.js';
import { Holdings, Ports } from './ports.js';
import type { OamWay, OamWays } from './ways.js';

interface Received extends ByteSpan {
  readonly sourcePort: number;
  source(): string;
  destination(): string;
}

/** What the requests of one period left behind: their Sender's Handles, and the ports for their replies. */
interface Period {
  readonly handles: Set<number>;
  readonly ports: Holdings;
}

/** No request waits longer for its reply. */
const PERIOD = seconds(61);

const newPeriod = (): Period => ({ handles: new Set(), ports: new Holdings() });

export class Pings {
  private readonly ports: Ports;
  private readonly turnOver: Alarm;
  private sources: SourceAddresses = {};
  private listening = new Holdings();
  private periods = [newPeriod(), newPeriod()] as const;

  constructor(
    private readonly context: ServiceContext<OamEvent>,
    private readonly ways: OamWays,
    private readonly admission: Admission,
  ) {
    this.ports = new Ports(context.sockets, LSP_PING_PORT, (packet) => this.receive(packet, undefined));
    this.turnOver = context.clock.alarm(() => this.beginPeriod());
  }

  /** Why requests cannot be answered. */
  get fault(): string | undefined {
    return this.listening.fault;
  }

  listen(sources: SourceAddresses): void {
    const before = this.listening;
    this.sources = sources;
    this.listening = new Holdings();
    for (const address of Object.values(sources)) this.listening.add((user) => this.ports.hold(address, user));
    before.release();
  }

  /** `labelled` is undefined for a message that came over IP. */
  receive(packet: Received, labelled: Delivery | undefined): void {
    const message = packet.bytes.subarray(packet.offset, packet.offset + packet.length);
    const source = packet.source();
    const type = isReply(message) ? 'reply' : 'request';
    const wanted =
      type === 'reply'
        ? this.periods.some(({ handles }) => handles.has(handleOf(message)))
        : this.admission.admits(source);
    if (!wanted) return;
    const stack = Array.from({ length: labelled?.depth ?? 0 }, (_, index) =>
      labelled!.bytes.readUInt32BE(labelled!.stackOffset + 4 * index),
    );
    const datagram: Datagram = {
      message: new Uint8Array(message),
      source,
      sourcePort: packet.sourcePort,
      destination: packet.destination(),
      interface: labelled?.interface ?? '',
      stack,
    };
    this.context.emit({ type, datagram });
  }

  /** RFC 8029 §4.3, without the Router Alert option, which RFC 9570 removed. */
  request({ route, message, ttl, ticket }: Transmission): void {
    const { via, flow, source, destination } = route;
    const [period] = this.periods;
    period.handles.add(handleOf(message));
    const port = period.ports.add((user) => this.ports.hold(source, user));
    if (!this.turnOver.pending) this.turnOver.start(PERIOD);

    const header = { source, destination, sourcePort: LSP_PING_PORT, port: LSP_PING_PORT, tos: NETWORK_CONTROL };
    const way =
      'sids' in via
        ? this.ways.srv6(via, { ...header, ttl: MAX_TTL }, message.length)
        : this.ways.labelled({ via, flow, ttl }, { ...header, ttl: 1 }, message.length);
    const cause = port.fault ?? (way.send(Buffer.from(message), message.length) ? undefined : way.fault);
    if (cause !== undefined) this.context.emit({ type: 'unsent', ticket, cause });
  }

  /** `discriminator` is that of the response's session, which only this thread knows. */
  reply(response: Response, discriminator: number | undefined): void {
    const source = this.sources[familyOf(response.destination)];
    if (source === undefined) return;
    const message = Buffer.concat([response.message, ...(discriminator ? [discriminatorTlv(discriminator)] : [])]);
    this.wayOf(response, source, message.length).send(message, message.length);
  }

  /** RFC 8029 §4.5, and RFC 7110 §5.3 for a reply path. */
  private wayOf(response: Response, source: string, length: number): OamWay {
    const { destination, destinationPort: port, tunnel, tos = NETWORK_CONTROL } = response;
    const header = { source, destination, sourcePort: LSP_PING_PORT, port, ttl: MAX_TTL, tos };
    if (!tunnel) return this.ways.routed(this.listening.add((user) => this.ports.hold(source, user)).socket, header);
    if (tunnel.kind === 'srv6') return this.ways.srv6(tunnel, header, length);
    const stack = { via: { labels: tunnel.labels }, flow: response.flow };
    return this.ways.labelled(stack, { ...header, ttl: 1 }, length);
  }

  private beginPeriod(): void {
    const [last, old] = this.periods;
    old.ports.release();
    this.periods = [newPeriod(), last];
    if (last.handles.size > 0) this.turnOver.start(PERIOD);
  }
}
