/** The S-BFD Discriminators sub-TLV of IS-IS (RFC 7883 §2) and the TLV of OSPF (RFC 7884 §2.1) have one value. */
import type { Reader } from '../../common/bytes.js';
import { reject } from '../rejection.js';

/** What this node's reflector answers to, and how far that is flooded. */
export interface SbfdAdvertisement {
  /** None while the reflector is off. */
  readonly discriminators: readonly number[];
  /** Also beyond our own areas or levels. */
  readonly domainWide: boolean;
}

export function readDiscriminators(value: Reader): number[] {
  if (value.left % 4 !== 0) reject('bad-length', 'a length that is no multiple of 4');
  return value.all(() => value.u32());
}

/** The union of what all TLVs say, or undefined. No packet can be addressed to 0 (RFC 5880 §4.1). */
export function discriminatorsIn(parts: readonly { readonly sbfd?: readonly number[] }[]): number[] | undefined {
  if (!parts.some(({ sbfd }) => sbfd)) return undefined;
  const all = [...new Set(parts.flatMap(({ sbfd = [] }) => sbfd))].filter((each) => each !== 0);
  return all.length > 0 ? all : undefined;
}
