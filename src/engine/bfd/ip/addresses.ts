/** Which of an interface's addresses a single-hop session uses. */
import { familyOf, isLinkLocal, parsePrefix, prefixContains } from '../../../common/address.js';

export const withoutZone = (address: string): string => address.replace(/%.*/s, '');
const withoutLength = (prefix: string): string => prefix.replace(/\/.*/s, '');

/** Of addresses given as `address/length`, one in the destination's subnet (RFC 5881 §6), else one of its scope. */
export function sourceFor(destination: string, addresses: readonly string[]): string | undefined {
  const candidates = addresses.filter((prefix) => {
    const address = withoutLength(prefix);
    return familyOf(address) === familyOf(destination) && isLinkLocal(address) === isLinkLocal(destination);
  });
  const best = candidates.find((prefix) => prefixContains(parsePrefix(prefix), destination)) ?? candidates[0];
  return best && withoutLength(best);
}

/** Where to address Echo packets, so that the peer forwards them back. It would not forward to a link-local address. */
export function echoAddressFor(source: string, addresses: readonly string[]): string | undefined {
  return [source, ...addresses.map(withoutLength)].find(
    (address) => familyOf(address) === familyOf(source) && !isLinkLocal(address),
  );
}
