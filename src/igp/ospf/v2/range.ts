import { ipv4ToNumber } from '../../../common/address.js';
import { addressOf, lengthOf } from '../../../common/prefix.js';

const FIRST_MULTICAST = ipv4ToNumber('224.0.0.0');

/** RFC 8665 §4: how many prefixes a range from this one can have before it reaches 224.0.0.0/3. */
export function unicastRoom(prefix: string): number {
  const addresses = FIRST_MULTICAST - ipv4ToNumber(addressOf(prefix));
  return Math.max(0, Math.ceil(addresses / 2 ** (32 - lengthOf(prefix))));
}
