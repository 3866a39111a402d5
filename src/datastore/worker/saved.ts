/** What the next start will find. With `--startup`, this is the startup datastore. */
import { each, type Steps } from '../../common/steps.js';
import type { Branch } from '../../yang/index.js';
import type { Remembered } from './protocol.js';
import type { Storage } from './storage/storage.js';
import type { Job } from './turns.js';

export class Saved {
  /** The values that bindings asked us to remember, and that the disk does not have yet. */
  readonly unsaved = new Map<string, string | undefined>();
  /** What the disk held before the last save, while that may still be taken back. */
  private replaced: { readonly tree: Branch; readonly remembered: Remembered } | undefined;

  /** `modules` is their fingerprint. */
  constructor(
    public tree: Branch,
    private readonly storage: Storage | undefined,
    private readonly modules: string,
  ) {}

  putOff(remembered: Remembered): Steps {
    return each(remembered, ([key, value]) => this.unsaved.set(key, value));
  }

  /** Throws, and changes nothing, if the disk refuses. */
  *save(tree: Branch, remembered: Remembered): Job {
    const { storage, unsaved } = this;
    this.replaced = { tree: this.tree, remembered: storage?.recall(remembered.keys()) ?? remembered };
    if (storage) yield* storage.save(this.tree, tree, remembered, this.modules);
    this.tree = tree;
    for (const key of unsaved.size > 0 ? remembered.keys() : []) unsaved.delete(key);
  }

  /** With the values that were put off. */
  saveAll(tree: Branch, remembered: Remembered): Job {
    return this.save(tree, this.unsaved.size > 0 ? new Map([...this.unsaved, ...remembered]) : remembered);
  }

  retract(): Job {
    const { tree, remembered } = this.replaced!;
    return this.save(tree, remembered);
  }

  /** The last save stands. */
  settle(): void {
    this.replaced = undefined;
  }
}
