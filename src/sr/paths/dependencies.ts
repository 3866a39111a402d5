/**
 * Keeps the cost of a change to what it affects. A derivation, such as one prefix's labels or one tunnel's stack, reads
 * its inputs through cells, and is computed again only when one of those cells changes.
 */
import { fitted } from '../../common/fitted.js';
import { same } from '../../common/same.js';

/** Enough for a hundred searches through 100,000 routers. Changes might keep a derivation from ever ending. */
const MOST_PAUSES = 2500;
const MOST_GUESSES = 6;
const KEYS_A_RECHECK = 8;
const NO_CELLS: readonly Cell[] = [];
const PAUSE = new Error('a derivation has paused');

abstract class Derivation {
  cells = NO_CELLS;
  isStale = false;

  /** False if it is gone. */
  abstract compute(): boolean;
}

class Cell<Key = unknown, Value = unknown> {
  value: Value | undefined = undefined;
  /** While it is not, all of its readers are stale. */
  isValid = false;
  /** The last computation that read it. */
  readIn = 0;
  /** How many of its table's rechecks it has passed. */
  checks = 0;
  /** Most have one reader, and a Set takes more room than all the rest. */
  private reader: Derivation | undefined = undefined;
  private others: Set<Derivation> | undefined = undefined;

  constructor(
    readonly table: Map<Key, unknown>,
    readonly key: Key,
  ) {}

  add(reader: Derivation): void {
    if (this.others) this.others.add(reader);
    else if (!this.reader || this.reader === reader) this.reader = reader;
    else [this.others, this.reader] = [new Set([this.reader, reader]), undefined];
  }

  release(reader: Derivation): void {
    this.others?.delete(reader);
    if (!this.others?.size) this.table.delete(this.key);
  }

  /** But for one that is about to read the new value. */
  scheduleReaders(dependencies: DependencyGraph, except?: Derivation): void {
    if (this.reader && this.reader !== except) dependencies.schedule(this.reader);
    if (this.others) for (const reader of this.others) if (reader !== except) dependencies.schedule(reader);
  }
}

export class DependencyGraph {
  /** The one that is being computed. */
  active: Derivation | undefined;
  private stale: (Derivation | undefined)[] = [];
  private next = 0;
  /** What the active one has read. While that is what it read the last time, it is only counted, in `reads`. */
  private read: Cell[] | undefined;
  private reads = 0;
  private computations = 0;
  private pausesLeft = MOST_PAUSES;
  private mayPause = false;

  /** `wake` is called when there is work for `run`. */
  constructor(private readonly wake: () => void) {}

  get backlog(): number {
    return this.stale.length - this.next;
  }

  schedule(derivation: Derivation): void {
    if (derivation.isStale) return;
    derivation.isStale = true;
    this.stale.push(derivation);
    this.wake();
  }

  /** A derivation mostly reads what it read the last time, which saves a search through a large table. */
  expected<Key, Value>(table: Map<Key, Cell<Key, Value>>, key: Key): Cell<Key, Value> | undefined {
    for (let at = 0, cells = this.active?.cells ?? NO_CELLS; at < cells.length && at < MOST_GUESSES; at++) {
      if (cells[at]!.table === table && cells[at]!.key === key) return cells[at] as Cell<Key, Value>;
    }
    return undefined;
  }

  /** Only while one is active. */
  record(cell: Cell): void {
    if (cell.readIn === this.computations) return;
    cell.readIn = this.computations;
    const { cells } = this.active!;
    if (!this.read && cells[this.reads] === cell) return void this.reads++;
    (this.read ??= cells.slice(0, this.reads)).push(cell);
    cell.add(this.active!);
  }

  /**
   * For a long computation that keeps its progress, such as an SPF. It ends a `run` that has a limit, and the next one
   * starts the active derivation again. So a derivation must change nothing before it has read all that it needs.
   */
  pause(): void {
    if (this.active && this.mayPause && this.pausesLeft-- > 0) throw PAUSE;
  }

  /** Computes what is stale, and then what that makes stale, but no more than `most` derivations. */
  run(most = Infinity): void {
    this.mayPause = most < Infinity;
    for (let left = most; left > 0 && this.backlog > 0; left--) {
      const derivation = this.stale[this.next]!;
      this.stale[this.next++] = undefined;
      derivation.isStale = false;
      if (this.compute(derivation)) continue;
      if (!derivation.isStale) this.stale[--this.next] = derivation;
      derivation.isStale = true;
      return;
    }
    if (this.next > this.backlog) [this.stale, this.next] = [this.stale.slice(this.next), 0];
  }

