/** What the rollback of a confirmed commit would give (RFC 6241 §8.4). */
import type { Steps } from '../../common/steps.js';
import type { Branch } from '../../yang/index.js';
import type { Adoption } from './protocol.js';
import { rebase, rebaseAlone } from './rebase.js';
import type { Job } from './turns.js';
import type { Validator } from './validation/index.js';

export class Checkpoint {
  /** Undefined while no commit is pending. */
  tree: Branch | undefined;
  /** With the staged change, which is to outlast a rollback. */
  staged: Branch | undefined;
  /** Running without what handlers have mapped since, if they have. To undo that takes no right, as to cause it took none. */
  unmapped: Branch | undefined;

  constructor(private readonly validator: Validator) {}

  /** Carries a change of running over. False if it depends on what is unconfirmed. */
  *stage(running: Branch, changed: Branch): Job<boolean> {
    const tree = this.tree!;
    this.staged = changed;
    if (tree === running) return true;
    const wanted = yield* rebaseAlone(running, changed, tree);
    const verdict = wanted && (yield* this.validator.validate(tree, wanted));
    if (!verdict || verdict.errors.length + verdict.removals.length > 0) return false;
    this.staged = verdict.tree;
    return true;
  }

  /** What `unmapped` is once `tree` is adopted, of which its request asked for `own`. */
  *nextUnmapped(how: Adoption['checkpoint'], running: Branch, tree: Branch, own: Branch): Steps<Branch | undefined> {
    const counted = how === 'advance' ? tree : own;
    const isPending = how === 'keep' || (how !== 'drop' && this.tree);
    if (!isPending || (!this.unmapped && counted === tree)) return undefined;
    return yield* rebase(running, counted, this.unmapped ?? running);
  }

  /** `running` is the tree that is being replaced. */
  adopt(how: Adoption['checkpoint'], running: Branch, unmapped: Branch | undefined): void {
    this.unmapped = unmapped;
    if (how === 'keep') this.tree ??= running;
    else if (how) this.tree = how === 'advance' ? this.staged : undefined;
  }
}
