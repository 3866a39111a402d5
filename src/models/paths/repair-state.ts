/** What the label table says of repairs: each entry's own, and their coverage. */
import { both, type StateProvider } from '../../datastore/index.js';
import type { NoRepairReason, RepairOutcome } from '../../sr/labels/index.js';
import type { DataAt, State } from '../../yang/index.js';
import type { RouteState } from './route-state.js';

export const COVERAGE = both.path('/sr-agent-paths:label-table/coverage');

type RepairData = State<'/sr-agent-paths:label-table/entry/repair'>;
type Unprotected = DataAt<State<typeof COVERAGE>, 'unprotected'>;

export function repairData({
  instance,
  scope,
  algorithm,
  kind,
  reason,
  srlg,
  cost,
  segments,
}: RepairOutcome): RepairData {
  return {
    source: instance,
    scope,
    algorithm,
    kind,
    reason,
    'srlg-disjoint': kind && (srlg ?? false),
    cost: cost?.toString(),
    segment: segments?.map(({ type, from, to }, at) => ({ position: at + 1, type, from, to })),
  };
}

export function coverageState({ paths }: RouteState): StateProvider[] {
  return [
    both.state(COVERAGE, 'all', () =>
      paths.plane.table.coverage.rows.map(
        ({ instance: source, scope, algorithm, type, total, link, node, srlg, reasons }) => {
          const unprotected = Object.entries(reasons)
            .filter(([, count]) => count > 0)
            .map(([reason, count]): Unprotected => ({ reason: reason as NoRepairReason, count }));
          const counts = { total, protected: link, 'node-protected': node, 'srlg-protected': srlg, unprotected };
          return {
            keys: [source, scope, String(algorithm), type] as const,
            value: { source, scope, algorithm, type, ...counts },
          };
        },
      ),
    ),
  ];
}
