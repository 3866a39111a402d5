/**
 * Path monitoring on the packet thread. It takes OAM packets out of the label stacks that end here, runs the sessions
 * at both ends of monitored paths, sends other nodes' echoes back, hands their S-BFD probes to the reflector, and passes
 * LSP pings to and from the main thread.
 */
import { ECHO_PORT, SBFD_PORT, SINGLE_HOP_PORT, type SessionTable } from '../../bfd/index.js';
import { isReply, LSP_PING_PORT, type EchoRoute } from '../../lsp-ping/index.js';
import type { ReflectorService } from '../bfd/reflector-service.js';
import type { UdpSockets } from '../bfd/udp.js';
import { MAX_TTL } from '../ip/udp-headers.js';
import type { Delivery, Forwarding, GatewayResolution, WithForwarding } from '../mpls/api.js';
import type { Service, ServiceContext } from '../service.js';
import { Inlet } from './arrivals.js';
import { DatagramReader } from './datagram.js';
import { EgressSession } from './egress.js';
import { Admission } from './admission.js';
import type { OamCommand, Counts, EgressSpec, OamEvent, MonitorSpec, OamReport, Settings } from './messages.js';
import { Monitor } from './monitor.js';
import { Pings } from './pings.js';
import { Ports } from './ports.js';
import { Reflector } from './reflector.js';
import type { OamSessionHost } from './session.js';
import { CONTINUITY_CHECK, departureOf, OamWays } from './ways.js';

interface Peers extends WithForwarding {
  readonly bfd: { readonly table: SessionTable; readonly udp: UdpSockets };
  readonly reflector: Pick<ReflectorService, 'receiveFromPath'>;
}

function* reports(
  sessions: ReadonlyMap<number, { report(): OamReport }>,
  ids: readonly number[],
): Generator<OamReport> {
  for (const id of ids) {
    const session = sessions.get(id);
    if (session) yield session.report();
  }
}

export class OamService implements Service<OamCommand>, OamSessionHost {
  readonly forwarding: Forwarding;
  readonly table: SessionTable;
  readonly udp: UdpSockets;
  readonly ways: OamWays;
  readonly echoPorts: Ports;
  readonly guardians = new Map<string, number>();

  private readonly admission: Admission;
  private readonly pings: Pings;
  private readonly reflector: Reflector;
  private readonly sbfd: Peers['reflector'];
  private readonly fromPaths: Inlet;
  private readonly echoes: Inlet;
  private readonly datagram = new DatagramReader();
  private readonly monitors = new Map<number, Monitor>();
  private readonly egresses = new Map<number, EgressSession>();
  /** For an ingress that does not yet name our discriminator (RFC 7726 §2.2). */
  private readonly byIngress = new Map<string, EgressSession>();

  readonly queries = {
    monitors: (ids: readonly number[]): Generator<OamReport> => reports(this.monitors, ids),
    egresses: (ids: readonly number[]): Generator<OamReport> => reports(this.egresses, ids),
    departure: (route: EchoRoute): GatewayResolution | undefined => departureOf(this.forwarding, route),
    responder: (): Counts & { fault: string | undefined } => ({ ...this.admission.counts, fault: this.pings.fault }),
  };

  constructor(readonly context: ServiceContext<OamEvent, Peers>) {
    const { sockets, clock } = context;
    const { table, udp } = context.service('bfd');
    this.table = table;
    this.udp = udp;
    this.forwarding = context.service('mpls');
    this.ways = new OamWays(this.forwarding, sockets, udp.faults);
    this.admission = new Admission(clock);
    this.pings = new Pings(context, this.ways, this.admission);
    this.reflector = new Reflector(sockets, udp, this.admission);
    this.sbfd = context.service('reflector');
    this.fromPaths = new Inlet('lsp', table, (packet, source) => {
      return this.byIngress.get(`${source} ${packet.myDiscriminator}`)?.session;
    });
    this.echoes = new Inlet('echo', table, (packet) => table.get(packet.myDiscriminator));
    this.echoPorts = new Ports(sockets, ECHO_PORT, (packet) => this.echoes.receive(packet, packet));
    this.forwarding.listen({
      // RFC 7881 §5.1.1: an initiator may let the TTL run out to test the way to a transit node.
      ttlExpired: (packet) => this.datagram.read(packet) && (this.takePing(packet) || this.takeSbfd()),
      // RFC 8029 §4.4. A reply travels on to the end of its path.
      routerAlert: (packet) => this.datagram.read(packet) && !isReply(this.datagram.payload) && this.takePing(packet),
      ip: (packet) =>
        this.datagram.read(packet) &&
        (this.takeBfd() || this.takeSbfd() || this.takeEcho(packet) || this.takePing(packet)),
      channel: (type, packet) => {
        if (type === CONTINUITY_CHECK) this.fromPaths.receive(packet, undefined);
        return type === CONTINUITY_CHECK;
      },
    });
  }

