import { join, Reader, u16, u8 } from '../../common/bytes.js';
import type { Key } from '../../common/key-chain.js';
import { SECOND } from '../countdown.js';
import type { Stored } from '../database.js';
import type { Decodings } from '../decodings.js';
import { checksumIsRight, writeChecksum } from '../fletcher.js';
import { reject } from '../rejection.js';
import { authenticationTlv, sign } from './authentication.js';
import { LspContent } from './lsp-content.js';
import { encodePdu, HEADER_LENGTH, LSP_FIELD, readSummary, summaryBytes, type Level, type LspSummary } from './pdu.js';

/** ISO 10589 §7.3.21: how long the header of a purge is kept. */
export const ZERO_AGE_LIFETIME = 60 * SECOND;

/** One copy of an LSP. Its bytes are flooded as they came, whatever they hold. */
export class Lsp implements Stored {
  readonly key: string;
  readonly sequence: number;
  readonly checksum: number;
  readonly purged: boolean;
  /** The lifetime in them is not this copy's: see `bytesAt`. */
  readonly bytes: Buffer;
  readonly content: LspContent;
  deadline: number;
  private readonly expires: number;

  constructor(bytes: Buffer, now: number, decodings?: Decodings) {
    const lifetime = bytes.readUInt16BE(LSP_FIELD.lifetime);
    const decoded = decodings ? decodings.of(contentOf(bytes), () => decode(bytes)) : decode(bytes);
    ({
      key: this.key,
      sequence: this.sequence,
      checksum: this.checksum,
      bytes: this.bytes,
      content: this.content,
    } = decoded);
    this.purged = lifetime === 0;
    this.expires = now + lifetime * SECOND;
    this.deadline = this.purged ? now + ZERO_AGE_LIFETIME : this.expires;
  }

  summary(now: number): LspSummary {
    const lifetime = this.purged ? 0 : Math.max(1, Math.floor((this.expires - now) / SECOND));
    return { key: this.key, sequence: this.sequence, checksum: this.checksum, lifetime };
  }

  /** With the lifetime that it has left. */
  bytesAt(now: number): Buffer {
    const bytes = Buffer.from(this.bytes);
    bytes.writeUInt16BE(this.summary(now).lifetime, LSP_FIELD.lifetime);
    return bytes;
  }

  /** Whether only the header differs, as after a refresh. */
  saysTheSame(other: Lsp): boolean {
    return (
      this.purged === other.purged && this.bytes.subarray(LSP_FIELD.flags).equals(other.bytes.subarray(LSP_FIELD.flags))
    );
  }
}

function decode(received: Buffer): Pick<Lsp, 'key' | 'sequence' | 'checksum' | 'bytes' | 'content'> {
  const bytes = Buffer.from(received);
  const { key, sequence, checksum } = readSummary(new Reader(bytes, LSP_FIELD.lifetime));
  return { key, sequence, checksum, bytes, content: new LspContent(new Reader(bytes, HEADER_LENGTH.lsp)) };
}

/** All but the lifetime, of which only counts whether there is any. */
function contentOf(bytes: Buffer): string {
  const state = bytes.readUInt16BE(LSP_FIELD.lifetime) === 0 ? 'purge' : 'lsp';
  return state + bytes.toString('latin1', 0, LSP_FIELD.lifetime) + bytes.toString('latin1', LSP_FIELD.id);
}

/** The checksum of a purge is not checked: many routers leave it zero or stale. */
export function checkedSummary(bytes: Buffer): LspSummary {
  const summary = readSummary(new Reader(bytes, LSP_FIELD.lifetime));
  if (summary.lifetime === 0) return summary;
  if (summary.checksum === 0 || !checksumIsRight(bytes, LSP_FIELD.id)) {
    reject('bad-checksum', `LSP ${summary.key} has a wrong checksum`);
  }
  if (summary.sequence === 0) reject('bad-header', `LSP ${summary.key} has sequence number 0`);
  return summary;
}

/** `body` is the byte of flags, and then the TLVs. */
export function encodeLsp(
  level: Level,
  header: Omit<LspSummary, 'checksum'>,
  body: Buffer,
  key: Key | undefined,
): Buffer {
  const fields = join(u16(0), summaryBytes([{ ...header, checksum: 0 }]), u8(body[0]!));
  const bytes = sign('lsp', encodePdu('lsp', level, fields, join(authenticationTlv(key), body.subarray(1))), key);
  writeChecksum(bytes.subarray(LSP_FIELD.id), LSP_FIELD.checksum - LSP_FIELD.id);
  return bytes;
}
