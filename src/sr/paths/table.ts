/** The control plane's copy of the label and FEC tables. The forwarding plane gets only what differs. */
import { same } from '../../common/same.js';
import type { Label } from '../../common/units.js';
import { DEFAULT_TOPOLOGY, type FecEntry, type FibChange, type LabelEntry } from '../fib.js';
import { TrackedInputs, type DependencyGraph } from './dependencies.js';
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

const NO_ROWS: readonly Row[] = [];
const keyOf = (row: Row): Label | string => (row.kind === 'label' ? row.label : row.prefix);

/** The rows of one topology. */
class Claims {
  readonly inUse = new Map<Label | string, Row>();
  /** A label that moves has two owners until the old one has heard of it. The last to claim it has its way. */
  readonly displaced = new Map<Label | string, Row[]>();
}

export class ForwardingTable {
  private readonly byOwner = new Map<string, readonly Row[]>();
  private readonly topologies: (Claims | undefined)[] = [];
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
    const former = this.byOwner.get(owner) ?? NO_ROWS;
    if (rows.length > 0) this.byOwner.set(owner, rows);
    else if (former.length > 0) this.byOwner.delete(owner);
    for (const row of rows) this.claim(row, former);
    for (const row of former) this.withdraw(row);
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

  private claimsOf({ topology = DEFAULT_TOPOLOGY }: Row): Claims {
    return (this.topologies[topology] ??= new Claims());
  }

  /** `former` are the rows that its owner is about to withdraw. */
  private claim(row: Row, former: readonly Row[]): void {
    const { inUse, displaced } = this.claimsOf(row);
    const key = keyOf(row);
    const was = inUse.get(key);
    inUse.set(key, row);
    if (was && !former.includes(was)) displaced.set(key, [...(displaced.get(key) ?? []), was]);
    this.exchanged(row, was, row);
  }

  private withdraw(row: Row): void {
    const { inUse, displaced } = this.claimsOf(row);
    const key = keyOf(row);
    const others = displaced.get(key)?.filter((each) => each !== row);
    if (inUse.get(key) === row) {
      const next = others?.pop();
      if (next) inUse.set(key, next);
      else inUse.delete(key);
      this.exchanged(next ?? row, row, next);
    }
    if (others?.length) displaced.set(key, others);
    else if (others) displaced.delete(key);
  }

  private exchanged(subject: Row, was: Row | undefined, is: Row | undefined): void {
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
