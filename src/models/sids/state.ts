/** Label blocks, SIDs, conflicts and local labels as state, and word of their changes. */
import { describeSidConflict } from '../../audit/index.js';
import {
  both,
  streamed,
  type Instance,
  type Keys,
  type ModelReporter,
  type StateProvider,
} from '../../datastore/index.js';
import type { Routing } from '../../engine/routing/index.js';
import type { ListedFinding, Sids } from '../../engine/sids/index.js';
import { targetsOf } from '../../sr/sids/binding.js';
import type { SidChanges, SidDatabase } from '../../sr/sids/database.js';
import type { State } from '../../yang/index.js';
import { claimData } from './rows.js';
import { segmentState } from './segments.js';
import type { SidSide } from './side.js';

const CONFLICT = both.path('/sr-agent-sids:sids/conflicts/conflict');
/** Up to this many changed targets, an on-change subscription is told which; beyond it, it reads them all. */
const NAMED_CHANGES = 64;

export function sidState(side: SidSide, reporter: ModelReporter, sids: Sids, routing: Routing): StateProvider[] {
  const { blocks, rows } = providersOf(side, sids);
  const conflicts = both.state(CONFLICT, 'all', async () => conflictInstances((await sids.findings()).listed));
  const omitted = both.state('/sr-agent-sids:sids/conflicts/omitted', 'all', async () =>
    (await sids.findings()).omitted.map(([kind, count]) => ({
      keys: [kind] as const,
      value: { kind, count: String(count) },
    })),
  );
  const localSids = both.state('/sr-agent-sids:sids/local-sids/local-sid', 'all', () =>
    sids.localSids.labels().map(([label, target]) => ({ keys: [String(label)] as const, value: { label, target } })),
  );
  const counters = both.state('/sr-agent-sids:sids/notifications', 'all', () => [
    { keys: [], value: { pending: sids.alerts.pending, dropped: String(sids.alerts.dropped) } },
  ]);
  const segments = segmentState(sids);
  const all = [blocks, rows, conflicts, omitted, localSids, counters, segments];

  const changed = (...providers: StateProvider[]): void => providers.forEach(({ path }) => reporter.stateChanged(path));
  const follow = (database: SidDatabase): void =>
    void database.changed.on((changes) => {
      changed(blocks, conflicts, omitted, segments);
      const above = side.keysAbove(sids, database === sids.databases.heard ? sids.database : database);
      if (above) for (const keys of changedRows(changes)) reporter.stateChanged(rows.path, [...above, ...keys]);
    });
  follow(sids.database);
  follow(sids.databases.heard);
  sids.databases.created.on(follow);
  sids.localSids.changed.on((owners) => {
    changed(localSids, blocks, segments);
    if (side.listsLocalSids) for (const owner of owners) reporter.stateChanged(rows.path, [owner]);
  });
  routing.changed.on(() => changed(...all));
  return all;
}

function* conflictInstances(
  all: Iterable<ListedFinding>,
): Iterable<Instance<State<typeof CONFLICT>, readonly [string]>> {
  for (const listed of all) yield { keys: [listed.id], value: conflictData(listed) };
}

function conflictData({ id, routingInstance, finding }: ListedFinding): State<typeof CONFLICT> {
  return {
    id,
    'routing-instance': routingInstance,
    kind: finding.kind,
    reason: finding.reason,
    description: describeSidConflict(finding),
    count: 'count' in finding ? finding.count : undefined,
    winner: 'winner' in finding ? claimData(finding.winner) : undefined,
    loser: 'loser' in finding ? claimData(finding.loser) : undefined,
    router: 'router' in finding ? finding.router?.routerId : undefined,
  };
}

/** A range has a row for each of its prefixes, so the rows can be far more than the node holds. */
function providersOf(side: SidSide, sids: Sids): Record<'blocks' | 'rows', StateProvider> {
  const { blocks, rows, counter } = side.state(sids);
  const parents = (): Keys[] =>
    sids.databases
      .all()
      .map(([, database]) => side.keysAbove(sids, database))
      .filter((keys) => keys !== undefined);
  return { blocks, rows: streamed({ ...rows, counter }, parents) };
}

function changedRows({ slices, srgb }: SidChanges): Keys[] {
  const everything = [[]];
  if (srgb) return everything;
  const targets: Keys[] = [];
  for (const slice of slices) {
    if (targets.length + slice.count > NAMED_CHANGES) return everything;
    for (const target of targetsOf(slice)) targets.push([target]);
  }
  return targets;
}
