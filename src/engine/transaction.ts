/** What every part of the engine is given with an intent, and how it refuses one. */
import type { Stepped } from '../common/steps.js';

/** Names where something is configured, for an error. It means nothing to the engine, which may keep it. */
export type Origin = () => string;

/** One commit, as the engine sees it. */
export interface Transaction {
  /** A `start` brings the whole stored configuration. What a `rollback` goes back to was accepted once, and must be again. */
  readonly occasion: 'edit' | 'start' | 'rollback';
  /** Stores a value that the engine chose, such as an allocated SID, with this commit. Undefined deletes it. */
  remember(key: string, value: string | undefined): void;
  /** The remembered values whose keys start so: all at a start, those to put back in a rollback, and otherwise none. */
  recall(prefix: string): ReadonlyMap<string, string | undefined>;
}

/** Puts into effect what was judged. It must not fail: if it does, the agent stops. No task runs between its steps. */
export type Apply = () => Stepped;

export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly kind: 'invalid' | 'unsupported' | 'exhausted' | 'duplicate',
    message: string,
    readonly origin: Origin | undefined,
    /** A name for programs to tell this refusal by. */
    readonly code?: string,
  ) {
    super(message);
  }
}
