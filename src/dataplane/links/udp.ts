/** MPLS-in-UDP (RFC 7510). Links share the sockets that they would open alike. */
import { addressToBytes } from '../../common/address.js';
import { LARGEST_PACKET } from '../io/socket.js';
import type { SocketDestination, Packet, Socket, Sockets, UdpSpec } from '../io/socket.js';
import { PrefixMap } from '../ip/prefix-map.js';
import { farEndsOf, type FarEnd, type UdpLanSpec, type UdpLinkSpec } from './spec.js';
import { Registry } from '../registry.js';
import type { Carrier, CarrierOwner, Exit } from './carrier.js';

/** RFC 7510 §3. */
const SOURCE_PORTS = [49152, 65535] as const;
/** The DSCP of network control. */
const CS6 = 48;

/** With one port it receives. With a range it sends, and `place` tells apart the source ports of a link. */
type SharedSpec = UdpSpec & { readonly place?: number };

class SharedSocket {
  /** The links to tell of its faults. */
  readonly owners = new Set<CarrierOwner>();
  /** The link of each remote address. */
  readonly remotes = new PrefixMap<{ readonly owner: CarrierOwner; readonly farEnd: string }>();
  readonly socket: Socket;

  constructor(sockets: Sockets, spec: SharedSpec, stranger: () => void) {
    const size = addressToBytes(spec.address).length;
    const receive = (packet: Packet): void => {
      const remote = this.remotes.longest(packet.bytes, packet.sourceOffset, size);
      if (remote) remote.owner.receiveLabelled(packet, remote.farEnd);
      else stranger();
    };
    const statusChanged = (): void => this.owners.forEach((owner) => owner.refresh());
    this.socket = sockets.open(spec, typeof spec.port === 'number' ? { receive, statusChanged } : { statusChanged });
  }
}

/** The name of a socket is its spec, as JSON. */
export class UdpPorts extends Registry<SharedSocket> {
  private closedOverruns = 0;

  constructor(sockets: Sockets, stranger: () => void) {
    super(
      (name) => new SharedSocket(sockets, JSON.parse(name) as SharedSpec, stranger),
      ({ socket }) => {
        this.closedOverruns += socket.overruns;
        socket.close();
      },
    );
  }

  get overruns(): number {
    return [...this.all()].reduce((sum, { socket }) => sum + socket.overruns, this.closedOverruns);
  }
}

interface Way {
  readonly farEnd: FarEnd;
  readonly traffic: Exit;
  control?: Exit;
}

export class UdpCarrier implements Carrier {
  readonly pointToPoint: boolean;
  readonly farEnds: readonly string[];
  /** They are counted for the shared socket. */
  readonly overruns = 0;

  private readonly held: { readonly name: string; readonly shared: SharedSocket }[] = [];
  private readonly receiver: SharedSocket;
  /** By each address of the far end. */
  private readonly ways = new Map<string, Way>();
  private controlSocket: Socket | undefined = undefined;

  constructor(
    private readonly spec: UdpLinkSpec | UdpLanSpec,
    private readonly ports: UdpPorts,
    private readonly owner: CarrierOwner,
  ) {
    const { sourcePorts = 1, dscp = 0, fragment = false } = spec;
    this.pointToPoint = spec.kind === 'udp';
    this.farEnds = farEndsOf(spec).map(({ remoteAddress }) => remoteAddress);
    this.receiver = this.hold({ kind: 'udp', address: spec.localAddress, port: spec.localPort });
    const senders = Array.from({ length: sourcePorts }, (_, place) => this.sender(dscp, fragment, place));
    for (const farEnd of farEndsOf(spec)) {
      const { remoteAddress, addresses = [] } = farEnd;
      this.receiver.remotes.set(remoteAddress, { owner, farEnd: this.pointToPoint ? '' : remoteAddress });
      const way = { farEnd, traffic: this.exitTo(farEnd, senders) };
      for (const address of this.pointToPoint ? [''] : [remoteAddress, ...addresses]) this.ways.set(address, way);
    }
  }

  get fault(): string | undefined {
    for (let i = 0; i < this.held.length; i++) {
      const { fault } = this.held[i]!.shared.socket;
      if (fault !== undefined) return fault;
    }
    return undefined;
  }

  exit(address: string): Exit | undefined {
    return this.wayTo(address)?.traffic;
  }

  farEndAt(address: string): string | undefined {
    return this.wayTo(address)?.farEnd.remoteAddress;
  }

  /** Traffic cannot fill this socket's buffer. It fragments, because an IGP's packets are sized for a bare Ethernet. */
  control(address: string): Exit | undefined {
    const way = this.wayTo(address);
    return way && (way.control ??= this.exitTo(way.farEnd, [(this.controlSocket ??= this.sender(CS6, true, 0))]));
  }

  close(): void {
    const { remotes } = this.receiver;
    // In a commit that swaps two links' addresses, the other has taken this one already.
    for (const address of this.farEnds) if (remotes.get(address)?.owner === this.owner) remotes.delete(address);
    for (const { name, shared } of this.held) {
      shared.owners.delete(this.owner);
      this.ports.release(name);
    }
  }

  private wayTo(address: string): Way | undefined {
    return this.ways.get(this.pointToPoint ? '' : address);
  }

  private exitTo({ remoteAddress: address, remotePort: port }: FarEnd, sockets: readonly Socket[]): Exit {
    const to = (socket: Socket): SocketDestination => socket.to({ address, port, refused: this.owner.refused });
    return { labelled: sockets.map(to), mtu: LARGEST_PACKET };
  }

  private sender(dscp: number, fragment: boolean, place: number): Socket {
    const { localAddress: address } = this.spec;
    return this.hold({ kind: 'udp', address, port: SOURCE_PORTS, tos: dscp << 2, fragment, place }).socket;
  }

  private hold(spec: SharedSpec): SharedSocket {
    const name = JSON.stringify(spec);
    const shared = this.ports.hold(name);
    shared.owners.add(this.owner);
    this.held.push({ name, shared });
    return shared;
  }
}
