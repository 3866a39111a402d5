/** Callers write JavaScript, so what they give may be anything. */
import { InputError } from '../../common/errors.js';
import { printable, shortened, visible } from '../../common/text.js';

const LONGEST_TEXT = 4096;

export const quoted = (text: string): string => printable(visible(JSON.stringify(shortened(text, 200))));

export function refuse(message: string): never {
  throw new InputError(message);
}

export function membersOf<Key extends string>(
  what: string,
  given: unknown,
  keys: readonly Key[],
): Partial<Record<Key, unknown>> {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) refuse(`${what} must be an object`);
  const unknown = Object.keys(given).find((key) => !keys.includes(key as Key));
  if (unknown === undefined) return given;
  return refuse(`${what} has no key ${quoted(unknown)}${keys.length > 0 ? `, only ${keys.join(', ')}` : ''}`);
}

export function textIn(what: string, given: unknown): string | undefined {
  if (given === undefined || (typeof given === 'string' && given !== '' && given.length <= LONGEST_TEXT)) return given;
  return refuse(`${what} must be a text of 1 to ${LONGEST_TEXT} characters`);
}

/** Has the refusals of `read` say which path they are about. */
export async function aboutPath<Result>(text: string, read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return refuse(`the path ${quoted(text)} is at fault: ${error.message}`);
  }
}