  onlySends({ type }: OamCommand): boolean {
    return type === 'request' || type === 'reply';
  }

  apply(command: OamCommand): void {
    switch (command.type) {
      case 'settings':
        return this.configure(command.settings);
      case 'address':
        return this.admission.know(command.address, command.isKnown);
      case 'request':
        return this.pings.request(command.transmission);
      case 'reply':
        return this.pings.reply(
          command.response,
          this.egresses.get(command.response.session ?? 0)?.session.discriminator,
        );
      case 'monitor':
        return this.setMonitor(command.id, command.spec);
      case 'bootstrap':
        return this.monitors.get(command.id)?.bootstrap(command.discriminator);
      case 'egress':
        return this.setEgress(command.id, command.spec);
    }
  }

  private configure(settings: Settings): void {
    const served = settings.responds ? settings.sources : {};
    this.ways.ipv6Source = settings.sources[6];
    this.admission.configure(settings);
    this.pings.listen(served);
    this.reflector.listen(served);
  }

  private setMonitor(id: number, spec: MonitorSpec | undefined): void {
    const existing = this.monitors.get(id);
    if (spec && existing?.canBecome(spec)) return existing.change(spec);
    existing?.close();
    if (spec) this.monitors.set(id, new Monitor(this, id, spec));
    else this.monitors.delete(id);
  }

  private setEgress(id: number, spec: EgressSpec | undefined): void {
    const keyOf = ({ ingress, ingressDiscriminator }: EgressSpec): string => `${ingress} ${ingressDiscriminator}`;
    const existing = this.egresses.get(id);
    if (spec && existing?.canBecome(spec)) return existing.change(spec);
    if (existing) {
      existing.close();
      this.egresses.delete(id);
      this.byIngress.delete(keyOf(existing.spec));
    }
    if (!spec) return;
    const egress = new EgressSession(this, id, spec);
    this.egresses.set(id, egress);
    this.byIngress.set(keyOf(spec), egress);
  }

  private takePing(packet: Delivery): boolean {
    const { datagram } = this;
    // A reply on a reply path goes to the port that the request came from, and ours come from this one.
    if (!datagram.isFor(LSP_PING_PORT) || !datagram.isToLoopback) return false;
    this.pings.receive(datagram, packet);
    return true;
  }

  private takeBfd(): boolean {
    const { datagram } = this;
    if (!datagram.isFor(SINGLE_HOP_PORT) || !datagram.isToLoopback) return false;
    this.fromPaths.receive(datagram, datagram);
    return true;
  }

  private takeSbfd(): boolean {
    const { datagram } = this;
    return datagram.isFor(SBFD_PORT) && datagram.isToLoopback && this.sbfd.receiveFromPath(datagram, datagram.family);
  }

  private takeEcho({ depth }: Delivery): boolean {
    const { datagram } = this;
    if (!datagram.isFor(ECHO_PORT)) return false;
    const address = datagram.destination();
    if (this.echoPorts.has(address)) this.echoes.receive(datagram, datagram);
    // What came without labels straight from its sender is a one-hop echo, which must go back on its link.
    else if (depth === 0 && datagram.ttl === MAX_TTL) return false;
    else this.reflector.reflect(datagram, address);
    return true;
  }
}
