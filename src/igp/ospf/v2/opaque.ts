/** Decodes the opaque LSAs of segment routing (RFC 7684, 7770, 8665, 9350). */
import type { Reader } from '../../../common/bytes.js';
import { appended } from '../../../common/lists.js';
import { ipv4Prefix } from '../../../common/prefix.js';
import type { Tlv } from '../../../common/tlv.js';
import type { FlexAlgoMetric } from '../../../sr/topology/attributes.js';
import type { LinkFields } from '../../attributes/link.js';
import { ignore, ignoreSids, noteUnreadable, validSids, type Omissions, type SidPlace } from '../../ignored.js';
import { orRejection, reject } from '../../rejection.js';
import { readPrefixSid, readSid, type AdjacencySidTlv, type PrefixSid } from '../../sids.js';
import type { BoundaryExtension } from '../assembly.js';
import {
  readBoundaryMetrics,
  readBundleMember,
  readFlexAlgoMetrics,
  readRouterAttributes,
  readTeLsa,
  type TeContent,
} from '../attributes.js';
import { ADJACENCY_SID_FLAG, eachTlv, PREFIX_SID_FLAG, tlvsOf } from '../codes.js';
import { readInformation, type Information } from '../information.js';
import type { LsaFaults } from '../lsa.js';
import { checkRange } from '../range.js';
import { readLinkFields } from './attributes.js';
import { BOUNDARY_ROUTER_TLV, LINK_TLV, OPAQUE_TYPE, PREFIX_TLV, SUB_TLV } from './codes.js';

export interface ExtendedPrefix {
  readonly routeType: number;
  readonly flags: number;
  readonly prefix: string;
  readonly sids: readonly PrefixSid[];
  unknown?: readonly Tlv[];
  flexAlgoMetrics?: readonly FlexAlgoMetric[];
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
  /** The sub-TLVs that are no SIDs, and what they say. */
  unknown?: readonly Tlv[];
  fields?: LinkFields;
}

export interface OpaqueContent extends LsaFaults {
  information?: Information;
  prefixes?: ExtendedPrefix[];
  ranges?: PrefixRange[];
  link?: ExtendedLink;
  te?: TeContent;
  boundaryRouter?: BoundaryExtension;
}

const IPV4_UNICAST = 0;
const KNOWN_TYPES = Object.values(OPAQUE_TYPE);

/** Rejects at a wrong length. A TLV with a wrong value is only left out. */
export function readOpaque(opaqueType: number, body: Reader, content: OpaqueContent): void {
  if (opaqueType === OPAQUE_TYPE.te) return void (content.te = readTeLsa(body, 2, content));
  if (opaqueType === OPAQUE_TYPE.boundaryRouter) return readBoundaryRouter(body, content);
  if (!KNOWN_TYPES.includes(opaqueType)) return;
  eachTlv(body, (type, value) => {
    const rejection = orRejection(() => {
      if (opaqueType === OPAQUE_TYPE.information)
        readInformation(type, value, (content.information ??= { unknown: [] }));
      else if (opaqueType === OPAQUE_TYPE.link) {
        if (type === LINK_TLV.link) addLink(value, content);
      } else if (type === PREFIX_TLV.prefix) content.prefixes = appended(content.prefixes, readPrefix(value, content));
      else if (type === PREFIX_TLV.range) (content.ranges ??= []).push(...readRange(value, content));
    });
    if (rejection?.reason === 'bad-length') throw rejection;
    if (rejection) noteUnreadable(content, `TLV ${type} has ${rejection.message}`);
  });
  if (content.information) readRouterAttributes(content.information, 2, content);
}

/** RFC 9350 §10.1.1: the first TLV counts, if it has a sub-TLV. It has no SID, so whatever is wrong is only noted. */
function readBoundaryRouter(body: Reader, content: OpaqueContent): void {
  const rejection = orRejection(() => {
    const value = [...tlvsOf(body)].find(([type]) => type === BOUNDARY_ROUTER_TLV.router)?.[1];
    if (!value) return;
    const routerId = value.ipv4();
    const subTlvs = Array.from(tlvsOf(value), ([type, each]) => ({ type, value: each.take() }));
    const flexAlgoMetrics = readBoundaryMetrics(subTlvs, SUB_TLV.boundaryMetric, content);
    if (subTlvs.length > 0) content.boundaryRouter = { routerId, flexAlgoMetrics };
  });
  if (rejection) content.malformed ??= `its body has ${rejection.message}`;
}

