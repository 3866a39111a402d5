/** Checks what callers give to the methods that make faults. */
import { inspect } from 'node:util';
import type { CutOptions, ImpairOptions, Impairment } from '../../agent/link-faults.js';
import type { KillOptions } from '../../agent/node-faults.js';
import { InputError } from '../../common/errors.js';

const LONGEST_DELAY_MS = 60_000;
const LAST_SEED = 2 ** 32 - 1;

interface Rule {
  readonly wanted: string;
  accepts(value: unknown): boolean;
}

const upTo = (most: number, value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= most;

const FLAG: Rule = { wanted: 'true or false', accepts: (value) => typeof value === 'boolean' };
const TIME: Rule = {
  wanted: `from 0 to ${LONGEST_DELAY_MS} milliseconds`,
  accepts: (value) => upTo(LONGEST_DELAY_MS, value),
};
const CUT: Record<keyof CutOptions, Rule> = { oneWay: FLAG, silent: FLAG };
const KILL: Record<keyof KillOptions, Rule> = { silent: FLAG };
const IMPAIR: Record<keyof ImpairOptions, Rule> = {
  loss: { wanted: 'a fraction from 0 to 1, such as 0.05 for 5%', accepts: (value) => upTo(1, value) },
  delay: TIME,
  jitter: TIME,
  seed: {
    wanted: `an integer from 0 to ${LAST_SEED}`,
    accepts: (value) => Number.isInteger(value) && upTo(LAST_SEED, value),
  },
  oneWay: FLAG,
};

function check(method: string, options: unknown, rules: Record<string, Rule>): void {
  const known = Object.keys(rules).join(', ');
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new InputError(`${method} takes an object with some of ${known}, not ${inspect(options)}`);
  for (const [key, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
    if (!rule) throw new InputError(`${method} has no option ${JSON.stringify(key)}, only ${known}`);
    if (value !== undefined && !rule.accepts(value))
      throw new InputError(`${key} must be ${rule.wanted}, not ${inspect(value)}`);
  }
}

export function checkNone(method: string, options: unknown): void {
  if (options !== undefined) throw new InputError(`${method} takes no options, and was given ${inspect(options)}`);
}

export function checkKill(options: KillOptions): void {
  check('kill', options, KILL);
}

export function checkCut(options: CutOptions): void {
  check('cut', options, CUT);
}

/** Undefined if it impairs nothing. */
export function impairmentOf(options: ImpairOptions): Impairment | undefined {
  check('impair', options, IMPAIR);
  if ((options.loss ?? options.delay ?? options.jitter) === undefined)
    throw new InputError('impair needs a loss, a delay or a jitter');
  const { loss = 0, delay = 0, jitter = 0, seed = 1 } = options;
  return loss + delay + jitter > 0 ? { loss, delay, jitter, seed } : undefined;
}
