/** MPLS-in-UDP (RFC 7510). The links of one local address share their sockets. */
import { addressToBytes } from '../../../common/address.js';
import { LARGEST_PACKET, type Packet, type Socket, type Sockets } from '../../io/socket.js';
import { PrefixMap } from '../../ip/prefix-map.js';
import type { UdpLinkSpec } from '../link-spec.js';
import { Registry } from '../registry.js';
import type { Carrier, CarrierOwner, Exit } from './carrier.js';

/** RFC 7510 §3. */
const SOURCE_PORTS = [49152, 65535] as const;

/** A socket, with the links to tell of its faults. */
class SharedSocket {
  readonly owners = new Set<CarrierOwner>();
  /** The owner of each remote address. */
  readonly remotes = new PrefixMap<CarrierOwner>();
  readonly socket: Socket;

  constructor(sockets: Sockets, address: string, port: number | typeof SOURCE_PORTS, stranger?: () => void) {
    const size = addressToBytes(address).length;
    const receive = (packet: Packet): void => {
      const owner = this.remotes.longest(packet.bytes, packet.sourceOffset, size);
      if (owner) owner.receiveLabelled(packet);
      else stranger?.();
    };
    const statusChanged = (): void => this.owners.forEach((owner) => owner.refresh());
    this.socket = sockets.open({ kind: 'udp', address, port }, { receive: stranger && receive, statusChanged });
  }
}

/** Both are known by `address number`: a receiver's port, or a sender's place among the source ports. */
export class UdpPorts {
  readonly receivers: Registry<SharedSocket>;
  readonly senders: Registry<SharedSocket>;
  private closedOverruns = 0;

  constructor(sockets: Sockets, stranger: () => void) {
    const close = ({ socket }: SharedSocket): void => {
      this.closedOverruns += socket.overruns;
      socket.close();
    };
    const addressOf = (key: string): string => key.split(' ')[0]!;
    const portOf = (key: string): number => Number(key.split(' ')[1]);
    this.receivers = new Registry((key) => new SharedSocket(sockets, addressOf(key), portOf(key), stranger), close);
    this.senders = new Registry((key) => new SharedSocket(sockets, addressOf(key), SOURCE_PORTS), close);
  }

  get overruns(): number {
    return [...this.receivers.all()].reduce((sum, { socket }) => sum + socket.overruns, this.closedOverruns);
  }
}

export class UdpCarrier implements Carrier {
  readonly pointToPoint = true;
  /** They are counted for the shared socket. */
  readonly overruns = 0;

  private readonly receiverKey: string;
  private readonly senderKeys: readonly string[];
  private readonly receiver: SharedSocket;
  private readonly shared: readonly SharedSocket[];
  private readonly way: Exit;

  constructor(
    private readonly spec: UdpLinkSpec,
    private readonly ports: UdpPorts,
    private readonly owner: CarrierOwner,
  ) {
    const { localAddress, localPort, remoteAddress: address, remotePort: port, sourcePorts = 1 } = spec;
    this.receiverKey = `${localAddress} ${localPort}`;
    this.senderKeys = Array.from({ length: sourcePorts }, (_, i) => `${localAddress} ${i}`);
    this.receiver = ports.receivers.hold(this.receiverKey);
    this.receiver.remotes.set(address, owner);
    const senders = this.senderKeys.map((key) => ports.senders.hold(key));
    this.shared = [this.receiver, ...senders];
    for (const { owners } of this.shared) owners.add(owner);
    const labelled = senders.map(({ socket }) => socket.to({ address, port, tally: owner.tally }));
    this.way = { labelled, mtu: LARGEST_PACKET };
  }

  get fault(): string | undefined {
    return this.shared.find(({ socket }) => socket.fault !== undefined)?.socket.fault;
  }

  exit(): Exit {
    return this.way;
  }

  close(): void {
    const { remotes } = this.receiver;
    // In a commit that swaps two links' addresses, the other has taken this one already.
    if (remotes.get(this.spec.remoteAddress) === this.owner) remotes.delete(this.spec.remoteAddress);
    for (const { owners } of this.shared) owners.delete(this.owner);
    this.ports.receivers.release(this.receiverKey);
    for (const key of this.senderKeys) this.ports.senders.release(key);
  }
}
