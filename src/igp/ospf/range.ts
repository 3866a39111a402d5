/** A prefix range may cover only unicast addresses (RFC 8665 §4, RFC 8666 §5). */
import { addressToBigInt, familyOf, ipv4ToNumber } from '../../common/address.js';
import { addressOf, lengthOf } from '../../common/prefix.js';
import { mappingKey, type LocalMapping } from '../local-node.js';
import { reject } from '../rejection.js';
import { checkMappingRange } from '../sids.js';
import type { MappedRange } from './assembly.js';

export const MULTICAST = { 4: '224.0.0.0/3', 6: 'ff00::/8' };
const FIRST_MULTICAST = { 4: ipv4ToNumber('224.0.0.0'), 6: 0xffn << 120n };

/** How many prefixes a range from this one can have before it reaches the multicast addresses. */
function unicastRoom(prefix: string): number {
  const [address, length] = [addressOf(prefix), lengthOf(prefix)];
  const [addresses, bits] =
    familyOf(prefix) === 4
      ? [FIRST_MULTICAST[4] - ipv4ToNumber(address), 32]
      : [Number(FIRST_MULTICAST[6] - addressToBigInt(address)), 128];
  return Math.max(0, Math.ceil(addresses / 2 ** (bits - length)));
}

export function checkRange({ prefix, size, sids }: MappedRange): void {
  checkMappingRange(prefix, size, sids);
  if (size > unicastRoom(prefix)) {
    reject('malformed-tlv', `a range of ${size} from ${prefix}, which reaches into ${MULTICAST[familyOf(prefix)]}`);
  }
}

/** Ends our mappings before the multicast addresses, and counts what that leaves out. */
export class RangeCuts {
  /** How many mapped prefixes are left out in all. */
  total = 0;
  private readonly cuts = new Map<string, number>();

  /** The unicast part of a mapping that has come or gone. Its count may be 0. */
  cut(mapping: LocalMapping, advertised: boolean): LocalMapping {
    const [key, count] = [mappingKey(mapping), Math.min(mapping.count, unicastRoom(mapping.prefix))];
    const cut = advertised ? mapping.count - count : 0;
    this.total += cut - (this.cuts.get(key) ?? 0);
    if (cut > 0) this.cuts.set(key, cut);
    else this.cuts.delete(key);
    return { ...mapping, count };
  }
}
