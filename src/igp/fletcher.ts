/** The checksum of LSPs and LSAs (RFC 905 annex B). */

function sums(bytes: Uint8Array, start = 0): { readonly c0: number; readonly c1: number } {
  let c0 = 0;
  let c1 = 0;
  // Even 64 KiB of 0xff stay far below 2^53, so one reduction at the end is enough.
  for (let at = start; at < bytes.length; at++) c1 += c0 += bytes[at]!;
  return { c0: c0 % 255, c1: c1 % 255 };
}

/** Of all from `start` on. */
export function checksumIsRight(bytes: Uint8Array, start = 0): boolean {
  const { c0, c1 } = sums(bytes, start);
  return c0 === 0 && c1 === 0;
}

/** Fills in the two bytes at `offset`. */
export function writeChecksum(bytes: Uint8Array, offset: number): void {
  bytes.fill(0, offset, offset + 2);
  const { c0, c1 } = sums(bytes);
  const x = ((bytes.length - offset - 1) * c0 - c1 + 255) % 255 || 255;
  bytes.set([x, (510 - c0 - x) % 255 || 255], offset);
}
