/** Reads the BGP-LS attribute. Flags stay as they came, since only the NLRI says which protocol's they are. */
import { addressFromBytes } from '../../common/address.js';
import { Reader } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import { label } from '../../common/units.js';
import { readDefinition, withMetric } from '../../igp/attributes/flex-algo.js';
import { readTeFields, readUsers, type LinkFields } from '../../igp/attributes/link.js';
import { adjacencyFlagsOf, readSrv6Capability, readSrv6Sid, readStructure } from '../../igp/attributes/srv6.js';
import { joinTe, readExactly, readTeField } from '../../igp/attributes/te.js';
import { ignore, ignoreSids, noteUnreadable, readLeniently, type Ignored, type Omissions } from '../../igp/ignored.js';
import { readSystemId } from '../../igp/isis/pdu.js';
import { readTopologyEntry, type TopologyEntry } from '../../igp/isis/topologies.js';
import type { LearnedSid } from '../../igp/learned-routers.js';
import { findMultiTopology, type MultiTopology } from '../../igp/multi-topology.js';
import { orRejection, reject } from '../../igp/rejection.js';
import { readDepths, readSid, type AdjacencySidTlv, type Depth, type PrefixSid } from '../../igp/sids.js';
import type { SidValue } from '../../igp/sids.js';
import { isPrefix } from '../../sr/sids/binding.js';
import type { LabelRange } from '../../sr/sids/label-block.js';
import type { FlexAlgoDefinition, FlexAlgoMetric, SidStructure } from '../../sr/topology/attributes.js';
import { decodeTlvs, DEFINITION_TLV, FLEX_ALGO_METRIC_TYPE_2, TE_CODES, TLV, tlvsOf } from '../codes.js';
import { ENVELOPE_TLV, unseal } from '../envelope.js';
import { readLinkEnd, readNlri, type Nlri } from '../nlri.js';
import { checkedTlvs } from './syntax.js';

interface RangeTlv {
  readonly flags: number;
  readonly size: number;
  readonly sids: PrefixSid[];
  mirror?: SidValue;
}

/** Of a TLV that may come only once, the first counts. */
export interface LinkStateAttribute extends Omissions {
  unknownTlvs: number;

  nodeFlags?: number;
  name?: string;
  routerId?: string;
  ipv6RouterId?: string;
  topologies?: TopologyEntry[];
  depths?: Depth[];
  srgb?: LabelRange[];
  srlb?: LabelRange[];
  algorithms?: number[];
  mappingPreference?: number;
  flexAlgos?: FlexAlgoDefinition[];
  srv6?: { oam: boolean };

  metric?: number;
  linkName?: string;
  link?: LinkFields;
  adjacencySids?: AdjacencySidTlv[];

  igpFlags?: number;
  tag?: number;
  prefixMetric?: number;
  forwardingAddress?: string;
  prefixSids?: PrefixSid[];
  ranges?: RangeTlv[];
  prefixFlags?: number;
  sourceRouterId?: string;
  flexAlgoMetrics?: FlexAlgoMetric[];
  locators?: { readonly flags: number; readonly algorithm: number; readonly metric: number }[];

  behavior?: number;
  structure?: SidStructure;

  /** It has an envelope, so what it lacks was not dropped on the way. The rest is from there. */
  isSealed?: boolean;
  census?: { readonly count: number; readonly partial: boolean };
  enclosures?: ReceivedNlri[];
  isEnclosed?: boolean;
  namedSids?: LearnedSid[];
  multiTopology?: MultiTopology;
}

export interface ReceivedNlri {
  readonly nlri: Nlri;
  /** Undefined if there was none, or it was discarded. */
  readonly attribute: LinkStateAttribute | undefined;
}

type Readers = Readonly<Record<number, (value: Reader, into: LinkStateAttribute) => unknown>>;

const LABEL_MASK = 0xfffff;
const SMALL_METRIC_MASK = 0x3f;
/** The numbers that the IGPs give the sub-TLVs of a definition (RFC 9350 §6). */
const DEFINITION_PARTS: Readonly<Record<number, number>> = {
  [DEFINITION_TLV.excludeAny]: 1,
  [DEFINITION_TLV.includeAny]: 2,
  [DEFINITION_TLV.includeAll]: 3,
  [DEFINITION_TLV.flags]: 4,
  [DEFINITION_TLV.excludeSrlgs]: 5,
};
/** Known, and of no use to an audit. */
const UNUSED = [
  ...[TLV.opaqueNode, TLV.isisArea, TLV.remoteRouterId, TLV.remoteIpv6RouterId, TLV.protection, TLV.mplsProtocols],
  ...[TLV.opaqueLink, TLV.extendedTags, TLV.opaquePrefix, TLV.sourceOspfRouterId],
];

