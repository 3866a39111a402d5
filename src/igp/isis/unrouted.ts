/** Names the SIDs in TLVs that give no route, such as those of links that are not for routing (RFC 8667 §2.2.1, RFC 8668). */
import type { Reader } from '../../common/bytes.js';
import type { LinkFields } from '../attributes/link.js';
import { ignore, ignoreSids, type IgnoreReason, type Omissions } from '../ignored.js';
import { readSid, type SidValue } from '../sids.js';
import { ADJACENCY_SID_FLAG, LINK_SUB_TLV } from './codes.js';
import { readNodeId, tlvsOf, vertexOf } from './pdu.js';

const TLV = { neighborAttributes: 23, bundleMembers: 25, interAs: 141, multiTopologyNeighborAttributes: 223 };
const MEMBER_SUB_TLV = { adjacencySids: 41, lanAdjacencySids: 42 };
/** RFC 8668 §2: one sub-TLV follows that tells the bundle from parallel ones. */
const PARALLEL = 0x80;
const SYSTEM_ID_LENGTH = 6;
/** Before an End.X SID: its flags, algorithm, weight and behavior. */
const END_X_HEAD = 5;

interface Entry {
  readonly topology: number;
  readonly sids: readonly SidValue[];
}

interface Entries {
  readonly neighbors: readonly (Entry & { readonly nodeId: string; readonly fields?: LinkFields })[];
  readonly prefixes: readonly (Entry & { readonly prefix: string })[];
  readonly bindings: readonly (Entry & { readonly prefix: string; readonly range: number })[];
}

/** All SIDs of those topologies for which `detailIn` has something to say. */
export function ignoreEntries(
  omissions: Omissions,
  { neighbors, prefixes, bindings }: Entries,
  reason: IgnoreReason,
  detailIn: (topology: number) => string | undefined,
): void {
  for (const { topology, nodeId, sids, fields } of neighbors) {
    const detail = detailIn(topology);
    if (!detail) continue;
    const target = vertexOf(nodeId);
    ignoreSids(omissions, { kind: 'adjacency-sid', target }, sids, reason, detail);
    for (const { sid: value, algorithm } of fields?.srv6Sids ?? [])
      ignore(omissions, { kind: 'srv6-sid', target, value, algorithm, reason, detail });
  }
  for (const { topology, prefix: target, sids } of prefixes) {
    const detail = detailIn(topology);
    if (detail) ignoreSids(omissions, { kind: 'prefix-sid', target }, sids, reason, detail);
  }
  for (const { topology, prefix: target, range: count, sids } of bindings) {
    const detail = detailIn(topology);
    if (detail) ignoreSids(omissions, { kind: 'mapping', target, count }, sids, reason, detail);
  }
}

/** A TLV of another type is left alone. */
export function ignoreUnroutedSids(type: number, value: Reader, omissions: Omissions): void {
  const ignoreIn = (subTlvs: Reader, target: string): void =>
    ignoreAll(subTlvs, target, `it is in TLV ${type}`, omissions);
  if (type === TLV.multiTopologyNeighborAttributes) value.skip(2);
  if (type === TLV.neighborAttributes || type === TLV.multiTopologyNeighborAttributes) {
    while (value.left > 0) {
      const [target] = [vertexOf(readNodeId(value)), value.u24()];
      ignoreIn(value.part(value.u8()), target);
    }
  } else if (type === TLV.interAs) {
    const [target] = [value.ipv4(), value.u32()];
    ignoreIn(value.part(value.u8()), target);
  } else if (type === TLV.bundleMembers) {
    const target = vertexOf(readNodeId(value));
    if (value.u8() & PARALLEL) value.skip(value.u16() & 0xff);
    while (value.left > 0) {
      const members = value.part(value.u8());
      members.skip(4 * members.u8());
      ignoreIn(members, target);
    }
  }
}

function ignoreAll(subTlvs: Reader, target: string, detail: string, omissions: Omissions): void {
  const { adjacencySid, lanAdjacencySid, endX, lanEndX } = LINK_SUB_TLV;
  const { adjacencySids, lanAdjacencySids } = MEMBER_SUB_TLV;
  for (const [type, value] of tlvsOf(subTlvs)) {
    if (type === lanAdjacencySid || type === lanAdjacencySids || type === lanEndX) value.skip(SYSTEM_ID_LENGTH);
    if (type === endX || type === lanEndX) {
      value.skip(END_X_HEAD);
      ignore(omissions, { kind: 'srv6-sid', target, value: value.ipv6(), reason: 'unsupported-use', detail });
    } else if ([adjacencySid, lanAdjacencySid, adjacencySids, lanAdjacencySids].includes(type)) {
      const isLabel = (value.u16() >> 8) & ADJACENCY_SID_FLAG.V;
      const isList = type === adjacencySids || type === lanAdjacencySids;
      const sids = isList ? value.all(() => readSid(value.part(isLabel ? 3 : 4))) : [readSid(value)];
      ignoreSids(omissions, { kind: 'adjacency-sid', target }, sids, 'unsupported-use', detail);
    }
  }
}
