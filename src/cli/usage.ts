/** Parsers for the values of options. */
import { InvalidArgumentError } from 'commander';
import { messageOf } from '../common/errors.js';
import { limitsWith } from '../common/limits.js';

/** Makes what `check` throws an error of usage. */
export function asUsage<Value>(value: Value, check: (value: Value) => unknown): Value {
  try {
    check(value);
    return value;
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function addLimit(text: string, limits: Record<string, number> = {}): Record<string, number> {
  const [name, value] = text.split(/=(.*)/s);
  return asUsage({ ...limits, [name!]: Number(value) }, limitsWith);
}
