/** LSPs and dropped PDUs as they are shown to a user: decoded, and without a password. */
import type { Tlv } from '../../common/tlv.js';
import type { EntrySummary } from '../database.js';
import { withoutPassword } from './authentication.js';
import { ADJACENCY_SID_FLAG, ATTRIBUTE_FLAG, BINDING_FLAG, CAPABILITY_FLAG, CAPABILITY_SUB_TLV } from './codes.js';
import { PREFIX_SID_FLAG, SR_FLAG } from './codes.js';
import type { Capability, LspContent } from './lsp-content.js';
import type { Lsp } from './lsp.js';
import { LSP_FIELD, LSP_FLAG, scopeOf, type Level } from './pdu.js';

/** The bits of each field of flags in a description. */
export const ISIS_FLAGS = {
  /** ISO 10589 §9.8. */
  lsp: {
    partitionRepair: 0x80,
    attachedError: 0x40,
    attachedExpense: 0x20,
    attachedDelay: 0x10,
    attachedDefault: LSP_FLAG.attached,
    overload: LSP_FLAG.overload,
    level2: 0x02,
    level1: 0x01,
  },
  capability: CAPABILITY_FLAG,
  sr: SR_FLAG,
  attribute: ATTRIBUTE_FLAG,
  prefixSid: PREFIX_SID_FLAG,
  adjacencySid: ADJACENCY_SID_FLAG,
  binding: BINDING_FLAG,
};

export interface LspDescription {
  readonly id: string;
  readonly sequence: number;
  readonly checksum: number;
  /** The seconds that it has left. */
  readonly lifetime: number;
  readonly flags: number;
  readonly content: LspContent;
  readonly bytes: Buffer;
}

export function describeLsp(lsp: Lsp, now: number): LspDescription {
  const { key: id, sequence, checksum, lifetime } = lsp.summary(now);
  const { content, bytes } = lsp;
  return { id, sequence, checksum, lifetime, flags: bytes[LSP_FIELD.flags]!, content, bytes: withoutPassword(bytes) };
}

export function summarizeLsp(level: Level, lsp: Lsp, now: number): EntrySummary {
  const { key: id, sequence, checksum, lifetime } = lsp.summary(now);
  const router = id.slice(0, id.lastIndexOf('.'));
  const type = id.startsWith(`${router}.00`) ? 'lsp' : 'pseudonode';
  const [{ length }, { malformed }] = [lsp.bytes, lsp.content];
  return { scope: scopeOf(level), type, id, router, sequence, checksum, lifetime, length, malformed };
}

/** The sub-TLV of RFC 8491 as it came, for those who cannot show it decoded. */
export function rawDepthsOf({ depths }: Capability): Tlv | undefined {
  const bytes = depths?.flatMap(({ type, value }) => [type, value]);
  return bytes && { type: CAPABILITY_SUB_TLV.depths, value: Buffer.from(bytes) };
}

/** With the fields of the common header (ISO 10589 §9.5) that it is long enough to have. */
export interface PduDescription {
  readonly idLength: number | undefined;
  readonly version: number | undefined;
  readonly maxAreaAddresses: number | undefined;
  readonly bytes: Buffer;
}

export function describePdu(bytes: Buffer): PduDescription {
  return { idLength: bytes[3], version: bytes[5], maxAreaAddresses: bytes[7], bytes: withoutPassword(bytes) };
}
