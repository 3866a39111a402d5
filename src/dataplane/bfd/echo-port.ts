/**
 * Echo packets on one interface (RFC 5881 §4). They leave by a raw socket that names the peer as their next hop, so
 * the kernel finds its MAC address, and return on a packet socket, since IPv4 discards packets from its own address.
 */
import { readFileSync } from 'node:fs';
import type { Demultiplexer, ControlPacket, Session, SessionTable } from '../../bfd/index.js';
import type { Family } from '../../common/address.js';
import type { Alarm } from '../../common/alarm.js';
import { tellsOfDescriptors } from '../../common/descriptors.js';
import { milliseconds } from '../../common/units.js';
import type { SocketDestination, Packet, Socket } from '../io/socket.js';
import { IpHeader, LAYOUTS } from '../ip/ip-header.js';
import { PrefixMap } from '../ip/prefix-map.js';
import type { ServiceContext } from '../service.js';
import { echoFilter } from './echo-filter.js';
import { anyAddress } from './port.js';
import { Shared } from './shared.js';

const RAW_PROTOCOL = 255;
const FORWARDING_CHECK_INTERVAL = milliseconds(1000);

/** An address that Echo packets go to: one of ours or, with the way back to it, a peer's. */
interface Target {
  users: number;
  peer: SocketDestination | undefined;
}

export class EchoPort extends Shared implements Demultiplexer {
  readonly channel = 'echo';
  ttl = 0;
  /** Whether the host sends the peers' Echo packets back. If not, we do. */
  hostForwards = false;
  private readonly receiver: Socket;
  private readonly sender: Socket;
  private readonly forwardingCheck: Alarm;
  private readonly header = new IpHeader();
  private readonly targets = new PrefixMap<Target>();

  constructor(
    { sockets, clock }: ServiceContext<never>,
    private readonly table: SessionTable,
    private readonly name: string,
    private readonly family: Family,
    forget: () => void,
  ) {
    super(forget);
    const statusChanged = (): void => this.tellUsers();
    this.receiver = sockets.open(
      { kind: 'ethernet', interface: name, protocol: LAYOUTS[family].etherType, filter: echoFilter(family) },
      { receive: (packet) => this.receive(packet), statusChanged },
    );
    this.sender = sockets.open(
      { kind: 'ip', interface: name, address: anyAddress(family), protocol: RAW_PROTOCOL },
      { statusChanged },
    );
    this.forwardingCheck = clock.alarm(() => this.checkForwarding());
    this.checkForwarding();
  }

  get fault(): string | undefined {
    return this.receiver.fault ?? this.sender.fault;
  }

  /** Takes whole IP packets, whatever their destination. */
  via(neighbor: string, ifindex: number): SocketDestination {
    return this.sender.to({ address: neighbor, ifindex });
  }

  /** Packets to this address go to the session table or, with `peer`, back there. Returns the function that ends it. */
  expect(address: string, peer?: SocketDestination): () => void {
    const target = this.targets.get(address) ?? { users: 0, peer };
    target.users++;
    target.peer = peer;
    this.targets.set(address, target);
    return () => {
      if (--target.users === 0) this.targets.delete(address);
    };
  }

  isFrom(): boolean {
    return false;
  }

  /** What comes back is our own packet, so it names the session in My Discriminator. */
  select(packet: ControlPacket): Session | undefined {
    return this.table.get(packet.myDiscriminator);
  }

  protected close(): void {
    this.forwardingCheck.cancel();
    this.receiver.close();
    this.sender.close();
  }

  private receive({ bytes, offset, length }: Packet): void {
    const { header } = this;
    if (!header.read(bytes, offset, length) || !header.isUdp) return;
    const target = this.targets.longest(bytes, header.destinationOffset, header.addressLength);
    if (!target) return;
    this.ttl = header.ttl;
    if (!target.peer) {
      this.table.receive(bytes, header.dataOffset, header.dataLength, this);
    } else if (!this.hostForwards && this.ttl > 1) {
      header.ttl = this.ttl - 1;
      target.peer.send(bytes, offset, header.length);
    }
  }

  private checkForwarding(): void {
    this.forwardingCheck.start(FORWARDING_CHECK_INTERVAL);
    const before = this.hostForwards;
    this.hostForwards =
      isOn(`/proc/sys/net/ipv${this.family}/conf/${this.family === 4 ? this.name : 'all'}/forwarding`) ?? before;
    if (this.hostForwards !== before) this.tellUsers();
  }
}

/** Undefined if it cannot be read just now. */
function isOn(setting: string): boolean | undefined {
  try {
    return Number(readFileSync(setting, 'ascii')) > 0;
  } catch (error) {
    return tellsOfDescriptors(error) ? undefined : false;
  }
}
