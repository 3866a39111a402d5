/** OpenSSH's authorized_keys format: one public key a line, after optional restrictions. */
import type { ParsedKey } from 'ssh2';
import { InputError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { formatPublicKey, parseKey } from './keys.js';

export interface AuthorizedKeys {
  readonly keys: readonly ParsedKey[];
  /** Why each of the other lines lets nobody in. */
  readonly skipped: readonly string[];
}

const KEY_LINE = /^(?:((?:"(?:\\.|[^"\\])*"|[^\s"])+)\s+)??((?:ssh|ecdsa|sk)-\S+)\s+(\S+)\s*(.*)$/;

/** Options about things that this server never offers. Any other would be a restriction that it does not enforce. */
const HARMLESS_OPTION = /^(restrict|(no-)?(pty|user-rc|(port|agent|x11)-forwarding))$/i;

export function parseAuthorizedKeys(text: string): AuthorizedKeys {
  const keys: ParsedKey[] = [];
  const skipped: string[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    const key = parseLine(line.trim());
    if (typeof key === 'string') skipped.push(`line ${index + 1}: ${key}`);
    else keys.push(key);
  }
  return { keys, skipped };
}

/** Refuses a file that would let nobody in. */
export function readAuthorizedKeys(file: string): AuthorizedKeys {
  const found = parseAuthorizedKeys(readTextFile(file));
  if (found.keys.length > 0) return found;
  throw new InputError(`${file} holds no usable public key: ${found.skipped[0] ?? 'it is empty'}`);
}

export function formatAuthorizedKey(key: ParsedKey): string {
  return `${formatPublicKey(key.getPublicSSH())} ${key.comment}`.trimEnd();
}

function parseLine(line: string): ParsedKey | string {
  if (/^-----BEGIN .*PRIVATE KEY|^PuTTY-User-Key/.test(line)) return 'this is a private key; give its public half';
  if (line.startsWith('---- BEGIN SSH2')) return 'this is in the format of RFC 4716; convert it with ssh-keygen -i';
  const [, options, type, blob, comment] = KEY_LINE.exec(line) ?? [];
  if (type === undefined) return 'expected a key type and a key, as in a .pub file';
  const restriction = options?.split(',').find((option) => !HARMLESS_OPTION.test(option));
  if (restriction !== undefined) return `the option ${restriction.split('=')[0]} is not supported`;
  const key = parseKey(`${type} ${blob} ${comment}`.trimEnd());
  return key instanceof Error || type.includes('-cert-') ? `this ${type} key is damaged or not supported` : key;
}
