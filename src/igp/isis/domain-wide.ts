/** The TLVs that the S flag sends through all levels: router capabilities (RFC 7981 §2) and bindings (RFC 8667 §2.4.1). */
import { flag, join, Reader } from '../../common/bytes.js';
import { orRejection } from '../rejection.js';
import { BINDING_FLAG, CAPABILITY_FLAG, CAPABILITY_SUB_TLV } from './codes.js';
import { LspContent, type BindingTlv } from './lsp-content.js';
import type { Lsp } from './lsp.js';
import { decodeTlvs, encodeTlvs, HEADER_LENGTH, TLV, tlv, tlvsOf, type Level } from './pdu.js';

/** Where each has its flags, counted from its type, and those that leaking reads or clears. */
const LAYOUTS = new Map([
  [TLV.capability, { at: 6, ...CAPABILITY_FLAG, A: 0 }],
  [TLV.binding, { at: 2, ...BINDING_FLAG }],
  [TLV.multiTopologyBinding, { at: 4, ...BINDING_FLAG }],
]);
const CAPABILITY_HEAD = 5;
/** RFC 8667 §3.1 to §3.3, RFC 9350 §5.1: these must not cross a level's boundary, whatever their TLV says. */
const OF_ONE_LEVEL = [
  CAPABILITY_SUB_TLV.srgb,
  CAPABILITY_SUB_TLV.algorithms,
  CAPABILITY_SUB_TLV.srlb,
  CAPABILITY_SUB_TLV.flexAlgo,
];
/** RFC 7981 §3: without it, a TLV whose router id is 0.0.0.0 is not to be used. */
const IPV6_ROUTER_ID = 12;

export interface DomainWideTlv {
  /** Equal for the original and all its copies. */
  readonly key: string;
  /** As it goes into level 2. */
  readonly bytes: Buffer;
  readonly binding: BindingTlv | undefined;
}

/** Those that may leave the level of this LSP. One that has come down never goes up again. */
export function domainWideTlvs({ bytes: whole }: Lsp, level: Level): DomainWideTlv[] {
  const found: DomainWideTlv[] = [];
  // A last TLV that runs past the end has been counted when the LSP came.
  orRejection(() => {
    for (const [type, reader] of tlvsOf(new Reader(whole, HEADER_LENGTH.lsp))) {
      const layout = LAYOUTS.get(type);
      if (!layout) continue;
      const copy = tlv(type, reader.take());
      const flags = copy[layout.at] ?? 0;
      if (!(flags & layout.S) || (level === 1 && flags & layout.D)) continue;
      copy[layout.at] = flags & ~(layout.D | layout.A);
      const { capabilities, bindings, malformed } = new LspContent(new Reader(copy));
      if (malformed !== undefined) continue;
      const bytes = capabilities[0] ? capabilityToLeak(copy, capabilities[0].routerId) : bindings[0] && copy;
      if (bytes) found.push({ key: bytes.toString('hex'), bytes, binding: bindings[0] });
    }
  });
  return found;
}

function capabilityToLeak(bytes: Buffer, routerId: string): Buffer | undefined {
  const value = bytes.subarray(2);
  const kept = decodeTlvs(value.subarray(CAPABILITY_HEAD)).filter(({ type }) => !OF_ONE_LEVEL.includes(type));
  if (routerId === '0.0.0.0' && !kept.some(({ type }) => type === IPV6_ROUTER_ID)) return undefined;
  return tlv(TLV.capability, join(value.subarray(0, CAPABILITY_HEAD), encodeTlvs(kept)));
}

export function leakedInto(level: Level, { bytes }: DomainWideTlv): Buffer {
  const [copy, { at, D }] = [Buffer.from(bytes), LAYOUTS.get(bytes[0]!)!];
  copy[at]! |= flag(D, level === 1);
  return copy;
}
