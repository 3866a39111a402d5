/** Where packets enter the forwarding plane, and where the verdict on each is counted. */
import type { WithFaults } from '../faults/service.js';
import type { ByteSpan } from '../io/socket.js';
import type { ServiceContext } from '../service.js';
import { FORWARDING_DROP_REASONS, type Departure, type MplsDropReason, type Forwarding } from './api.js';
import type { PacketListener, GatewayResolution, Via } from './api.js';
import { MplsEndpoint } from './endpoint.js';
import { flowOfIp } from './flow.js';
import { Frame, RESERVED } from './frame.js';
import { Gateways, type GatewayNetwork } from './gateways.js';
import { Links } from '../links/index.js';
import type { Link, LinkListener } from '../links/link.js';
import type { MplsEvent } from './messages.js';
import { classify, fill, PacketOrigin } from './origin.js';
import { Probes } from './probes.js';
import { SteeringTable, type LiveSteering } from './steering.js';
import { Switch, type SwitchVerdict } from './switch.js';
import { Table } from './table.js';
import { transmit } from './transmit.js';

/** A listener may send while its packet is still in use, and what it sends may end here in turn. */
const MAX_NESTING = 4;
/** These count as errors of their interface, and the others as discards. */
const MALFORMED: readonly MplsDropReason[] = ['truncated', 'stack-too-deep', 'bad-payload'];

export class Forwarder implements Forwarding, LinkListener, GatewayNetwork {
  protected readonly links: Links;
  protected readonly steerings: SteeringTable;
  protected readonly table: Table;
  protected readonly probes: Probes;
  protected readonly gateways: Gateways;
  protected readonly drops = new Map(FORWARDING_DROP_REASONS.map((reason) => [reason, { count: 0 }]));

  private readonly endpoint: MplsEndpoint;
  private readonly switch: Switch;
  private readonly origin: PacketOrigin;
  /** For what sockets and timers bring, which never overlaps. */
  private readonly frame = new Frame();
  private readonly nested: Frame[] = [];
  private nesting = 0;

  constructor(context: ServiceContext<MplsEvent, WithFaults>) {
    this.links = new Links(context, this);
    this.steerings = new SteeringTable(this.links, (event) => context.emit({ kind: 'switched', ...event }));
    this.table = new Table(this.links, this.steerings);
    this.probes = new Probes(context.clock, (name, bytes, length) => this.sendProbe(name, bytes, length));
    this.gateways = new Gateways(context.sockets, this);
    this.endpoint = new MplsEndpoint(this.table, this.links, this.probes, this.gateways);
    this.switch = new Switch(this.table, this.endpoint);
    this.origin = new PacketOrigin(this.table, this.steerings, this.links);
  }

  get addresses(): readonly string[] {
    return this.table.addresses;
  }

  steering(name: string): LiveSteering | undefined {
    return this.steerings.steerings.get(name);
  }

  receiveLabelled(link: Link, packet: ByteSpan, farEnd: string): void {
    const { frame } = this;
    const fault = frame.parse(packet, link.name);
    if (fault !== undefined) return this.drop(fault, link);
    frame.farEnd = farEnd;
    // A lone GAL has a TTL of 1 by design (RFC 5586 §4.2.1.2).
    if (frame.ttl === 0 && frame.top !== RESERVED.GAL && this.endpoint.expired(frame)) return;
    this.drop(this.switch.lookUp(frame), link);
  }

  /** The host has this packet too, so one that is not ours is no drop. */
  receiveUnlabelled(link: Link, { bytes, offset, length }: ByteSpan): void {
    const { frame, endpoint } = this;
    frame.start(bytes, offset, length, link.name);
    if (!frame.readIp()) return;
    const taken =
      endpoint.offer(frame) || (this.table.endsHere(frame.ip) && endpoint.deliver(frame, true) === undefined);
    if (taken) link.countReceived(frame.length);
  }

  receiveFromHost(link: Link, { bytes, offset, length }: ByteSpan): void {
    this.frame.start(bytes, offset, length, link.name);
    this.drop(this.enter(undefined), link);
  }

  inject(bytes: Buffer, offset: number, length: number, steering: LiveSteering | undefined): SwitchVerdict {
    this.frame.start(bytes, offset, length, '');
    return this.counted(this.enter(steering));
  }

  neighborsChanged(): void {
    this.steerings.reviewAll();
  }

  drop(reason: SwitchVerdict, link?: Link): void {
    if (reason === undefined) return;
    this.drops.get(reason)!.count++;
    if (link) link.counters[MALFORMED.includes(reason) ? 'inErrors' : 'inDiscards']++;
  }

  listen(listener: PacketListener): () => void {
    return this.endpoint.listen(listener);
  }

  originate(via: Via, packet: Departure): SwitchVerdict {
    if (this.nesting === MAX_NESTING) return this.counted('lookup-loop');
    const frame = this.freeFrame();
    this.nesting++;
    try {
      return this.counted(this.origin.send(this.switch, frame, via, packet));
    } finally {
      this.nesting--;
    }
  }

  resolve(via: Via, flow: number): GatewayResolution | undefined {
    return this.origin.resolve(via, flow);
  }

  sendOnLink(
    name: string,
    channel: number,
    bytes: Uint8Array,
    offset = 0,
    length = bytes.length - offset,
    farEnd = '',
  ): boolean {
    const neighbor = this.links.get(name)?.controlNeighbor(farEnd);
    if (!neighbor?.exit) return false;
    const frame = this.freeFrame();
    const fault = fill(frame, channel, bytes, offset, length);
    frame.ttl = 1;
    frame.flow = 0;
    return this.counted(fault ?? transmit(frame, neighbor)) === undefined;
  }

  farEndsOf(name: string): readonly string[] {
    return this.links.get(name)?.carrier?.farEnds ?? [];
  }

  setPathAlive(path: string, alive: boolean): void {
    this.steerings.setPathAlive(path, alive);
  }

  setLinkAlive(name: string, alive: boolean, address?: string): void {
    this.links.setAlive(name, alive, address);
  }

  /** For an IP packet of this host, with no labels yet. */
  private enter(steering: LiveSteering | undefined): SwitchVerdict {
    const { frame } = this;
    if (!frame.readIp()) return 'bad-payload';
    classify(frame);
    if (!steering) return this.switch.route(frame);
    frame.ttl = frame.ip.ttl;
    frame.flow = flowOfIp(frame.ip);
    return this.switch.steer(frame, steering);
  }

  private sendProbe(name: string, bytes: Buffer, length: number): void {
    this.drop(fill(this.frame, undefined, bytes, 0, length) ?? this.enter(this.steering(name)));
  }

  private freeFrame(): Frame {
    return (this.nested[this.nesting] ??= new Frame());
  }

  private counted(verdict: SwitchVerdict): SwitchVerdict {
    this.drop(verdict);
    return verdict;
  }
}
