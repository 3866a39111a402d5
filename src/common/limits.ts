import { InputError } from './errors.js';

/** Every limit, with its default. `serve --limit NAME=VALUE` changes one; docs/limits.md explains each. */
export const DEFAULT_LIMITS = {
  'message-bytes': 64 * 2 ** 20,
  'incoming-bytes': 512 * 2 ** 20,
  'message-seconds': 300,
  'nesting-depth': 128,
  'xpath-bytes': 4096,
  'xpath-seconds': 5,
  'read-bytes': 256 * 2 ** 20,
  'held-list-entries': 5000,

  sessions: 1024,
  'login-seconds': 30,
  'login-tries': 6,
  'subscriber-queue-bytes': 16 * 2 ** 20,

  subscriptions: 4096,
  'replay-log-events': 10_000,
  'history-events': 10_000,
  'datastore-seconds': 120,

  'plugin-seconds': 10,
  'plugin-bytes': 16 * 2 ** 20,
  'plugin-poll-seconds': 1,
  'pending-plugin-notifications': 10_000,

  'igp-database-entries': 100_000,
  'bgp-ls-entries': 500_000,
  'reverse-path-sub-tlvs': 128,
  'remote-bfd-sessions': 10_000,
  'probe-sources': 10_000,

  'capture-bytes': 16 * 2 ** 30,
  'capture-entries': 1_000_000,
  'capture-igp-bytes': 64 * 2 ** 20,

  'what-if-calls': 4,
  'what-if-seconds': 150,

  'mapping-range': 2 ** 20,
  'listed-conflicts': 10_000,
  'listed-findings': 10_000,
  'pending-sid-notifications': 1000,
};

export type LimitName = keyof typeof DEFAULT_LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

/** The words for input that is past a limit. They name the limit, so that the user can raise it. */
export function pastLimit(what: string, limits: Limits, name: LimitName): string {
  return `${what} exceeds the limit ${name}=${limits[name]}`;
}

/** Node's timers take no more than about 24 days. */
const MOST_SECONDS = 1_000_000;

export function limitsWith(changes: Readonly<Record<string, number | undefined>> = {}): Limits {
  const limits: Record<string, number> = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(changes)) {
    if (!Object.hasOwn(limits, name)) {
      throw new InputError(`there is no limit ${JSON.stringify(name)}, only ${Object.keys(limits).join(', ')}`);
    }
    if (value === undefined) continue;
    const fractional = name.endsWith('-seconds');
    if (!(value > 0 && (fractional ? value <= MOST_SECONDS : Number.isSafeInteger(value)))) {
      const wanted = fractional ? `above 0 and at most ${MOST_SECONDS}` : 'a whole number above 0';
      throw new InputError(`the limit ${name} must be ${wanted}`);
    }
    limits[name] = value;
  }
  return limits as Limits;
}
