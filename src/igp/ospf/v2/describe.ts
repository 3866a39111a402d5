/** OSPFv2's LSAs and dropped packets as they are shown to a user. */
import { ipv4ToNumber } from '../../../common/address.js';
import { ADJACENCY_SID_FLAG, PREFIX_SID_FLAG, ROUTER_BIT } from '../codes.js';
import type { LsaHeader } from '../lsa.js';
import { PACKET_KINDS, type PacketKind } from '../packet.js';
import { isOpaque, PREFIX_FLAG, RANGE_FLAG } from './codes.js';
import type { LsaContent } from './lsa-content.js';
import type { Ospfv2Lsa } from './lsas.js';

/** The bits of each field of flags in a description. */
export const OSPF_FLAGS = {
  /** RFC 2328 A.2, and the RFCs that have taken its other bits. */
  options: { MT: 0x01, E: 0x02, MC: 0x04, P: 0x08, DC: 0x20, O: 0x40, DN: 0x80 },
  router: ROUTER_BIT,
  prefix: PREFIX_FLAG,
  range: RANGE_FLAG,
  prefixSid: PREFIX_SID_FLAG,
  adjacencySid: ADJACENCY_SID_FLAG,
};

export interface LsaDescription {
  /** With the age that it has now, and an unsigned sequence number. */
  readonly header: LsaHeader;
  /** The two parts of an opaque LSA's id (RFC 5250 §3). */
  readonly opaque: { readonly type: number; readonly id: number } | undefined;
  readonly content: LsaContent;
  readonly bytes: Buffer;
}

export function describeLsa(lsa: Ospfv2Lsa, now: number): LsaDescription {
  const header = lsa.headerAt(now);
  const id = ipv4ToNumber(header.id);
  return {
    header: { ...header, sequence: header.sequence >>> 0 },
    opaque: isOpaque(header.type) ? { type: id >>> 24, id: id & 0xffffff } : undefined,
    content: lsa.content,
    bytes: lsa.bytes,
  };
}

/** What a packet says that it is, however damaged the rest of it may be. */
export const claimedKindOf = (bytes: Buffer): PacketKind | undefined => PACKET_KINDS[(bytes[1] ?? 0) - 1];
