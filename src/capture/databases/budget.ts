import { pastLimit, type Limits } from '../../common/limits.js';

/** Bounds what is held of a capture. What does not fit is left out, and `fault` says so. */
export class Budget {
  fault: string | undefined;
  private entries = 0;
  private bytes = 0;

  constructor(private readonly limits: Limits) {}

  /** For a copy of an LSP or LSA, or for anything else that a packet can add: a neighbour, an area, an instance. */
  admits(entries: number, bytes = 0): boolean {
    const { limits } = this;
    if (this.entries + entries > limits['capture-entries'])
      this.fault ??= pastLimit('the number of its LSPs and LSAs', limits, 'capture-entries');
    else if (this.bytes + bytes > limits['capture-igp-bytes'])
      this.fault ??= pastLimit('the size of its LSPs and LSAs', limits, 'capture-igp-bytes');
    else {
      this.entries += entries;
      this.bytes += bytes;
      return true;
    }
    return false;
  }

  release(entries: number, bytes: number): void {
    this.entries -= entries;
    this.bytes -= bytes;
  }

  /** The value of a key, which is made if there is room for it. */
  entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value | undefined {
    if (!map.has(key) && this.admits(1)) map.set(key, make());
    return map.get(key);
  }
}
