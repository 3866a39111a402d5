/** What `show policies` adds for a dynamic candidate path. */
import type { Column } from '../table.js';
import type { Entry, NodeDataAt } from './entry.js';

/** As sr-agent-paths says. */
export const COMPUTED_LIST_NAME = 'computed';

interface ShownSegment {
  readonly type: string | undefined;
  readonly to: string | undefined;
  readonly prefix: string | undefined;
  readonly label: number | undefined;
  readonly interface: string | undefined;
}

export interface ComputedRow {
  readonly 'metric-type'?: string;
  readonly metric?: number;
  readonly 'metric-without-backup'?: number;
  readonly 'disjoint-from'?: string;
  readonly disjoint?: boolean;
  readonly hops?: readonly string[];
  readonly segments?: readonly ShownSegment[];
  readonly 'unmet-constraints'?: readonly string[];
  readonly 'unknown-nodes'?: readonly string[];
}

export function computedOf(dynamic: Entry<NodeDataAt<'policies/policy/candidate-path/dynamic'>>): ComputedRow {
  return {
    'metric-type': dynamic.text('metric') ?? 'igp',
    metric: dynamic.number('state/path-metric'),
    'metric-without-backup': dynamic.number('state/metric-without-backup'),
    'disjoint-from': dynamic.text('disjoint-from/candidate-path'),
    disjoint: dynamic.text('state/disjoint') === undefined ? undefined : dynamic.boolean('state/disjoint'),
    hops: dynamic.texts('state/hop/node'),
    segments: dynamic.all('state/segment').map((segment) => ({
      type: segment.text('type'),
      to: segment.text('to'),
      prefix: segment.text('prefix'),
      label: segment.number('label'),
      interface: segment.text('interface'),
    })),
    'unmet-constraints': dynamic.texts('state/unmet-constraint'),
    'unknown-nodes': dynamic.texts('state/unknown-node'),
  };
}

const listed = (items: readonly (string | undefined)[] | undefined): string | undefined =>
  items?.length ? items.join(' ') : undefined;

function notesOf(row: ComputedRow): string | undefined {
  const [alone, unknown] = [row['metric-without-backup'], listed(row['unknown-nodes'])];
  const notes = [
    alone !== undefined && `a path of ${alone} would leave no backup`,
    row.disjoint === false && `not disjoint until ${row['disjoint-from']} has proved itself`,
    unknown !== undefined && `unknown, so not excluded: ${unknown}`,
  ];
  return notes.filter((note) => note !== false).join('; ') || undefined;
}

export const COMPUTED_COLUMNS: readonly Column<ComputedRow>[] = [
  {
    heading: 'METRIC',
    cell: (row) => (row.metric === undefined ? undefined : `${row['metric-type']} ${row.metric}`),
    optional: true,
  },
  { heading: 'HOPS', cell: (row) => listed(row.hops), optional: true },
  {
    heading: 'SEGMENTS',
    cell: (row) => listed(row.segments?.map(({ type, to }) => (type === 'node' ? to : `>${to}`))),
    optional: true,
  },
  { heading: 'NOTE', cell: notesOf, optional: true },
];
