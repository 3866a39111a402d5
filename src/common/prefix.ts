/** Prefixes as text, `address/length`, without the cost of parsing them. */
import { ipv4FromNumber } from './address.js';

export const maskOf = (length: number): number => (length === 0 ? 0 : (-1 << (32 - length)) >>> 0);
export const ipv4Prefix = (address: number, length: number): string =>
  `${ipv4FromNumber(address & maskOf(length))}/${length}`;
export const lengthOf = (prefix: string): number => Number(prefix.slice(prefix.indexOf('/') + 1));
export const addressOf = (prefix: string): string => prefix.slice(0, prefix.indexOf('/'));
