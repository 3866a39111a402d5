/** MPLS on an interface of the host (RFC 3032 §5). */
import { isDeepStrictEqual } from 'node:util';
import { macToBytes } from '../io/mac.js';
import type { SocketDestination, Packet, Socket } from '../io/socket.js';
import { LAYOUTS } from '../ip/ip-header.js';
import { PrefixMap } from '../ip/prefix-map.js';
import type { ServiceContext } from '../service.js';
import type { EthernetLinkSpec } from './spec.js';
import type { Carrier, CarrierOwner, Exit } from './carrier.js';
import { unlabelledFilter, type PortRange } from './filters.js';
import { NeighborResolver } from './resolver.js';

const MPLS_UNICAST = 0x8847;
const MAC_SIZE = 6;

export interface EthernetContext extends Pick<ServiceContext<never>, 'clock' | 'sockets'> {
  /** The UDP ports of the unlabelled packets that can end here. */
  readonly ports: readonly PortRange[];
}

export class EthernetCarrier implements Carrier {
  readonly pointToPoint: boolean;
  readonly defaultAddress: string | undefined;

  private readonly socket: Socket;
  private readonly resolver: NeighborResolver;
  private ipSockets: Socket[] = [];
  private ports: readonly PortRange[] | undefined = undefined;
  private addresses: ReadonlySet<string> = new Set();
  private macs = new PrefixMap<true>();

  constructor(
    private readonly spec: EthernetLinkSpec,
    private readonly context: EthernetContext,
    private readonly owner: CarrierOwner,
  ) {
    this.pointToPoint = spec.neighborMac !== undefined && spec.neighborAddress === undefined;
    this.defaultAddress = spec.neighborAddress;
    const receive = (packet: Packet): void =>
      this.isFromNeighbor(packet) ? owner.receiveLabelled(packet) : owner.receiveFromStranger();
    this.socket = context.sockets.open(
      { kind: 'ethernet', interface: owner.name, protocol: MPLS_UNICAST },
      { receive, statusChanged: () => owner.refresh() },
    );
    this.resolver = new NeighborResolver(context, owner.name, () => {
      this.listMacs();
      owner.refresh();
    });
  }

  get fault(): string | undefined {
    return this.socket.fault;
  }

  get overruns(): number {
    return this.socket.overruns;
  }

  exit(address: string): Exit | undefined {
    const mac = this.macOf(address);
    const host = this.context.sockets.hostInterface(this.owner.name);
    if (mac === undefined || !host?.running) return undefined;
    const to = (protocol: number): SocketDestination =>
      this.socket.to({ address: mac, protocol, refused: this.owner.refused });
    const unlabelled = { 4: to(LAYOUTS[4].etherType), 6: to(LAYOUTS[6].etherType) };
    return { labelled: [to(MPLS_UNICAST)], unlabelled, mtu: host.mtu };
  }

  update(addresses: readonly string[]): void {
    const { neighborAddress, neighborMac } = this.spec;
    this.addresses = new Set(this.pointToPoint ? [] : [neighborAddress ?? '', ...addresses].filter(Boolean));
    const unknown = [...this.addresses].filter((address) => address !== neighborAddress || neighborMac === undefined);
    // What was learned is forgotten with the carrier: another neighbour may be there when it returns.
    const inUse = this.owner.enabled && this.context.sockets.hostInterface(this.owner.name)?.running;
    this.resolver.want(new Set(inUse ? unknown : []));
    this.listMacs();
    if (!isDeepStrictEqual(this.ports, this.context.ports)) this.listenForIp(this.context.ports);
  }

  neighbors(): { address: string; mac: string | undefined }[] {
    return [...this.addresses].map((address) => ({ address, mac: this.macOf(address) }));
  }

  close(): void {
    this.resolver.close();
    for (const socket of [this.socket, ...this.ipSockets]) socket.close();
  }

  private macOf(address: string): string | undefined {
    const { neighborAddress = '', neighborMac } = this.spec;
    if (address !== '' && address !== neighborAddress && !this.pointToPoint) return this.resolver.macOf(address);
    return neighborMac ?? this.resolver.macOf(neighborAddress);
  }

  private listMacs(): void {
    this.macs = new PrefixMap();
    for (const address of ['', ...this.addresses]) {
      const mac = this.macOf(address);
      if (mac !== undefined) this.macs.set(macToBytes(mac), true);
    }
  }

  private isFromNeighbor({ bytes, sourceOffset }: Packet): boolean {
    return this.macs.longest(bytes, sourceOffset, MAC_SIZE) === true;
  }

  private listenForIp(ports: readonly PortRange[]): void {
    const receive = (packet: Packet): void => {
      if (this.isFromNeighbor(packet)) this.owner.receiveUnlabelled(packet);
    };
    for (const socket of this.ipSockets) socket.close();
    this.ports = ports;
    this.ipSockets = ([4, 6] as const).map((family) => {
      const filter = unlabelledFilter(family, ports);
      const protocol = LAYOUTS[family].etherType;
      return this.context.sockets.open({ kind: 'ethernet', interface: this.owner.name, protocol, filter }, { receive });
    });
  }
}
