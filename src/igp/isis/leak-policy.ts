/** What `level-2-to-1` lets into level 1. */
import { bitsOf, parsePrefix, type Prefix } from '../../common/address.js';
import type { BorderRouterConfig } from '../process.js';

const sizeOf = ({ family, length }: Prefix): bigint => 1n << BigInt(bitsOf(family) - length);

export class LeakPolicy {
  readonly leaks: boolean;
  private readonly covering: readonly Prefix[];

  constructor({ level2To1 }: BorderRouterConfig) {
    this.leaks = level2To1 !== undefined;
    this.covering = level2To1?.prefixes.map(parsePrefix) ?? [];
  }

  /** Whether any of `count` prefixes in a row may be leaked. A mapping cannot be cut, so it goes whole or not at all. */
  admits(first: string, count = 1): boolean {
    if (this.covering.length === 0) return this.leaks;
    const prefix = parsePrefix(first);
    const end = prefix.address + BigInt(count) * sizeOf(prefix);
    return this.covering.some(
      (each) =>
        each.family === prefix.family &&
        each.length <= prefix.length &&
        each.address < end &&
        prefix.address < each.address + sizeOf(each),
    );
  }
}
