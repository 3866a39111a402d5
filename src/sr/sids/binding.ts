import { bitsOf, formatPrefix, parsePrefix } from '../../common/address.js';

/** Who made a binding. One object serves all the bindings of a router. */
export interface SidSource {
  /** The name of the protocol instance that brought it. */
  readonly protocol: string;
  /** An IP address; 0.0.0.0 if the router has none. */
  readonly routerId: string;
  /** Of an IS-IS router, as 0000.0000.0001. */
  readonly systemId?: string;
}

/** The `protocol` of what is configured on this node. */
export const OWN_PROTOCOL = 'direct';

/** RFC 9350 §4. A router takes part in such an algorithm only if it says so. */
export const isFlexible = (algorithm: number): boolean => algorithm >= 128;

/** As its own protocol knows the router. */
export const routerNameOf = (source: SidSource): string => source.systemId ?? source.routerId;

export type LastHop = 'php' | 'no-php' | 'explicit-null';

/** `count` consecutive prefixes with consecutive SIDs, or one SID for something that is no prefix. */
export interface SidBinding {
  /** The first prefix in canonical form, or a name that starts with a kind, such as `segment:` or `topology:`. */
  readonly target: string;
  /** RFC 8402 §3.1.1: 0 is SPF, 1 strict SPF. */
  readonly algorithm: number;
  /** The first index or, if `absolute`, the first label in our SRGB. */
  readonly sid: number;
  readonly absolute?: boolean;
  readonly count: number;
  /** From the prefix's owner, or from a mapping server. */
  readonly type: 'prefix-sid' | 'binding-tlv';
  readonly source: SidSource;
  /** RFC 8661 §3.2.3: of the mapping server; 128 if left out, and never used if 0. */
  readonly preference?: number;
  /** RFC 8667 §2.4.1, the A flag of a mapping: whoever advertises one of its prefixes has that prefix itself. */
  readonly attached?: boolean;
  /** The policy of one of our own mapping entries. */
  readonly policy?: string;
  /** `php` if left out. */
  readonly lastHop?: LastHop;
  /** RFC 8667 §2.1.1: the N and R flags. */
  readonly node?: boolean;
  readonly readvertised?: boolean;
}

/** Some consecutive targets of a binding. */
export interface BindingSlice {
  readonly binding: SidBinding;
  readonly offset: number;
  readonly count: number;
}

export const isPrefix = (target: string): boolean => /^[\d.:a-f]+\/\d+$/.test(target);

export function isHostPrefix(prefix: string): boolean {
  const { family, length } = parsePrefix(prefix);
  return length === bitsOf(family);
}

/** RFC 8667 §2.4.2: a range steps by one prefix of its length. */
export function targetAt(binding: SidBinding, offset: number): string {
  if (offset === 0) return binding.target;
  const first = parsePrefix(binding.target);
  const step = BigInt(offset) << BigInt(bitsOf(first.family) - first.length);
  return formatPrefix({ ...first, address: first.address + step });
}

export function* targetsOf({ binding, offset, count }: BindingSlice): Iterable<string> {
  for (let at = offset; at < offset + count; at++) yield targetAt(binding, at);
}

/** How many prefixes a range can have that starts at `prefix`, before the address space ends. */
export function roomAfter(prefix: string): bigint {
  const { family, address, length } = parsePrefix(prefix);
  return (1n << BigInt(length)) - (address >> BigInt(bitsOf(family) - length));
}
