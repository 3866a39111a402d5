/**
 * Reads the extended LSAs (RFC 8362), with the TLVs of segment routing (RFC 8666). It rejects at a wrong length and at
 * a missing TLV (RFC 8362 §5, RFC 8666 §10). A TLV with a wrong value is only left out.
 */
import type { Reader } from '../../../common/bytes.js';
import { fitted } from '../../../common/fitted.js';
import type { Tlv } from '../../../common/tlv.js';
import { ignore, ignoreSids, noteUnreadable, validSids, type Omissions, type SidPlace } from '../../ignored.js';
import { orRejection, reject } from '../../rejection.js';
import { readSid, type AdjacencySidTlv, type PrefixSid } from '../../sids.js';
import { readBoundaryMetrics, readBundleMember, readFlexAlgoMetrics } from '../attributes.js';
import { ADJACENCY_SID_FLAG, PREFIX_SID_FLAG, tlvsOf } from '../codes.js';
import { checkRange } from '../range.js';
import { readEndXSids, readLinkFields } from './attributes.js';
import { FORWARDING_ADDRESS_SUB_TLV, LINK_ADDRESS_TLV, RANGE_FAMILY, SUB_TLV, TLV, type LsaKind } from './codes.js';
import { readAddress, readAddressPrefix, readBoundaryRouter, readLink, readMeteredPrefix } from './legacy.js';
import { readReference, type LsaReading } from './legacy.js';
import type { Ospfv3External, Ospfv3Link, Ospfv3Prefix } from './lsa-content.js';

const WITH_SIDS = [TLV.routerLink, TLV.interAreaPrefix, TLV.externalPrefix, TLV.intraAreaPrefix, TLV.range];
/** What comes before the TLVs. */
const FIXED_LENGTH: Partial<Record<LsaKind, number>> = { router: 4, network: 4, link: 4, intraAreaPrefix: 12 };

/** TLVs or sub-TLVs, from which those that mean something are taken. */
class Tlvs {
  private rest: (readonly [type: number, value: Reader])[];

  constructor(reader: Reader) {
    this.rest = [...tlvsOf(reader)];
  }

  take(wanted: number): Reader[] {
    const taken = this.rest.filter(([type]) => type === wanted).map(([, value]) => value);
    if (taken.length > 0) this.rest = this.rest.filter(([type]) => type !== wanted);
    return taken;
  }

  /** Any after the first is ignored. */
  require(type: number, name: string): Reader {
    return this.take(type)[0] ?? reject('malformed-tlv', `no ${name} TLV`);
  }

  get unknown(): Tlv[] {
    return this.rest.map(([type, value]) => ({ type, value: value.take() }));
  }
}

export function readExtended(kind: LsaKind, body: Reader, reading: LsaReading): void {
  const { family, content } = reading;
  const start = body.part(FIXED_LENGTH[kind] ?? 0);
  const tlvs = new Tlvs(body);
  const prefixes = (): Ospfv3Prefix[] =>
    fitted(
      tlvs
        .take(TLV.intraAreaPrefix)
        .map((value) => readPrefixTlv(value, reading))
        .filter((each) => each !== undefined),
    );
  if (kind === 'router') {
    content.router = {
      bits: start.u8(),
      options: start.u24(),
      links: tlvs.take(TLV.routerLink).map((value) => readLinkTlv(value, content)),
    };
  } else if (kind === 'network') {
    const attached = tlvs.require(TLV.attachedRouters, 'attached-routers');
    content.network = {
      options: start.u32() & 0xffffff,
      attached: [attached.ipv4(), ...attached.all(() => attached.ipv4())],
    };
  } else if (kind === 'interAreaRouter') {
    const value = tlvs.require(TLV.interAreaRouter, 'inter-area-router');
    const [router, { unknown }] = [readBoundaryRouter(value), new Tlvs(value)];
    const flexAlgoMetrics = readBoundaryMetrics(unknown, SUB_TLV.boundaryMetric, content);
    content.interAreaRouter = { ...router, unknown, ...(flexAlgoMetrics && { flexAlgoMetrics }) };
  } else if (kind === 'link') {
    const address = readAddress(tlvs.require(LINK_ADDRESS_TLV[family], `IPv${family} link-local address`), family);
    content.link = { priority: start.u8(), options: start.u24(), address, prefixes: prefixes() };
  } else {
    const ranges = tlvs.take(TLV.range);
    for (const range of ranges) readRange(range, reading);
    // A range does for the prefix that RFC 8362 requires, since RFC 8666 §5 lets a mapping server use these LSAs.
    const only = (type: number, name: string): Reader | undefined => {
      const [first, ...later] = tlvs.take(type);
      for (const value of later) orRejection(() => ignoreLater(value, reading));
      return first ?? (ranges.length > 0 ? undefined : reject('malformed-tlv', `no ${name} TLV`));
    };
    if (kind === 'intraAreaPrefix') {
      start.skip(2);
      content.intraAreaPrefix = { referenced: readReference(start), prefixes: prefixes() };
    } else if (kind === 'interAreaPrefix') {
      const value = only(TLV.interAreaPrefix, 'inter-area-prefix');
      content.interAreaPrefix = value && readPrefixTlv(value, reading);
    } else {
      const value = only(TLV.externalPrefix, 'external-prefix');
      content.external = value && readExternalTlv(value, reading);
    }
  }
  content.unknown = tlvs.unknown;
  for (const { type } of content.unknown)
    if (WITH_SIDS.includes(type)) ignore(content, { kind: 'tlv', reason: 'misplaced', detail: `it has TLV ${type}` });
}

