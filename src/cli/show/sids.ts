/** `show sids` and `show conflicts`, in either model set. */
import type { InAll } from '../../yang/index.js';
import { AUDIT_PATHS, auditWarnings, covered, SID_BLIND, sidBlindness } from './coverage.js';
import type { Entry, NodeDataAt } from './entry.js';
import { defineView } from './view.js';

const SR_MPLS = 'routing/segment-routing/sr-mpls';
const DRAFT_INSTANCE = 'routing-state/routing-instance';

type SidData = NodeDataAt<
  `${typeof SR_MPLS}/sid-db/sid` | `${typeof DRAFT_INSTANCE}/segment-routing/global-sid-list/sid`
>;
type ClaimData = SidData | NodeDataAt<`sids/conflicts/conflict/${'winner' | 'loser'}`>;

interface Claim {
  readonly target?: string;
  readonly index?: number;
  readonly algorithm?: number;
  readonly source?: string;
  readonly protocol?: string;
  readonly type?: string;
}

interface SidRow extends Claim {
  readonly 'routing-instance'?: string;
  readonly scope: string;
  readonly used: boolean;
}

function claimOf(entry: Entry<InAll<ClaimData>>): Claim {
  return {
    target: entry.text('target'),
    index: entry.number('sid'),
    algorithm: entry.number('algorithm'),
    source: entry.text('source'),
    protocol: entry.text('source-protocol'),
    type: entry.text('binding-type'),
  };
}

function sidRow(sid: Entry<InAll<SidData>>, instance: string | undefined, scope = 'global'): SidRow {
  return { 'routing-instance': instance, ...claimOf(sid), scope, used: sid.boolean('used') };
}

const byText = (a = '', b = ''): number => (a === b ? 0 : a < b ? -1 : 1);

export const sids = defineView({
  name: 'sids',
  none: 'No SIDs.',
  summary: 'the SID database: each binding, where it is from, and whether it won its label',
  paths: [`${SR_MPLS}/sid-db`, `${DRAFT_INSTANCE}/segment-routing/global-sid-list`, ...SID_BLIND],
  lists: [`${SR_MPLS}/sid-db/sid`, `${DRAFT_INSTANCE}/segment-routing/global-sid-list/sid`],
  caveats: sidBlindness,
  rows: (data) =>
    [
      data.all(`${SR_MPLS}/sid-db/sid`).map((sid) => sidRow(sid, undefined, sid.text('scope'))),
      ...data
        .all(DRAFT_INSTANCE)
        .map((each) => each.all('segment-routing/global-sid-list/sid').map((sid) => sidRow(sid, each.text('name')))),
    ].flat(),
  order: (a, b) =>
    byText(a['routing-instance'], b['routing-instance']) || byText(a.scope, b.scope) || (a.index ?? 0) - (b.index ?? 0),
  columns: [
    { heading: 'INSTANCE', cell: (row) => row['routing-instance'], optional: true },
    { heading: 'TARGET', cell: (row) => row.target },
    { heading: 'INDEX', cell: (row) => row.index },
    { heading: 'ALGO', cell: (row) => row.algorithm },
    { heading: 'SCOPE', cell: (row) => row.scope },
    { heading: 'TYPE', cell: (row) => row.type },
    { heading: 'SOURCE', cell: (row) => row.source },
    { heading: 'PROTOCOL', cell: (row) => row.protocol },
    { heading: 'USED', cell: (row) => row.used, tone: (row) => (row.used ? 'good' : 'bad') },
  ],
});

const describeClaim = (claim: Claim | undefined): string | undefined =>
  claim && `${claim.target} index ${claim.index} from ${claim.source}`;

const omissions = (data: Entry): string[] =>
  data
    .all('sids/conflicts/omitted')
    .map(
      (omitted) =>
        `left out: ${omitted.text('count')} of the conflicts of the kind ${omitted.text('kind')}; the node's limit listed-conflicts says how many it lists`,
    );

export const conflicts = defineView({
  name: 'conflicts',
  none: 'No conflicts.',
  summary: 'SID collisions and indexes out of range, with winner and loser',
  paths: ['sids/conflicts', ...SID_BLIND, ...AUDIT_PATHS],
  lists: ['sids/conflicts/conflict'],
  caveats: (data) => [...omissions(data), ...sidBlindness(data)],
  notes: auditWarnings,
  basis: covered,
  rows: (data) =>
    data.all('sids/conflicts/conflict').map((conflict) => ({
      'routing-instance': conflict.text('routing-instance'),
      kind: conflict.text('kind'),
      winner: conflict.all('winner').map(claimOf)[0],
      loser: conflict.all('loser').map(claimOf)[0],
      count: conflict.number('count'),
      router: conflict.text('router'),
      reason: conflict.text('reason'),
      description: conflict.text('description'),
    })),
  columns: [
    { heading: 'INSTANCE', cell: (row) => row['routing-instance'], optional: true },
    { heading: 'KIND', cell: (row) => row.kind },
    { heading: 'WINNER', cell: (row) => describeClaim(row.winner), tone: (row) => row.winner && 'good' },
    { heading: 'LOSER', cell: (row) => describeClaim(row.loser), tone: (row) => row.loser && 'bad' },
    { heading: 'RANGE', cell: (row) => (row.count === 1 ? undefined : row.count), optional: true },
    { heading: 'ROUTER', cell: (row) => row.router, optional: true },
    { heading: 'REASON', cell: (row) => row.reason },
  ],
});
