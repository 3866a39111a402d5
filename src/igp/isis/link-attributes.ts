/** What an LSP says of a link besides its metric and its MPLS SIDs (RFC 5305, 5307, 6119, 7308, 8491, 8570, 8919). */
import { familyOf } from '../../common/address.js';
import type { Reader } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import { readLinkIds, readTeFields, readUsers, type ApplicationSet, type LinkFields } from '../attributes/link.js';
import { joinTe, readExactly, readTeField, readWords, type TeCodes } from '../attributes/te.js';
import { readLeniently, type Omissions } from '../ignored.js';
import { reject } from '../rejection.js';
import { readDepths } from '../sids.js';
import { LINK_SUB_TLV } from './codes.js';
import { readNodeId, TLV, tlvsOf, vertexOf } from './pdu.js';
import { readEndXSid } from './srv6.js';

/** The part of an entry of IS reachability that is filled here. */
export interface LinkExtras {
  readonly nodeId: string;
  /** The one that goes into the topology. If there are more, `fields` has them all. */
  localAddress?: string;
  remoteAddress?: string;
  fields?: LinkFields;
  /** The sub-TLVs that RFC 9130 has no nodes for, as they came. */
  unknown?: Tlv[];
}

export interface SrlgTlv {
  readonly nodeId: string;
  /** Of a legacy TLV. */
  readonly flags?: number;
  readonly fields: LinkFields;
}

export const TE_CODES: TeCodes = {
  3: 'adminGroup',
  9: 'maxBandwidth',
  10: 'maxReservableBandwidth',
  11: 'unreservedBandwidth',
  14: 'extendedGroups',
  18: 'shortTeMetric',
  33: 'delay',
  34: 'delayRange',
  35: 'delayVariation',
  36: 'loss',
  37: 'residualBandwidth',
  38: 'availableBandwidth',
  39: 'utilizedBandwidth',
};
const ADDRESSES: Readonly<Record<number, { side: 'local' | 'remote'; family: 'ipv4' | 'ipv6' }>> = {
  [LINK_SUB_TLV.localIpv4]: { side: 'local', family: 'ipv4' },
  [LINK_SUB_TLV.remoteIpv4]: { side: 'remote', family: 'ipv4' },
  [LINK_SUB_TLV.localIpv6]: { side: 'local', family: 'ipv6' },
  [LINK_SUB_TLV.remoteIpv6]: { side: 'remote', family: 'ipv6' },
};
export const LEGACY_FLAG = 0x80;
const LONGEST_MASK = 8;
/** In TLV 138 the link is numbered. In TLV 139 the neighbour's address follows. */
export const SRLG_FLAG = 0x01;

/** Any sub-TLV of a link but an adjacency SID. */
export function readLinkSubTlv(link: LinkExtras, type: number, value: Reader, omissions: Omissions): void {
  const address = ADDRESSES[type];
  if (address) return readLeniently(omissions, type, () => addAddress(link, address.side, value[address.family]()));
  const [start, field] = [value.offset, TE_CODES[type]];
  const fields = (): LinkFields => (link.fields ??= {});
  if (type === LINK_SUB_TLV.endX || type === LINK_SUB_TLV.lanEndX) {
    const sids = readEndXSid(value, type === LINK_SUB_TLV.lanEndX, vertexOf(link.nodeId), omissions);
    (fields().srv6Sids ??= []).push(...sids);
  } else {
    readLeniently(omissions, type, () => {
      if (field) fields().te = joinTe(link.fields?.te, readTeField(field, value));
      else if (type === LINK_SUB_TLV.ids) readLinkIds(value, fields());
      else if (type === LINK_SUB_TLV.depths) fields().depths ??= readDepths(value);
      else if (type === LINK_SUB_TLV.applications) {
        const set = { ...readMasks(value), te: readTeFields(tlvsOf(value), TE_CODES, omissions) };
        (fields().sets ??= []).push(set);
      }
    });
  }
  if (type === LINK_SUB_TLV.ids || (field && field !== 'extendedGroups')) return;
  value.offset = start;
  (link.unknown ??= []).push({ type, value: value.take() });
}

function addAddress(link: LinkExtras, side: 'local' | 'remote', address: string): void {
  const before = side === 'local' ? link.localAddress : link.remoteAddress;
  if (before !== undefined) ((link.fields ??= {})[`${side}Addresses`] ??= [before]).push(address);
  if (before !== undefined && familyOf(address) === 6) return;
  if (side === 'local') link.localAddress = address;
  else link.remoteAddress = address;
}

/** RFC 8919 §4.1. */
function readMasks(value: Reader): Omit<ApplicationSet, 'te'> {
  const [first, second] = [value.u8(), value.u8()];
  const lengths = [first & ~LEGACY_FLAG, second & ~LEGACY_FLAG] as const;
  if (Math.max(...lengths) > LONGEST_MASK) reject('malformed-tlv', `masks of ${lengths.join(' and ')} bytes`);
  return { users: readUsers(value, ...lengths), legacy: (first & LEGACY_FLAG) !== 0 };
}

/** RFC 5307 §1.4, RFC 6119 §4.4 and RFC 8919 §4.3. */
export function readSrlgTlv(type: number, value: Reader): SrlgTlv {
  const nodeId = readNodeId(value);
  if (type === TLV.applicationSrlgs) {
    const [masks, fields] = [readMasks(value), readIdentifiers(value.part(value.u8()))];
    return { nodeId, fields: { ...fields, srlgSets: [{ ...masks, te: { srlgs: readWords(value) } }] } };
  }
  const [flags, fields]: [number, LinkFields] = [value.u8(), {}];
  if (type === TLV.ipv6Srlgs) {
    // Another flag may name the link in another way.
    if (flags & ~SRLG_FLAG) reject('malformed-tlv', `the unknown flags 0x${flags.toString(16)}`);
    fields.yields = true;
    fields.localAddresses = [value.ipv6()];
    if (flags & SRLG_FLAG) fields.remoteAddresses = [value.ipv6()];
  } else if (flags & SRLG_FLAG) [fields.localAddresses, fields.remoteAddresses] = [[value.ipv4()], [value.ipv4()]];
  else readLinkIds(value, fields);
  return { nodeId, flags, fields: { ...fields, te: { srlgs: readWords(value) } } };
}

function readIdentifiers(subTlvs: Reader): LinkFields {
  const [fields, seen]: [LinkFields, Set<number>] = [{}, new Set()];
  for (const [type, value] of tlvsOf(subTlvs)) {
    const address = ADDRESSES[type];
    if (!address && type !== LINK_SUB_TLV.ids) continue;
    if (seen.has(type)) reject('malformed-tlv', `the link identifier ${type} twice`);
    seen.add(type);
    if (address) (fields[`${address.side}Addresses`] ??= []).push(readExactly(value, () => value[address.family]()));
    else readLinkIds(value, fields);
  }
  return seen.size > 0 ? fields : reject('malformed-tlv', 'no link identifier');
}
