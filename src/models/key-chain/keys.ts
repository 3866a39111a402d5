/** A key chain as ietf-key-chain has it, and its meaning. */
import type { CryptoAlgorithm, Key, Lifetime } from '../../common/key-chain.js';

interface LifetimeConfig {
  readonly always?: [null];
  readonly 'start-date-time'?: string;
  readonly 'no-end-time'?: [null];
  readonly duration?: number;
  readonly 'end-date-time'?: string;
}

export interface KeyConfig {
  readonly 'key-id': string;
  readonly 'crypto-algorithm': string;
  readonly 'key-string'?: { readonly keystring?: string; readonly 'hexadecimal-string'?: string };
  readonly lifetime?: {
    readonly 'send-accept-lifetime'?: LifetimeConfig;
    readonly 'send-lifetime'?: LifetimeConfig;
    readonly 'accept-lifetime'?: LifetimeConfig;
  };
}

export interface ChainConfig {
  readonly name: string;
  readonly 'accept-tolerance'?: { readonly duration?: number };
  readonly key?: readonly KeyConfig[];
}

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
  for (const [name, config] of Object.entries(lifetime)) {
    const { 'start-date-time': start, 'end-date-time': end, duration } = config;
    if (duration !== undefined && start === undefined) return `the duration in ${name} needs a start-date-time`;
    const { from, until } = lifetimeOf(config);
    if (!(from < until)) return `${name} ends at ${end}, which must be after its start at ${start}`;
  }
  return undefined;
}