function readPrefix(value: Reader, omissions: Omissions): ExtendedPrefix[] {
  const routeType = value.u8();
  const length = value.u8();
  const family = value.u8();
  const flags = value.u8();
  if (family !== IPV4_UNICAST) return ignoreFamily(family, omissions);
  const prefix = readAddress(value, length);
  const { sids, unknown } = readPrefixSids(value, { kind: 'prefix-sid', target: prefix }, omissions);
  if (unknown.length === 0) return [{ routeType, flags, prefix, sids }];
  const flexAlgoMetrics = readFlexAlgoMetrics(unknown, SUB_TLV.flexAlgoMetric, omissions);
  return [{ routeType, flags, prefix, sids, unknown, flexAlgoMetrics }];
}

function readRange(value: Reader, omissions: Omissions): PrefixRange[] {
  const [length, family, size, flags] = [value.u8(), value.u8(), value.u16(), value.u32() >>> 24];
  if (family !== IPV4_UNICAST) return ignoreFamily(family, omissions);
  const prefix = readAddress(value, length);
  const { sids, unknown } = readPrefixSids(value, { kind: 'mapping', target: prefix, count: size }, omissions);
  const range = { flags, size, prefix, sids, unknown };
  checkRange(range);
  return [range];
}

function ignoreFamily(family: number, omissions: Omissions): [] {
  ignore(omissions, { kind: 'tlv', reason: 'unknown-address-family', detail: `it has address family ${family}` });
  return [];
}

function readAddress(value: Reader, length: number): string {
  return length > 32 ? reject('malformed-tlv', `an IPv4 prefix of ${length} bits`) : ipv4Prefix(value.u32(), length);
}

/** Those of the default topology, and the other sub-TLVs. */
function readPrefixSids(subTlvs: Reader, place: SidPlace, omissions: Omissions): { sids: PrefixSid[]; unknown: Tlv[] } {
  let sids: PrefixSid[] = [];
  const unknown: Tlv[] = [];
  eachTlv(subTlvs, (type, value) => {
    if (type !== SUB_TLV.prefixSid) return keep(unknown, type, value);
    const flags = value.u16() >> 8;
    const topology = value.u8();
    const sid = readPrefixSid(flags, value.u8(), value);
    sids = appended(sids, validSids(omissions, place, sid, PREFIX_SID_FLAG.V | PREFIX_SID_FLAG.L, topology));
  });
  return { sids, unknown };
}

function keep(unknown: Tlv[], type: number, value: Reader): [] {
  unknown.push({ type, value: value.take() });
  return [];
}

/** RFC 7684 §3.1: of several in one LSA, the first counts. */
function addLink(value: Reader, content: OpaqueContent): void {
  if (!content.link) return void (content.link = readLink(value, content));
  orRejection(() => {
    const { id, sids } = readLink(value, {});
    ignoreSids(content, { kind: 'adjacency-sid', target: id }, sids, 'repeated', 'its LSA has another link before');
  });
}

const isAdjacencySid = (type: number): boolean => type === SUB_TLV.adjacencySid || type === SUB_TLV.lanAdjacencySid;

function readAdjacencySid(type: number, value: Reader): [sid: AdjacencySidTlv, topology: number] {
  const [flags, topology, weight] = [value.u16() >> 8, value.u8(), value.u8()];
  const lanNeighbor = type === SUB_TLV.lanAdjacencySid ? value.ipv4() : undefined;
  return [{ flags, weight, lanNeighbor, ...readSid(value) }, topology];
}

function readLink(link: Reader, omissions: Omissions): ExtendedLink {
  const [type, id, data] = [link.u32() >>> 24, link.ipv4(), link.ipv4()];
  const [place, unknown]: [SidPlace, Tlv[]] = [{ kind: 'adjacency-sid', target: id }, []];
  const sids = [...tlvsOf(link)].flatMap(([subType, value]) => {
    if (!isAdjacencySid(subType)) return keep(unknown, subType, value);
    const [sid, topology] = readAdjacencySid(subType, value);
    return validSids(omissions, place, sid, ADJACENCY_SID_FLAG.V | ADJACENCY_SID_FLAG.L, topology);
  });
  if (unknown.length === 0) return { type, id, data, sids };
  for (const member of unknown.filter((each) => each.type === SUB_TLV.bundleMember)) {
    readBundleMember(member.value, id, omissions, (subType, value, detail) => {
      if (isAdjacencySid(subType))
        ignoreSids(omissions, place, [readAdjacencySid(subType, value)[0]], 'unsupported-use', detail);
    });
  }
  return { type, id, data, sids, unknown, fields: readLinkFields(unknown, omissions) };
}
