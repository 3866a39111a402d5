/** `show repairs`. */
import type { NodeDataAt, Entry } from './entry.js';
import { describeBackup, forwardingOf } from './paths.js';
import { defineView, type ShowView } from './view.js';

type Reason = NonNullable<NodeDataAt<'label-table/entry/repair'>['reason']>;

const REASONS: Record<Reason, string> = {
  disabled: 'TI-LFA is off on its interface',
  'not-requested': 'not a protected SID',
  'no-single-neighbor': 'it leads to no single neighbor',
  'no-path': 'no other path',
  'no-label': 'a router on the other path has no label for it',
  'no-sid': 'routers on the other path lack SIDs',
  'too-deep': 'more labels than max-sid-depth',
  'in-use': 'the link is down, and the repair is in use',
};

const explain = (reason: string | undefined): string | undefined => REASONS[reason as Reason] ?? reason;

function describeCoverage(row: Entry<NodeDataAt<'label-table/coverage'>>): string {
  const [total = 0, covered = 0, algorithm] = [row.number('total'), row.number('protected'), row.number('algorithm')];
  const place = [row.text('source'), row.text('scope'), algorithm && `algorithm ${algorithm}`].filter(Boolean);
  const more = [
    [row.number('node-protected'), 'the next node'],
    [row.number('srlg-protected'), 'an SRLG'],
  ].flatMap(([count, what]) => (count ? `, ${count} against ${what}` : []));
  const share = Math.floor((100 * covered) / total);
  return `${place.join(' ')}: ${covered} of ${total} ${row.text('type')} SIDs are protected (${share}%)${more.join('')}.`;
}

function coverageOf(data: Entry, algorithm?: number): string[] {
  const rows = data.all('label-table/coverage');
  return rows
    .filter((row) => algorithm === undefined || row.number('algorithm') === algorithm)
    .map(describeCoverage)
    .sort();
}

/** With the coverage of one algorithm alone. */
export const repairsIn = (algorithm: number): ShowView => ({
  ...repairs,
  totals: (data) => coverageOf(data, algorithm),
});

export const repairs = defineView({
  name: 'repairs',
  none: 'No repairs: TI-LFA is on for no link, or no SID leads to another router.',
  summary: 'the repair of each prefix and adjacency SID, or why it has none, and the coverage',
  paths: ['label-table'],
  lists: ['label-table/entry'],
  totals: (data) => coverageOf(data),
  rows: (data) =>
    data.all('label-table/entry').flatMap((entry) =>
      entry.all('repair').map((repair) => ({
        label: entry.number('label') ?? 0,
        type: entry.text('type'),
        target: entry.text('target'),
        source: repair.text('source'),
        scope: repair.text('scope') || undefined,
        algorithm: repair.number('algorithm'),
        ...forwardingOf(entry),
        kind: repair.text('kind'),
        'srlg-disjoint': repair.boolean('srlg-disjoint'),
        cost: repair.number('cost'),
        segments: repair.all('segment').map((segment) => ({
          type: segment.text('type'),
          from: segment.text('from'),
          to: segment.text('to'),
        })),
        reason: repair.text('reason'),
      })),
    ),
  order: (a, b) => a.label - b.label,
  columns: [
    { heading: 'LABEL', cell: (row) => row.label },
    { heading: 'TARGET', cell: (row) => row.target },
    { heading: 'ALGORITHM', cell: (row) => row.algorithm || undefined, optional: true },
    { heading: 'INTERFACE', cell: (row) => row['next-hops'].map((hop) => hop.interface) },
    {
      heading: 'PROTECTS',
      cell: (row) => (row.kind ? `${row.protection}${row['srlg-disjoint'] ? '+srlg' : ''}` : 'none'),
      tone: (row) => (row.kind ? 'good' : 'warning'),
    },
    { heading: 'BY', cell: (row) => row.kind },
    { heading: 'BACKUP', cell: (row) => row.backups.map(describeBackup) },
    {
      heading: 'THROUGH',
      cell: (row) =>
        row.segments.map(({ type, from, to }) => (type === 'node' ? to : `${from}>${to}`)).join(' ') || undefined,
      optional: true,
    },
    { heading: 'COST', cell: (row) => row.cost },
    { heading: 'WHY NOT', cell: (row) => explain(row.reason), optional: true },
  ],
});
