/** Keys with lifetimes (RFC 8177), as plain data that crosses threads. Times are milliseconds since 1970. */

export type CryptoAlgorithm =
  'cleartext' | 'md5' | 'sha-1' | 'hmac-sha-1' | 'hmac-sha-256' | 'hmac-sha-384' | 'hmac-sha-512';

/** `from` is included and `until` is not. Either may be infinite. */
export interface Lifetime {
  readonly from: number;
  readonly until: number;
}

export interface Key {
  readonly id: number;
  readonly algorithm: CryptoAlgorithm;
  readonly secret: Uint8Array;
  readonly send: Lifetime;
  /** Already widened by the chain's accept tolerance. */
  readonly accept: Lifetime;
}

export type KeyChain = readonly Key[];

export const isActive = (lifetime: Lifetime, time: number): boolean => lifetime.from <= time && time < lifetime.until;

/** Of the keys that may be sent, the one that started last, and then the one with the highest id. */
export function sendKey(chain: KeyChain, time: number): Key | undefined {
  let best: Key | undefined;
  for (const key of chain) {
    if (!isActive(key.send, time)) continue;
    if (!best || key.send.from > best.send.from || (key.send.from === best.send.from && key.id > best.id)) best = key;
  }
  return best;
}

export function acceptKeys(chain: KeyChain, time: number): KeyChain {
  return chain.filter((key) => isActive(key.accept, time));
}

/** Milliseconds until any lifetime of the chain starts or ends; Infinity if none will. */
export function untilNextChange(chain: KeyChain, time: number): number {
  const edges = chain.flatMap(({ send, accept }) => [send.from, send.until, accept.from, accept.until]);
  return edges.reduce((soonest, edge) => (edge > time ? Math.min(soonest, edge - time) : soonest), Infinity);
}
