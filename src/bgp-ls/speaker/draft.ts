/** An NLRI and its TLVs, and how they become a route that fits a message. */
import { join, u32, u8 } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import { encodeTlvs } from '../codes.js';
import { ENVELOPE_TLV, marker, mayBeDropped, seal, uncopiedTlv } from '../envelope.js';
import type { LinkStateRoute } from '../types.js';

export interface NlriDraft {
  readonly nlri: Buffer;
  /** For people. */
  readonly subject: string;
  readonly tlvs: readonly Tlv[];
  /** The type of the opaque TLV that holds its envelope, and what is only there. */
  readonly opaque: number;
  readonly sealed: readonly Tlv[];
  /** Equal for those that GoBGP 3.10 takes for one: it heeds neither level, area nor topology. */
  readonly outline: string;
  /** GoBGP 3.10 passes it on without its MT-ID. */
  readonly hasTopology?: boolean;
  /** GoBGP 3.10 ends the session on it, so past that it gets only in its node's envelope. */
  readonly isRefused?: boolean;
}

/**
 * For an NLRI and its attribute. RFC 9552 §5.3: they must fit a message of 4096 bytes, with the other path attributes
 * and what reflectors add to those.
 */
const ROOM = 3900;
/** The opaque TLV, the one in it, the signature, and the most padding. */
const ENVELOPE_BYTES = 15;
const TLV_HEADER_BYTES = 4;

const sizeOf = (tlvs: readonly Tlv[]): number =>
  tlvs.reduce((sum, { value }) => sum + TLV_HEADER_BYTES + value.length, 0);
const inOrder = (tlvs: readonly Tlv[]): Tlv[] => tlvs.toSorted((a, b) => a.type - b.type);

export const keyOf = ({ nlri }: NlriDraft): string => nlri.toString('latin1');

export function censusTlv(count: number, partial: boolean): Tlv {
  return { type: ENVELOPE_TLV.census, value: join(u32(count), u8(Number(partial))) };
}

export function enclosureOf({ nlri, tlvs, sealed }: NlriDraft): Tlv {
  return { type: ENVELOPE_TLV.enclosure, value: join(nlri, encodeTlvs([...tlvs, ...sealed])) };
}

/** What is left for more in its envelope, if that has all its copies. */
export function roomIn({ nlri, tlvs, sealed }: NlriDraft): number {
  return ROOM - ENVELOPE_BYTES - nlri.length - sizeOf(tlvs) - sizeOf(sealed) - sizeOf(tlvs.filter(mayBeDropped));
}

export const sizeEnclosed = ({ nlri, tlvs, sealed }: NlriDraft): number =>
  TLV_HEADER_BYTES + nlri.length + sizeOf(tlvs) + sizeOf(sealed);

/** If it does not fit, the copies go first, and then TLVs, whose types `omit` is told. */
export function routeOf(draft: NlriDraft, omit: (types: number[]) => void): LinkStateRoute {
  const { nlri, opaque, isRefused } = draft;
  const copies = draft.tlvs.filter(mayBeDropped);
  let [tlvs, sealed] = [draft.tlvs, [...copies, ...draft.sealed]];
  if (roomIn(draft) < 0) {
    const notes = [uncopiedTlv(copies), marker(ENVELOPE_TLV.withheld)];
    let room = ROOM - ENVELOPE_BYTES - nlri.length - sizeOf(notes);
    const take = (each: Tlv): boolean => sizeOf([each]) <= room && (room -= sizeOf([each])) >= 0;
    // The census first, then what every reflector passes on.
    const all = [
      ...draft.sealed.slice(0, 1),
      ...tlvs.filter((each) => !mayBeDropped(each)),
      ...copies,
      ...draft.sealed.slice(1),
    ];
    const left = new Set(all.filter((each) => !take(each)));
    tlvs = tlvs.filter((each) => !left.has(each));
    sealed = [...draft.sealed.filter((each) => !left.has(each)), ...notes.slice(0, left.size > 0 ? 2 : 1)];
    if (left.size > 0) omit([...new Set(Array.from(left, ({ type }) => type))]);
  }
  const envelope = sealed.length > 0 ? [{ type: opaque, value: seal(inOrder(sealed)) }] : [];
  return { key: keyOf(draft), nlri, attribute: encodeTlvs(inOrder([...tlvs, ...envelope])), isRefused };
}
