/** Prefixes as text, `address/length`, without the cost of parsing them. */
import { ipv4FromNumber } from './address.js';

export const maskOf = (length: number): number => (length === 0 ? 0 : (-1 << (32 - length)) >>> 0);

const RECENT = 256;
const recent = {
  networks: new Int32Array(RECENT),
  lengths: new Int8Array(RECENT).fill(-1),
  texts: Array<string>(RECENT).fill(''),
};

/** A router names a prefix in several places. One string for all of them is hashed once, and compared by its address. */
export function ipv4Prefix(address: number, length: number): string {
  const network = address & maskOf(length);
  const slot = Math.imul(network, 0x9e3779b1) >>> 24;
  if (recent.networks[slot] === network && recent.lengths[slot] === length) return recent.texts[slot]!;
  recent.networks[slot] = network;
  recent.lengths[slot] = length;
  return (recent.texts[slot] = `${ipv4FromNumber(network)}/${length}`);
}

export const lengthOf = (prefix: string): number => Number(prefix.slice(prefix.indexOf('/') + 1));
export const addressOf = (prefix: string): string => prefix.slice(0, prefix.indexOf('/'));
