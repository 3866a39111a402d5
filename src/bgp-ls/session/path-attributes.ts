/** The path attributes of an UPDATE (RFC 4271 §4.3, §5), and what RFC 7606 §7 makes of a faulty one. */
import { join, Reader, u16, u32, u8, unlessMalformed } from '../../common/bytes.js';
import { AS_TRANS } from './open.js';

export const OPTIONAL = 0x80;
export const TRANSITIVE = 0x40;
export const EXTENDED_LENGTH = 0x10;
const AS_SEQUENCE = 2;
/** RFC 5065 §3. */
const LAST_SEGMENT_TYPE = 4;
const IGP = 0;
const USUAL_PREFERENCE = 100;

export const ATTRIBUTE = {
  origin: 1,
  asPath: 2,
  localPref: 5,
  originatorId: 9,
  clusterList: 10,
  mpReach: 14,
  mpUnreach: 15,
  as4Path: 17,
  linkState: 29,
} as const;

/** What the two OPENs have settled. */
export interface SessionTerms {
  readonly localAs: number;
  readonly routerId: string;
  readonly localAddress: string;
  readonly isInternal: boolean;
  readonly fourOctetAs: boolean;
}

interface AttributeRule {
  readonly name: string;
  readonly flags: number;
  /** Left out of those that are of no use here, and that RFC 7606 would at most discard. */
  readonly fits?: (value: Buffer, terms: SessionTerms) => boolean;
  /** From an external peer it is discarded unread. */
  readonly internal?: boolean;
}

const isWord = ({ length }: Buffer): boolean => length === 4;
const listOf =
  (size: number) =>
  ({ length }: Buffer): boolean =>
    length > 0 && length % size === 0;
const BOTH = OPTIONAL | TRANSITIVE;

const RULES: Readonly<Record<number, AttributeRule>> = {
  1: { name: 'ORIGIN', flags: TRANSITIVE, fits: (value) => value.length === 1 && value[0]! <= 2 },
  2: { name: 'AS_PATH', flags: TRANSITIVE, fits: (value, terms) => asesIn(value, terms.fourOctetAs) !== undefined },
  3: { name: 'NEXT_HOP', flags: TRANSITIVE },
  4: { name: 'MULTI_EXIT_DISC', flags: OPTIONAL, fits: isWord },
  5: { name: 'LOCAL_PREF', flags: TRANSITIVE, fits: isWord, internal: true },
  6: { name: 'ATOMIC_AGGREGATE', flags: TRANSITIVE },
  8: { name: 'COMMUNITIES', flags: BOTH, fits: listOf(4) },
  9: { name: 'ORIGINATOR_ID', flags: OPTIONAL, fits: isWord, internal: true },
  10: { name: 'CLUSTER_LIST', flags: OPTIONAL, fits: listOf(4), internal: true },
  14: { name: 'MP_REACH_NLRI', flags: OPTIONAL, fits: () => true },
  15: { name: 'MP_UNREACH_NLRI', flags: OPTIONAL, fits: () => true },
  16: { name: 'EXTENDED_COMMUNITIES', flags: BOTH, fits: listOf(8) },
  32: { name: 'LARGE_COMMUNITY', flags: BOTH, fits: listOf(12) },
};

export const isKnownAttribute = (type: number): boolean => type in RULES || type === ATTRIBUTE.linkState;

/** Why the UPDATE that has it is to be treated as a withdrawal. */
export function attributeFault(flags: number, type: number, value: Buffer, terms: SessionTerms): string | undefined {
  const rule = RULES[type];
  if (!rule?.fits || (rule.internal && !terms.isInternal)) return undefined;
  if ((flags & BOTH) !== rule.flags) return `${rule.name} has the wrong flags`;
  return rule.fits(value, terms) ? undefined : `${rule.name} is malformed`;
}

/** Undefined if the path is malformed (RFC 7606 §7.2, RFC 7607 §2). */
export function asesIn(path: Buffer, fourOctets: boolean): number[] | undefined {
  const [reader, ases] = [new Reader(path), [] as number[]];
  return unlessMalformed(() => {
    while (reader.left > 0) {
      const [type, count] = [reader.u8(), reader.u8()];
      if (type === 0 || type > LAST_SEGMENT_TYPE || count === 0) return undefined;
      for (let at = 0; at < count; at++) ases.push(fourOctets ? reader.u32() : reader.u16());
    }
    return ases.includes(0) ? undefined : ases;
  });
}

export function encodeAttribute(flags: number, type: number, value: Buffer): Buffer {
  const { length } = value;
  return length > 255
    ? join(u8(flags | EXTENDED_LENGTH, type), u16(length), value)
    : join(u8(flags, type, length), value);
}

/** Those of what this node originates: RFC 4271 §5.1.2 and §5.1.5, and RFC 6793 §4.2.2. */
export function ownAttributes({ localAs, isInternal, fourOctetAs }: SessionTerms): Buffer {
  const path = (as: Buffer): Buffer => join(u8(AS_SEQUENCE, 1), as);
  const isTranslated = !fourOctetAs && localAs > 0xffff;
  const external = path(fourOctetAs ? u32(localAs) : u16(isTranslated ? AS_TRANS : localAs));
  return join(
    encodeAttribute(TRANSITIVE, ATTRIBUTE.origin, u8(IGP)),
    encodeAttribute(TRANSITIVE, ATTRIBUTE.asPath, isInternal ? u8() : external),
    isInternal && encodeAttribute(TRANSITIVE, ATTRIBUTE.localPref, u32(USUAL_PREFERENCE)),
    !isInternal && isTranslated && encodeAttribute(BOTH, ATTRIBUTE.as4Path, path(u32(localAs))),
  );
}
