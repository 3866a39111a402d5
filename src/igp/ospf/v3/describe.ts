/** OSPFv3's LSAs as they are shown to a user. */
import type { LsaHeader } from '../lsa.js';
import type { Ospfv3Content, Ospfv3Lsa } from './lsa-content.js';

export interface Ospfv3LsaDescription {
  /** With the age that it has now, and an unsigned sequence number. */
  readonly header: LsaHeader;
  readonly content: Ospfv3Content;
  readonly bytes: Buffer;
}

export function describeOspfv3Lsa(lsa: Ospfv3Lsa, now: number): Ospfv3LsaDescription {
  const header = lsa.headerAt(now);
  return { header: { ...header, sequence: header.sequence >>> 0 }, content: lsa.content, bytes: lsa.bytes };
}
