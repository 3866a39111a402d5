/** The links of a node: MPLS-in-UDP, Ethernet and TUN devices, with the neighbours that the table names on them. */
import { isDeepStrictEqual } from 'node:util';
import type { FaultService, WithFaults } from '../faults/service.js';
import type { ByteSpan } from '../io/socket.js';
import type { IpHeader } from '../ip/ip-header.js';
import type { ServiceContext } from '../service.js';
import type { InterfaceEvent, InterfaceSpec, InterfaceReport, LinkReport } from './messages.js';
import { isUdp, type LinkSpec } from './spec.js';
import { Registry } from '../registry.js';
import type { Carrier } from './carrier.js';
import { EthernetCarrier, type EthernetContext } from './ethernet.js';
import type { PortRange } from './filters.js';
import { Link, type LinkListener, type LinkNeighbor } from './link.js';
import { TunCarrier } from './tun.js';
import { UdpCarrier, UdpPorts } from './udp.js';

export class Links implements EthernetContext {
  readonly clock: ServiceContext<InterfaceEvent>['clock'];
  readonly sockets: ServiceContext<InterfaceEvent>['sockets'];
  readonly faults: FaultService;
  ports: readonly PortRange[] = [];

  private readonly links: Registry<Link>;
  private readonly udp: UdpPorts;
  /** What the main thread was last told of each configured interface. */
  private readonly told = new Map<string, InterfaceReport>();
  private tuns: { readonly link: Link; readonly carrier: TunCarrier }[] = [];
  /** Of carriers that are gone. */
  private pastOverruns = 0;

  constructor(
    private readonly context: ServiceContext<InterfaceEvent, WithFaults>,
    listener: LinkListener,
  ) {
    this.clock = context.clock;
    this.sockets = context.sockets;
    this.faults = context.service('faults');
    this.links = new Registry((name) => new Link(name, listener, this.faults, (link) => this.tell(link)));
    this.udp = new UdpPorts(context.sockets, () => listener.drop('not-a-neighbor'));
    context.sockets.onHostChange((name) => this.links.get(name)?.update());
    this.faults.changed.on(() => {
      for (const link of this.links.all()) link.refresh();
    });
  }

  get(name: string): Link | undefined {
    return this.links.get(name);
  }

  configure(name: string, spec: InterfaceSpec | undefined): void {
    const link = this.links.hold(name);
    const before = link.spec;
    link.spec = spec;
    link.enabled = spec?.enabled ?? false;
    if (!isDeepStrictEqual(before?.link, spec?.link)) this.replaceCarrier(link, spec?.link);
    this.told.delete(name);
    link.update();
    if (before) this.links.release(name);
    if (spec) return;
    link.resetCounters();
    this.links.release(name);
  }

  holdNeighbor(name: string, address = ''): LinkNeighbor {
    const link = this.links.hold(name);
    const isNew = link.neighbors.get(address) === undefined;
    const neighbor = link.neighbors.hold(address);
    if (isNew) link.update();
    return neighbor;
  }

  releaseNeighbor({ link, address }: LinkNeighbor): void {
    link.neighbors.release(address);
    if (link.neighbors.get(address) === undefined) link.update();
    this.links.release(link.name);
  }

  setAlive(name: string, alive: boolean, address = ''): void {
    const failures = (this.links.get(name)?.blocked.get(address) ?? 0) + (alive ? -1 : 1);
    if (failures < 0) return;
    const link = alive ? this.links.get(name)! : this.links.hold(name);
    if (failures === 0) link.blocked.delete(address);
    else link.blocked.set(address, failures);
    link.refresh();
    if (alive) this.links.release(name);
  }

  setPorts(ports: readonly PortRange[]): void {
    if (isDeepStrictEqual(ports, this.ports)) return;
    this.ports = ports;
    for (const link of this.links.all()) link.update();
  }

  /** Hands the frame's IP packet to the host, if a TUN device is configured to take it. */
  deliverToHost(frame: ByteSpan & { readonly ip: IpHeader; readonly ttl: number }): boolean {
    for (let i = 0; i < this.tuns.length; i++) {
      const { link, carrier } = this.tuns[i]!;
      if (!carrier.delivers(frame.ip)) continue;
      if (frame.ttl > 0 && frame.ttl < frame.ip.ttl) frame.ip.ttl = frame.ttl;
      carrier.host.send(frame.bytes, frame.offset, frame.length);
      link.counters.outPackets++;
      link.counters.outOctets += frame.length;
      return true;
    }
    return false;
  }

  *reports(name: string | undefined): Generator<LinkReport> {
    for (const link of name === undefined ? this.links.all() : [this.links.get(name)]) {
      if (link?.carrier) yield link.report();
    }
  }

  /** The packets that found a receive buffer full. */
  get overruns(): number {
    const carriers = [...this.links.all()].map(({ carrier }) => carrier?.overruns ?? 0);
    return carriers.reduce((sum, count) => sum + count, this.pastOverruns + this.udp.overruns);
  }

  private replaceCarrier(link: Link, spec: LinkSpec | undefined): void {
    this.pastOverruns += link.carrier?.overruns ?? 0;
    link.carrier?.close();
    const carrier = (link.carrier = spec && this.open(spec, link));
    this.tuns = this.tuns.filter((tun) => tun.link !== link);
    if (carrier instanceof TunCarrier) this.tuns.push({ link, carrier });
  }

  private open(spec: LinkSpec, link: Link): Carrier {
    if (isUdp(spec)) return new UdpCarrier(spec, this.udp, link);
    return spec.kind === 'tun' ? new TunCarrier(spec, this.sockets, link) : new EthernetCarrier(spec, this, link);
  }

  private tell({ name, spec, fault }: Link): void {
    if (!spec) return;
    const status = { name, host: this.sockets.hostInterface(name), fault };
    if (isDeepStrictEqual(status, this.told.get(name))) return;
    this.told.set(name, status);
    this.context.emit({ kind: 'interface', ...status });
  }
}
