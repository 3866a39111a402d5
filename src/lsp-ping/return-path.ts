/** How a request names a way back: the sub-TLVs of the BFD Reverse Path, Non-FEC Path and Reply Path TLVs. */
import { addressFromBytes, addressToBytes } from '../common/address.js';
import { label, type Label } from '../common/units.js';
import type { CodePoints } from './codes.js';
import { decodeFec, encodeFec, type Fec } from './fec.js';
import { isMandatory, itemsOf, Malformed, words, type Tlv } from './tlv.js';

/** A way back that needs no lookup. The top label is one of the sender's own table. */
export type Tunnel =
  | { readonly kind: 'labels'; readonly labels: readonly Label[] }
  | { readonly kind: 'srv6'; readonly sids: readonly string[] };

/** FECs stand for segments, first segment first. */
export type ReturnPath = Tunnel | { readonly kind: 'fecs'; readonly fecs: readonly Fec[] };

export interface DecodedPath {
  /** Undefined if the sub-TLVs name no path. */
  readonly path: ReturnPath | undefined;
  readonly notUnderstood: boolean;
}

const BOTTOM_OF_STACK = 0x100;
const FULL_TTL = 255;

export function encodeReturnPath(path: ReturnPath, codePoints: CodePoints): Tlv[] {
  switch (path.kind) {
    case 'fecs':
      return path.fecs.map(encodeFec);
    case 'srv6':
      return [{ type: codePoints.ipv6TunnelSubTlv, value: Buffer.concat(path.sids.map(addressToBytes)) }];
    case 'labels': {
      const last = path.labels.length - 1;
      const entries = path.labels.map((value, at) => (value << 12) | (at === last ? BOTTOM_OF_STACK : 0) | FULL_TTL);
      return [{ type: codePoints.mplsTunnelSubTlv, value: words(...entries) }];
    }
  }
}

/** Undefined if the sub-TLV is of another type. */
export function decodeTunnel({ type, value }: Tlv, codePoints: CodePoints): Tunnel | undefined {
  if (type !== codePoints.mplsTunnelSubTlv && type !== codePoints.ipv6TunnelSubTlv) return undefined;
  if (value.length === 0) throw new Malformed('a tunnel sub-TLV has no segment');
  return type === codePoints.mplsTunnelSubTlv
    ? { kind: 'labels', labels: itemsOf(value, 4).map((entry) => label(entry.readUInt32BE() >>> 12)) }
    : { kind: 'srv6', sids: itemsOf(value, 16).map(addressFromBytes) };
}

/**
 * FECs add up to one path (RFC 9612). A tunnel sub-TLV is a whole path, so what follows it is discarded
 * (draft-mirsky-mpls-bfd-directed-03 §3.1.1), and it cannot continue a list of FECs.
 */
export function decodeReturnPath(subTlvs: readonly Tlv[], codePoints: CodePoints): DecodedPath {
  const fecs: Fec[] = [];
  for (const subTlv of subTlvs) {
    const tunnel = decodeTunnel(subTlv, codePoints);
    if (tunnel && fecs.length === 0) return { path: tunnel, notUnderstood: false };
    const fec = decodeFec(subTlv);
    if (fec) fecs.push(fec);
    else if (tunnel || isMandatory(subTlv)) return { path: undefined, notUnderstood: true };
  }
  return { path: fecs.length > 0 ? { kind: 'fecs', fecs } : undefined, notUnderstood: false };
}

/** RFC 7110 §4.2. */
export interface ReplyPath {
  readonly code: number;
  readonly flags: number;
  readonly subTlvs: Buffer;
}

export const ReplyPathFlag = { bidirectional: 1, alternative: 2 } as const;

export function decodeReplyPath(value: Buffer): ReplyPath {
  if (value.length < 4) throw new Malformed('a Reply Path TLV lacks its code and flags');
  return { code: value.readUInt16BE(0), flags: value.readUInt16BE(2), subTlvs: value.subarray(4) };
}

export function encodeReplyPath({ code, flags, subTlvs }: ReplyPath): Buffer {
  return Buffer.concat([words((code << 16) | flags), subTlvs]);
}
