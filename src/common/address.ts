/**
 * Between components, addresses and prefixes are strings in YANG's canonical form (RFC 6991), so that equal values
 * are equal keys. This file turns them into bytes and numbers, and back.
 */
import { isIPv6 } from 'node:net';
import ipaddr from 'ipaddr.js';

export type Family = 4 | 6;

export interface Prefix {
  readonly family: Family;
  readonly address: bigint;
  readonly length: number;
}

export const familyOf = (addressOrPrefix: string): Family => (addressOrPrefix.includes(':') ? 6 : 4);
/** RFC 4291 §2.4: in fe80::/10. */
export const isLinkLocal = (addressOrPrefix: string): boolean => /^fe[89ab].:/i.test(addressOrPrefix);
/** Whether it means something to another router. */
export const isRoutable = (prefix: string): boolean =>
  !isLinkLocal(prefix) && prefix !== '127.0.0.0/8' && prefix !== '::1/128';
export const bitsOf = (family: Family): number => (family === 4 ? 32 : 128);

export const hostPrefix = (address: string): string => `${address}/${bitsOf(familyOf(address))}`;

/** The address of a host prefix. */
export function hostOf(prefix: string): string | undefined {
  const length = familyOf(prefix) === 4 ? '/32' : '/128';
  return prefix.endsWith(length) ? prefix.slice(0, -length.length) : undefined;
}

const [DOT, ZERO, ZONE, COLON] = [0x2e, 0x30, 0x25, 0x3a];
const HEX_DIGITS = '0123456789abcdef';

/** A zone is left out. It goes digit by digit, as `split` took a twentieth of a large load. */
export function ipv4ToNumber(address: string): number {
  let value = 0;
  let octet = 0;
  for (let at = 0; at < address.length && address.charCodeAt(at) !== ZONE; at++) {
    const code = address.charCodeAt(at);
    if (code === DOT) value = (value + octet) * 256;
    octet = code === DOT ? 0 : octet * 10 + code - ZERO;
  }
  return value + octet;
}

const OCTETS = Array.from({ length: 256 }, (_, octet) => String(octet));
const DOTTED_OCTETS = OCTETS.map((octet) => `${octet}.`);

const RECENT = 256;
const recentValues = new Int32Array(RECENT);
const recentTexts = Array<string>(RECENT).fill('0.0.0.0');

/** A router id or a mask comes again and again. One string for all is made, hashed and kept once. */
export function ipv4FromNumber(value: number): string {
  const slot = Math.imul(value, 0x9e3779b1) >>> 24;
  if (recentValues[slot] === (value | 0)) return recentTexts[slot]!;
  const start = DOTTED_OCTETS[value >>> 24]! + DOTTED_OCTETS[(value >>> 16) & 255]!;
  recentValues[slot] = value;
  return (recentTexts[slot] = start + DOTTED_OCTETS[(value >>> 8) & 255]! + OCTETS[value & 255]!);
}

/** 4 or 16 bytes. A zone, as in fe80::1%eth0, is left out. */
export function addressToBytes(address: string): Buffer {
  return plainIpv6Bytes(address) ?? Buffer.from(ipaddr.parse(address.replace(/%.*/s, '')).toByteArray());
}

/** The usual form, of only groups and colons, which ipaddr.js is slow to read. */
function plainIpv6Bytes(address: string): Buffer | undefined {
  if (!isIPv6(address) || address.includes('.') || address.includes('%')) return undefined;
  const [bytes, groups] = [Buffer.allocUnsafe(16).fill(0), address.split(':')];
  let shift = 0;
  groups.forEach((group, at) => {
    if (group === '') shift = 8 - groups.length;
    else bytes.writeUInt16BE(parseInt(group, 16), 2 * (at + shift));
  });
  return bytes;
}

/** RFC 5952 §4 and §5, as inet_ntop and so libyang print it. */
export function addressFromBytes(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join('.');
  if (bytes.length !== 16) throw new RangeError(`an address of ${bytes.length} bytes`);
  const groupAt = (at: number): number => (bytes[2 * at]! << 8) | bytes[2 * at + 1]!;
  // The first of the longest runs of zeros.
  let [gap, gapLength, run] = [0, 0, 0];
  for (let at = 0; at < 8; at++) {
    run = groupAt(at) === 0 ? run + 1 : 0;
    if (run <= gapLength) continue;
    gap = at + 1 - run;
    gapLength = run;
  }
  if (gap === 0 && gapLength === 5 && groupAt(5) === 0xffff) return `::ffff:${bytes.subarray(12).join('.')}`;
  const codes: number[] = [];
  for (let at = 0; at < 8; at++) {
    if (at === gap && gapLength > 1) {
      codes.push(COLON);
      at += gapLength - 1;
      if (at === 7) codes.push(COLON);
      continue;
    }
    if (at > 0) codes.push(COLON);
    const group = groupAt(at);
    for (let shift = 12; shift >= 0; shift -= 4)
      if (shift === 0 || group >> shift > 0) codes.push(HEX_DIGITS.charCodeAt((group >> shift) & 15));
  }
  return String.fromCharCode(...codes);
}

export function addressToBigInt(address: string): bigint {
  return familyOf(address) === 4
    ? BigInt(ipv4ToNumber(address))
    : BigInt(`0x${addressToBytes(address).toString('hex')}`);
}

export function addressFromBigInt(family: Family, value: bigint): string {
  if (family === 4) return ipv4FromNumber(Number(value));
  return addressFromBytes(Buffer.from(value.toString(16).padStart(32, '0'), 'hex'));
}

/** Host bits are cleared, and an address without a length is a host prefix. */
export function parsePrefix(text: string): Prefix {
  const family = familyOf(text);
  const slash = text.indexOf('/');
  const length = slash < 0 ? bitsOf(family) : Number(text.slice(slash + 1));
  const hostBits = BigInt(bitsOf(family) - length);
  const address = addressToBigInt(slash < 0 ? text : text.slice(0, slash));
  return { family, address: (address >> hostBits) << hostBits, length };
}

export function formatPrefix(prefix: Prefix): string {
  return `${addressFromBigInt(prefix.family, prefix.address)}/${prefix.length}`;
}

export function prefixContains(prefix: Prefix, address: string): boolean {
  if (familyOf(address) !== prefix.family) return false;
  const hostBits = BigInt(bitsOf(prefix.family) - prefix.length);
  return addressToBigInt(address) >> hostBits === prefix.address >> hostBits;
}
