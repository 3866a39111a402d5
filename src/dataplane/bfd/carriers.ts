import type { SessionTable } from '../../bfd/index.js';
import { familyOf } from '../../common/address.js';
import type { WithFaults } from '../faults/service.js';
import type { WithForwarding } from '../mpls/api.js';
import type { ServiceContext } from '../service.js';
import { noCarrier, type BfdCarrier } from './carrier.js';
import { EchoCarrier } from './echo-carrier.js';
import { EchoPort } from './echo-port.js';
import { InitiatorCarrier } from './initiator-carrier.js';
import { IpCarrier } from './ip-carrier.js';
import { LinkChannel } from './link-carrier.js';
import type { SessionSpec, SingleHopRoute } from './messages.js';
import { shareOnce, type User } from './shared.js';
import { UdpSockets } from './udp.js';

/** Opens routes, on sockets that the sessions of one node share. */
export class Carriers {
  readonly udp: UdpSockets;
  private readonly echoPorts = new Map<string, EchoPort>();
  private links: LinkChannel | undefined;

  constructor(
    private readonly context: ServiceContext<never, WithForwarding & WithFaults>,
    private readonly table: SessionTable,
  ) {
    this.udp = new UdpSockets(context.sockets, table, context.service('faults'));
  }

  open({ route, unaffiliated, reflector }: SessionSpec, owner: User, sourcePort?: number): BfdCarrier {
    if (route.type === 'none') return noCarrier(route.cause);
    if (route.type === 'link') {
      if (unaffiliated) return noCarrier('an MPLS-in-UDP link does not loop Echo packets back');
      if (reflector) return noCarrier('an MPLS-in-UDP link does not carry S-BFD; use a multihop session');
      this.links ??= new LinkChannel(this.context.service('mpls'), this.table);
      return this.links.open(route.interface, route.farEnd);
    }
    if (route.type === 'single-hop' && unaffiliated) return this.openEcho(route, false, owner);
    return new (reflector ? InitiatorCarrier : IpCarrier)(this.udp, route, owner, sourcePort);
  }

  openEcho(route: SingleHopRoute, loop: boolean, owner: User): EchoCarrier {
    const family = familyOf(route.destination);
    const make = (forget: () => void): EchoPort =>
      new EchoPort(this.context, this.table, route.interface, family, forget);
    return new EchoCarrier(shareOnce(this.echoPorts, `${family} ${route.interface}`, make), route, loop, owner);
  }
}
