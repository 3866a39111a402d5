/** `show labels`, `show tunnels` and `show policies`. */
import type { InAll } from '../../yang/index.js';
import type { Column } from '../table.js';
import { COMPUTED_COLUMNS, COMPUTED_LIST_NAME, computedOf, type ComputedRow } from './computed.js';
import type { Entry, NodeDataAt } from './entry.js';
import { defineView, stateTone } from './view.js';

interface Hop {
  readonly interface: string | undefined;
  readonly address: string | undefined;
  readonly labels: readonly number[];
}

interface Forwarding {
  readonly 'next-hops': readonly Hop[];
  readonly backups: readonly Hop[];
  readonly protection: string | undefined;
}

type PathData = NodeDataAt<'tunnel/state' | `policies/policy/candidate-path/${'segment-list' | 'dynamic'}/state`>;
type ForwardingData = Pick<PathData | NodeDataAt<'label-table/entry'>, 'next-hop' | 'backup' | 'protection'>;

export function forwardingOf(entry: Entry<ForwardingData> | undefined): Forwarding {
  const hops = (list: 'next-hop' | 'backup'): Hop[] =>
    (entry?.all(list) ?? []).map((hop) => ({
      interface: hop.text('interface'),
      address: hop.text('address'),
      labels: hop.numbers('labels'),
    }));
  return { 'next-hops': hops('next-hop'), backups: hops('backup'), protection: entry?.text('protection') };
}

const describeLabels = ({ labels }: Hop): string => labels.join('/');
export const describeBackup = (hop: Hop): string => `${describeLabels(hop)} ${hop.interface ?? ''}`.trim();

const FORWARDING_COLUMNS: readonly Column<Forwarding>[] = [
  { heading: 'OUT LABELS', cell: (row) => row['next-hops'].map(describeLabels) },
  { heading: 'INTERFACE', cell: (row) => row['next-hops'].map((hop) => hop.interface) },
  { heading: 'NEXT HOP', cell: (row) => row['next-hops'].map((hop) => hop.address) },
  {
    heading: 'BACKUP',
    cell: (row) => row.backups.map(describeBackup),
    optional: true,
  },
];

interface Path extends Forwarding {
  readonly state?: string;
  readonly 'down-reason'?: string;
  readonly 'down-detail'?: string;
  /** The state of the session that monitors it. */
  readonly bfd?: string;
}

function pathOf(state: Entry<InAll<PathData>> | undefined): Path {
  return {
    state: state?.text('oper-state'),
    'down-reason': state?.text('down-reason'),
    'down-detail': state?.text('down-detail'),
    ...forwardingOf(state),
  };
}

const STATE_COLUMN: Column<Path> = { heading: 'STATE', cell: (row) => row.state, tone: (row) => stateTone(row.state) };

const PATH_COLUMNS: readonly Column<Path>[] = [
  { heading: 'BFD', cell: (row) => row.bfd, tone: (row) => stateTone(row.bfd), optional: true },
  ...FORWARDING_COLUMNS,
  { heading: 'WHY DOWN', cell: (row) => row['down-detail'] ?? row['down-reason'], optional: true },
];

export const labels = defineView({
  name: 'labels',
  none: 'No labels.',
  summary: 'the MPLS label table',
  paths: ['label-table'],
  lists: ['label-table/entry'],
  rows: (data) =>
    data.all('label-table/entry').map((entry) => ({
      label: entry.number('label') ?? 0,
      type: entry.text('type'),
      target: entry.text('target'),
      index: entry.number('index'),
      algorithm: entry.number('algorithm'),
      operation: entry.text('operation'),
      local: entry.boolean('local'),
      ...forwardingOf(entry),
    })),
  order: (a, b) => a.label - b.label,
  columns: [
    { heading: 'LABEL', cell: (row) => row.label },
    { heading: 'TYPE', cell: (row) => row.type },
    { heading: 'TARGET', cell: (row) => row.target },
    { heading: 'ALGO', cell: (row) => row.algorithm, optional: true },
    { heading: 'OPERATION', cell: (row) => (row.local ? `${row.operation} (local)` : row.operation) },
    ...FORWARDING_COLUMNS,
  ],
});

