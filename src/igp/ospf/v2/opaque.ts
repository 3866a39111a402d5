/** Decodes the opaque LSAs of segment routing (RFC 7684, 7770, 8665). */
import type { Reader } from '../../../common/bytes.js';
import { ipv4Prefix } from '../../../common/prefix.js';
import type { Tlv } from '../../../common/tlv.js';
import { orRejection, reject } from '../../rejection.js';
import { readFlaggedSid, type AdjacencySidTlv, type PrefixSid } from '../../sids.js';
import { ADJACENCY_SID_FLAG, PREFIX_SID_FLAG, tlvsOf } from '../codes.js';
import { readInformation, type Information } from '../information.js';
import type { LsaFaults } from '../lsa.js';
import { checkRange } from '../range.js';
import { LINK_TLV, OPAQUE_TYPE, PREFIX_TLV, SUB_TLV } from './codes.js';

export interface ExtendedPrefix {
  readonly routeType: number;
  readonly flags: number;
  readonly prefix: string;
  readonly sids: readonly PrefixSid[];
}

export interface PrefixRange {
  readonly flags: number;
  readonly prefix: string;
  readonly size: number;
  readonly sids: readonly PrefixSid[];
  readonly unknown: readonly Tlv[];
}

export interface ExtendedLink {
  readonly type: number;
  readonly id: string;
  readonly data: string;
  readonly sids: readonly AdjacencySidTlv[];
}

export interface OpaqueContent extends LsaFaults {
  information?: Information;
  prefixes?: ExtendedPrefix[];
  ranges?: PrefixRange[];
  link?: ExtendedLink;
}

const IPV4_UNICAST = 0;

/** Rejects at a wrong length. A TLV with a wrong value is only left out. */
export function readOpaque(opaqueType: number, body: Reader, content: OpaqueContent): void {
  if (!Object.values(OPAQUE_TYPE).includes(opaqueType)) return;
  for (const [type, value] of tlvsOf(body)) {
    const rejection = orRejection(() => {
      if (opaqueType === OPAQUE_TYPE.information)
        readInformation(type, value, (content.information ??= { unknown: [] }));
      else if (opaqueType === OPAQUE_TYPE.link) content.link ??= type === LINK_TLV.link ? readLink(value) : undefined;
      else if (type === PREFIX_TLV.prefix) (content.prefixes ??= []).push(...readPrefix(value));
      else if (type === PREFIX_TLV.range) (content.ranges ??= []).push(...readRange(value));
    });
    if (rejection?.reason === 'bad-length') throw rejection;
    if (rejection) content.malformed ??= `TLV ${type} has ${rejection.message}`;
  }
}

function readPrefix(value: Reader): ExtendedPrefix[] {
  const [routeType, length, family, flags] = [value.u8(), value.u8(), value.u8(), value.u8()];
  return family === IPV4_UNICAST
    ? [{ routeType, flags, prefix: readAddress(value, length), sids: readPrefixSids([...tlvsOf(value)]) }]
    : [];
}

function readRange(value: Reader): PrefixRange[] {
  const [length, family, size, flags] = [value.u8(), value.u8(), value.u16(), value.u32() >>> 24];
  if (family !== IPV4_UNICAST) return [];
  const [prefix, subTlvs] = [readAddress(value, length), [...tlvsOf(value)]];
  const unknown = subTlvs.flatMap(([type, each]) => (type === SUB_TLV.prefixSid ? [] : { type, value: each.take() }));
  const range = { flags, size, prefix, sids: readPrefixSids(subTlvs), unknown };
  checkRange(range);
  return [range];
}

function readAddress(value: Reader, length: number): string {
  return length > 32 ? reject('malformed-tlv', `an IPv4 prefix of ${length} bits`) : ipv4Prefix(value.u32(), length);
}

/** Of the default topology only. */
function readPrefixSids(subTlvs: readonly (readonly [number, Reader])[]): PrefixSid[] {
  return subTlvs.flatMap(([type, value]) => {
    if (type !== SUB_TLV.prefixSid) return [];
    const [flags, topology, algorithm] = [value.u16() >> 8, value.u8(), value.u8()];
    const sid = readFlaggedSid(value, flags, PREFIX_SID_FLAG.V | PREFIX_SID_FLAG.L);
    return sid && topology === 0 ? { flags, algorithm, ...sid } : [];
  });
}

function readLink(link: Reader): ExtendedLink {
  const [type, id, data] = [link.u32() >>> 24, link.ipv4(), link.ipv4()];
  const sids = [...tlvsOf(link)].flatMap(([subType, value]) => {
    if (subType !== SUB_TLV.adjacencySid && subType !== SUB_TLV.lanAdjacencySid) return [];
    const [flags, topology, weight] = [value.u16() >> 8, value.u8(), value.u8()];
    const lanNeighbor = subType === SUB_TLV.lanAdjacencySid ? value.ipv4() : undefined;
    const sid = readFlaggedSid(value, flags, ADJACENCY_SID_FLAG.V | ADJACENCY_SID_FLAG.L);
    return sid && topology === 0 ? { flags, weight, lanNeighbor, ...sid } : [];
  });
  return { type, id, data, sids };
}
