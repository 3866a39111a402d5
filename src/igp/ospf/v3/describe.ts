/** OSPFv3's LSAs as they are shown to a user. */
import type { LsaHeader } from '../lsa.js';
import { EXTERNAL_FLAG, isExtended, isInformation, kindOf, PREFIX_OPTION, type LsaKind } from './codes.js';
import type { Ospfv3Content, Ospfv3Lsa } from './lsa-content.js';
import { OPTION } from './options.js';

/** The bits of each field of flags in a description, as far as they differ from OSPFv2's. */
export const OSPFV3_FLAGS = { options: OPTION, prefix: PREFIX_OPTION, external: EXTERNAL_FLAG };

interface Ospfv3LsaType {
  /** Undefined for any other type. */
  readonly kind: LsaKind | 'information' | undefined;
  readonly extended: boolean;
}

export interface Ospfv3LsaDescription extends Ospfv3LsaType {
  /** With the age that it has now, and an unsigned sequence number. */
  readonly header: LsaHeader;
  readonly content: Ospfv3Content;
  readonly bytes: Buffer;
}

export function ospfv3TypeOf(type: number): Ospfv3LsaType {
  return { kind: isInformation(type) ? 'information' : kindOf(type), extended: isExtended(type) };
}

export function describeOspfv3Lsa(lsa: Ospfv3Lsa, now: number): Ospfv3LsaDescription {
  const [header, { content, bytes }] = [lsa.headerAt(now), lsa];
  return { ...ospfv3TypeOf(header.type), header: { ...header, sequence: header.sequence >>> 0 }, content, bytes };
}
