/** The faults in force, as a table. */
import type { LabFaults } from '../../agent/types.js';
import { tableLines, type Column } from '../table.js';

interface Row {
  readonly kind: 'link' | 'node' | 'rpc';
  readonly where: string;
  readonly what: readonly (string | false | undefined | 0)[];
  readonly id?: number;
  readonly fired?: string;
}

const COLUMNS: readonly Column<Row>[] = [
  { heading: 'KIND', cell: ({ kind }) => kind },
  { heading: 'WHERE', cell: ({ where }) => where },
  { heading: 'FAULT', cell: ({ what }) => what.filter(Boolean).join(', ') },
  { heading: 'ID', cell: ({ id }) => id, optional: true },
  { heading: 'FIRED', cell: ({ fired }) => fired, optional: true },
];

export function faultLines({ links, nodes, rpcs }: LabFaults): string[] {
  const rows = [...links.map(linkRow), ...nodes.map(nodeRow), ...rpcs.map(rpcRow)];
  return rows.length > 0 ? [...tableLines(COLUMNS, rows)] : ['No faults.'];
}

function linkRow({ from, to, name, cut, impairment }: LabFaults['links'][number]): Row {
  const { loss, delay, jitter, seed } = impairment ?? {};
  const what = [
    cut && (cut.silent ? 'cut silently' : 'cut'),
    loss && `loss ${Number((100 * loss).toPrecision(12))}%`,
    delay && `delay ${delay} ms`,
    jitter && `jitter ${jitter} ms`,
    (loss || jitter) && `seed ${seed}`,
  ];
  return { kind: 'link', where: `${from} -> ${to} (${name})`, what };
}

function nodeRow({ node, state, silent }: LabFaults['nodes'][number]): Row {
  return { kind: 'node', where: node, what: [silent ? `${state} silently` : state] };
}

function rpcRow(fault: LabFaults['rpcs'][number]): Row {
  const { node, operation, user, path, error, delay, drop, id, fired, times } = fault;
  const where = [node, operation, user !== undefined && `by ${user}`, path !== undefined && `of ${path}`];
  const what = [delay !== undefined && `delay ${delay} ms`, error?.tag, drop && `drop ${drop}`];
  return {
    kind: 'rpc',
    where: where.filter(Boolean).join(' '),
    what: what.some(Boolean) ? what : ['refused'],
    id,
    fired: times === 'always' ? `${fired}, always` : `${fired} of ${times}`,
  };
}
