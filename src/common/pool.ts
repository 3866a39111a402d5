import { isDeepStrictEqual } from 'node:util';

const SIZE = 8;

/** Lets many holders of equal, immutable values keep one copy. It remembers only the last few, so it needs no release. */
export class Pool<Value> {
  private readonly recent: Value[] = [];

  share(value: Value): Value {
    const known = this.recent.find((other) => isDeepStrictEqual(other, value));
    if (known !== undefined) return known;
    if (this.recent.unshift(value) > SIZE) this.recent.pop();
    return value;
  }
}
