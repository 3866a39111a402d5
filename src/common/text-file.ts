/** Reads text as people save it: with a byte order mark, in UTF-16, in a declared encoding, or with CRLF. */
import fs from 'node:fs';

import { codeOf, InputError, messageOf } from './errors.js';

const XML_ENCODING = /^(\s*<\?xml[^>]*?\sencoding\s*=\s*["'])([^"']*)/;

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file',
  EISDIR: 'is a directory, not a file',
  EACCES: 'permission denied',
};

/** What the first bytes say. Without a mark, UTF-16 shows by the zero half of an ASCII character (XML 1.0 appendix F). */
function unicodeForm(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff|000000..|..000000)/.test(start)) return 'utf-32';
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (/^(fffe|..00..00)/.test(start)) return 'utf-16le';
  if (/^(feff|00..00..)/.test(start)) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const declared = XML_ENCODING.exec(bytes.toString('latin1', 0, 1024))?.[2];
  // The declaration was just read as single bytes, so the file has been converted from UTF-16 since it was written.
  return declared === undefined || /^(utf-?(8|16)|ucs-2)/i.test(declared) ? undefined : declared;
}

function lineAt(text: string, character: string): number {
  return text.slice(0, text.indexOf(character)).split('\n').length;
}

function decodeAs(encoding: string, bytes: Buffer, name: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    const supported = codeOf(error) !== 'ERR_ENCODING_NOT_SUPPORTED';
    if (!supported) throw new InputError(`${name}: the encoding ${encoding} is not supported; save the file as UTF-8`);
    const line = lineAt(new TextDecoder(encoding).decode(bytes), '\uFFFD');
    throw new InputError(`${name}:${line}: the text is not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
  }
}

/**
 * Lines end in LF and keep their numbers, and an XML declaration says UTF-8. No encoding is guessed: bytes that are
 * not text are an InputError, which starts with `name` and the line.
 */
export function decodeText(data: Uint8Array, name: string): string {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (bytes.toString('hex', 0, 2) === '1f8b') throw new InputError(`${name}: the file is compressed; unpack it first`);
  const encoding = unicodeForm(bytes) ?? declaredEncoding(bytes) ?? 'utf-8';
  const text = decodeAs(encoding, bytes, name)
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n|\r/g, '\n');
  if (text.includes('\0'))
    throw new InputError(`${name}:${lineAt(text, '\0')}: a NUL character; this is not a text file`);
  return text.replace(XML_ENCODING, '$1UTF-8');
}

export const readFailure = (file: string, error: unknown): InputError =>
  new InputError(`${file}: ${READ_FAILURES[codeOf(error) ?? ''] ?? messageOf(error)}`);

/** Like `decodeText`. A file that cannot be read is an InputError too. */
export function readTextFile(file: string): string {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    throw readFailure(file, error);
  }
  return decodeText(bytes, file);
}

/** An example that was copied from a page may bring its fence along. */
export function refuseMarkdownFence(name: string, text: string): void {
  if (/^\s*```/.test(text))
    throw new InputError(`${name}: the file starts with a Markdown fence; remove the lines with \`\`\``);
}
