/** What the main thread says of the faults that a lab has put into a node's network. */

/** The `fault` of an interface that has lost its carrier. */
export const NO_CARRIER = 'no carrier';

interface LineImpairment {
  /** From 0 to 1. */
  readonly loss: number;
  /** These two in milliseconds. */
  readonly delay: number;
  readonly jitter: number;
  readonly seed: number;
  /** With another, the sequence of losses begins again. */
  readonly run: string;
}

export type LineFault = 'cut' | LineImpairment;

export interface InterfaceFault {
  readonly noCarrier: boolean;
  /** What becomes of the packets that leave: by remote address on a LAN, and under the empty one on a link. */
  readonly farEnds: ReadonlyMap<string, LineFault>;
}

/** All of a node's. It replaces what was in force. */
export interface NetworkFaults {
  readonly interfaces: ReadonlyMap<string, InterfaceFault>;
  /** By destination, for the packets that the node sends by the host's IP routing and not on a link. */
  readonly routes: ReadonlyMap<string, LineFault>;
}

export const NO_FAULTS: NetworkFaults = { interfaces: new Map(), routes: new Map() };