  /** False if it paused. */
  private compute(derivation: Derivation): boolean {
    this.active = derivation;
    this.read = undefined;
    this.reads = 0;
    this.computations++;
    try {
      if (!derivation.compute()) this.forgetReads();
      this.pausesLeft = MOST_PAUSES;
      return true;
    } catch (error) {
      if (error !== PAUSE) throw error;
      return false;
    } finally {
      this.active = undefined;
      this.keepReads(derivation);
    }
  }

  private forgetReads(): void {
    this.keepReads(this.active!);
    this.read = undefined;
    this.reads = 0;
    this.computations++;
  }

  private keepReads(derivation: Derivation): void {
    const { cells } = derivation;
    if (!this.read && this.reads === cells.length) return;
    for (const cell of cells) if (cell.readIn !== this.computations) cell.release(derivation);
    derivation.cells = this.read ? fitted(this.read) : cells.slice(0, this.reads);
  }
}

/** One kind of input. A value is kept for as long as a derivation depends on it. */
export class TrackedInputs<Key, Value> {
  private readonly cells = new Map<Key, Cell<Key, Value>>();
  private readonly rechecks = { begun: 0, ended: 0 };

  constructor(
    private readonly dependencies: DependencyGraph,
    private readonly lookUp: (key: Key) => Value,
  ) {}

  get size(): number {
    return this.cells.size;
  }

  get(key: Key): Value {
    const { dependencies } = this;
    let cell = dependencies.expected(this.cells, key) ?? this.cells.get(key);
    if (cell && this.rechecks.ended < this.rechecks.begun) this.verify(cell);
    if (!dependencies.active) return cell?.isValid ? cell.value! : this.lookUp(key);
    if (!cell?.isValid) {
      const value = this.lookUp(key);
      if (!cell) this.cells.set(key, (cell = new Cell(this.cells, key)));
      cell.value = value;
      cell.isValid = true;
      cell.checks = this.rechecks.begun;
    }
    dependencies.record(cell);
    return cell.value!;
  }

  invalidate(key: Key): void {
    const cell = this.cells.get(key);
    if (!cell?.isValid) return;
    cell.isValid = false;
    cell.value = undefined;
    cell.scheduleReaders(this.dependencies);
  }

  /** Finds, in steps, those of the keys or of all whose value is not the same any more. No reader gets an old one. */
  recheck(keys?: Iterable<Key>): void {
    if (this.cells.size === 0) return;
    const { dependencies, rechecks } = this;
    const rest = keys ? this.cellsOf(keys) : this.cells.values();
    const steps = new Derivations<void>(dependencies, () => {
      for (let left = KEYS_A_RECHECK; left > 0; left--) {
        const next = rest.next();
        if (next.done) return (rechecks.ended++, false);
        if (next.value) this.verify(next.value);
      }
      steps.touch();
      return true;
    });
    rechecks.begun++;
    steps.touch();
  }

  private *cellsOf(keys: Iterable<Key>): Iterator<Cell<Key, Value> | undefined> {
    for (const key of keys) yield this.cells.get(key);
  }

  private verify(cell: Cell<Key, Value>): void {
    if (!cell.isValid || cell.checks === this.rechecks.begun) return;
    cell.checks = this.rechecks.begun;
    const value = this.lookUp(cell.key);
    if (same(cell.value, value)) return;
    cell.value = value;
    cell.scheduleReaders(this.dependencies, this.dependencies.active);
  }
}

type Compute<Key, Result> = (key: Key, former: Result | undefined) => Result | false;

class KeyedDerivation<Key, Result> extends Derivation {
  private result: Result | undefined = undefined;

  constructor(
    private readonly table: Map<Key, Derivation>,
    private readonly key: Key,
    private readonly derive: Compute<Key, Result>,
  ) {
    super();
  }

  compute(): boolean {
    const result = this.derive(this.key, this.result);
    this.result = result === false ? undefined : result;
    if (result !== false || this.isStale) return true;
    this.table.delete(this.key);
    return false;
  }
}

/**
 * One kind of result. `compute` gets what it returned the last time, and returns false if there is nothing by that
 * key. Only a `touch` has it run again then.
 */
export class Derivations<Key, Result = true> {
  private readonly derivations = new Map<Key, Derivation>();

  constructor(
    private readonly dependencies: DependencyGraph,
    private readonly compute: Compute<Key, Result>,
  ) {}

  /** As `touch`, unless it is there already. */
  begin(key: Key): void {
    if (!this.derivations.has(key)) this.touch(key);
  }

  touch(key: Key): void {
    const { derivations } = this;
    let derivation = derivations.get(key);
    if (!derivation) derivations.set(key, (derivation = new KeyedDerivation(derivations, key, this.compute)));
    this.dependencies.schedule(derivation);
  }
}
