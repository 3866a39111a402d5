/** The Internet checksum (RFC 1071). */

/** The sum of the 16-bit words of a range, not yet folded. */
export function sumOf(bytes: Uint8Array, offset: number, length: number): number {
  const end = offset + (length & ~1);
  let sum = length & 1 ? bytes[end]! << 8 : 0;
  for (let at = offset; at < end; at += 2) sum += (bytes[at]! << 8) | bytes[at + 1]!;
  return sum;
}

/** What to write for a sum taken with a zero in the checksum's place. It is 0 for a sum over a correct checksum. */
export function checksumOf(sum: number): number {
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}
