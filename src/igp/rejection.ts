import { Malformed } from '../common/bytes.js';

export type IgpDropReason =
  | 'bad-length'
  | 'bad-checksum'
  | 'bad-version'
  | 'bad-header'
  | 'unknown-type'
  | 'authentication-type'
  | 'authentication-failure'
  | 'id-length-mismatch'
  | 'max-area-addresses-mismatch'
  | 'instance-mismatch'
  | 'area-mismatch'
  | 'level-mismatch'
  | 'protocols-mismatch'
  | 'hello-interval-mismatch'
  | 'dead-interval-mismatch'
  | 'option-mismatch'
  | 'mtu-mismatch'
  | 'mask-mismatch'
  | 'network-type-mismatch'
  | 'not-point-to-point'
  | 'too-many-neighbors'
  | 'duplicate-id'
  | 'wrong-neighbor'
  | 'no-adjacency'
  | 'database-full'
  | 'overrun'
  | 'too-big'
  | 'malformed-tlv';

/** Thrown by whatever finds fault with input, and counted by the interface that it came on. */
export class Rejection extends Error {
  override readonly name = 'Rejection';

  constructor(
    readonly reason: IgpDropReason,
    message: string,
  ) {
    super(message);
  }
}

export function reject(reason: IgpDropReason, message: string): never {
  throw new Rejection(reason, message);
}

/** Runs `action`, and returns its rejection if it has one. A field that runs past its end is a `bad-length`. */
export function orRejection(action: () => void): Rejection | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof Rejection) return error;
    if (error instanceof Malformed) return new Rejection('bad-length', error.message);
    throw error;
  }
}
