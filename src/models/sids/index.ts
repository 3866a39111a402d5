/** Label blocks, prefix SIDs, the mapping server and segments; their state; and the notifications of conflicts. */
import type { Sample } from '../../common/metrics.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { sizeOf } from '../../sr/sids/label-block.js';
import type { Area, AreaContext } from '../area.js';
import type { Routing } from '../../engine/routing/index.js';
import { Sids } from '../../engine/sids/sids.js';
import { DraftReader } from './draft-intent.js';
import { SidNotifier } from './notifier.js';
import { rfcReader } from './rfc-intent.js';
import { SidState } from './state.js';

export type { Sids };

export function bindSids(context: AreaContext & { readonly routing: Routing }): Area & { readonly sids: Sids } {
  const { set, routing, limits, reporter } = context;
  const sids = new Sids(set === 'rfc' ? rfcReader : new DraftReader(), routing, limits, set);
  const notifier = new SidNotifier(context, sids);
  const state = new SidState(set, sids, reporter, notifier);
  const follow = (database: SidDatabase): void => {
    notifier.follow(database);
    state.follow(database);
  };
  follow(sids.database);
  sids.created.on(follow);
  routing.changed.on(() => state.providers.forEach(({ path }) => reporter.stateChanged(path)));
  return {
    sids,
    bindings: [sids, { state: state.providers }],
    metrics: () => samples(sids.database, state),
    close: () => notifier.close(),
  };
}

function* samples(database: SidDatabase, state: SidState): Iterable<Sample> {
  yield { name: 'sid_bindings', help: 'Bindings in the SID database; a range is one', value: database.size };
  yield { name: 'srgb_labels', help: 'Labels in the SRGB', value: sizeOf(database.srgb) };
  const used = database.used.reduce((sum, count) => sum + count, 0);
  yield { name: 'srgb_labels_used', help: 'Labels of the SRGB that a binding has won', value: used };
  const conflicts = state.conflicts();
  for (const kind of ['collision', 'prefix-conflict', 'out-of-range', 'srgb-collision']) {
    const value = conflicts.filter((conflict) => conflict.kind === kind).length;
    yield { name: 'sid_conflicts', help: 'Present SID conflicts', labels: { kind }, value };
  }
}
