/** What OSPFv3 numbers or lays out in its own way: link attributes (RFC 8920 §14.2), and SRv6 (RFC 9513). */
import { Reader } from '../../../common/bytes.js';
import type { Tlv } from '../../../common/tlv.js';
import type { Srv6AdjacencySid, Srv6Locator, Srv6Sid } from '../../../sr/topology/attributes.js';
import type { LinkFields } from '../../attributes/link.js';
import { adjacencyFlagsOf, readSrv6Sid } from '../../attributes/srv6.js';
import { noteUnreadable, readLeniently, type Omissions } from '../../ignored.js';
import { orRejection, reject } from '../../rejection.js';
import { performanceCodes, readLinkAttribute, type ExtendedLinkCodes } from '../attributes.js';
import { tlvsOf } from '../codes.js';
import { PREFIX_OPTION } from './codes.js';

export const LINK_CODES: ExtendedLinkCodes = {
  depths: 9,
  applications: 11,
  attributes: { 12: 'srlgs', ...performanceCodes(13), 20: 'adminGroup', 21: 'extendedGroups', 22: 'teMetric' },
};
const LINK_SUB_TLV = { localAddresses: 24, remoteAddresses: 25, structure: 30, endX: 31, lanEndX: 32 };
const LOCATOR_TLV = 1;
const LOCATOR_SUB_TLV = { end: 1, structure: 10 };
const ROUTE_TYPE = { intraArea: 1, last: 6 };

/** The sub-TLVs of a Router-Link TLV that are no MPLS SIDs. `target` is its far end. */
export function readLinkFields(subTlvs: readonly Tlv[], target: string, omissions: Omissions): LinkFields | undefined {
  const fields: LinkFields = {};
  for (const subTlv of subTlvs) {
    const [{ type }, value] = [subTlv, new Reader(subTlv.value)];
    const addresses = (): string[] => value.all(() => value.ipv6());
    readLeniently(omissions, type, () => {
      const sids = readEndXSids(type, value, target, omissions);
      if (sids) (fields.srv6Sids ??= []).push(...sids);
      else if (type === LINK_SUB_TLV.localAddresses) fields.localAddresses ??= addresses();
      else if (type === LINK_SUB_TLV.remoteAddresses) fields.remoteAddresses ??= addresses();
      else readLinkAttribute(subTlv, LINK_CODES, fields, omissions);
    });
  }
  return Object.keys(fields).length > 0 ? fields : undefined;
}

/** §9.1 and §9.2. Undefined for a sub-TLV of another type. */
export function readEndXSids(
  type: number,
  value: Reader,
  target: string,
  omissions: Omissions,
): Srv6AdjacencySid[] | undefined {
  const isLan = type === LINK_SUB_TLV.lanEndX;
  if (!isLan && type !== LINK_SUB_TLV.endX) return undefined;
  return readSrv6Sid({ omissions, place: 'link', target, structureType: LINK_SUB_TLV.structure }, () => {
    const [behavior, flags, algorithm, weight] = [value.u16(), value.u16() >> 8, value.u8(), value.u24() >> 16];
    const neighbor = isLan && { lanNeighbor: value.ipv4() };
    return [{ ...neighbor, ...adjacencyFlagsOf(flags), algorithm, weight, behavior, sid: value.ipv6() }, tlvsOf(value)];
  });
}

/** §7. The LSA is flooded whatever it holds, as by a router that does not know it. */
export function readLocatorLsa(body: Reader, omissions: Omissions): Srv6Locator[] {
  const locators: Srv6Locator[] = [];
  const overrun = orRejection(() => {
    for (const [type, value] of tlvsOf(body)) {
      const rejection = type === LOCATOR_TLV && orRejection(() => locators.push(readLocator(value, omissions)));
      if (rejection) noteUnreadable(omissions, `TLV ${type} has ${rejection.message}`, { kind: 'locator' });
    }
  });
  if (overrun) noteUnreadable(omissions, 'its last TLV runs past its end', { kind: 'locator' });
  return locators;
}

function readLocator(value: Reader, omissions: Omissions): Srv6Locator {
  const [routeType, algorithm, length, options, metric] = [value.u8(), value.u8(), value.u8(), value.u8(), value.u32()];
  if (routeType < ROUTE_TYPE.intraArea || routeType > ROUTE_TYPE.last)
    reject('malformed-tlv', `route type ${routeType}`);
  if (length === 0) reject('malformed-tlv', 'a locator of 0 bits');
  const prefix = value.part(4 * Math.ceil(length / 32)).prefix(6, length);
  const context = { omissions, place: 'locator', target: prefix, structureType: LOCATOR_SUB_TLV.structure } as const;
  const sids = [...tlvsOf(value)].flatMap(([type, each]): Srv6Sid[] => {
    if (type !== LOCATOR_SUB_TLV.end) return [];
    return readSrv6Sid(context, () => [{ behavior: each.u32() & 0xffff, sid: each.ipv6() }, tlvsOf(each)]);
  });
  const [readvertised, anycast] = [routeType !== ROUTE_TYPE.intraArea, (options & PREFIX_OPTION.AC) !== 0];
  return { prefix, topology: 0, algorithm, metric, readvertised, anycast, sids };
}
