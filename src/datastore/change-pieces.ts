/**
 * Changes as the JSON text in which they cross threads. The entries of a list mostly have the same members, and many
 * of the same keys and values, so each is told by what differs from the one before. That is a fraction of the text,
 * and what repeats is one string on the main thread.
 */
import type { Keys } from '../yang/index.js';
import type { Change } from './binding.js';

type Members = Record<string, unknown>;

/** Null stands for the key or the scalar that the change before has in that place. No data is null. */
type Likeness = readonly [keys: readonly (string | null)[], values: readonly unknown[]];

export class PieceWriter {
  private readonly items: (Change | Likeness)[] = [];
  private last: Change | undefined;
  private members: readonly string[] = [];

  get size(): number {
    return this.items.length;
  }

  add(change: Change): void {
    const isPlain = change.value && !change.previous && !change.before;
    const likeness = this.last?.value && isPlain && this.likeness(change, this.last);
    this.items.push(likeness || change);
    if (!likeness) this.members = Object.keys(change.value ?? {});
    this.last = change;
  }

  /** It is then empty. */
  take(): string {
    this.last = undefined;
    return JSON.stringify(this.items.splice(0));
  }

  private likeness(change: Change, last: Change): Likeness | undefined {
    const [value, before] = [change.value as Members, last.value as Members];
    const values: unknown[] = [];
    for (const member in value) {
      if (member !== this.members[values.length]) return undefined;
      const own = value[member];
      values.push(own === before[member] && typeof own !== 'object' ? null : own);
    }
    if (values.length !== this.members.length) return undefined;
    return [change.keys.map((key, at) => (key === last.keys[at] ? null : key)), values];
  }
}

export function readPiece(piece: string): Change[] {
  const items = JSON.parse(piece) as (Change | Likeness)[];
  let last!: Change;
  let members: readonly string[] = [];
  return items.map((item) => {
    if (!Array.isArray(item)) {
      last = item as Change;
      members = Object.keys(last.value ?? {});
      return last;
    }
    const [given, values] = item as Likeness;
    const value: Members = { ...last.value };
    for (let at = 0; at < members.length; at++) if (values[at] !== null) value[members[at]!] = values[at];
    const keys: Keys = given.map((key, at) => key ?? last.keys[at]!);
    return (last = { keys, value });
  });
}