const fieldsOf = (attribute: LinkStateAttribute): LinkFields => (attribute.link ??= {});
const readAddress = (value: Reader): string => readExactly(value, () => (value.left > 4 ? value.ipv6() : value.ipv4()));
const readWord = (value: Reader): number => readExactly(value, () => value.u32());

/** A faulty one of these hides no SID, and changes no path. */
const HARMLESS: Readers = {
  [TLV.nodeName]: (value, into) => (into.name ??= value.hostname() || undefined),
  [TLV.routerId]: (value, into) => (into.routerId ??= readExactly(value, () => value.ipv4())),
  [TLV.ipv6RouterId]: (value, into) => (into.ipv6RouterId ??= readExactly(value, () => value.ipv6())),
  [TLV.nodeDepths]: (value, into) => (into.depths ??= readDepths(value)),
  [TLV.srv6]: (value, into) => (into.srv6 ??= readSrv6Capability(value)),
  [TLV.linkName]: (value, into) => (into.linkName ??= value.hostname() || undefined),
  [TLV.linkDepths]: (value, into) => (fieldsOf(into).depths ??= readDepths(value)),
  [TLV.applications]: readApplications,
  [TLV.endX]: (value, into) => readEndX(value, into),
  [TLV.isisLanEndX]: (value, into) => readEndX(value, into, readSystemId),
  [TLV.ospfLanEndX]: (value, into) => readEndX(value, into, () => value.ipv4()),
  [TLV.tags]: (value, into) => (into.tag ??= value.u32()),
  [TLV.sourceRouterId]: (value, into) => (into.sourceRouterId ??= readAddress(value)),
  [TLV.flexAlgoMetric](value, into) {
    const [algorithm, flags, , metric] = [value.u8(), value.u8(), value.u16(), readWord(value)];
    const type2 = flags & FLEX_ALGO_METRIC_TYPE_2 ? { type2: true } : {};
    into.flexAlgoMetrics = withMetric(into.flexAlgoMetrics, { algorithm, metric, ...type2 });
  },
  [TLV.behavior]: (value, into) => (into.behavior ??= value.u16()),
  [TLV.structure]: (value, into) => (into.structure ??= readExactly(value, readStructure)),
};

const VITAL: Readers = {
  [TLV.nodeFlags]: (value, into) => (into.nodeFlags ??= value.u8()),
  [TLV.topologies]: (value, into) => (into.topologies ??= []).push(...value.all(readTopologyEntry)),
  // Some send each range of an OSPF router in a TLV of its own, as its LSA has them.
  [TLV.srgb]: (value, into) => (into.srgb = [...(into.srgb ?? []), ...readBlock(value)]),
  [TLV.srlb]: (value, into) => (into.srlb = [...(into.srlb ?? []), ...readBlock(value)]),
  [TLV.algorithms]: (value, into) => (into.algorithms ??= [value.u8(), ...value.take()]),
  [TLV.mappingPreference]: (value, into) => (into.mappingPreference ??= value.u8()),
  [TLV.flexAlgo]: (value, into) => (into.flexAlgos ??= []).push(...readDefinition(value, definitionPartsOf, into)),
  [TLV.metric]: (value, into) => (into.metric ??= readMetric(value)),
  [TLV.adjacencySid]: (value, into) => (into.adjacencySids ??= []).push(readAdjacencySid(value, false)),
  [TLV.lanAdjacencySid]: (value, into) => (into.adjacencySids ??= []).push(readAdjacencySid(value, true)),
  [TLV.bundleMember]: readBundleMember,
  [TLV.igpFlags]: (value, into) => (into.igpFlags ??= value.u8()),
  [TLV.prefixMetric]: (value, into) => (into.prefixMetric ??= readWord(value)),
  [TLV.forwardingAddress]: (value, into) => (into.forwardingAddress ??= readAddress(value)),
  [TLV.prefixSid]: (value, into) => (into.prefixSids ??= []).push(readPrefixSid(value)),
  [TLV.range]: (value, into) => (into.ranges ??= []).push(readRange(value)),
  [TLV.binding]: (_, into) =>
    ignore(into, { kind: 'mapping', reason: 'unsupported-use', detail: `it is in TLV ${TLV.binding}, of a draft` }),
  [TLV.prefixFlags]: (value, into) => (into.prefixFlags ??= value.left > 0 ? value.u8() : 0),
  [TLV.locator](value, into) {
    const [flags, algorithm, , metric] = [value.u8(), value.u8(), value.u16(), value.u32()];
    (into.locators ??= []).push({ flags, algorithm, metric });
  },
};

