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

/** In network byte order. Buffer's own methods check their arguments at a cost that shows in the packet rate. */
export const uint16At = (bytes: Uint8Array, at: number): number => (bytes[at]! << 8) | bytes[at + 1]!;

export const int32At = (bytes: Uint8Array, at: number): number => (uint16At(bytes, at) << 16) | uint16At(bytes, at + 2);

export function writeUint16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >> 8;
  bytes[at + 1] = value;
}

export function writeInt32(bytes: Uint8Array, at: number, value: number): void {
  writeUint16(bytes, at, value >> 16);
  writeUint16(bytes, at + 2, value);
}
