import { familyOf, type Family } from '../../common/address.js';
import { addressOf } from '../../common/prefix.js';
import { prefixesOf } from '../local-node.js';
import type { AdvertisedInterface } from './version.js';

/**
 * RFC 2328 §12.4.1, RFC 5340 §4.4.3.9: the subnet of each interface, or the address of a loopback, with its cost.
 * `isOfLan` tells which prefixes of a transit network are its designated router's to advertise.
 */
export function stubsOf(
  interfaces: readonly AdvertisedInterface[],
  family: Family,
  isOfLan: (iface: AdvertisedInterface, prefix: string) => boolean = () => true,
): Map<string, number> {
  const stubs = new Map<string, number>();
  for (const iface of interfaces) {
    const { up, loopback, addresses, cost } = iface.config;
    const meant = addresses.filter((address) => up && familyOf(address) === family && prefixesOf([address]).length > 0);
    for (const prefix of prefixesOf(loopback ? meant.map(addressOf) : meant)) {
      if (!iface.network.advertisesSubnet && isOfLan(iface, prefix)) continue;
      stubs.set(prefix, Math.min(cost, stubs.get(prefix) ?? Infinity));
    }
  }
  return stubs;
}