const OF_ENVELOPE: Readers = {
  [ENVELOPE_TLV.census]: (value, into) => (into.census = { count: value.u32(), partial: value.u8() !== 0 }),
  [ENVELOPE_TLV.withheld]: (_, into) => noteUnreadable(into, 'its speaker could not read or send all of it'),
  [ENVELOPE_TLV.enclosed]: (_, into) => (into.isEnclosed = true),
  [ENVELOPE_TLV.unrouted]: () => {},
  [ENVELOPE_TLV.namedSid](value, into) {
    const [algorithm, sid, target] = [value.u8(), value.u32(), value.hostname()];
    if (isPrefix(target)) reject('malformed-tlv', 'a prefix for a name');
    (into.namedSids ??= []).push({ target, algorithm, sid, count: 1, type: 'prefix-sid' });
  },
  [ENVELOPE_TLV.redundantTrees]: (value, into) =>
    (into.multiTopology = findMultiTopology([{ type: 0, value: value.take() }], 0)),
};

/** Throws Malformed if the attribute is to be discarded. The result keeps no view of `bytes`. */
export function readAttribute(bytes: Buffer): LinkStateAttribute {
  const attribute: LinkStateAttribute = { unknownTlvs: 0 };
  const tlvs = checkedTlvs(bytes);
  for (const each of tlvs) readTlv(each, attribute);
  const sealed = tlvs.map(unseal).find((each) => each !== undefined);
  if (!sealed) return attribute;
  attribute.isSealed = true;
  const present = new Set(tlvs.map(({ type }) => type));
  for (const each of sealed) {
    if (each.type === ENVELOPE_TLV.enclosure) readVital(each, attribute, readEnclosure);
    else if (each.type === ENVELOPE_TLV.uncopied)
      readVital(each, attribute, (value) => miss(value, present, attribute));
    else if (!present.has(each.type)) readSealed(each, attribute);
  }
  return attribute;
}

function miss(uncopied: Reader, present: ReadonlySet<number>, into: LinkStateAttribute): void {
  const lost = uncopied.all(() => uncopied.u16()).filter((type) => !present.has(type));
  if (lost.length > 0) noteUnreadable(into, `TLV ${lost.join(', ')} was dropped on the way`);
}

function readSealed(part: Tlv, into: LinkStateAttribute): void {
  const read = OF_ENVELOPE[part.type];
  if (read) readVital(part, into, read);
  else readTlv(part, into);
}

function readEnclosure(value: Reader, into: LinkStateAttribute): void {
  const [first, ...tlvs] = decodeTlvs(value.take());
  const nlri = first && readNlri(first);
  if (!nlri || 'detail' in nlri) return reject('malformed-tlv', 'an NLRI that cannot be read');
  const attribute: LinkStateAttribute = { unknownTlvs: 0, isSealed: true };
  for (const each of tlvs) readSealed(each, attribute);
  (into.enclosures ??= []).push({ nlri, attribute });
}

/** RFC 9552 §8.2.2: an impossible length or value costs only its TLV. */
function readTlv(part: Tlv, into: LinkStateAttribute): void {
  const { type } = part;
  const [vital, harmless, value] = [VITAL[type], HARMLESS[type], new Reader(part.value)];
  if (vital) return readVital(part, into, vital);
  if (UNUSED.includes(type)) return;
  readLeniently(into, type, () => {
    // Early drafts had the TE metric in the three bytes of IS-IS.
    const field = type === TLV.teMetric && value.left === 3 ? 'shortTeMetric' : TE_CODES[type];
    if (harmless) harmless(value, into);
    else if (field) fieldsOf(into).te = joinTe(fieldsOf(into).te, readTeField(field, value));
    else if (!readLinkEnd(part, fieldsOf(into))) into.unknownTlvs++;
  });
}

function readVital({ type, value }: Tlv, into: LinkStateAttribute, read: Readers[number]): void {
  const rejection = orRejection(() => read(new Reader(value), into));
  const kind: Ignored['kind'] = type === TLV.locator ? 'locator' : 'tlv';
  if (rejection) noteUnreadable(into, `TLV ${type} has ${rejection.message}`, { kind });
}

