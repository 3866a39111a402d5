/** What `spawnLab` and its child tell each other, besides the methods of service.ts. */
import type { LabOptions } from '../../agent/types.js';

/** The hidden command that runs the child. It starts from the commands' bundle, and so as fast as they do. */
export const CHILD_COMMAND = 'lab-child';
/** The child's end of the pipe. */
export const CHILD_DESCRIPTOR = 3;

export const LOG_METHODS = ['debug', 'info', 'warn', 'error'] as const;
export type LogMethod = (typeof LOG_METHODS)[number];

export interface ChildStart {
  /** But for `log` and the listeners. */
  readonly options: LabOptions;
  /** The levels that the parent's logger takes. Undefined if it has none. */
  readonly logged: readonly LogMethod[] | undefined;
  /** The options, such as `onProgress`, whose functions stay in the parent and are told from here. */
  readonly listeners: readonly string[];
}

/** An object of the library, as far as it can cross. */
export interface NodeLikeness {
  readonly data: Readonly<Record<string, unknown>>;
  readonly methods: readonly string[];
}

export interface ChildStarted {
  readonly generatedPassword: string | undefined;
  readonly methods: readonly string[];
}
