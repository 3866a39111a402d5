/** An LSA in any version: its header (RFC 2328 §12.1), and one instance of it in a database. */
import { Reader } from '../../common/bytes.js';
import { SECOND } from '../countdown.js';
import type { Stored } from '../database.js';
import type { Decodings } from '../decodings.js';
import { checksumIsRight, writeChecksum } from '../fletcher.js';
import type { Omissions } from '../ignored.js';
import { reject } from '../rejection.js';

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
/** RFC 1793 §2.2. We do not offer demand circuits, so an LSA that has this bit ages like any other. */
const DO_NOT_AGE = 0x8000;

/** RFC 5250 §3, RFC 5340 §2.3. */
export type FloodingScope = 'link' | 'area' | 'as';

export interface LsaName {
  readonly type: number;
  readonly id: string;
  readonly router: string;
}

export interface LsaHeader extends LsaName {
  readonly age: number;
  /** Only version 2 has them here. */
  readonly options?: number;
  /** Signed. */
  readonly sequence: number;
  readonly checksum: number;
  readonly length: number;
}

/** All that the flooding needs to know of an LSA's body. */
export interface LsaFaults extends Omissions {
  /** It must be neither stored nor flooded (RFC 7684 §5, RFC 8665 §9). */
  unparsable?: boolean;
}

/** How a version's LSAs are read. */
export interface LsaFormat<Content extends LsaFaults = LsaFaults> {
  /** Differs between two formats that could read the same bytes in two ways. */
  readonly name: string;
  readonly readHeader: (reader: Reader) => LsaHeader;
  /** Never throws: what is malformed is noted and left out. */
  readContent(name: LsaName, body: Reader): Content;
  /** Starts with its owner, which is the router or the LAN that it describes, and a space. It holds the LS type. */
  keyOf(name: LsaName): string;
}

export const ageOf = (field: number): number => Math.min(field & ~DO_NOT_AGE, MAX_AGE);

export const doesNotAge = (lsa: Buffer): boolean => (lsa.readUInt16BE() & DO_NOT_AGE) !== 0;

export function checkedHeader(format: LsaFormat, bytes: Buffer): LsaHeader {
  const header = format.readHeader(new Reader(bytes));
  if (header.checksum === 0 || !checksumIsRight(bytes, AGE_LENGTH)) {
    reject('bad-checksum', `${describeLsa(header)} has a wrong checksum`);
  }
  if (header.sequence < INITIAL_SEQUENCE)
    reject('bad-header', `${describeLsa(header)} has the reserved sequence number`);
  return header;
}

export function withChecksum(bytes: Buffer): Buffer {
  writeChecksum(bytes.subarray(AGE_LENGTH), CHECKSUM_FIELD - AGE_LENGTH);
  return bytes;
}

export const describeLsa = ({ type, id, router }: LsaName): string => `LSA ${id} of type ${type} from ${router}`;

/** Positive if `a` is the more recent instance (RFC 2328 §13.1). */
export function compareLsas(a: LsaHeader, b: LsaHeader): number {
  const byAge = Math.abs(a.age - b.age) > MAX_AGE_DIFF ? b.age - a.age : 0;
  return (
    a.sequence - b.sequence || a.checksum - b.checksum || Number(a.age === MAX_AGE) - Number(b.age === MAX_AGE) || byAge
  );
}

/** Its bytes are flooded as they came, whatever they hold. */
export class Lsa<Content extends LsaFaults = LsaFaults> implements Stored {
  readonly key: string;
  /** As it was when it was installed. */
  readonly header: LsaHeader;
  readonly content: Content;
  deadline: number;
  /** It came by flooding, and not because we asked for it. */
  flooded = false;
  /** It was installed with other contents than the instance before it. */
  isNews = true;
  lastSent = -Infinity;

  constructor(
    format: LsaFormat<Content>,
    readonly bytes: Buffer,
    readonly installed: number,
    decodings?: Decodings,
    /** If they have been read already. */
    known?: Pick<Lsa, 'header' | 'key'>,
  ) {
    const age = ageOf(bytes.readUInt16BE());
    const decode = (): Pick<Lsa<Content>, 'header' | 'key' | 'content'> => {
      const header = known?.header ?? format.readHeader(new Reader(bytes));
      const content = format.readContent(header, new Reader(bytes, LSA_HEADER_LENGTH));
      return { header, key: known?.key ?? format.keyOf(header), content };
    };
    const { header, key, content } =
      decodings?.of(`${format.name} ${bytes.toString('latin1', AGE_LENGTH)}`, decode) ?? decode();
    this.header = header.age === age ? header : { ...header, age };
    this.key = key;
    this.content = content;
    this.deadline = installed + (MAX_AGE - this.header.age) * SECOND;
  }

  get flushed(): boolean {
    return this.header.age === MAX_AGE;
  }

  headerAt(now: number): LsaHeader {
    return { ...this.header, age: this.ageAt(now) };
  }

  /** A copy with the age that it has by then, of the first `length` bytes. */
  bytesAt(time: number, length = this.bytes.length): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    bytes.set(length === this.bytes.length ? this.bytes : this.bytes.subarray(0, length));
    bytes.writeUInt16BE(this.ageAt(time));
    return bytes;
  }

  /** RFC 2328 §13.2. */
  saysTheSame(other: Lsa): boolean {
    const body = (lsa: Lsa): Buffer => lsa.bytes.subarray(LSA_HEADER_LENGTH);
    return (
      this.flushed === other.flushed && this.header.options === other.header.options && body(this).equals(body(other))
    );
  }

  private ageAt(time: number): number {
    return Math.min(MAX_AGE, this.header.age + Math.floor((time - this.installed) / SECOND));
  }
}
