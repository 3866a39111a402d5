/** The control plane's copy of the label and FEC tables. The forwarding plane gets only what differs. */
import { LabelMap, type ReadonlyLabelMap } from '../../common/label-map.js';
import { same } from '../../common/same.js';
import type { Label } from '../../common/units.js';
import { DEFAULT_TOPOLOGY, type FecEntry, type FibChange, type LabelEntry } from '../fib.js';
import { sameRoute } from '../labels/index.js';
import { CoverageTally } from './coverage.js';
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

export const NO_ROWS: readonly Row[] = [];

/** The labels of one topology. */
class Claims {
  readonly inUse = new LabelMap<LabelRow>();
  /** A label that moves has two owners until the old one has heard of it. The last to claim it has its way. */
  readonly displaced = new Map<Label, LabelRow[]>();
}

function fecIn(rows: readonly Row[], topology: number | undefined): FecRow | undefined {
  for (const row of rows) if (row.kind === 'fec' && row.topology === topology) return row;
  return undefined;
}

/** After a change of the topology nearly all rows come out as they were, so much of its time goes into these two. */
const sameEntry = (a: Row['entry'] | undefined, b: Row['entry'] | undefined): boolean =>
  a?.action === 'forward' && b?.action === 'forward' ? sameRoute(a, b) : same(a, b);

const sameBinding = (a: LabelBinding | undefined, b: LabelBinding | undefined): boolean =>
  a && b
    ? sameRoute(a, b) &&
      a.type === b.type &&
      a.target === b.target &&
      a.index === b.index &&
      a.segment === b.segment &&
      a.local === b.local &&
      same(a.fec, b.fec)
    : a === b;

export class ForwardingTable {
  /** It changes only with a label's binding. */
  readonly coverage = new CoverageTally();
  private readonly byOwner = new Map<string, readonly Row[]>();
  private readonly topologies: (Claims | undefined)[] = [];
  private readonly bindings = new LabelMap<LabelBinding>();
  private readonly cells: TrackedInputs<Label, LabelBinding | undefined>;
  private pending: FibChange[] = [];

  constructor(
    dependencies: DependencyGraph,
    private readonly labelChanged: (label: Label) => void,
  ) {
    this.cells = new TrackedInputs(dependencies, (label) => this.bindings.get(label));
  }

  get labels(): ReadonlyLabelMap<LabelBinding> {
    return this.bindings;
  }

  /** Tracked. */
  binding(label: Label): LabelBinding | undefined {
    return this.cells.get(label);
  }

  replace(owner: string, rows: readonly LabelRow[]): void {
    const former = this.byOwner.get(owner) ?? NO_ROWS;
    if (rows.length > 0) this.byOwner.set(owner, rows);
    else if (former.length > 0) this.byOwner.delete(owner);
    this.exchange(former, rows);
  }

  /** For an owner that keeps its rows itself. FECs are those of one prefix, which is their only owner. */
  exchange(former: readonly Row[], rows: readonly Row[]): void {
    for (const row of rows) {
      if (row.kind === 'label') this.claim(row, former);
      else if (!sameEntry(fecIn(former, row.topology)?.entry, row.entry)) this.send(row);
    }
    for (const row of former) {
      if (row.kind === 'label') this.withdraw(row);
      else if (!fecIn(rows, row.topology)) this.send({ kind: 'fec', prefix: row.prefix, topology: row.topology });
    }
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
  private claim(row: LabelRow, former: readonly Row[]): void {
    const { inUse, displaced } = this.claimsOf(row);
    const key = row.label;
    const was = inUse.get(key);
    inUse.set(key, row);
    if (was && !former.includes(was)) displaced.set(key, [...(displaced.get(key) ?? []), was]);
    this.exchanged(row, was, row);
  }

  private withdraw(row: LabelRow): void {
    const { inUse, displaced } = this.claimsOf(row);
    const key = row.label;
    const others = displaced.get(key)?.filter((each) => each !== row);
    if (inUse.get(key) === row) {
      const next = others?.pop();
      inUse.set(key, next);
      this.exchanged(next ?? row, row, next);
    }
    if (others?.length) displaced.set(key, others);
    else if (others) displaced.delete(key);
  }

  private exchanged({ label, topology, binding }: LabelRow, was: LabelRow | undefined, is: LabelRow | undefined): void {
    if (!sameEntry(was?.entry, is?.entry)) this.send({ kind: 'label', label, topology, entry: is?.entry });
    if (binding) this.bind(label, is && binding);
  }

  private bind(label: Label, binding: LabelBinding | undefined): void {
    const former = this.bindings.get(label);
    if (sameBinding(former, binding)) return;
    this.coverage.count(binding, 1);
    this.coverage.count(former, -1);
    this.bindings.set(label, binding);
    this.cells.invalidate(label);
    this.labelChanged(label);
  }
}
