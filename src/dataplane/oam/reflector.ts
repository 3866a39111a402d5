/**
 * The far end of an unaffiliated echo whose way back is IP routing (draft-chen-spring-sr-policy-for-ubfd-05 §2). It
 * stands in for the IP forwarding that the agent otherwise lacks, for these packets alone, and keeps no BFD state.
 */
import { ECHO_PORT, LONGEST_PACKET } from '../../bfd/index.js';
import { familyOf } from '../../common/address.js';
import type { UdpSockets } from '../bfd/udp.js';
import type { SocketDestination, Socket, Sockets } from '../io/socket.js';
import { DatagramReader } from './datagram.js';
import type { Admission } from './admission.js';
import type { SourceAddresses } from './messages.js';
import { Holdings } from './ports.js';
import { IPV6_IN_IP } from '../srv6/encapsulation.js';

const MOST_DESTINATIONS = 4096;

export class Reflector {
  private sources: SourceAddresses = {};
  private readonly senders = new Holdings();
  private readonly destinations = new Map<string, SocketDestination>();
  private readonly inner = new DatagramReader();
  private bestEffort: Socket | undefined = undefined;

  constructor(
    private readonly sockets: Sockets,
    private readonly udp: UdpSockets,
    private readonly admission: Admission,
  ) {}

  /** The kernel takes off outer headers that include an SRH. Without one it needs a tunnel device, so we do it. */
  listen(sources: SourceAddresses): void {
    if (sources[6] !== this.sources[6]) {
      this.bestEffort?.close();
      this.bestEffort = sources[6] === undefined ? undefined : this.decapsulateAt(sources[6]);
    }
    this.sources = sources;
    this.destinations.clear();
    this.senders.release();
  }

  /** It leaves from this node's own address, which needs no privilege, with the TTL that a router would give it. */
  reflect(echo: DatagramReader, address: string): void {
    if (echo.ttl <= 1 || echo.length > LONGEST_PACKET) return;
    const key = `${address} ${echo.ttl}`;
    const destination = this.destinations.get(key) ?? this.admit(key, address, echo.ttl - 1);
    if (!destination) return;
    this.udp.faults.sendRouted(address, destination, echo.bytes, echo.offset, echo.length);
    this.admission.counts.echoesReturned++;
  }

  private admit(key: string, address: string, ttl: number): SocketDestination | undefined {
    const source = this.sources[familyOf(address)];
    if (!this.admission.allows(address) || source === undefined) return undefined;
    if (this.destinations.size >= MOST_DESTINATIONS) this.destinations.clear();
    const { socket } = this.senders.add((user) => this.udp.sender(source, user));
    const destination = socket.to({ address, port: ECHO_PORT, source, ttl });
    this.destinations.set(key, destination);
    return destination;
  }

  private decapsulateAt(address: string): Socket {
    const { inner } = this;
    return this.sockets.open(
      { kind: 'ip', address, protocol: IPV6_IN_IP },
      {
        receive: (packet) => inner.read(packet) && inner.isFor(ECHO_PORT) && this.reflect(inner, inner.destination()),
      },
    );
  }
}
