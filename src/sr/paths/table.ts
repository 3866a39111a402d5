/** The control plane's copy of the label and FEC tables. The forwarding plane gets only what differs. */
import type { Label } from '../../common/units.js';
import type { FecEntry, FibChange, LabelEntry } from '../fib.js';
import { TrackedInputs, same, type DependencyGraph } from './dependencies.js';
import type { LabelBinding } from './types.js';

export interface LabelRow {
  readonly kind: 'label';
  readonly label: Label;
  readonly topology?: number;
  readonly entry: LabelEntry;
  /** What it means. The rows of a repair's topology have none. */
  readonly binding?: LabelBinding;
}

interface FecRow {
  readonly kind: 'fec';
  readonly prefix: string;
  readonly topology?: number;
  readonly entry: FecEntry;
}

export type Row = LabelRow | FecRow;

const keyOf = (row: Row): string => `${row.topology ?? ''} ${row.kind === 'label' ? row.label : row.prefix}`;

export class ForwardingTable {
  private readonly byOwner = new Map<string, readonly Row[]>();
  /** A label that moves has two owners until the old one has heard of it. The last row is the one in use. */
  private readonly claims = new Map<string, readonly Row[]>();
  private readonly bindings = new Map<Label, LabelBinding>();
  private readonly cells: TrackedInputs<Label, LabelBinding | undefined>;
  private pending: FibChange[] = [];

  constructor(
    dependencies: DependencyGraph,
    private readonly labelChanged: (label: Label) => void,
  ) {
    this.cells = new TrackedInputs(dependencies, (label) => this.bindings.get(label));
  }

  get labels(): ReadonlyMap<Label, LabelBinding> {
    return this.bindings;
  }

  /** Tracked. */
  binding(label: Label): LabelBinding | undefined {
    return this.cells.get(label);
  }

  replace(owner: string, rows: readonly Row[]): void {
    const former = this.byOwner.get(owner) ?? [];
    if (rows.length > 0) this.byOwner.set(owner, rows);
    else this.byOwner.delete(owner);
    const withdrawn = new Map(former.map((row) => [keyOf(row), row]));
    for (const row of rows) {
      const key = keyOf(row);
      this.exchange(key, withdrawn.get(key), row);
      withdrawn.delete(key);
    }
    for (const [key, row] of withdrawn) this.exchange(key, row, undefined);
  }

  /** For paths and steerings, whose owners know when they change. */
  send(change: FibChange): void {
    this.pending.push(change);
  }

  takeChanges(): FibChange[] {
    const changes = this.pending;
    this.pending = [];
    return changes;
  }

  private exchange(key: string, old: Row | undefined, row: Row | undefined): void {
    const before = this.claims.get(key) ?? [];
    const after = [...before.filter((each) => each !== old), ...(row ? [row] : [])];
    if (after.length > 0) this.claims.set(key, after);
    else this.claims.delete(key);
    const [was, is] = [before.at(-1), after.at(-1)];
    const subject = is ?? was;
    if (!subject) return;
    if (!same(was?.entry, is?.entry)) this.send(changeOf(subject, is !== undefined));
    if (subject.kind === 'label' && subject.binding) this.bind(subject.label, is && subject.binding);
  }

  private bind(label: Label, binding: LabelBinding | undefined): void {
    if (same(this.bindings.get(label), binding)) return;
    if (binding) this.bindings.set(label, binding);
    else this.bindings.delete(label);
    this.cells.invalidate(label);
    this.labelChanged(label);
  }
}

function changeOf(row: Row, present: boolean): FibChange {
  const { topology } = row;
  return row.kind === 'label'
    ? { kind: 'label', label: row.label, topology, entry: present ? row.entry : undefined }
    : { kind: 'fec', prefix: row.prefix, topology, entry: present ? row.entry : undefined };
}
