/** A what-if's answer for people: how far it can be trusted, the counts, and then the worst cases. */
import { stripVTControlCharacters } from 'node:util';
import type { Course, Effects, LinkRank, OwnPathEffect, PathEffect, WhatIfAnswer } from '../../audit/index.js';
import { printable } from '../../common/text.js';
import { pageWidth, wrapped } from '../audit/text.js';
import { tableLines, type Column } from '../table.js';
import { paint, type Tone } from '../terminal.js';

const MOST_ROWS = 20;
const MOST_LINKS = 100;
const LONGEST_PATH = 12;

const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? one : many}`;

function pathText(routers: readonly string[]): string {
  const half = LONGEST_PATH / 2;
  return (
    routers.length > LONGEST_PATH + 1 ? [...routers.slice(0, half), '...', ...routers.slice(-half)] : routers
  ).join(' > ');
}

const courseText = ({ routers, cost }: Course): string => pathText(routers) + (cost === undefined ? '' : ` (${cost})`);

interface Listing<Row> {
  readonly columns: readonly Column<Row>[];
  /** Stands for the first two columns where the table is too wide. */
  readonly title?: (row: Row) => string;
  readonly most?: number;
}

const targetOf = ({ to, prefix }: PathEffect): string => (prefix?.includes(':') && prefix !== to ? `${to} (IPv6)` : to);

const pathsWith = (...more: Column<PathEffect>[]): Listing<PathEffect> => ({
  columns: [
    { heading: 'FROM', cell: (row) => row.from },
    { heading: 'TO', cell: targetOf },
    { heading: 'BEFORE (COST)', cell: (row) => courseText(row.before) },
    ...more,
  ],
  title: (row) => `${row.from} to ${targetOf(row)}`,
});
const BROKEN = pathsWith(
  {
    heading: 'AFTER (COST)',
    cell: (row) => (row.after.routers.length > 1 ? courseText(row.after) : undefined),
    optional: true,
  },
  { heading: 'WHY', cell: (row) => row.detail },
);
const MOVED = pathsWith(
  { heading: 'AFTER (COST)', cell: (row) => courseText(row.after) },
  { heading: 'NO REPAIR AT', cell: (row) => row['no-repair-at'], optional: true },
  { heading: 'NOTE', cell: (row) => row.detail, optional: true },
);
const OWN: Listing<OwnPathEffect> = {
  columns: [
    { heading: 'PATH', cell: (row) => `${row.kind} ${row.name}` },
    { heading: 'EFFECT', cell: (row) => row.effect, tone: (row) => (row.effect === 'broken' ? 'bad' : undefined) },
    { heading: 'BEFORE', cell: (row) => pathText(row.before) },
    { heading: 'AFTER', cell: (row) => (row.effect === 'moved' ? pathText(row.after) : undefined), optional: true },
    { heading: 'NOTE', cell: (row) => row.detail, optional: true },
  ],
  title: (row) => `${row.kind} ${row.name}: ${row.effect}`,
};
const whichOf = ({ to, destinations }: Effects['no-repair'][number]): string =>
  [...to, ...(destinations > to.length ? ['...'] : [])].join(', ');
const MEANS = {
  'equal-cost': 'equal cost',
  lfa: 'LFA, if it is on',
  'ti-lfa': 'TI-LFA',
  'ti-lfa-possible': 'none seen; TI-LFA can give one',
};
const REPAIRS: Listing<Effects['repairs'][number]> = {
  columns: [
    { heading: 'ROUTER', cell: (row) => row.router },
    { heading: 'DESTINATIONS', cell: (row) => row.destinations },
    { heading: 'REPAIR', cell: (row) => MEANS[row.kind] },
    { heading: 'WHICH', cell: whichOf },
  ],
  title: (row) => `${row.router}, for ${counted(row.destinations, 'destination')}`,
};
const UNREPAIRED: Listing<Effects['no-repair'][number]> = {
  columns: [
    { heading: 'ROUTER', cell: (row) => row.router },
    { heading: 'DESTINATIONS', cell: (row) => row.destinations },
    { heading: 'WHICH', cell: whichOf },
  ],
  title: (row) => `${row.router}, for ${counted(row.destinations, 'destination')}`,
};
const RANKING: Listing<LinkRank> = {
  columns: [
    { heading: 'LINK', cell: (row) => `${row.from} ${row.to}` },
    { heading: 'BROKEN', cell: (row) => row.broken, tone: (row) => (row.broken > 0 ? 'bad' : undefined) },
    { heading: 'MOVED', cell: (row) => row.moved },
    { heading: 'NO REPAIR', cell: (row) => row['no-repair'] },
    { heading: 'NOTE', cell: (row) => row.detail, optional: true },
  ],
  most: MOST_LINKS,
};

/** A table, or else a few lines for each row, since paths of real names are too wide for one. */
function* rowLines<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  title?: (row: Row) => string,
): Generator<string> {
  const table = [...tableLines(columns, rows)];
  if (!title || table.every((text) => stripVTControlCharacters(text).length <= pageWidth())) return yield* table;
  for (const row of rows) {
    yield* wrapped('  ', title(row));
    for (const column of columns.slice(2)) {
      const [label, text] = [column.heading.replace(' (COST)', '').toLowerCase(), column.cell(row)];
      if (text !== undefined) yield* wrapped(`    ${label}:`.padEnd(11) + ' ', String(text));
    }
  }
}

function* section<Row>(
  heading: string,
  { columns, title, most = MOST_ROWS }: Listing<Row>,
  rows: readonly Row[],
  total = rows.length,
): Generator<string> {
  if (rows.length === 0) return;
  yield* ['', paint(heading, 'heading'), ...rowLines(columns, rows.slice(0, most), title)];
  const where = rows.length < total ? `the first ${rows.length.toLocaleString('en')}` : 'all';
  if (total > most) yield `... and ${(total - most).toLocaleString('en')} more; --json lists ${where}.`;
}

const line = (text: string, tone?: Tone): string => paint(printable(text), tone);

export function* answerLines({ coverage, changes, effects, ranking }: WhatIfAnswer): Generator<string> {
  const { routers, links, paths, algorithm, blind, unseen } = coverage;
  if (blind.length > 0) yield line('This answer may be wrong, as the view is not whole.', 'bad');
  for (const reason of blind) yield* wrapped('Blind: ', reason, 'bad');
  for (const reason of unseen) yield* wrapped('Unseen: ', reason);
  const kind = algorithm === undefined ? '' : ` of algorithm ${algorithm}`;
  yield `${counted(routers, 'router')}, ${counted(links, 'link')}, ${counted(paths, 'path')}${kind}.`;
  if (effects)
    yield* [
      '',
      ...changes.map((change, at) =>
        line(`${at === 0 ? 'If' : 'and'} ${change}${at === changes.length - 1 ? ':' : ','}`),
      ),
      ...effectLines(effects),
    ];
  if (!ranking) return;
  const breaking = ranking.filter(({ broken }) => broken > 0).length;
  yield* section(`If one ${effects ? 'more ' : ''}link fails, the worst first:`, RANKING, ranking);
  yield '';
  if (ranking.length === 0) yield 'There is no link that could fail.';
  else if (breaking > 0)
    yield paint(`${counted(breaking, 'link breaks paths if it fails', 'links break paths if they fail')}.`, 'bad');
  else yield `No single link breaks a path${blind.length > 0 ? ' that is in sight' : ''}.`;
}

function* effectLines(effects: Effects): Generator<string> {
  const { counts } = effects;
  yield line(`  ${counted(counts.broken, 'path breaks', 'paths break')}`, counts.broken > 0 ? 'bad' : 'good');
  const owners = counts['other-owner'] > 0 ? `, ${counts['other-owner']} of them to another anycast owner` : '';
  yield `  ${counted(counts.moved, 'path moves', 'paths move')}${owners}`;
  if (counts['no-repair'] > 0) {
    const count = counted(counts['no-repair'], 'of these has', 'of these have');
    yield line(`  ${count} no repair: no equal-cost or loop-free alternate`, 'warning');
  }
  if (counts['other-cost'] > 0) yield `  ${counted(counts['other-cost'], 'path stays', 'paths stay')}, at another cost`;
  if (counts['of-failed-routers'] > 0)
    yield `  ${counted(counts['of-failed-routers'], 'more starts or ends', 'more start or end')} at a router that fails`;
  yield* section('Tunnels and policies of this node:', OWN, effects.own, effects['own-count']);
  yield* section('Broken:', BROKEN, effects.broken, counts.broken);
  yield* section('Moved, by added cost:', MOVED, effects.moved, counts.moved);
  yield* section('Anycast that reaches another owner:', MOVED, effects['other-owner'], counts['other-owner']);
  yield* section('Repairs, as far as they can be seen:', REPAIRS, effects.repairs);
  yield* section('No repair until the IGP has converged:', UNREPAIRED, effects['no-repair']);
}
