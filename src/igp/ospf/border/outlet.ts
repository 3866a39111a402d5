import { same } from '../../../common/same.js';
import type { PassedChange, PassedOn } from '../passed-on.js';

const NOTHING: readonly PassedOn[] = [];

/** Tells apart the items of one subject. */
const nameOf = (item: PassedOn): string => (item.kind === 'range' ? `${item.count} ${item.algorithm}` : item.kind);

/** What a border router says in one area or in the AS. Only the differences go on to its LSAs. */
export class Outlet {
  /** How many items there are. */
  size = 0;
  private readonly subjects = new Map<string, readonly PassedOn[]>();
  private changes: PassedChange[] = [];

  constructor(private readonly originate: (changes: readonly PassedChange[]) => void) {}

  has(subject: string): boolean {
    return this.subjects.has(subject);
  }

  /** Replaces all that it says on a subject. Returns whether `has` has changed. */
  put(subject: string, items: readonly PassedOn[]): boolean {
    const before = this.subjects.get(subject) ?? NOTHING;
    if (same(before, items)) return false;
    if (items.length > 0) this.subjects.set(subject, items);
    else this.subjects.delete(subject);
    this.size += items.length - before.length;
    for (const item of before)
      if (!items.some((each) => nameOf(each) === nameOf(item))) this.changes.push({ item, advertised: false });
    for (const item of items) this.changes.push({ item, advertised: true });
    return before.length === 0 || items.length === 0;
  }

  flush(): void {
    const { changes } = this;
    this.changes = [];
    if (changes.length > 0) this.originate(changes);
  }
}
