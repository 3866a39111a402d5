/** Comparing and copying parts of buffers. Buffer's own methods allocate a view, or cross into C++, for each call. */

/** Below this, a loop is faster than a call. */
const SHORT = 96;

export function matchesAt(bytes: Uint8Array, offset: number, expected: Uint8Array): boolean {
  for (let i = expected.length - 1; i >= 0; i--) if (bytes[offset + i] !== expected[i]) return false;
  return true;
}

export function copyBytes(from: Uint8Array, offset: number, length: number, to: Uint8Array, at: number): void {
  if (from === to) to.copyWithin(at, offset, offset + length);
  else if (length <= SHORT) for (let i = 0; i < length; i++) to[at + i] = from[offset + i]!;
  else to.set(length === from.length ? from : from.subarray(offset, offset + length), at);
}
