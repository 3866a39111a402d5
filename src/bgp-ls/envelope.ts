/**
 * What our speaker adds for our listener. A reflector must pass on what it does not know (RFC 9552 §5.1), but GoBGP 3.10
 * drops most TLVs, and takes different NLRI for one. It does pass on the opaque TLVs, so these hold, under an
 * experimental code point, copies of what may be dropped and a count by which the listener knows that it has all.
 * Other consumers pass over them. docs/bgp-ls/content.md draws it.
 */
import { join, u16, unlessMalformed } from '../common/bytes.js';
import { tlvFormat, type Tlv } from '../common/tlv.js';
import { decodeTlvs, encodeTlvs, TLV } from './codes.js';

/** Besides the copies. */
export const ENVELOPE_TLV = {
  /** Of a node: how many other NLRI it has, and whether the speaker knows only a part of its scope. */
  census: 65001,
  /** The speaker could not read or send all that belongs here. */
  withheld: 65002,
  /** The types of the TLVs for whose copies there was no room. */
  uncopied: 65003,
  /** Of a node: another of its NLRI, and then that one's TLVs. */
  enclosure: 65004,
  /** This NLRI is in its node's envelope too, which knows better whether it still exists. */
  enclosed: 65005,
  /** Of a node: the algorithm, index and name of a SID that is for no prefix. */
  namedSid: 65006,
  /** Of a node: as in igp/multi-topology.ts. */
  redundantTrees: 65007,
  /** Of a prefix: it has no metric because it is no route. */
  unrouted: 65008,
};

const OPAQUE_TLVS = [TLV.opaqueNode, TLV.opaqueLink, TLV.opaquePrefix];
/** The first experimental type of OSPF's router information, extended link and extended prefix TLVs. */
const EXPERIMENTAL = 32768;
const SIGNATURE = Buffer.from('sra1');
const native = tlvFormat({ typeBytes: 2, lengthBytes: 2, alignment: 4 });

/** The ranges of the attribute's TLVs that GoBGP 3.10 passes on. */
const SURVIVORS = [
  [1024, 1031],
  [1034, 1036],
  [1088, 1092],
  [1095, 1099],
  [1152, 1152],
  [1157, 1158],
] as const;

export const mayBeDropped = ({ type }: Tlv): boolean =>
  !SURVIVORS.some(([first, last]) => type >= first && type <= last);

export const marker = (type: number): Tlv => ({ type, value: Buffer.alloc(0) });

export function uncopiedTlv(tlvs: readonly Tlv[]): Tlv {
  return { type: ENVELOPE_TLV.uncopied, value: join(...[...new Set(tlvs.map(({ type }) => type))].map(u16)) };
}

/** The value of an opaque TLV. */
export const seal = (contents: readonly Tlv[]): Buffer => native.tlv(EXPERIMENTAL, SIGNATURE, encodeTlvs(contents));

/** One of our own attributes, with only what the RFCs define. */
export const withoutEnvelope = (attribute: Buffer): Buffer =>
  encodeTlvs(decodeTlvs(attribute).filter(({ type }) => !OPAQUE_TLVS.includes(type)));

/** Undefined for any other TLV, and for the opaque ones of others. */
export function unseal({ type, value }: Tlv): Tlv[] | undefined {
  if (!OPAQUE_TLVS.includes(type)) return undefined;
  return unlessMalformed(() => {
    const inner = native.decodeTlvs(value).find((each) => each.type === EXPERIMENTAL)?.value;
    const isOurs = inner?.subarray(0, SIGNATURE.length).equals(SIGNATURE);
    return isOurs ? decodeTlvs(inner!.subarray(SIGNATURE.length)) : undefined;
  });
}
