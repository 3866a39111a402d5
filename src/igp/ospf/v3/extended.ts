/**
 * Reads the extended LSAs (RFC 8362), with the TLVs of segment routing (RFC 8666). It rejects at a wrong length and at
 * a missing TLV (RFC 8362 §5, RFC 8666 §10). A TLV with a wrong value is only left out.
 */
import type { Reader } from '../../../common/bytes.js';
import type { Tlv } from '../../../common/tlv.js';
import { orRejection, reject } from '../../rejection.js';
import { readFlaggedSid, type AdjacencySidTlv, type PrefixSid } from '../../sids.js';
import { ADJACENCY_SID_FLAG, PREFIX_SID_FLAG, tlvsOf } from '../codes.js';
import { checkRange } from '../range.js';
import { FORWARDING_ADDRESS_SUB_TLV, LINK_ADDRESS_TLV, RANGE_FAMILY, SUB_TLV, TLV, type LsaKind } from './codes.js';
import { readAddress, readAddressPrefix, readBoundaryRouter, readLink, readMeteredPrefix } from './legacy.js';
import { readReference, type LsaReading } from './legacy.js';
import type { Ospfv3External, Ospfv3Link, Ospfv3Prefix } from './lsa-content.js';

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
  const start = body.part({ router: 4, network: 4, link: 4, intraAreaPrefix: 12 }[kind as string] ?? 0);
  const tlvs = new Tlvs(body);
  const prefixes = (): Ospfv3Prefix[] =>
    tlvs.take(TLV.intraAreaPrefix).flatMap((value) => readPrefixTlv(value, reading) ?? []);
  if (kind === 'router') {
    content.router = { bits: start.u8(), options: start.u24(), links: tlvs.take(TLV.routerLink).map(readLinkTlv) };
  } else if (kind === 'network') {
    const attached = tlvs.require(TLV.attachedRouters, 'attached-routers');
    content.network = {
      options: start.u32() & 0xffffff,
      attached: [attached.ipv4(), ...attached.all(() => attached.ipv4())],
    };
  } else if (kind === 'interAreaRouter') {
    const value = tlvs.require(TLV.interAreaRouter, 'inter-area-router');
    content.interAreaRouter = { ...readBoundaryRouter(value), unknown: new Tlvs(value).unknown };
  } else if (kind === 'link') {
    const address = readAddress(tlvs.require(LINK_ADDRESS_TLV[family], `IPv${family} link-local address`), family);
    content.link = { priority: start.u8(), options: start.u24(), address, prefixes: prefixes() };
  } else {
    const ranges = tlvs.take(TLV.range);
    for (const range of ranges) readRange(range, reading);
    // A range does for the prefix that RFC 8362 requires, since RFC 8666 §5 lets a mapping server use these LSAs.
    const only = (type: number, name: string): Reader | undefined =>
      ranges.length > 0 ? tlvs.take(type)[0] : tlvs.require(type, name);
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
}

function readLinkTlv(value: Reader): Ospfv3Link {
  const [link, subTlvs] = [readLink(value), new Tlvs(value)];
  const sids = [
    ...subTlvs.take(SUB_TLV.adjacencySid).flatMap((each) => readAdjacencySid(each, false)),
    ...subTlvs.take(SUB_TLV.lanAdjacencySid).flatMap((each) => readAdjacencySid(each, true)),
  ];
  return { ...link, sids, unknown: subTlvs.unknown };
}

function readAdjacencySid(value: Reader, isLan: boolean): AdjacencySidTlv[] {
  const [flags, weight] = [value.u8(), value.u24() >> 16];
  const lanNeighbor = isLan ? value.ipv4() : undefined;
  const sid = readFlaggedSid(value, flags, ADJACENCY_SID_FLAG.V | ADJACENCY_SID_FLAG.L);
  return sid ? [{ flags, weight, lanNeighbor, ...sid }] : [];
}

function readPrefixSids(subTlvs: Tlvs): PrefixSid[] {
  return subTlvs.take(SUB_TLV.prefixSid).flatMap((value) => {
    const [flags, algorithm] = [value.u8(), value.u24() >> 16];
    const sid = readFlaggedSid(value, flags, PREFIX_SID_FLAG.V | PREFIX_SID_FLAG.L);
    return sid ? { flags, algorithm, ...sid } : [];
  });
}

function readPrefixTlv(value: Reader, reading: LsaReading): Ospfv3Prefix | undefined {
  const [prefix, subTlvs] = [readMeteredPrefix(value, reading), new Tlvs(value)];
  const sids = readPrefixSids(subTlvs);
  return prefix && { ...prefix, sids, unknown: subTlvs.unknown };
}

function readExternalTlv(value: Reader, reading: LsaReading): Ospfv3External | undefined {
  const flags = value.u8();
  value.offset--;
  const [prefix, subTlvs] = [readMeteredPrefix(value, reading), new Tlvs(value)];
  const [address] = subTlvs.take(FORWARDING_ADDRESS_SUB_TLV[reading.family]);
  const forwardingAddress = address && readAddress(address, reading.family);
  const [tag, sids] = [subTlvs.take(SUB_TLV.routeTag)[0]?.u32(), readPrefixSids(subTlvs)];
  return prefix && { ...prefix, flags, forwardingAddress, tag, sids, unknown: subTlvs.unknown };
}

/** RFC 8666 §5. */
function readRange(value: Reader, reading: LsaReading): void {
  const { family, content } = reading;
  const [length, addressFamily, size] = [value.u8(), value.u8(), value.u16()];
  value.skip(4);
  if (addressFamily !== RANGE_FAMILY[family]) {
    content.malformed ??= `TLV ${TLV.range} has address family ${addressFamily}, in an instance for IPv${family}`;
    return;
  }
  // An IPv4 prefix has one word here, even that of no bits.
  if (family === 4 && length === 0) value.skip(4);
  const prefix = readAddressPrefix(value, length, reading);
  if (prefix === undefined) return;
  const subTlvs = new Tlvs(value);
  const range = { prefix, size, sids: readPrefixSids(subTlvs), unknown: subTlvs.unknown };
  const rejection = orRejection(() => checkRange(range));
  if (rejection) content.malformed ??= `TLV ${TLV.range} has ${rejection.message}`;
  else (content.ranges ??= []).push(range);
}
