/** Longest-prefix match straight on a packet's bytes: one hash table for each prefix length in use. */
import { addressToBytes, familyOf, ipv4ToNumber } from '../../common/address.js';

interface Entry<Value> {
  /** A character for each byte, which takes a tenth of the room of a typed array. */
  readonly address: string;
  value: Value;
  /** Another entry with the same hash. */
  next: Entry<Value> | undefined;
}

interface Level<Value> {
  readonly size: number;
  readonly bits: number;
  readonly entries: Map<number, Entry<Value>>;
}

const lastByteMask = (bits: number): number => 0xff00 >> (bits & 7);

/** It has 30 bits, so that a Map takes it without boxing it. */
function hashOf(bytes: Uint8Array, offset: number, bits: number): number {
  const whole = bits >> 3;
  let hash = bits & 7 ? bytes[offset + whole]! & lastByteMask(bits) : 0;
  for (let i = 0; i < whole; i++) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + bytes[offset + i]!;
  return hash & 0x3fffffff;
}

function find<Value>({ bits, entries }: Level<Value>, bytes: Uint8Array, offset: number): Entry<Value> | undefined {
  const whole = bits >> 3;
  for (let entry = entries.get(hashOf(bytes, offset, bits)); entry; entry = entry.next) {
    const { address } = entry;
    let i = 0;
    while (i < whole && address.charCodeAt(i) === bytes[offset + i]) i++;
    if (i === whole && ((bits & 7) === 0 || ((address.charCodeAt(i) ^ bytes[offset + i]!) & lastByteMask(bits)) === 0))
      return entry;
  }
  return undefined;
}

/** A key is an IP prefix or address as text, or the bytes of a whole address of any size, such as a MAC address. */
type Key = string | Uint8Array;

const ipv4Scratch = Buffer.alloc(4);

/** A general parser took most of the time of a large table. The bytes last until the next call. */
function ipv4Bytes(address: string): Uint8Array {
  ipv4Scratch.writeUInt32BE(ipv4ToNumber(address));
  return ipv4Scratch;
}

function textOf(bytes: Uint8Array): string {
  return bytes.length === 4
    ? String.fromCharCode(bytes[0]!, bytes[1]!, bytes[2]!, bytes[3]!)
    : String.fromCharCode(...bytes);
}

function parse(key: Key): { address: Uint8Array; bits: number } {
  if (typeof key !== 'string') return { address: key, bits: key.length * 8 };
  const slash = key.indexOf('/');
  const text = slash < 0 ? key : key.slice(0, slash);
  const address = familyOf(text) === 4 ? ipv4Bytes(text) : addressToBytes(text);
  return { address, bits: slash < 0 ? address.length * 8 : Number(key.slice(slash + 1)) };
}

export class PrefixMap<Value> {
  /** Longest first. */
  private levels: Level<Value>[] = [];

  get isEmpty(): boolean {
    return this.levels.length === 0;
  }

  /** For the address of `size` bytes at `offset`. */
  longest(bytes: Uint8Array, offset: number, size: number): Value | undefined {
    for (let i = 0; i < this.levels.length; i++) {
      const level = this.levels[i]!;
      const entry = level.size === size ? find(level, bytes, offset) : undefined;
      if (entry) return entry.value;
    }
    return undefined;
  }

  /** For exactly this key. */
  get(key: Key): Value | undefined {
    const { address, bits } = parse(key);
    const level = this.level(address.length, bits);
    return level && find(level, address, 0)?.value;
  }

  set(key: Key, value: Value): void {
    const { address, bits } = parse(key);
    let level = this.level(address.length, bits);
    if (!level) {
      level = { size: address.length, bits, entries: new Map() };
      this.levels = [...this.levels, level].sort((a, b) => b.bits - a.bits);
    }
    const existing = find(level, address, 0);
    const hash = hashOf(address, 0, bits);
    if (existing) existing.value = value;
    else level.entries.set(hash, { address: textOf(address), value, next: level.entries.get(hash) });
  }

  delete(key: Key): void {
    const { address, bits } = parse(key);
    const level = this.level(address.length, bits);
    const entry = level && find(level, address, 0);
    if (!entry) return;
    const hash = hashOf(address, 0, bits);
    let before = level.entries.get(hash)!;
    if (before !== entry) {
      while (before.next !== entry) before = before.next!;
      before.next = entry.next;
    } else if (entry.next) {
      level.entries.set(hash, entry.next);
    } else {
      level.entries.delete(hash);
    }
    if (level.entries.size === 0) this.levels = this.levels.filter((other) => other !== level);
  }

  private level(size: number, bits: number): Level<Value> | undefined {
    return this.levels.find((level) => level.size === size && level.bits === bits);
  }
}
