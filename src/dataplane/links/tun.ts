/** A TUN device, through which any IP traffic of the host enters and leaves the network. */
import type { SocketDestination, Socket, Sockets } from '../io/socket.js';
import type { IpHeader } from '../ip/ip-header.js';
import { PrefixMap } from '../ip/prefix-map.js';
import type { TunLinkSpec } from './spec.js';
import type { Carrier, CarrierOwner } from './carrier.js';

export class TunCarrier implements Carrier {
  readonly pointToPoint = true;
  readonly overruns = 0;
  readonly host: SocketDestination;

  private readonly socket: Socket;
  private destinations = new PrefixMap<true>();

  constructor(
    private readonly spec: TunLinkSpec,
    private readonly sockets: Sockets,
    private readonly owner: CarrierOwner,
  ) {
    this.socket = sockets.open(
      { kind: 'tun', interface: owner.name },
      { receive: (packet) => owner.receiveFromHost(packet), statusChanged: () => owner.refresh() },
    );
    this.host = this.socket.to({ address: owner.name, refused: owner.refused });
  }

  get fault(): string | undefined {
    return this.socket.fault;
  }

  /** No labelled packet goes to the host. */
  exit(): undefined {
    return undefined;
  }

  delivers({ bytes, destinationOffset, addressLength }: IpHeader): boolean {
    const works = this.owner.enabled && this.fault === undefined;
    return works && this.destinations.longest(bytes, destinationOffset, addressLength) === true;
  }

  update(): void {
    const own = this.sockets.hostInterface(this.owner.name)?.addresses.map((address) => address.split('/')[0]!) ?? [];
    this.destinations = new PrefixMap();
    for (const prefix of [...own, ...this.spec.deliver]) this.destinations.set(prefix, true);
  }

  close(): void {
    this.socket.close();
  }
}
