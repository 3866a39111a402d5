/** How a request names a way back: the sub-TLVs of the BFD Reverse Path, Non-FEC Path and Reply Path TLVs. */
import { addressFromBytes, addressToBytes } from '../common/address.js';
import { itemsOf, Malformed, unlessMalformed, words } from '../common/bytes.js';
import type { Tlv } from '../common/tlv.js';
import { label, type Label } from '../common/units.js';
import { decodeTlvs, isMandatory, type CodePoints } from './codes.js';
import { decodeFec, encodeFec, type Fec } from './fec.js';
import { decodeSegment, encodeSegment, isSegmentType, type SegmentSubTlv } from './segment.js';

/** A way back that needs no lookup. The top label is one of the sender's own table. */
export type Tunnel =
  | { readonly kind: 'labels'; readonly labels: readonly Label[] }
  | { readonly kind: 'srv6'; readonly sids: readonly string[] };

/** First segment first. A tunnel travels in a sub-TLV that IANA never assigned, and the other two in registered ones. */
export type ReturnPath =
  | Tunnel
  | { readonly kind: 'fecs'; readonly fecs: readonly Fec[] }
  | { readonly kind: 'segments'; readonly segments: readonly (SegmentSubTlv | Fec)[] };

export const partsOf = (path: ReturnPath): readonly (SegmentSubTlv | Fec)[] =>
  path.kind === 'fecs' ? path.fecs : path.kind === 'segments' ? path.segments : [];

/** Undefined unless the path gives the label of every segment. */
export function returnLabelsOf(path: ReturnPath): readonly Label[] | undefined {
  if (path.kind !== 'segments') return path.kind === 'labels' ? path.labels : undefined;
  const labels = path.segments.flatMap((each) => (each.kind === 'segment' ? (each.label ?? []) : []));
  return labels.length === path.segments.length ? labels : undefined;
}

/** The same labels for a peer that lacks RFC 9716. Undefined for a path that does not need it. */
export function asNilFecs(path: ReturnPath | undefined): ReturnPath | undefined {
  const labels = path?.kind === 'segments' ? returnLabelsOf(path) : undefined;
  return labels && { kind: 'fecs', fecs: labels.map((each) => ({ kind: 'nil', label: each })) };
}

interface DecodedPath {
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
    case 'segments': {
      // Where a tunnel sub-TLV has been given one of their types, the peer would misread them.
      const isTaken = [codePoints.mplsTunnelSubTlv, codePoints.ipv6TunnelSubTlv].some(isSegmentType);
      const parts = partsOf((isTaken ? asNilFecs(path) : undefined) ?? path);
      return parts.map((each) => (each.kind === 'segment' ? encodeSegment(each) : encodeFec(each)));
    }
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
 * FECs and segments add up to one path (RFC 9612, RFC 9716). A tunnel sub-TLV is a whole path, so what follows it is
 * discarded (draft-mirsky-mpls-bfd-directed-03 §3.1.1), and it cannot continue a list of the others.
 */
export function decodeReturnPath(subTlvs: readonly Tlv[], codePoints: CodePoints): DecodedPath {
  const segments: (SegmentSubTlv | Fec)[] = [];
  for (const subTlv of subTlvs) {
    const tunnel = decodeTunnel(subTlv, codePoints);
    if (tunnel) return { path: segments.length === 0 ? tunnel : undefined, notUnderstood: segments.length > 0 };
    const part = decodeFec(subTlv) ?? decodeSegment(subTlv);
    if (part) segments.push(part);
    else if (isMandatory(subTlv)) return { path: undefined, notUnderstood: true };
  }
  const path: ReturnPath = segments.every((each) => each.kind !== 'segment')
    ? { kind: 'fecs', fecs: segments }
    : { kind: 'segments', segments };
  return { path: segments.length > 0 ? path : undefined, notUnderstood: false };
}

/** RFC 7110 §4.2. */
interface ReplyPath {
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

/** RFC 9716 §5.2: a malformed segment makes the whole request so, unlike the other faults of a Reply Path TLV. */
export function checkSegments(replyPath: Buffer, { mplsTunnelSubTlv, ipv6TunnelSubTlv }: CodePoints): void {
  for (const subTlv of unlessMalformed(() => decodeTlvs(decodeReplyPath(replyPath).subTlvs)) ?? []) {
    if (subTlv.type !== mplsTunnelSubTlv && subTlv.type !== ipv6TunnelSubTlv) decodeSegment(subTlv);
  }
}
