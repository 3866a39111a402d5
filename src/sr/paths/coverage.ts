/** How many of the label table's prefix and adjacency SIDs have a repair. It is kept as the table changes. */
import type { NoRepairReason, RepairKind, RepairOutcome } from '../labels/index.js';
import type { LabelBinding } from './types.js';

interface RepairCoverage extends Pick<RepairOutcome, 'instance' | 'scope' | 'algorithm'> {
  readonly type: 'prefix' | 'adjacency';
  total: number;
  /** Each that has a repair counts in `link`, and in the other two if it avoids that as well. */
  link: number;
  node: number;
  srlg: number;
  readonly kinds: Partial<Record<RepairKind, number>>;
  readonly reasons: Partial<Record<NoRepairReason, number>>;
}

export class CoverageTally {
  private readonly tallies: RepairCoverage[] = [];

  /** Empty while TI-LFA is on nowhere. A count that has fallen to 0 may still be listed. */
  get rows(): readonly Readonly<RepairCoverage>[] {
    return this.tallies;
  }

  count(binding: LabelBinding | undefined, step: 1 | -1): void {
    // A segment of ietf-spring for another node's prefix is a second name for a SID that is counted.
    if (!binding?.repair || (binding.type === 'prefix' && binding.segment !== undefined)) return;
    const { repair, protection, type } = binding;
    if (type !== 'prefix' && type !== 'adjacency') return;
    const row = this.rowOf(repair, type);
    const { kind, reason, srlg } = repair;
    if (reason) row.reasons[reason] = (row.reasons[reason] ?? 0) + step;
    if (kind) {
      row.kinds[kind] = (row.kinds[kind] ?? 0) + step;
      row.link += step;
      if (protection === 'node') row.node += step;
      if (srlg) row.srlg += step;
    }
    if ((row.total += step) === 0) this.tallies.splice(this.tallies.indexOf(row), 1);
  }

  private rowOf({ instance, scope, algorithm }: RepairOutcome, type: RepairCoverage['type']): RepairCoverage {
    let row = this.tallies.find(
      (each) =>
        each.type === type && each.algorithm === algorithm && each.scope === scope && each.instance === instance,
    );
    if (row) return row;
    row = { instance, scope, algorithm, type, total: 0, link: 0, node: 0, srlg: 0, kinds: {}, reasons: {} };
    this.tallies.push(row);
    return row;
  }
}
