/** What a hello does to its sender's neighbour state (RFC 2328 §10.5). */
import { reject } from '../rejection.js';
import { Neighbor, type NeighborInterface } from './neighbor.js';
import type { OspfNetworkType } from './network-type.js';
import type { OspfHello } from './packet.js';
import type { LanMember } from './version.js';

interface HelloInterface extends NeighborInterface {
  readonly adjacencies: ReadonlySet<Neighbor>;
  readonly network: OspfNetworkType;
  readonly restartHelper: NeighborInterface['restartHelper'] & { review(neighbor: Neighbor): void };
  isBfdDown(neighborId: string): boolean;
  updateGuards(neighbor: Neighbor): void;
  sendHello(): void;
  diagnose(): void;
}

/** Returns the neighbour, if its sender is one afterwards. */
export function receiveHello(iface: HelloInterface, sender: LanMember, hello: OspfHello): Neighbor | undefined {
  const { routerId, address } = sender;
  iface.network.admit(sender, hello);
  const known = [...iface.adjacencies].find(({ id }) => id === routerId);
  if (iface.isBfdDown(routerId)) return void known?.reset('its BFD session is down');
  const neighbor = known ?? new Neighbor(iface, routerId);
  neighbor.source = address;
  neighbor.heard(hello);
  neighbor.wasNumbered ||= iface.isNumbered;
  if (hello.interfaceId !== undefined && hello.interfaceId !== neighbor.interfaceId) {
    neighbor.interfaceId = hello.interfaceId;
    if (known) iface.process.changed();
  }
  if (neighbor.addresses[0] !== address) {
    neighbor.addresses = address === undefined ? [] : [address];
    iface.updateGuards(neighbor);
    if (neighbor.isNextHop) iface.process.changed();
  }
  const hearsUs = hello.neighbors.includes(iface.process.id);
  if (!known || (!hearsUs && neighbor.state !== 'init')) {
    neighbor.move('init', known ? 'it no longer hears us' : 'its hello arrived');
    // Before a database description, which a router ignores from one that it has not heard.
    iface.sendHello();
  }
  if (hearsUs) neighbor.hearsUs();
  iface.network.heard(neighbor);
  iface.restartHelper.review(neighbor);
  iface.diagnose();
  return neighbor;
}

export function checkAgreement(
  { config, process, area }: HelloInterface,
  routerId: string,
  { helloInterval, deadInterval, options }: OspfHello,
): void {
  if (helloInterval !== config.helloInterval) {
    reject('hello-interval-mismatch', `${routerId} has hello-interval ${helloInterval}, not ${config.helloInterval}`);
  }
  if (deadInterval !== config.holdTime) {
    reject('dead-interval-mismatch', `${routerId} has dead-interval ${deadInterval}, not ${config.holdTime}`);
  }
  if (!process.version.options.agree(options, area.type)) {
    reject('option-mismatch', `${routerId} does not take this for a ${area.type} area`);
  }
}
