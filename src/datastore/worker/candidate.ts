/** The candidate is a set of changes that follows running: they are carried over when it is next needed. */
import { RpcError, type Branch } from '../../yang/index.js';
import { rebase } from './rebase.js';
import type { Job } from './turns.js';
import type { Validator } from './validation/index.js';

export class Candidate {
  /** They are the difference between these two. Without any, it is running. */
  private changes: { readonly base: Branch; readonly tree: Branch } | 'lost' | undefined;
  /** It was given a whole configuration since it last was running. */
  isWhole = false;

  constructor(private readonly validator: Validator) {}

  *over(running: Branch): Job<Branch> {
    const { changes } = this;
    if (typeof changes !== 'object') return running;
    if (changes.base === running) return changes.tree;
    const wanted = yield* rebase(changes.base, changes.tree, running);
    const { tree } = yield* this.validator.validate(running, wanted, { conditionsOnly: true });
    // A read may be the one that asks, and an edit may have come in between its steps.
    if (this.changes === changes) this.set(running, tree);
    return tree;
  }

  set(running: Branch, tree: Branch): void {
    this.changes = { base: running, tree };
  }

  discard(): void {
    this.changes = undefined;
    this.isWhole = false;
  }

  /** With the thread that had them. */
  lose(): void {
    this.changes = 'lost';
  }

  checkKept(): void {
    if (this.changes !== 'lost') return;
    const message =
      'The datastore restarted, and any changes in the candidate were lost; send discard-changes to go on';
    throw new RpcError({ tag: 'operation-failed', message });
  }
}