function ignoreLater(value: Reader, { family, content }: LsaReading): void {
  const { prefix: target, sids = [] } = readPrefixTlv(value, { family, content: {} }) ?? {};
  ignoreSids(content, { kind: 'prefix-sid', target }, sids, 'repeated', 'its LSA has another prefix before');
}

function readLinkTlv(value: Reader, omissions: Omissions): Ospfv3Link {
  const [link, subTlvs] = [readLink(value), new Tlvs(value)];
  const target = link.neighborRouterId;
  const sids = [
    ...subTlvs.take(SUB_TLV.adjacencySid).map((each) => readAdjacencySid(each, false)),
    ...subTlvs.take(SUB_TLV.lanAdjacencySid).map((each) => readAdjacencySid(each, true)),
  ].flatMap((sid) =>
    validSids(omissions, { kind: 'adjacency-sid', target }, sid, ADJACENCY_SID_FLAG.V | ADJACENCY_SID_FLAG.L),
  );
  const { unknown } = subTlvs;
  for (const { type, value: member } of unknown)
    if (type === SUB_TLV.bundleMember) ignoreMember(member, target, omissions);
  const fields = unknown.length > 0 && readLinkFields(unknown, target, omissions);
  return { ...link, sids, unknown, ...(fields && { fields }) };
}

function ignoreMember(member: Buffer, target: string, omissions: Omissions): void {
  const reason = 'unsupported-use';
  readBundleMember(member, target, omissions, (type, value, detail) => {
    const isLan = type === SUB_TLV.lanAdjacencySid;
    if (isLan || type === SUB_TLV.adjacencySid)
      ignoreSids(omissions, { kind: 'adjacency-sid', target }, [readAdjacencySid(value, isLan)], reason, detail);
    for (const { sid, algorithm } of readEndXSids(type, value, target, omissions) ?? [])
      ignore(omissions, { kind: 'srv6-sid', target, value: sid, algorithm, reason, detail });
  });
}

function readAdjacencySid(value: Reader, isLan: boolean): AdjacencySidTlv {
  const [flags, weight] = [value.u8(), value.u24() >> 16];
  const lanNeighbor = isLan ? value.ipv4() : undefined;
  return { flags, weight, lanNeighbor, ...readSid(value) };
}

function readPrefixSids(subTlvs: Tlvs, place: SidPlace, omissions: Omissions): PrefixSid[] {
  const sids: PrefixSid[] = [];
  for (const value of subTlvs.take(SUB_TLV.prefixSid)) {
    const sid = { flags: value.u8(), algorithm: value.u24() >> 16, ...readSid(value) };
    sids.push(...validSids(omissions, place, sid, PREFIX_SID_FLAG.V | PREFIX_SID_FLAG.L));
  }
  return fitted(sids);
}

/** `prefix` is undefined if it is too long for the family. */
function extend(prefix: Ospfv3Prefix | undefined, subTlvs: Tlvs, omissions: Omissions): Ospfv3Prefix | undefined {
  const sids = readPrefixSids(subTlvs, { kind: 'prefix-sid', target: prefix?.prefix }, omissions);
  if (!prefix) return void ignoreSids(omissions, { kind: 'prefix-sid' }, sids, 'malformed', 'its prefix is too long');
  const { unknown } = subTlvs;
  const flexAlgoMetrics = unknown.length > 0 && readFlexAlgoMetrics(unknown, SUB_TLV.flexAlgoMetric, omissions);
  // Spelled out, as V8 takes several times as long to add members to a copy.
  const extended = { prefix: prefix.prefix, options: prefix.options, metric: prefix.metric, sids, unknown };
  return flexAlgoMetrics ? { ...extended, flexAlgoMetrics } : extended;
}

function readPrefixTlv(value: Reader, reading: LsaReading): Ospfv3Prefix | undefined {
  return extend(readMeteredPrefix(value, reading), new Tlvs(value), reading.content);
}

function readExternalTlv(value: Reader, reading: LsaReading): Ospfv3External | undefined {
  const flags = value.u8();
  value.offset--;
  const [prefix, subTlvs] = [readMeteredPrefix(value, reading), new Tlvs(value)];
  const [address] = subTlvs.take(FORWARDING_ADDRESS_SUB_TLV[reading.family]);
  const forwardingAddress = address && readAddress(address, reading.family);
  const [tag, extended] = [subTlvs.take(SUB_TLV.routeTag)[0]?.u32(), extend(prefix, subTlvs, reading.content)];
  return extended && { ...extended, flags, forwardingAddress, tag };
}

/** RFC 8666 §5. */
function readRange(value: Reader, reading: LsaReading): void {
  const { family, content } = reading;
  const [length, addressFamily, size] = [value.u8(), value.u8(), value.u16()];
  value.skip(4);
  if (addressFamily !== RANGE_FAMILY[family]) {
    const detail = `TLV ${TLV.range} has address family ${addressFamily}, in an instance for IPv${family}`;
    content.malformed ??= detail;
    return ignore(content, { kind: 'tlv', reason: 'unknown-address-family', detail });
  }
  // An IPv4 prefix has one word here, even that of no bits.
  if (family === 4 && length === 0) value.skip(4);
  const prefix = readAddressPrefix(value, length, reading);
  if (prefix === undefined) return noteUnreadable(content, `TLV ${TLV.range} has a prefix of ${length} bits`);
  const subTlvs = new Tlvs(value);
  const range = {
    prefix,
    size,
    sids: readPrefixSids(subTlvs, { kind: 'mapping', target: prefix, count: size }, content),
    unknown: subTlvs.unknown,
  };
  const rejection = orRejection(() => checkRange(range));
  if (rejection) noteUnreadable(content, `TLV ${TLV.range} has ${rejection.message}`);
  else (content.ranges ??= []).push(range);
}
