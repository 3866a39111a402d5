/** The errors that a NOTIFICATION carries (RFC 4271 §4.5), with the names that IANA has for them. */
import { join, u8 } from '../../common/bytes.js';

const CODES = [
  undefined,
  'message header error',
  'OPEN message error',
  'UPDATE message error',
  'hold timer expired',
  'finite state machine error',
  'cease',
  'ROUTE-REFRESH message error',
  'send hold timer expired',
];

/** Besides RFC 4271: 4486, 5492, 6608, 7313, 8538, 9234, 9384 and 9687. */
const ERRORS = {
  'connection not synchronized': [1, 1],
  'bad message length': [1, 2],
  'bad message type': [1, 3],
  'OPEN message error': [2, 0],
  'unsupported version number': [2, 1],
  'bad peer AS': [2, 2],
  'bad BGP identifier': [2, 3],
  'unsupported optional parameter': [2, 4],
  'unacceptable hold time': [2, 6],
  'unsupported capability': [2, 7],
  'role mismatch': [2, 11],
  'malformed attribute list': [3, 1],
  'unrecognized well-known attribute': [3, 2],
  'missing well-known attribute': [3, 3],
  'attribute flags error': [3, 4],
  'attribute length error': [3, 5],
  'invalid ORIGIN attribute': [3, 6],
  'invalid NEXT_HOP attribute': [3, 8],
  'optional attribute error': [3, 9],
  'invalid network field': [3, 10],
  'malformed AS_PATH': [3, 11],
  'hold timer expired': [4, 0],
  'unexpected message in OpenSent': [5, 1],
  'unexpected message in OpenConfirm': [5, 2],
  'unexpected message in Established': [5, 3],
  cease: [6, 0],
  'maximum number of prefixes reached': [6, 1],
  'administrative shutdown': [6, 2],
  'peer de-configured': [6, 3],
  'administrative reset': [6, 4],
  'connection rejected': [6, 5],
  'other configuration change': [6, 6],
  'connection collision resolution': [6, 7],
  'out of resources': [6, 8],
  'hard reset': [6, 9],
  'BFD down': [6, 10],
  'invalid message length': [7, 1],
  'send hold timer expired': [8, 0],
} as const;

export type BgpErrorName = keyof typeof ERRORS;

/** So that a NOTIFICATION fits a message of the usual size. */
const MOST_DATA = 4096 - 21;
const SHOWN_DATA = 16;

function nameOf(code: number, subcode: number): string {
  const named = Object.entries(ERRORS).find(([, pair]) => pair[0] === code && pair[1] === subcode);
  return `${named?.[0] ?? CODES[code] ?? 'unknown error'} (${code}/${subcode})`;
}

/** It ends a connection. Its message is for people. */
export class BgpError extends Error {
  override readonly name = 'BgpError';

  private constructor(
    readonly code: number,
    readonly subcode: number,
    private readonly data: Buffer,
    detail: string | undefined,
  ) {
    super(detail ? `${nameOf(code, subcode)}: ${detail}` : nameOf(code, subcode));
  }

  static of(name: BgpErrorName, detail?: string, data: Buffer = u8()): BgpError {
    return new BgpError(ERRORS[name][0], ERRORS[name][1], data.subarray(0, MOST_DATA), detail);
  }

  /** From the body of a NOTIFICATION. */
  static decode(body: Buffer): BgpError {
    const [code, subcode, data] = [body[0]!, body[1]!, body.subarray(2)];
    return new BgpError(code, subcode, data, data.length > 0 ? describeData(code, subcode, data) : undefined);
  }

  is(name: BgpErrorName): boolean {
    return ERRORS[name][0] === this.code && ERRORS[name][1] === this.subcode;
  }

  encode(): Buffer {
    return join(u8(this.code, this.subcode), this.data);
  }
}

function describeData(code: number, subcode: number, data: Buffer): string | undefined {
  // RFC 9003 §2: an operator's words.
  if (code === 6 && (subcode === 2 || subcode === 4) && data[0]! < data.length)
    return data[0] ? `"${data.toString('utf8', 1, 1 + data[0]).replace(/\p{C}/gu, '\ufffd')}"` : undefined;
  if (code === 2 && subcode === 7 && data[0] === 1 && data.length >= 6)
    return `it needs AFI ${data.readUInt16BE(2)} SAFI ${data[5]}`;
  return `data ${data.toString('hex', 0, SHOWN_DATA)}${data.length > SHOWN_DATA ? '...' : ''}`;
}
