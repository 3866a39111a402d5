/** The UDP ports through which the host's applications send into the network, and receive from it, without root. */
import { addressToBytes, familyOf } from '../../common/address.js';
import { matchesAt } from '../io/bytes.js';
import type { SocketDestination, Packet, SendRefusal, Socket, Sockets } from '../io/socket.js';
import type { IpHeader } from '../ip/ip-header.js';
import { UdpHeaders } from '../ip/udp-headers.js';
import type { MplsDropReason } from './api.js';
import type { GatewayReport, IngressSpec, UdpEndpoint } from './messages.js';
import { Counter, type LiveSteering } from './steering.js';

/** Addresses that mean nothing to another node. */
const LOCAL_SCOPE = /^(127\.0\.0\.1$|::1$|fe80:)/;

/** What an ingress needs of the forwarding plane. */
export interface GatewayNetwork {
  readonly addresses: readonly string[];
  steering(name: string): LiveSteering | undefined;
  /** Sends an IP packet that has room for labels before it: into a steering, or else by its FEC. */
  inject(bytes: Buffer, offset: number, length: number, steering: LiveSteering | undefined): MplsDropReason | undefined;
  drop(reason: MplsDropReason): void;
}

class Ingress extends Counter {
  private pastOverruns = 0;
  private spec: IngressSpec | undefined = undefined;
  private socket: Socket | undefined = undefined;
  private headers: UdpHeaders | undefined = undefined;
  /** What the headers were made from: they are made again when it is replaced. */
  private basis: object | undefined = undefined;

  constructor(
    private readonly sockets: Sockets,
    private readonly network: GatewayNetwork,
  ) {
    super();
  }

  get fault(): string | undefined {
    const { target } = this.spec!;
    if (this.socket?.fault !== undefined) return this.socket.fault;
    if ('destination' in target) {
      const family = familyOf(target.destination);
      return this.headersFor(undefined) ? undefined : `this node has no IPv${family} address to send from`;
    }
    return this.network.steering(target.steering)?.active ? undefined : `${target.steering} has no path that is up`;
  }

  get overruns(): number {
    return this.pastOverruns + (this.socket?.overruns ?? 0);
  }

  configure(spec: IngressSpec): void {
    const { address, port } = spec;
    if (address !== this.spec?.address || port !== this.spec.port) {
      this.close();
      this.socket = this.sockets.open({ kind: 'udp', address, port }, { receive: (packet) => this.receive(packet) });
    }
    this.spec = spec;
    this.basis = this.headers = undefined;
  }

  close(): void {
    this.pastOverruns = this.overruns;
    this.socket?.close();
  }

  private receive({ bytes, offset, length, sourcePort, truncated }: Packet): void {
    const { target, destinationPort } = this.spec!;
    const steering = 'steering' in target ? this.network.steering(target.steering) : undefined;
    const headers = this.headersFor(steering);
    if (truncated) return this.network.drop('too-big');
    if (!headers) return this.network.drop('steering' in target ? 'no-path' : 'no-route');
    const start = headers.prepend(bytes, offset, length, sourcePort, destinationPort);
    if (this.network.inject(bytes, start, headers.size + length, steering) === undefined) this.count(length);
  }

  private headersFor(steering: LiveSteering | undefined): UdpHeaders | undefined {
    const basis = 'steering' in this.spec!.target ? steering?.spec : this.network.addresses;
    if (basis !== this.basis) {
      this.basis = basis;
      this.headers = this.makeHeaders(steering);
    }
    return this.headers;
  }

  private makeHeaders(steering: LiveSteering | undefined): UdpHeaders | undefined {
    const { target } = this.spec!;
    if ('steering' in target) {
      return steering?.spec && new UdpHeaders({ source: steering.spec.source, destination: steering.spec.endpoint });
    }
    const family = familyOf(target.destination);
    const source = this.network.addresses.find((address) => familyOf(address) === family && !LOCAL_SCOPE.test(address));
    return source === undefined ? undefined : new UdpHeaders({ source, destination: target.destination });
  }
}

class Egress extends Counter {
  private socket: Socket | undefined = undefined;
  private destination: SocketDestination | undefined = undefined;
  private address: Buffer = Buffer.alloc(0);
  private port = 0;

  get fault(): string | undefined {
    return this.socket?.fault ?? this.destination?.fault;
  }

  configure(sockets: Sockets, { address, port }: UdpEndpoint, refused: SendRefusal): void {
    this.close();
    this.socket = sockets.open({ kind: 'udp', address: familyOf(address) === 4 ? '0.0.0.0' : '::', port: 0 });
    this.destination = this.socket.to({ address, port, refused });
    this.address = addressToBytes(address);
    this.port = port;
  }

  isDestinationOf({ bytes, destinationOffset, addressLength, destinationPort }: IpHeader): boolean {
    const fits = destinationPort === this.port && addressLength === this.address.length;
    return fits && matchesAt(bytes, destinationOffset, this.address);
  }

  send({ bytes, dataOffset, dataLength }: IpHeader): void {
    this.destination?.send(bytes, dataOffset, dataLength);
    this.count(dataLength);
  }

  close(): void {
    this.socket?.close();
  }
}

export class Gateways {
  private readonly ingresses = new Map<string, Ingress>();
  private readonly egresses = new Map<number, Egress>();
  /** Of ingresses that are gone. */
  private pastOverruns = 0;

  constructor(
    private readonly sockets: Sockets,
    private readonly network: GatewayNetwork,
  ) {}

  get egressPorts(): number[] {
    return [...this.egresses.keys()];
  }

  get overruns(): number {
    return [...this.ingresses.values()].reduce((sum, { overruns }) => sum + overruns, this.pastOverruns);
  }

  hasEgress(port: number): boolean {
    return this.egresses.has(port);
  }

  setIngress(name: string, spec: IngressSpec | undefined): void {
    const ingress = this.ingresses.get(name) ?? new Ingress(this.sockets, this.network);
    this.ingresses.set(name, ingress);
    if (spec) return ingress.configure(spec);
    this.pastOverruns += ingress.overruns;
    ingress.close();
    this.ingresses.delete(name);
  }

  setEgress(port: number, spec: UdpEndpoint | undefined): void {
    const egress = this.egresses.get(port) ?? new Egress();
    this.egresses.set(port, egress);
    if (spec) return egress.configure(this.sockets, spec, (reason) => this.network.drop(reason));
    egress.close();
    this.egresses.delete(port);
  }

  /** For a UDP datagram that ends here. Returns whether an application gets it. */
  deliver(ip: IpHeader, hostHasIt: boolean): boolean {
    const egress = this.egresses.get(ip.destinationPort);
    if (hostHasIt && egress?.isDestinationOf(ip)) egress.count(ip.dataLength);
    else egress?.send(ip);
    return egress !== undefined;
  }

  *reports(kind: 'ingress' | 'egress'): Generator<GatewayReport> {
    for (const [key, { packets, octets, fault }] of kind === 'ingress' ? this.ingresses : this.egresses) {
      yield { key: String(key), packets, octets, fault };
    }
  }
}
