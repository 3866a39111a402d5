/** The way that a session's packets take, from its path and the present state of its interface. */
import type { BfdPath, SingleHopPath } from '../../../bfd/index.js';
import { familyOf } from '../../../common/address.js';
import type { BfdRoute } from '../../../dataplane/bfd/messages.js';
import { farEndAt } from '../../../dataplane/links/spec.js';
import type { Interface, InterfaceTable } from '../../interfaces/index.js';
import { echoAddressFor, sourceFor, withoutZone } from './addresses.js';
import type { SessionSettings } from '../intent.js';

const none = (cause: string): BfdRoute => ({ type: 'none', cause });

export function bfdRouteOf(path: BfdPath, settings: SessionSettings | undefined, interfaces: InterfaceTable): BfdRoute {
  if (path.type === 'multihop') return { ...path, txTtl: settings?.txTtl ?? 255, rxTtl: settings?.rxTtl ?? 1 };
  const name = path.interface;
  const via = interfaces.get(name);
  if (!via) return none(`the interface ${name} is not configured`);
  if (!via.enabled) return none(`the interface ${name} is disabled`);
  if (via.operStatus === 'not-present') return none(`the host has no interface ${name}`);
  if (via.operStatus !== 'up') return none(`the interface ${name} is ${via.operStatus}`);
  if (via.link?.kind === 'udp-lan') {
    if (path.destination === undefined) return none(`the address of the neighbor on ${name} is not known`);
    const farEnd = farEndAt(via.link, withoutZone(path.destination))?.remoteAddress;
    return farEnd ? { type: 'link', interface: name, farEnd } : none(`no far-end of ${name} has ${path.destination}`);
  }
  return via.link?.kind === 'udp' ? { type: 'link', interface: name } : overIp(path, settings, via);
}

function overIp(path: SingleHopPath, settings: SessionSettings | undefined, via: Interface): BfdRoute {
  const { name, host, addresses } = via;
  if (!host) return none(`the host has no interface ${name}`);
  if (path.destination === undefined) return none(`the address of the neighbor on ${name} is not known`);
  const destination = withoutZone(path.destination);
  // ietf-ip may list addresses that the host lacks. Such a one is the last choice, and then the fault names it.
  const present = addresses.filter((address) => host.addresses.includes(address));
  const source = path.source ?? sourceFor(destination, present) ?? sourceFor(destination, addresses);
  if (source === undefined) return none(`${name} has no IPv${familyOf(destination)} address to reach ${destination}`);
  const echoAddress = echoAddressFor(withoutZone(source), present);
  return {
    type: 'single-hop',
    interface: name,
    ifindex: host.index,
    source: withoutZone(source),
    destination,
    pointToPoint: via.kind === 'point-to-point',
    echo:
      echoAddress === undefined ? undefined : { source: settings?.echoSource ?? echoAddress, destination: echoAddress },
  };
}
