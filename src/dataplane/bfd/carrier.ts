import type { BfdArrival, ControlPacket, BfdDropReason, Session } from '../../bfd/index.js';

/** A route, opened: the sockets that carry one session. A session outlives its carrier when its route changes. */
export interface BfdCarrier {
  /** What keeps packets from being sent or received, in words for the user. */
  readonly fault: string | undefined;
  readonly sourcePort?: number | undefined;
  /** From now on, packets with a zero Your Discriminator on this route are the session's. */
  attach(session: Session): void;
  send(bytes: Buffer, packet: ControlPacket): boolean;
  check(arrival: BfdArrival): BfdDropReason | undefined;
  close(): void;
}

export function noCarrier(fault: string): BfdCarrier {
  return { fault, attach: () => undefined, send: () => false, check: () => 'wrong-path', close: () => undefined };
}
