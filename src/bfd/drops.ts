/** Every reason to discard a received packet. Each has a counter. */
export const BFD_DROP_REASONS = [
  'truncated',
  'bad-version',
  'bad-length',
  'zero-multiplier',
  'multipoint',
  'poll-and-final',
  'zero-my-discriminator',
  'zero-your-discriminator',
  'unknown-discriminator',
  'no-session',
  'wrong-path',
  'bad-ttl',
  'unexpected-authentication',
  'missing-authentication',
  'bad-authentication-type',
  'bad-authentication-length',
  'unknown-key',
  'bad-sequence',
  'bad-secret',
  'admin-down',
  'bad-echo',
  'not-a-reflection',
  'wrong-reflector',
] as const;

export type BfdDropReason = (typeof BFD_DROP_REASONS)[number];
export type DropCounts = Record<BfdDropReason, number>;

export function noDrops(): DropCounts {
  return Object.fromEntries(BFD_DROP_REASONS.map((reason) => [reason, 0])) as DropCounts;
}
