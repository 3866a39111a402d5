import { familyOf, type Family } from '../../common/address.js';
import { addressOf } from '../../common/prefix.js';
import { prefixesOf } from '../local-node.js';
import type { OspfInterfaceConfig } from './config.js';
import type { AdvertisedInterface } from './version.js';

/** RFC 2328 §12.4.1, RFC 5340 §4.4.3.9: the subnets of an interface that is up, or the addresses of a loopback. */
export function networksOf({ up, loopback, addresses }: OspfInterfaceConfig, family: Family): string[] {
  const meant = addresses.filter((address) => up && familyOf(address) === family && prefixesOf([address]).length > 0);
  return prefixesOf(loopback ? meant.map(addressOf) : meant);
}

/**
 * The networks of the interfaces, each with its cost.
 * `isOfLan` tells which prefixes of a transit network are its designated router's to advertise.
 */
export function stubsOf(
  interfaces: readonly AdvertisedInterface[],
  family: Family,
  isOfLan: (iface: AdvertisedInterface, prefix: string) => boolean = () => true,
): Map<string, number> {
  const stubs = new Map<string, number>();
  for (const iface of interfaces) {
    for (const prefix of networksOf(iface.config, family)) {
      if (!iface.network.advertisesSubnet && isOfLan(iface, prefix)) continue;
      stubs.set(prefix, Math.min(iface.config.cost, stubs.get(prefix) ?? Infinity));
    }
  }
  return stubs;
}
