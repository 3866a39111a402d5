/** The header of an LSA (RFC 2328 §12.1 and A.4.1), and one instance of it in the database. */
import { ipv4, join, Reader, u16, u32, u8 } from '../../common/bytes.js';
import { SECOND } from '../countdown.js';
import type { Stored } from '../database.js';
import { checksumIsRight, writeChecksum } from '../fletcher.js';
import { reject } from '../rejection.js';
import { LS_TYPE } from './v2/codes.js';
import { decodeContent, type LsaContent } from './v2/lsa-content.js';

export const LSA_HEADER_LENGTH = 20;
/** RFC 2328 appendix B, in seconds. */
export const MAX_AGE = 3600;
export const LS_REFRESH_TIME = 1800;
const MAX_AGE_DIFF = 900;
export const MIN_LS_ARRIVAL = SECOND;
export const INITIAL_SEQUENCE = -0x7fffffff;
export const MAX_SEQUENCE = 0x7fffffff;

/** The age is not covered by the checksum. */
const AGE_LENGTH = 2;
const CHECKSUM_FIELD = 16;
/** RFC 1793 §2.2. We do not offer demand interfaces, so an LSA that has this bit ages like any other. */
const DO_NOT_AGE = 0x8000;

export interface LsaName {
  readonly type: number;
  readonly id: string;
  readonly router: string;
}

export interface LsaHeader extends LsaName {
  readonly age: number;
  readonly options: number;
  /** Signed. */
  readonly sequence: number;
  readonly checksum: number;
  readonly length: number;
}

export function readLsaHeader(reader: Reader): LsaHeader {
  return {
    age: Math.min(reader.u16() & ~DO_NOT_AGE, MAX_AGE),
    options: reader.u8(),
    type: reader.u8(),
    id: reader.ipv4(),
    router: reader.ipv4(),
    sequence: reader.u32() | 0,
    checksum: reader.u16(),
    length: reader.u16(),
  };
}

export function checkedHeader(bytes: Buffer): LsaHeader {
  const header = readLsaHeader(new Reader(bytes));
  if (header.checksum === 0 || !checksumIsRight(bytes.subarray(AGE_LENGTH))) {
    reject('bad-checksum', `${describe(header)} has a wrong checksum`);
  }
  if (header.sequence < INITIAL_SEQUENCE) reject('bad-header', `${describe(header)} has the reserved sequence number`);
  return header;
}

export function encodeLsa({ type, id, router }: LsaName, options: number, sequence: number, body: Buffer): Buffer {
  const length = LSA_HEADER_LENGTH + body.length;
  const bytes = join(u16(0), u8(options, type), ipv4(id), ipv4(router), u32(sequence), u16(0), u16(length), body);
  writeChecksum(bytes.subarray(AGE_LENGTH), CHECKSUM_FIELD - AGE_LENGTH);
  return bytes;
}

export const describe = ({ type, id, router }: LsaName): string => `LSA ${id} of type ${type} from ${router}`;

/** In the domain a LAN goes by the address of its designated router. */
export const lanId = (address: string): string => `lan:${address}`;
export const ownerOf = ({ type, id, router }: LsaName): string => (type === LS_TYPE.network ? lanId(id) : router);

/** An LSA of link scope is a different LSA on each link. */
export function keyOf(name: LsaName, link: string): string {
  const { type, id, router } = name;
  return `${ownerOf(name)} ${type} ${type === LS_TYPE.network ? router : id}${type === LS_TYPE.linkOpaque ? ` ${link}` : ''}`;
}

/** Positive if `a` is the more recent instance (RFC 2328 §13.1). */
export function compareLsas(a: LsaHeader, b: LsaHeader): number {
  const byAge = Math.abs(a.age - b.age) > MAX_AGE_DIFF ? b.age - a.age : 0;
  return (
    a.sequence - b.sequence || a.checksum - b.checksum || Number(a.age === MAX_AGE) - Number(b.age === MAX_AGE) || byAge
  );
}

/** Its bytes are flooded as they came, whatever they hold. */
export class Lsa implements Stored {
  readonly key: string;
  /** As it was when it was installed. */
  readonly header: LsaHeader;
  readonly content: LsaContent;
  deadline: number;
  /** It came by flooding, and not because we asked for it. */
  flooded = false;
  lastSent = -Infinity;

  constructor(
    readonly bytes: Buffer,
    readonly installed: number,
    /** The interface that it came on. */
    readonly link: string,
  ) {
    this.header = readLsaHeader(new Reader(bytes));
    this.key = keyOf(this.header, link);
    this.content = decodeContent(this.header, new Reader(bytes, LSA_HEADER_LENGTH));
    this.deadline = installed + (MAX_AGE - this.header.age) * SECOND;
  }

  get flushed(): boolean {
    return this.header.age === MAX_AGE;
  }

  headerAt(now: number): LsaHeader {
    return { ...this.header, age: Math.min(MAX_AGE, this.header.age + Math.floor((now - this.installed) / SECOND)) };
  }

  /** A copy with the age that it has by then, of the first `length` bytes. */
  bytesAt(time: number, length = this.bytes.length): Buffer {
    const bytes = Buffer.from(this.bytes.subarray(0, length));
    bytes.writeUInt16BE(this.headerAt(time).age);
    return bytes;
  }

  /** RFC 2328 §13.2. */
  saysTheSame(other: Lsa): boolean {
    const body = (lsa: Lsa): Buffer => lsa.bytes.subarray(LSA_HEADER_LENGTH);
    return this.flushed === other.flushed && body(this).equals(body(other));
  }
}
