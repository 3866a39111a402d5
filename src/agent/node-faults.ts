/** The faults of a lab's nodes. See docs/faults.md. */

export interface KillOptions {
  /** Connections hang and the neighbours keep their carrier, so that only timers notice. */
  readonly silent?: boolean;
}

/** Calls that overlap take effect in their order. One that finds the node as it would leave it does nothing. */
export interface NodeFaultMethods {
  /** It takes sessions. */
  readonly running: boolean;
  /** An orderly shutdown: it takes leave of its clients and neighbours, and then its links go down. */
  stop(): Promise<void>;
  /** A loss of power: it says nothing to anyone, and stores nothing more. */
  kill(options?: KillOptions): Promise<void>;
  /** Resolves when it takes sessions, with the same port, host keys and stored configuration. */
  start(): Promise<void>;
}

/** A node that is down. */
export interface NodeFault {
  readonly node: string;
  readonly state: 'stopped' | 'killed';
  readonly silent: boolean;
}
