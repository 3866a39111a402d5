/** A commit in the engine's terms, and the engine's refusals in those of the protocols. */
import type { Steps } from '../common/steps.js';
import type { Commit } from '../datastore/index.js';
import { Refusal, type Transaction } from '../engine/transaction.js';
import { RpcError } from '../yang/index.js';

const TAGS = {
  invalid: 'invalid-value',
  unsupported: 'operation-not-supported',
  exhausted: 'resource-denied',
  duplicate: 'operation-failed',
} as const;

/** Runs work of the engine that may refuse. */
export function* inTransaction<Result>(
  commit: Commit,
  work: (transaction: Transaction) => Steps<Result>,
): Steps<Result> {
  try {
    return yield* work({
      occasion: commit.startingUp ? 'start' : commit.rollingBack ? 'rollback' : 'edit',
      remember: (key, value) => commit.remember(key, value),
      recall: (prefix) => commit.recall(prefix),
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new RpcError({ tag: TAGS[error.kind], appTag: error.code, path: error.origin?.(), message: error.message });
  }
}
