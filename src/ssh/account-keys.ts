/** The public keys of an account, which holds them as lines of an authorized_keys file. */
import { InputError } from '../common/errors.js';
import type { Account } from '../management/accounts/index.js';
import { formatAuthorizedKey, parseAuthorizedKeys, readAuthorizedKeys } from './authorized-keys.js';
import { fingerprintOf } from './keys.js';

export interface KeySummary {
  readonly type: string;
  readonly fingerprint: string;
  readonly comment: string;
}

/** Empty for a line that lets nobody in. */
export function summarize(line: string): KeySummary[] {
  return parseAuthorizedKeys(line).keys.map((key) => ({
    type: key.type,
    fingerprint: fingerprintOf(key.getPublicSSH()),
    comment: key.comment,
  }));
}

/** The usable lines of a file of public keys, and why the others are not. */
export function keysIn(file: string): { lines: string[]; skipped: readonly string[] } {
  const { keys, skipped } = readAuthorizedKeys(file);
  return { lines: keys.map(formatAuthorizedKey), skipped };
}

/** A later line takes the place of an earlier one with the same key. */
export function distinctKeys(lines: readonly string[]): string[] {
  return [...new Map(lines.map((line) => [summarize(line)[0]?.fingerprint, line])).values()];
}

/** `key` is a fingerprint, or a file of public keys. */
export function keysWithout({ name, keys }: Account, key: string): string[] {
  const fingerprintsOf = (line: string): string[] => summarize(line).map(({ fingerprint }) => fingerprint);
  const unwanted = key.startsWith('SHA256:') ? [key] : keysIn(key).lines.flatMap(fingerprintsOf);
  const kept = keys.filter((line) => !fingerprintsOf(line).some((each) => unwanted.includes(each)));
  if (kept.length === keys.length) throw new InputError(`${name} does not have the key ${key}`);
  return kept;
}
