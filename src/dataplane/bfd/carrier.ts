import type { Arrival, ControlPacket, DropReason, Session } from '../../bfd/index.js';

/** A route, opened: the sockets that carry one session. A session outlives its carrier when its route changes. */
export interface Carrier {
  /** What keeps packets from being sent or received, in words for the user. */
  readonly fault: string | undefined;
  readonly sourcePort?: number | undefined;
  /** From now on, packets with a zero Your Discriminator on this route are the session's. */
  attach(session: Session): void;
  send(bytes: Buffer, packet: ControlPacket): boolean;
  check(arrival: Arrival): DropReason | undefined;
  close(): void;
}

export function noCarrier(fault: string): Carrier {
  return { fault, attach: () => undefined, send: () => false, check: () => 'wrong-path', close: () => undefined };
}
