/** What two peers say to each other, and its form as a line of JSON. */
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { TimeoutError } from '../common/wait.js';

export const MOST_MESSAGE_BYTES = 64 * 2 ** 20;

export interface ErrorData {
  readonly name: string;
  /** The nearest of its classes that both ends have. */
  readonly kind: string;
  readonly message: string;
  readonly code?: string;
  readonly stack?: string;
}

/** A call has a `method`, and an `id` unless it wants no answer. An answer has that `id`. */
export interface ControlMessage {
  readonly id?: number;
  readonly method?: string;
  readonly args?: readonly unknown[];
  readonly result?: unknown;
  readonly error?: ErrorData;
}

/** Each comes before the class that it extends. */
const KINDS = Object.entries({ TimeoutError, InputError, TypeError, RangeError, SyntaxError });

export function errorToData(error: unknown): ErrorData {
  const [kind = 'Error'] = KINDS.find(([, type]) => error instanceof type) ?? [];
  const { name = kind, stack } = error instanceof Error ? error : {};
  const code = typeof codeOf(error) === 'string' ? codeOf(error) : undefined;
  return { name, kind, message: messageOf(error), code, stack };
}

export function errorFrom({ kind, message, ...rest }: ErrorData): Error {
  const [, type = Error] = KINDS.find(([name]) => name === kind) ?? [];
  return Object.assign(new type(message), rest);
}

/** Marks a value that JSON would turn into null. No YANG node and no option has such a name. */
const MARK = '$value';
const MARKED: Readonly<Record<string, unknown>> = { Infinity, '-Infinity': -Infinity, NaN, undefined };

/** Refuses what would arrive as something else. */
export function encodeMessage(message: ControlMessage): string {
  const line = JSON.stringify(message, function (this: Record<string, unknown>, key: string): unknown {
    const value = this[key];
    if (typeof value === 'number') return Number.isFinite(value) ? value : { [MARK]: String(value) };
    if (value === undefined) return Array.isArray(this) ? { [MARK]: 'undefined' } : value;
    if (isData(value)) return value;
    const which = Array.isArray(this) ? 'a value' : JSON.stringify(key);
    if (typeof value === 'function') {
      const remedy = 'put it into a module, and name that in the option plugins';
      throw new InputError(`${which} is a function, which cannot pass to another process; ${remedy}`);
    }
    const type = typeof value === 'object' ? value!.constructor.name : typeof value;
    throw new InputError(`${which} is of type ${type}, and only plain data can pass to another process`);
  });
  if (Buffer.byteLength(line) >= MOST_MESSAGE_BYTES) throw new InputError(tooLong(MOST_MESSAGE_BYTES));
  return `${line}\n`;
}

export const tooLong = (most: number): string => `a message between processes exceeds the limit of ${most} bytes`;

function isData(value: unknown): boolean {
  if (value === null || Array.isArray(value) || typeof value === 'string' || typeof value === 'boolean') return true;
  if (typeof value !== 'object') return false;
  // Not by identity, since a test runner may have an Object of its own.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function decodeMessage(line: string): ControlMessage {
  let message: unknown;
  try {
    message = JSON.parse(line, (_key, value: Record<string, string> | null) =>
      typeof value?.[MARK] === 'string' && Object.hasOwn(MARKED, value[MARK]) ? MARKED[value[MARK]] : value,
    );
  } catch {
    throw new InputError('a message between processes is not JSON');
  }
  const { id, method, args, error } = (message ?? {}) as ControlMessage;
  const isCall = typeof method === 'string' && Array.isArray(args) && (id === undefined || typeof id === 'number');
  const isError = typeof error?.message === 'string';
  const isAnswer = method === undefined && typeof id === 'number' && (error === undefined || isError);
  if (!isCall && !isAnswer) throw new InputError('a message between processes is neither a call nor an answer');
  return message as ControlMessage;
}
