/** The locators and SIDs of SRv6 (RFC 9352). */
import type { Reader } from '../../common/bytes.js';
import type { Srv6AdjacencySid, Srv6Locator, Srv6Sid } from '../../sr/topology/attributes.js';
import { adjacencyFlagsOf, readSrv6Sid } from '../attributes/srv6.js';
import { ignoreSids, noteUnreadable, type Omissions } from '../ignored.js';
import { orRejection, reject } from '../rejection.js';
import { readSid } from '../sids.js';
import { ATTRIBUTE_FLAG, PREFIX_SUB_TLV } from './codes.js';
import { readSystemId, TLV, tlvsOf } from './pdu.js';

const END_SID = 5;
const STRUCTURE = 1;
const DOWN = 0x80;

const subTlvsOf = (value: Reader): Iterable<[number, Reader]> => tlvsOf(value.part(value.u8()));

/** §7.1. A malformed TLV gives none. */
export function readLocators(value: Reader, omissions: Omissions): Srv6Locator[] {
  let locators: Srv6Locator[] = [];
  const rejection = orRejection(() => (locators = readEntries(value, omissions)));
  if (rejection) noteUnreadable(omissions, `TLV ${TLV.locators} has ${rejection.message}`, { kind: 'locator' });
  return locators;
}

function readEntries(value: Reader, omissions: Omissions): Srv6Locator[] {
  const topology = value.u16() & 0xfff;
  return value.all(() => {
    const [metric, flags, algorithm, length] = [value.u32(), value.u8(), value.u8(), value.u8()];
    if (length === 0) reject('malformed-tlv', 'a locator of 0 bits');
    const prefix = value.prefix(6, length);
    const sids: Srv6Sid[] = [];
    let attributes = 0;
    for (const [type, each] of subTlvsOf(value)) {
      if (type === PREFIX_SUB_TLV.attributes && each.left > 0) attributes = each.u8();
      if (type === PREFIX_SUB_TLV.prefixSid) orRejection(() => ignorePrefixSid(each, prefix, omissions));
      if (type !== END_SID) continue;
      const context = { omissions, place: 'locator', target: prefix, structureType: STRUCTURE } as const;
      sids.push(...readSrv6Sid(context, () => [{ behavior: each.u24() & 0xffff, sid: each.ipv6() }, subTlvsOf(each)]));
    }
    const readvertised = (flags & DOWN) !== 0 || (attributes & (ATTRIBUTE_FLAG.R | ATTRIBUTE_FLAG.X)) !== 0;
    return { prefix, topology, algorithm, metric, readvertised, anycast: (attributes & ATTRIBUTE_FLAG.A) !== 0, sids };
  });
}

/** §11.1.2: a locator takes none. */
function ignorePrefixSid(value: Reader, target: string, omissions: Omissions): void {
  const sid = { algorithm: value.u16() & 0xff, ...readSid(value) };
  ignoreSids(omissions, { kind: 'prefix-sid', target }, [sid], 'misplaced', 'it is in an SRv6 locator');
}

/** §8.1 and §8.2. */
export function readEndXSid(value: Reader, isLan: boolean, target: string, omissions: Omissions): Srv6AdjacencySid[] {
  return readSrv6Sid({ omissions, place: 'link', target, structureType: STRUCTURE }, () => {
    const neighbor = isLan && { lanNeighbor: readSystemId(value) };
    const [flags, algorithm, weight, behavior] = [value.u8(), value.u8(), value.u8(), value.u16()];
    return [
      { ...neighbor, ...adjacencyFlagsOf(flags), algorithm, weight, behavior, sid: value.ipv6() },
      subTlvsOf(value),
    ];
  });
}
