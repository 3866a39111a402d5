/** MPLS-in-UDP (RFC 7510). Links share the sockets that they would open alike. */
import { addressToBytes } from '../../common/address.js';
import { LARGEST_PACKET } from '../io/socket.js';
import type { SocketDestination, Packet, Socket, Sockets, UdpSpec } from '../io/socket.js';
import { PrefixMap } from '../ip/prefix-map.js';
import type { UdpLinkSpec } from './spec.js';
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
  readonly remotes = new PrefixMap<CarrierOwner>();
  readonly socket: Socket;

  constructor(sockets: Sockets, spec: SharedSpec, stranger: () => void) {
    const size = addressToBytes(spec.address).length;
    const receive = (packet: Packet): void => {
      const owner = this.remotes.longest(packet.bytes, packet.sourceOffset, size);
      if (owner) owner.receiveLabelled(packet);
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

export class UdpCarrier implements Carrier {
  readonly pointToPoint = true;
  /** They are counted for the shared socket. */
  readonly overruns = 0;

  private readonly held: { readonly name: string; readonly shared: SharedSocket }[] = [];
  private readonly receiver: SharedSocket;
  private readonly way: Exit;
  private controlWay: SocketDestination | undefined = undefined;

  constructor(
    private readonly spec: UdpLinkSpec,
    private readonly ports: UdpPorts,
    private readonly owner: CarrierOwner,
  ) {
    const { sourcePorts = 1, dscp = 0, fragment = false } = spec;
    this.receiver = this.hold({ kind: 'udp', address: spec.localAddress, port: spec.localPort });
    this.receiver.remotes.set(spec.remoteAddress, owner);
    const labelled = Array.from({ length: sourcePorts }, (_, place) => this.sender(dscp, fragment, place));
    this.way = { labelled, mtu: LARGEST_PACKET };
  }

  get fault(): string | undefined {
    return this.held.find(({ shared }) => shared.socket.fault !== undefined)?.shared.socket.fault;
  }

  exit(): Exit {
    return this.way;
  }

  /** Traffic cannot fill this socket's buffer. It fragments, because an IGP's packets are sized for a bare Ethernet. */
  control(): SocketDestination {
    return (this.controlWay ??= this.sender(CS6, true, 0));
  }

  close(): void {
    const { remotes } = this.receiver;
    // In a commit that swaps two links' addresses, the other has taken this one already.
    if (remotes.get(this.spec.remoteAddress) === this.owner) remotes.delete(this.spec.remoteAddress);
    for (const { name, shared } of this.held) {
      shared.owners.delete(this.owner);
      this.ports.release(name);
    }
  }

  private sender(dscp: number, fragment: boolean, place: number): SocketDestination {
    const { localAddress: address, remoteAddress, remotePort } = this.spec;
    const { socket } = this.hold({ kind: 'udp', address, port: SOURCE_PORTS, tos: dscp << 2, fragment, place });
    return socket.to({ address: remoteAddress, port: remotePort, refused: this.owner.refused });
  }

  private hold(spec: SharedSpec): SharedSocket {
    const name = JSON.stringify(spec);
    const shared = this.ports.hold(name);
    shared.owners.add(this.owner);
    this.held.push({ name, shared });
    return shared;
  }
}
