/** Decodes the TLVs of an LSP. Each stands alone: a malformed one is noted and left out, and the others count. */
import type { Family } from '../../common/address.js';
import { Reader } from '../../common/bytes.js';
import { appended } from '../../common/lists.js';
import type { Tlv } from '../../common/tlv.js';
import type { LabelRange } from '../../sr/sids/label-block.js';
import { STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import {
  ignoreLaterBlocks,
  noteUnreadable,
  readLeniently,
  validSids,
  type Ignored,
  type Omissions,
  type SidPlace,
} from '../ignored.js';
import { orRejection, reject } from '../rejection.js';
import { checkMappingRange, readDepths, readPrefixSid, readSid } from '../sids.js';
import type { AdjacencySidTlv, Depth, PrefixSid, SidValue } from '../sids.js';
import { ADJACENCY_SID_FLAG, ATTRIBUTE_FLAG, BINDING_FLAG, CAPABILITY_SUB_TLV, LINK_SUB_TLV } from './codes.js';
import { PREFIX_SID_FLAG, PREFIX_SUB_TLV, REACHABILITY_FLAG, TAG_SUB_TLVS } from './codes.js';
import { readCapabilityExtras, readExtra, readPrefixExtra } from './extras.js';
import type { CapabilityExtras, LspExtras, PrefixExtras } from './extras.js';
import { readArea } from './hello.js';
import { readLinkSubTlv, type LinkExtras } from './link-attributes.js';
import { readNodeId, readSystemId, TLV, tlvsOf, vertexOf, eachTlv } from './pdu.js';
import { readTopologyEntry, readTopologyId, standardTypeOf, type TopologyEntry } from './topologies.js';
import { ignoreEntries } from './unrouted.js';

export interface IsReachability extends LinkExtras {
  readonly metric: number;
  readonly topology: number;
  readonly sids: AdjacencySidTlv[];
}

export interface IpReachability extends PrefixExtras {
  readonly prefix: string;
  readonly metric: number;
  /** It was leaked down from level 2. */
  readonly down: boolean;
  /** It was redistributed from another protocol. */
  external: boolean;
  readonly topology: number;
  attributes?: number;
  /** RFC 7794 §2.2: the ids of the router that first advertised it. */
  sourceIpv4?: string;
  sourceIpv6?: string;
  tags?: Tlv[];
  sids: PrefixSid[];
}

export interface BindingTlv {
  readonly flags: number;
  readonly prefix: string;
  readonly range: number;
  readonly topology: number;
  readonly sids: PrefixSid[];
  mirror?: SidValue;
  unknown?: Tlv[];
}

export interface Capability extends CapabilityExtras {
  readonly routerId: string;
  readonly flags: number;
  srFlags?: number;
  srgb?: LabelRange[];
  srlb?: LabelRange[];
  algorithms?: number[];
  depths?: Depth[];
  mappingPreference?: number;
  readonly unknown: Tlv[];
}

/** A malformed one of these hides neither a SID nor a router. */
const HARMLESS = [TLV.areas, TLV.topologies, TLV.routerId, TLV.ipv4Addresses, TLV.ipv6Addresses];

export class LspContent {
  hostname: string | undefined;
  routerId: string | undefined;
  authenticated = false;
  /** In hexadecimal, without dots. */
  readonly areas: string[] = [];
  readonly topologies: TopologyEntry[] = [];
  readonly protocols: number[] = [];
  readonly addresses: string[] = [];
  readonly capabilities: Capability[] = [];
  readonly neighbors: IsReachability[] = [];
  readonly prefixes: IpReachability[] = [];
  readonly bindings: BindingTlv[] = [];
  readonly unknown: Tlv[] = [];
  /** What was wrong with the first malformed TLV. */
  malformed: string | undefined;
  // Most LSPs have neither, and then they take no room.
  declare ignored?: Ignored[];
  declare extras?: LspExtras;

  constructor(body: Reader) {
    const overrun = orRejection(() => {
      eachTlv(body, (type, value) => {
        const rejection = orRejection(() => this.read(type, value));
        if (!rejection) return;
        const detail = `TLV ${type} has ${rejection.message}`;
        if (HARMLESS.includes(type)) this.malformed ??= detail;
        else noteUnreadable(this, detail);
      });
    });
    if (overrun) noteUnreadable(this, 'its last TLV runs past its end');
  }

  private read(type: number, value: Reader, topology = STANDARD_TOPOLOGY): unknown {
    switch (type) {
      case TLV.areas:
        return this.areas.push(...value.all(readArea));
      case TLV.topologies:
        return this.topologies.push(...value.all(readTopologyEntry));
      case TLV.authentication:
        return (this.authenticated = true);
      case TLV.hostname:
        return (this.hostname ??= value.hostname() || undefined);
      case TLV.routerId:
        return (this.routerId ??= value.ipv4());
      case TLV.protocols:
        return this.protocols.push(...value.take());
      case TLV.ipv4Addresses:
        return this.addresses.push(...value.all(() => value.ipv4()));
      case TLV.ipv6Addresses:
        return this.addresses.push(...value.all(() => value.ipv6()));
      case TLV.capability:
        return this.capabilities.push(readCapability(value, this));
      case TLV.isReachability:
        return addAll(this.neighbors, value, () => readNeighbor(value, topology, this));
      case TLV.ipv4Reachability:
        return addAll(this.prefixes, value, () => readPrefix(value, 4, topology, this));
      case TLV.ipv6Reachability:
        return addAll(this.prefixes, value, () => readPrefix(value, 6, topology, this));
      case TLV.binding:
        return this.bindings.push(readBinding(value, topology, this));
      default:
        return this.readOther(type, value);
    }
  }

  /** RFC 5120 §7.2 to §7.4, RFC 8667 §2.5: a TLV of another topology is ignored if it names the standard one. */
  private readOther(type: number, value: Reader): unknown {
    const [start, standardType] = [value.offset, standardTypeOf(type)];
    const topology = standardType === undefined ? STANDARD_TOPOLOGY : readTopologyId(value);
    if (topology !== STANDARD_TOPOLOGY) return this.read(standardType!, value, topology);
    if (standardType !== undefined) {
      const content = new LspContent(new Reader(Buffer.alloc(0)));
      orRejection(() => content.read(standardType, value));
      ignoreEntries(this, content, 'misplaced', () => `TLV ${type} names the standard topology`);
    }
    value.offset = start;
    const tlv = { type, value: value.take() };
    return readExtra(tlv, this) || this.unknown.push(tlv);
  }
}

/** All of a TLV's entries, or none. */
function addAll<Entry>(list: Entry[], value: Reader, read: () => Entry): void {
  if (value.left === 0) return;
  const first = read();
  if (value.left === 0) list.push(first);
  else list.push(first, ...value.all(read));
}

function readNeighbor(reader: Reader, topology: number, omissions: Omissions): IsReachability {
  const neighbor: IsReachability = { nodeId: readNodeId(reader), metric: reader.u24(), topology, sids: [] };
  eachTlv(reader.part(reader.u8()), (type, value) => {
    if (type === LINK_SUB_TLV.adjacencySid || type === LINK_SUB_TLV.lanAdjacencySid) {
      const [flags, weight] = [value.u8(), value.u8()];
      const lanNeighbor = type === LINK_SUB_TLV.lanAdjacencySid ? readSystemId(value) : undefined;
      const sid = { flags, weight, lanNeighbor, ...readSid(value) };
      const place = { kind: 'adjacency-sid', target: vertexOf(neighbor.nodeId) } as const;
      neighbor.sids.push(...validSids(omissions, place, sid, ADJACENCY_SID_FLAG.V | ADJACENCY_SID_FLAG.L));
    } else readLinkSubTlv(neighbor, type, value, omissions);
  });
  return neighbor;
}

/** RFC 5305 §4 and RFC 5308 §2. */
function readPrefix(reader: Reader, family: Family, topology: number, omissions: Omissions): IpReachability {
  const metric = reader.u32();
  const control = reader.u8();
  const prefix = reader.prefix(family, family === 4 ? control & 0x3f : reader.u8());
  const down = (control & REACHABILITY_FLAG.down) !== 0;
  const external = family === 6 && (control & REACHABILITY_FLAG.ipv6External) !== 0;
  const entry: IpReachability = { prefix, metric, down, external, topology, sids: [] };
  if (!(control & (family === 4 ? REACHABILITY_FLAG.ipv4SubTlvs : REACHABILITY_FLAG.ipv6SubTlvs))) return entry;
  eachTlv(reader.part(reader.u8()), (type, value) => {
    if (type === PREFIX_SUB_TLV.prefixSid)
      entry.sids = appended(entry.sids, readValidSid(value, { kind: 'prefix-sid', target: prefix }, omissions));
    else if (type === PREFIX_SUB_TLV.attributes) entry.attributes = value.left > 0 ? value.u8() : 0;
    else if (type === PREFIX_SUB_TLV.sourceIpv4 && value.left === 4) entry.sourceIpv4 ??= value.ipv4();
    else if (type === PREFIX_SUB_TLV.sourceIpv6 && value.left === 16) entry.sourceIpv6 ??= value.ipv6();
    else if (TAG_SUB_TLVS.includes(type)) (entry.tags ??= []).push({ type, value: value.take() });
    else readPrefixExtra(entry, { type, value: value.take() }, omissions);
  });
  // RFC 7794 §2.1: an IPv6 prefix has a bit of its own for this, and its X flag is ignored.
  if (family === 4) entry.external = ((entry.attributes ?? 0) & ATTRIBUTE_FLAG.X) !== 0;
  return entry;
}

function readValidSid(value: Reader, place: SidPlace, omissions: Omissions): PrefixSid[] {
  const sid = readPrefixSid(value.u8(), value.u8(), value);
  return validSids(omissions, place, sid, PREFIX_SID_FLAG.V | PREFIX_SID_FLAG.L);
}

/** RFC 8667 §2.4. */
function readBinding(reader: Reader, topology: number, omissions: Omissions): BindingTlv {
  const flags = reader.u16() >> 8;
  const range = reader.u16();
  const prefix = reader.prefix(flags & BINDING_FLAG.F ? 6 : 4, reader.u8());
  const binding: BindingTlv = { flags, prefix, range, topology, sids: [] };
  for (const [type, value] of tlvsOf(reader)) {
    if (type === PREFIX_SUB_TLV.prefixSid)
      binding.sids.push(...readValidSid(value, { kind: 'mapping', target: prefix, count: range }, omissions));
    else if (type === PREFIX_SUB_TLV.sidLabel) binding.mirror = readSid(value);
    else (binding.unknown ??= []).push({ type, value: value.take() });
  }
  checkMappingRange(prefix, range, binding.sids);
  return binding;
}

/** RFC 7981 §2, and RFC 8667 §3: of a sub-TLV that comes twice, the first counts. */
function readCapability(reader: Reader, omissions: Omissions): Capability {
  const capability: Capability = { routerId: reader.ipv4(), flags: reader.u8(), unknown: [] };
  for (const [type, value] of tlvsOf(reader)) {
    if (type === CAPABILITY_SUB_TLV.srgb || type === CAPABILITY_SUB_TLV.srlb) {
      const [flags, block] = [value.u8(), value.all(readRange)];
      const kind = type === CAPABILITY_SUB_TLV.srlb ? 'srlb' : 'srgb';
      if (kind === 'srgb') capability.srFlags ??= flags;
      ignoreLaterBlocks(omissions, kind, [(capability[kind] ??= block), block]);
    } else if (type === CAPABILITY_SUB_TLV.algorithms) capability.algorithms ??= [...value.take()];
    else if (type === CAPABILITY_SUB_TLV.depths)
      readLeniently(omissions, type, () => (capability.depths ??= readDepths(value)));
    else if (type === CAPABILITY_SUB_TLV.mappingPreference) capability.mappingPreference ??= value.u8();
    else capability.unknown.push({ type, value: value.take() });
  }
  readCapabilityExtras(capability, omissions);
  return capability;
}

function readRange(reader: Reader): LabelRange {
  const [size, type] = [reader.u24(), reader.u8()];
  const first = readSid(reader.part(reader.u8())).label;
  if (size === 0 || type !== PREFIX_SUB_TLV.sidLabel || first === undefined)
    reject('bad-length', 'a range without labels');
  return { first, size };
}
