/** A key chain as ietf-key-chain has it, and its meaning. */
import type { CryptoAlgorithm, Key, Lifetime } from '../../common/key-chain.js';
import { rfc, type ValueOf } from '../../datastore/index.js';
import type { DataAt } from '../../yang/index.js';

export const CHAIN = rfc.watch('/ietf-key-chain:key-chains/key-chain');

type ChainConfig = ValueOf<typeof CHAIN>;
type KeyConfig = DataAt<ChainConfig, 'key'>;
type LifetimeConfig = DataAt<KeyConfig, `lifetime/${(typeof LIFETIMES)[number]}`>;

const LIFETIMES = ['send-accept-lifetime', 'send-lifetime', 'accept-lifetime'] as const;

/** Date.parse knows no leap second. */
const timeOf = (text: string): number =>
  /:60(?!:)/.test(text) ? Date.parse(text.replace(/:60(?!:)/, ':59')) + 1000 : Date.parse(text);

function lifetimeOf(config: LifetimeConfig = {}): Lifetime {
  if (config.always) return { from: -Infinity, until: Infinity };
  const { 'start-date-time': start, 'end-date-time': end, duration } = config;
  const from = start === undefined ? -Infinity : timeOf(start);
  if (config['no-end-time']) return { from, until: Infinity };
  if (duration !== undefined) return { from, until: from + duration * 1000 };
  return { from, until: end === undefined ? Infinity : timeOf(end) };
}

/** Not a Buffer: a small one is a view of a pool, all of which would be copied to the packet thread. */
function secretOf({ 'key-string': text = {} }: KeyConfig): Uint8Array {
  const hex = text['hexadecimal-string'];
  return Uint8Array.from(
    hex === undefined ? Buffer.from(text.keystring ?? '') : Buffer.from(hex.replaceAll(':', ''), 'hex'),
  );
}

export function keyOf(config: KeyConfig, chain: ChainConfig): Key {
  const { lifetime = {} } = config;
  const both = lifetime['send-accept-lifetime'];
  const accept = lifetimeOf(both ?? lifetime['accept-lifetime']);
  const tolerance = (chain['accept-tolerance']?.duration ?? 0) * 1000;
  return {
    id: Number(config['key-id']),
    algorithm: config['crypto-algorithm'].replace('ietf-key-chain:', '') as CryptoAlgorithm,
    secret: secretOf(config),
    send: lifetimeOf(both ?? lifetime['send-lifetime']),
    accept: { from: accept.from - tolerance, until: accept.until + tolerance },
  };
}

/** Why the key could never be used, if so. */
export function faultOfLifetimes({ lifetime = {} }: KeyConfig): string | undefined {
  for (const name of LIFETIMES) {
    const config = lifetime[name];
    if (!config) continue;
    const { 'start-date-time': start, 'end-date-time': end, duration } = config;
    if (duration !== undefined && start === undefined) return `the duration in ${name} needs a start-date-time`;
    const { from, until } = lifetimeOf(config);
    if (!(from < until)) return `${name} ends at ${end}, which must be after its start at ${start}`;
  }
  return undefined;
}
