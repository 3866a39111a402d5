/**
 * Keeps the cost of a change to what it affects. A derivation, such as one prefix's labels or one tunnel's stack, reads
 * its inputs through cells, and is computed again only when one of those cells changes.
 */

interface Cell<Value = unknown> {
  readonly value: Value;
  readonly readers: Set<Derivation>;
  /** Takes it out of its table, unless a newer cell is there. */
  forget(): void;
}

interface Derivation {
  cells: readonly Cell[];
  compute(): void;
}

export class DependencyGraph {
  private readonly stale = new Set<Derivation>();
  private active: { readonly derivation: Derivation; readonly cells: Cell[] } | undefined;

  /** `wake` is called when there is work for `run`. */
  constructor(private readonly wake: () => void) {}

  get tracking(): boolean {
    return this.active !== undefined;
  }

  get backlog(): number {
    return this.stale.size;
  }

  schedule(derivation: Derivation): void {
    this.stale.add(derivation);
    this.wake();
  }

  record(cell: Cell): void {
    if (!this.active) return;
    const { derivation, cells } = this.active;
    if (cells.includes(cell)) return;
    cells.push(cell);
    cell.readers.add(derivation);
  }

  /** Computes what is stale, and then what that makes stale, but no more than `most` derivations. */
  run(most = Infinity): void {
    for (const derivation of this.stale) {
      if (most-- === 0) return;
      this.stale.delete(derivation);
      const cells: Cell[] = [];
      this.active = { derivation, cells };
      try {
        derivation.compute();
      } finally {
        this.active = undefined;
      }
      for (const cell of derivation.cells) if (!cells.includes(cell)) release(cell, derivation);
      derivation.cells = cells;
    }
  }
}

function release(cell: Cell, reader: Derivation): void {
  cell.readers.delete(reader);
  if (cell.readers.size === 0) cell.forget();
}

/** One kind of input. A value is kept for as long as a derivation depends on it. */
export class TrackedInputs<Key, Value> {
  private readonly cells = new Map<Key, TableCell<Key, Value>>();

  constructor(
    private readonly dependencies: DependencyGraph,
    private readonly lookUp: (key: Key) => Value,
  ) {}

  get size(): number {
    return this.cells.size;
  }

  get(key: Key): Value {
    let cell = this.cells.get(key);
    if (!cell) {
      if (!this.dependencies.tracking) return this.lookUp(key);
      cell = new TableCell(this.cells, key, this.lookUp(key));
      this.cells.set(key, cell);
    }
    this.dependencies.record(cell);
    return cell.value;
  }

  invalidate(key: Key): void {
    const cell = this.cells.get(key);
    if (!cell) return;
    cell.forget();
    for (const reader of cell.readers) this.dependencies.schedule(reader);
  }

  /** Invalidates those of the keys, or of all, whose value is not the same any more. */
  recheck(keys: Iterable<Key> = this.cells.keys()): void {
    for (const key of keys) {
      const cell = this.cells.get(key);
      if (cell && !same(cell.value, this.lookUp(key))) this.invalidate(key);
    }
  }
}

class TableCell<Key, Value> implements Cell<Value> {
  readonly readers = new Set<Derivation>();

  constructor(
    private readonly table: Map<Key, TableCell<Key, Value>>,
    private readonly key: Key,
    readonly value: Value,
  ) {}

  forget(): void {
    if (this.table.get(this.key) === this) this.table.delete(this.key);
  }
}

/** One kind of result. `compute` returns false, and reads no cell, if there is nothing by that key. */
export class Derivations<Key> {
  private readonly derivations = new Map<Key, Derivation>();

  constructor(
    private readonly dependencies: DependencyGraph,
    private readonly compute: (key: Key) => boolean,
  ) {}

  touch(key: Key): void {
    const derivation = this.derivations.get(key) ?? {
      cells: [],
      compute: () => void (this.compute(key) || this.derivations.delete(key)),
    };
    this.derivations.set(key, derivation);
    this.dependencies.schedule(derivation);
  }
}

/** For plain data, in a tenth of the time of isDeepStrictEqual. A member that is undefined equals a missing one. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, at) => same(item, b[at]));
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  for (const name in left) if (!same(left[name], right[name])) return false;
  for (const name in right) if (left[name] === undefined && right[name] !== undefined) return false;
  return true;
}