/** RFC 9552 §5.3.2.4: IS-IS has small metrics in one byte and wide ones in three, and OSPF has two. Some send four. */
function readMetric(value: Reader): number {
  if (value.left === 1) return value.u8() & SMALL_METRIC_MASK;
  if (value.left === 2) return value.u16();
  return value.left === 3 ? value.u24() : readWord(value);
}

/** RFC 9085 §2.1.2 and §2.1.4. Some send the first label in four bytes. */
function readBlock(value: Reader): LabelRange[] {
  value.skip(2);
  const ranges = value.all(() => {
    const [size, type, sid] = [value.u24(), value.u16(), readSid(value.part(value.u16()))];
    const first = sid.label ?? sid.index!;
    if (size === 0 || type !== TLV.sidLabel || first > LABEL_MASK) reject('malformed-tlv', 'a range without labels');
    return { first: label(first), size };
  });
  return ranges.length > 0 ? ranges : reject('malformed-tlv', 'no range');
}

/** RFC 9351 §3.6: a producer names the sub-TLVs that it does not know, in the width of their protocol's types. */
function* definitionPartsOf(reader: Reader): Iterable<[number, Reader]> {
  const none = new Reader(Buffer.alloc(0));
  for (const [type, value] of tlvsOf(reader)) {
    if (type !== DEFINITION_TLV.unsupported) {
      yield [DEFINITION_PARTS[type] ?? type, new Reader(Buffer.from(value.take()))];
      continue;
    }
    const isIsis = value.u8() <= 2;
    for (const unknown of value.all(() => (isIsis ? value.u8() : value.u16())))
      yield [Object.values(DEFINITION_PARTS).includes(unknown) ? type : unknown, none];
  }
}

/** RFC 9085 §2.2.1 and §2.2.2. The length tells a system id from a router id. */
function readAdjacencySid(value: Reader, isLan: boolean): AdjacencySidTlv {
  const [flags, weight] = [value.u8(), value.u8(), value.u16()];
  const neighbor = isLan && { lanNeighbor: value.left > 8 ? readSystemId(value) : addressFromBytes(value.take(4)) };
  return { flags, weight, ...neighbor, ...readSid(value) };
}

function readBundleMember(value: Reader, into: LinkStateAttribute): void {
  value.skip(4);
  for (const [type, each] of tlvsOf(value)) {
    if (type !== TLV.adjacencySid && type !== TLV.lanAdjacencySid) continue;
    const sid = readAdjacencySid(each, type === TLV.lanAdjacencySid);
    ignoreSids(into, { kind: 'adjacency-sid' }, [sid], 'unsupported-use', 'it is for a member of a bundle');
  }
}

/** RFC 9294 §2. */
function readApplications(value: Reader, into: LinkStateAttribute): void {
  const [standardBytes, userBytes] = [value.u8(), value.u8(), value.u16()];
  const users = readUsers(value, standardBytes, userBytes);
  (fieldsOf(into).sets ??= []).push({ users, legacy: false, te: readTeFields(tlvsOf(value), TE_CODES, into) });
}

/** RFC 9514 §4.1 and §4.2. */
function readEndX(value: Reader, into: LinkStateAttribute, readNeighbor?: (value: Reader) => string): void {
  const sids = readSrv6Sid({ omissions: into, place: 'link', target: '', structureType: TLV.structure }, () => {
    const [behavior, flags, algorithm, weight] = [value.u16(), value.u8(), value.u8(), value.u8(), value.u8()];
    const neighbor = readNeighbor && { lanNeighbor: readNeighbor(value) };
    return [{ ...neighbor, ...adjacencyFlagsOf(flags), algorithm, weight, behavior, sid: value.ipv6() }, tlvsOf(value)];
  });
  (fieldsOf(into).srv6Sids ??= []).push(...sids);
}

/** RFC 9085 §2.3.1. */
function readPrefixSid(value: Reader): PrefixSid {
  const [flags, algorithm] = [value.u8(), value.u8(), value.u16()];
  return { flags, algorithm, ...readSid(value) };
}

/** RFC 9085 §2.3.5. */
function readRange(value: Reader): RangeTlv {
  const [flags, , size] = [value.u8(), value.u8(), value.u16()];
  const range: RangeTlv = { flags, size, sids: [] };
  for (const [type, each] of tlvsOf(value)) {
    if (type === TLV.prefixSid) range.sids.push(readPrefixSid(each));
    else if (type === TLV.sidLabel) range.mirror ??= readSid(each);
  }
  return range.sids.length > 0 || range.mirror ? range : reject('malformed-tlv', 'no SID');
}
