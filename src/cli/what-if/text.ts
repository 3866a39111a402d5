/** A what-if's answer for people: how far it can be trusted, the counts, and then the worst cases. */
import type { Course, Effects, LinkRank, OwnPathEffect, PathEffect, WhatIfAnswer } from '../../audit/index.js';
import { printable } from '../../common/text.js';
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

const ENDS: Column<PathEffect>[] = [
  { heading: 'FROM', cell: (row) => row.from },
  { heading: 'TO', cell: ({ to, prefix }) => (prefix?.includes(':') && prefix !== to ? `${to} (IPv6)` : to) },
];
const BEFORE: Column<PathEffect> = { heading: 'BEFORE (COST)', cell: (row) => courseText(row.before) };
const BROKEN: Column<PathEffect>[] = [
  ...ENDS,
  BEFORE,
  {
    heading: 'AFTER (COST)',
    cell: (row) => (row.after.routers.length > 1 ? courseText(row.after) : undefined),
    optional: true,
  },
  { heading: 'WHY', cell: (row) => row.detail },
];
const MOVED: Column<PathEffect>[] = [
  ...ENDS,
  BEFORE,
  { heading: 'AFTER (COST)', cell: (row) => courseText(row.after) },
  { heading: 'NO REPAIR AT', cell: (row) => row['no-repair-at'], optional: true },
  { heading: 'NOTE', cell: (row) => row.detail, optional: true },
];
const OWN: Column<OwnPathEffect>[] = [
  { heading: 'PATH', cell: (row) => `${row.kind} ${row.name}` },
  { heading: 'EFFECT', cell: (row) => row.effect, tone: (row) => (row.effect === 'broken' ? 'bad' : undefined) },
  { heading: 'BEFORE', cell: (row) => pathText(row.before) },
  { heading: 'AFTER', cell: (row) => (row.effect === 'moved' ? pathText(row.after) : undefined), optional: true },
  { heading: 'NOTE', cell: (row) => row.detail, optional: true },
];
const UNREPAIRED: Column<Effects['no-repair'][number]>[] = [
  { heading: 'ROUTER', cell: (row) => row.router },
  { heading: 'DESTINATIONS', cell: (row) => row.destinations },
  { heading: 'WHICH', cell: (row) => [...row.to, ...(row.destinations > row.to.length ? ['...'] : [])].join(', ') },
];
const RANKING: Column<LinkRank>[] = [
  { heading: 'LINK', cell: (row) => `${row.from} ${row.to}` },
  { heading: 'BROKEN', cell: (row) => row.broken, tone: (row) => (row.broken > 0 ? 'bad' : undefined) },
  { heading: 'MOVED', cell: (row) => row.moved },
  { heading: 'NO REPAIR', cell: (row) => row['no-repair'] },
  { heading: 'NOTE', cell: (row) => row.detail, optional: true },
];

function* section<Row>(
  title: string,
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  total = rows.length,
  most = MOST_ROWS,
): Generator<string> {
  if (rows.length === 0) return;
  yield* ['', paint(title, 'heading'), ...tableLines(columns, rows.slice(0, most))];
  const where = rows.length < total ? `the first ${rows.length.toLocaleString('en')}` : 'all';
  if (total > most) yield `... and ${(total - most).toLocaleString('en')} more; --json lists ${where}.`;
}

const line = (text: string, tone?: Tone): string => paint(printable(text), tone);

export function* answerLines({ coverage, changes, effects, ranking }: WhatIfAnswer): Generator<string> {
  const { routers, links, paths, blind, unseen } = coverage;
  for (const reason of blind) yield line(`Blind, so this answer may be wrong: ${reason}`, 'bad');
  for (const reason of unseen) yield line(`Not seen: ${reason}`, 'warning');
  yield `${counted(routers, 'router')}, ${counted(links, 'link')}, ${counted(paths, 'path')}.`;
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
  const which = breaking === 0 ? 'none breaks a path' : counted(breaking, 'breaks paths', 'break paths');
  yield* section(
    `If one ${effects ? 'more ' : ''}link fails (${which}):`,
    RANKING,
    ranking,
    ranking.length,
    MOST_LINKS,
  );
}

function* effectLines(effects: Effects): Generator<string> {
  const { counts } = effects;
  yield line(`  ${counted(counts.broken, 'path breaks', 'paths break')}`, counts.broken > 0 ? 'bad' : 'good');
  const owners = counts['other-owner'] > 0 ? `, ${counts['other-owner']} of them to another anycast owner` : '';
  yield `  ${counted(counts.moved, 'path moves', 'paths move')}${owners}`;
  if (counts['no-repair'] > 0) {
    const why = 'the router next to the failure has no equal-cost or loop-free alternate (RFC 5286)';
    yield line(
      `  ${counted(counts['no-repair'], 'of all these has', 'of all these have')} no repair: ${why}`,
      'warning',
    );
  }
  if (counts['other-cost'] > 0) yield `  ${counted(counts['other-cost'], 'path stays', 'paths stay')}, at another cost`;
  if (counts['of-failed-routers'] > 0)
    yield `  ${counted(counts['of-failed-routers'], 'more starts or ends', 'more start or end')} at a router that fails`;
  yield* section('Tunnels and policies of this node:', OWN, effects.own, effects['own-count']);
  yield* section('Broken:', BROKEN, effects.broken, counts.broken);
  yield* section('Moved, by added cost:', MOVED, effects.moved, counts.moved);
  yield* section('Anycast that reaches another owner:', MOVED, effects['other-owner'], counts['other-owner']);
  yield* section('No repair until the IGP has converged:', UNREPAIRED, effects['no-repair']);
}
