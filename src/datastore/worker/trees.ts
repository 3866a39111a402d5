/** The datastores of one agent, and the ways in which a staged tree becomes one of them. */
import { RpcError, type Branch } from '../../yang/index.js';
import type { DatastoreName, EditedNode } from '../types.js';
import { Candidate } from './candidate.js';
import { Checkpoint } from './checkpoint.js';
import { editedNodes } from './edited-nodes.js';
import type { Adoption, Remembered } from './protocol.js';
import type { Saved } from './saved.js';
import type { Job } from './turns.js';
import type { Validator } from './validation/index.js';

export class Trees {
  running: Branch;
  readonly candidate: Candidate;
  readonly checkpoint: Checkpoint;

  constructor(
    readonly saved: Saved,
    validator: Validator,
    private readonly hasStartup: boolean,
  ) {
    this.running = saved.tree;
    this.candidate = new Candidate(validator);
    this.checkpoint = new Checkpoint(validator);
  }

  *named(name: DatastoreName): Job<Branch> {
    if (name === 'running') return this.running;
    if (name === 'candidate') return yield* this.candidate.over(this.running);
    if (this.hasStartup) return this.saved.tree;
    throw new RpcError({
      type: 'protocol',
      tag: 'invalid-value',
      message: 'There is no startup datastore; the agent offers one with --startup',
    });
  }

  /** Reads see the old tree until the new one is on the disk. `own` is the tree without what handlers have mapped. */
  *adopt(tree: Branch, remembered: Remembered, { save, checkpoint, fromCandidate }: Adoption, own = tree): Job {
    const unmapped = yield* this.checkpoint.nextUnmapped(checkpoint, this.running, tree, own);
    if (!save) yield* this.saved.putOff(remembered);
    else if (checkpoint === 'advance') yield* this.saved.save(this.checkpoint.staged!, remembered);
    else yield* this.saved.saveAll(tree, remembered);
    this.checkpoint.adopt(checkpoint, this.running, unmapped);
    if (fromCandidate) this.candidate.discard();
    this.running = tree;
  }

  /** Returns what changed in startup. */
  *adoptAsStartup(tree: Branch): Job<EditedNode[]> {
    const { saved } = this;
    const before = saved.tree;
    // What the bindings remember is about running, and fits no other configuration.
    yield* saved.save(tree, tree === this.running ? saved.unsaved : new Map());
    return editedNodes(before, tree);
  }

  /** For what a rollback chose, such as a SID. A full disk must not fail that, so the next save may have to store it. */
  *saveRemembered(): Job {
    const { saved } = this;
    try {
      if (saved.unsaved.size > 0) yield* saved.save(saved.tree, saved.unsaved);
    } catch {
      // The values stay put off.
    }
  }
}
