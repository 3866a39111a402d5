/** What the library takes and gives for the faults of a lab's links. See docs/faults.md. */

export interface CutOptions {
  /** Only from the first end that was named to the second. */
  readonly oneWay?: boolean;
  /** No interface loses its carrier, so only BFD and hold timers notice. */
  readonly silent?: boolean;
}

export interface Impairment {
  /** The fraction of the packets that is lost, from 0 to 1. */
  readonly loss: number;
  /** In milliseconds. */
  readonly delay: number;
  /** Each packet's delay is up to so many milliseconds more or less. Packets keep their order. */
  readonly jitter: number;
  /** The same seed and the same packets give the same losses. 1 if left out. */
  readonly seed: number;
}

export interface ImpairOptions extends Partial<Impairment>, Pick<CutOptions, 'oneWay'> {}

/** Each method resolves once packets meet the change. */
export interface LabLink {
  cut(options?: CutOptions): Promise<void>;
  /** Replaces the impairment of the directions that it concerns. A cut stays. */
  impair(options: ImpairOptions): Promise<void>;
  /** Ends the cuts and the impairments of both directions. */
  mend(): Promise<void>;
}

/** Of one direction. */
export interface LinkFault {
  /** Each is a node or a LAN. */
  readonly from: string;
  readonly to: string;
  /** The interface at `from`, or the LAN. */
  readonly name: string;
  readonly cut?: { readonly silent: boolean };
  readonly impairment?: Impairment;
}
