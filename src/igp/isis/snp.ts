/** Sequence number PDUs (ISO 10589 §9.10 to §9.13). */
import { chunks, join, Reader, u16, u8 } from '../../common/bytes.js';
import type { Key } from '../../common/key-chain.js';
import { authenticationTlv, sign } from './authentication.js';
import {
  bodyOf,
  encodePdu,
  HEADER_LENGTH,
  idBytes,
  readLspId,
  readSummary,
  readSystemId,
  summaryBytes,
} from './pdu.js';
import { TLV, tlv, tlvsOf, type Level, type LspSummary, type Pdu } from './pdu.js';

const ENTRIES_IN_A_TLV = 15;
const FULL_TLV_LENGTH = 2 + ENTRIES_IN_A_TLV * 16;
const LAST_ID = 2n ** 64n - 1n;
export const [FIRST_LSP_ID, LAST_LSP_ID] = ['0000.0000.0000.00-00', 'ffff.ffff.ffff.ff-ff'];

export interface Snp {
  readonly systemId: string;
  /** Of a complete one: the sender has no other LSPs in this range. */
  readonly range?: readonly [first: string, last: string];
  readonly entries: readonly LspSummary[];
}

export interface SnpSender {
  readonly level: Level;
  readonly systemId: string;
  readonly key: Key | undefined;
  readonly longestPdu: number;
}

export function decodeSnp(pdu: Pdu): Snp {
  const header = new Reader(pdu.bytes, 10);
  const systemId = readSystemId(header);
  header.skip(1);
  const range = pdu.kind === 'csnp' ? ([readLspId(header), readLspId(header)] as const) : undefined;
  const entries: LspSummary[] = [];
  for (const [type, value] of tlvsOf(bodyOf(pdu))) if (type === TLV.lspEntries) entries.push(...value.all(readSummary));
  return { systemId, range, entries };
}

export function encodePsnps(sender: SnpSender, entries: readonly LspSummary[]): Buffer[] {
  return [...chunks(entries, capacity(sender))].map((part) => encode('psnp', sender, undefined, part));
}

/** The entries must be in order. The ranges cover every id, without gaps. */
export function encodeCsnps(sender: SnpSender, entries: readonly LspSummary[]): Buffer[] {
  const parts = entries.length > 0 ? [...chunks(entries, capacity(sender))] : [[]];
  let first = 0n;
  return parts.map((part, at) => {
    const last = at === parts.length - 1 ? LAST_ID : idBytes(part.at(-1)!.key).readBigUInt64BE();
    const range = Buffer.alloc(16);
    range.writeBigUInt64BE(first);
    range.writeBigUInt64BE(last, 8);
    first = last + 1n;
    return encode('csnp', sender, range, part);
  });
}

/** Says that we lack one LSP, so that whoever has it sends it. */
export function encodeEmptyCsnp(sender: SnpSender, key: string): Buffer {
  return encode('csnp', sender, join(idBytes(key), idBytes(key)), []);
}

function capacity({ key, longestPdu }: SnpSender): number {
  const room = longestPdu - HEADER_LENGTH.csnp - authenticationTlv(key).length;
  return Math.max(1, Math.floor(room / FULL_TLV_LENGTH)) * ENTRIES_IN_A_TLV;
}

function encode(kind: 'csnp' | 'psnp', sender: SnpSender, range: Buffer | undefined, entries: LspSummary[]): Buffer {
  const tlvs = [...chunks(entries, ENTRIES_IN_A_TLV)].map((part) => tlv(TLV.lspEntries, summaryBytes(part)));
  const fields = join(u16(0), idBytes(sender.systemId), u8(0), range);
  return sign(kind, encodePdu(kind, sender.level, fields, join(authenticationTlv(sender.key), ...tlvs)), sender.key);
}
