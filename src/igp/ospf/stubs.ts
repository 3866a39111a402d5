import { familyOf, type Family } from '../../common/address.js';
import { addressOf } from '../../common/prefix.js';
import { prefixesOf } from '../local-node.js';
import type { AdvertisedInterface } from './version.js';

/** RFC 2328 §12.4.1, RFC 5340 §4.4.3.9: the subnet of each interface, or the address of a loopback, with its cost. */
export function stubsOf(interfaces: readonly AdvertisedInterface[], family: Family): Map<string, number> {
  const stubs = new Map<string, number>();
  for (const { up, loopback, addresses, cost } of interfaces.flatMap(({ config, network }) =>
    network.advertisesSubnet ? config : [],
  )) {
    const meant = addresses.filter((address) => up && familyOf(address) === family && prefixesOf([address]).length > 0);
    for (const prefix of prefixesOf(loopback ? meant.map(addressOf) : meant)) {
      stubs.set(prefix, Math.min(cost, stubs.get(prefix) ?? Infinity));
    }
  }
  return stubs;
}