export const tunnels = defineView({
  name: 'tunnels',
  none: 'No tunnels.',
  summary: 'tunnels: their state, their role, and the labels that they push',
  paths: ['tunnel/state', 'tunnel/monitoring/state'],
  lists: ['tunnel'],
  rows: (data) =>
    data.all('tunnel').map((tunnel) => ({
      name: tunnel.text('name'),
      endpoint: tunnel.text('state/endpoint'),
      role: tunnel.text('state/role'),
      active: tunnel.boolean('state/active'),
      bfd: tunnel.text('monitoring/state/session-state'),
      ...pathOf(tunnel.all('state')[0]),
    })),
  columns: [
    { heading: 'NAME', cell: (row) => row.name },
    { heading: 'ENDPOINT', cell: (row) => row.endpoint },
    STATE_COLUMN,
    { heading: 'ROLE', cell: (row) => row.role },
    { heading: 'ACTIVE', cell: (row) => row.active },
    ...PATH_COLUMNS,
  ],
});

interface PolicyRow extends Path, ComputedRow {
  readonly name?: string;
  readonly color?: number;
  readonly endpoint?: string;
  readonly 'binding-sid'?: number;
  readonly 'policy-state'?: string;
  readonly 'candidate-path'?: string;
  readonly 'segment-list'?: string;
  readonly preference?: number;
  readonly active: boolean;
}

/** A row for each segment list. A policy or a candidate path without any has a row too. */
function policyRows(policy: Entry<NodeDataAt<'policies/policy'>>): PolicyRow[] {
  const orNone = <Item>(entries: Item[]): (Item | undefined)[] => (entries.length > 0 ? entries : [undefined]);
  return orNone(policy.all('candidate-path')).flatMap((candidate) =>
    orNone(candidate?.all('segment-list') ?? []).map((list) => {
      const [dynamic] = candidate?.all('dynamic') ?? [];
      const listName = dynamic ? COMPUTED_LIST_NAME : list?.text('name');
      const names = { 'candidate-path': candidate?.text('name'), 'segment-list': listName };
      const session = policy
        .all('monitoring/state/session')
        .find(
          (each) =>
            each.text('candidate-path') === names['candidate-path'] &&
            each.text('segment-list') === names['segment-list'],
        );
      return {
        name: policy.text('name'),
        color: policy.number('color'),
        endpoint: policy.text('endpoint'),
        'binding-sid': policy.number('binding-sid'),
        'policy-state': policy.text('state/oper-state'),
        ...names,
        preference: candidate?.number('preference'),
        active: candidate !== undefined && policy.text('state/active-candidate-path') === names['candidate-path'],
        bfd: session?.text('session-state'),
        ...pathOf(dynamic?.all('state')[0] ?? list?.all('state')[0]),
        ...(dynamic && computedOf(dynamic)),
        ...(!list && !dynamic && { state: candidate ? 'down' : policy.text('state/oper-state') }),
      };
    }),
  );
}

export const policies = defineView({
  name: 'policies',
  none: 'No policies.',
  summary: 'SR policies, with a row for each segment list',
  paths: ['policies'],
  lists: ['policies/policy'],
  rows: (data) => data.all('policies/policy').flatMap(policyRows),
  columns: [
    { heading: 'NAME', cell: (row) => row.name },
    { heading: 'COLOR', cell: (row) => row.color },
    { heading: 'ENDPOINT', cell: (row) => row.endpoint },
    { heading: 'BSID', cell: (row) => row['binding-sid'], optional: true },
    { heading: 'CANDIDATE', cell: (row) => row['candidate-path'] },
    { heading: 'PREF', cell: (row) => row.preference },
    { heading: 'LIST', cell: (row) => row['segment-list'] },
    STATE_COLUMN,
    { heading: 'ACTIVE', cell: (row) => row.active },
    ...COMPUTED_COLUMNS,
    ...PATH_COLUMNS,
  ],
});
