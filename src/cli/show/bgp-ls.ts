/** `show bgp-ls`. */
import { inNaturalOrder } from '../../common/natural-order.js';
import type { Entry, NodeDataAt } from './entry.js';
import { defineView, stateTone } from './view.js';

interface SessionRow {
  readonly address: string | undefined;
  readonly port: number | undefined;
  readonly 'remote-as': number | undefined;
  readonly 'router-id': string | undefined;
  readonly send: boolean;
  readonly receive: boolean;
  readonly state: string | undefined;
  readonly since: string | undefined;
  /** The NLRI that are held. */
  readonly nodes: number | undefined;
  readonly links: number | undefined;
  readonly prefixes: number | undefined;
  /** The NLRI that are announced. */
  readonly sent: number | undefined;
  readonly 'last-error': string | undefined;
}

function sessionRow(neighbor: Entry<NodeDataAt<'bgp-ls/neighbor'>>): SessionRow {
  const [send, receive] = [neighbor.boolean('send'), neighbor.text('state/received/complete') !== undefined];
  const held = (leaf: 'nodes' | 'links' | 'prefixes'): number | undefined =>
    receive ? neighbor.number(`state/received/${leaf}`) : undefined;
  return {
    address: neighbor.text('address'),
    port: neighbor.number('port'),
    'remote-as': neighbor.number('remote-as'),
    'router-id': neighbor.text('state/remote-router-id'),
    send,
    receive,
    state: neighbor.text('state/session-state'),
    since: neighbor.text('state/established-time'),
    nodes: held('nodes'),
    links: held('links'),
    prefixes: held('prefixes'),
    sent: send ? neighbor.number('state/sent/entries') : undefined,
    'last-error': neighbor.text('state/last-error'),
  };
}

export const bgpLsSessions = (data: Entry): SessionRow[] => data.all('bgp-ls/neighbor').map(sessionRow);

/** They go below a table, since they are too long for a cell. */
export const sessionFaults = (data: Entry): string[] =>
  bgpLsSessions(data).flatMap(({ address, state, 'last-error': error }) =>
    state === 'established' || error === undefined ? [] : `BGP-LS neighbor ${address}: ${error}`,
  );

export const bgpLs = defineView<SessionRow>({
  name: 'bgp-ls',
  none: 'No BGP-LS neighbours.',
  summary: 'BGP-LS neighbours, their sessions, and what those have carried',
  paths: ['bgp-ls'],
  rows: bgpLsSessions,
  order: (a, b) => inNaturalOrder(a.address, b.address),
  notes(data) {
    const faults = sessionFaults(data);
    const others = [...data.texts('bgp-ls/state/fault'), ...data.texts('bgp-ls/state/blind')];
    const causes = bgpLsSessions(data).flatMap((row) => (row.state === 'established' ? [] : (row['last-error'] ?? [])));
    return [...faults, ...others.filter((other) => !causes.some((cause) => other.includes(cause)))];
  },
  columns: [
    { heading: 'NEIGHBOR', cell: (row) => row.address },
    { heading: 'PORT', cell: (row) => row.port },
    { heading: 'AS', cell: (row) => row['remote-as'] },
    { heading: 'ROUTER ID', cell: (row) => row['router-id'] },
    { heading: 'ROLE', cell: (row) => [row.send && 'send', row.receive && 'receive'].filter(Boolean).join(' ') },
    { heading: 'STATE', cell: (row) => row.state, tone: (row) => stateTone(row.state) },
    { heading: 'NODES', cell: (row) => row.nodes, optional: true },
    { heading: 'LINKS', cell: (row) => row.links, optional: true },
    { heading: 'PREFIXES', cell: (row) => row.prefixes, optional: true },
    { heading: 'SENT', cell: (row) => row.sent, optional: true },
  ],
});
