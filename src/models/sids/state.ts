/** Label blocks, the SID database and conflicts as state, in either model set. */
import type { Instance, Keys, Reporter, StateProvider, StateQuery } from '../../datastore/index.js';
import { targetsOf } from '../../sr/sids/binding.js';
import type { SidChanges, SidDatabase, SidRow } from '../../sr/sids/database.js';
import { indexOf, lastLabel, type LabelBlock } from '../../sr/sids/label-block.js';
import type { ModelSet } from '../area.js';
import { DRAFT_INSTANCE_STATE, UNNAMED } from '../routing/index.js';
import type { Sids } from '../../engine/sids/sids.js';
import { claimData, conflictsOf, type ConflictData } from './conflict-state.js';
import type { SidNotifier } from './notifier.js';
import { SR_MPLS } from './rfc-intent.js';
import { SEGMENT } from './segments.js';

const DRAFT_SR = `${DRAFT_INSTANCE_STATE}/ietf-segment-routing:segment-routing`;
export const SID_PATHS = {
  rfc: { blocks: `${SR_MPLS}/label-blocks`, sids: `${SR_MPLS}/sid-db/sid` },
  draft: { blocks: `${DRAFT_SR}/label-blocks`, sids: `${DRAFT_SR}/global-sid-list/sid` },
};
const CONFLICTS = '/sr-agent-sids:sids/conflicts/conflict';
const LOCAL_SIDS = '/sr-agent-sids:sids/local-sids/local-sid';
/** Up to this many changed targets, an on-change subscription is told which; beyond it, it reads them all. */
const NAMED_CHANGES = 64;

export class SidState {
  readonly providers: readonly StateProvider[];

  constructor(
    private readonly set: ModelSet,
    private readonly config: Sids,
    private readonly reporter: Reporter,
    notifier: SidNotifier,
  ) {
    const counters = (): Instance[] => [
      { keys: [], value: { pending: notifier.pending, dropped: String(notifier.dropped) } },
    ];
    this.providers = [
      { path: SID_PATHS[set].blocks, read: (query) => this.blocks(query) },
      { path: SID_PATHS[set].sids, read: (query) => this.sids(query) },
      { path: CONFLICTS, read: () => this.conflicts().map((value) => ({ keys: [value.id], value })) },
      {
        path: LOCAL_SIDS,
        read: () =>
          config.localSids.labels().map(([label, target]) => ({ keys: [String(label)], value: { label, target } })),
      },
      { path: '/sr-agent-sids:sids/notifications', read: counters },
      config.segments.state,
    ];
    config.localSids.changed.on((owners) => {
      for (const path of [LOCAL_SIDS, SID_PATHS[set].blocks, SEGMENT.path]) reporter.stateChanged(path);
      if (set === 'rfc') for (const owner of owners) reporter.stateChanged(SID_PATHS.rfc.sids, [owner]);
    });
  }

  conflicts(): ConflictData[] {
    return this.config
      .databases()
      .flatMap(([name, database]) => conflictsOf(database, name === UNNAMED ? undefined : name));
  }

  follow(database: SidDatabase): void {
    database.changed.on((changes) => {
      for (const path of [SID_PATHS[this.set].blocks, CONFLICTS, SEGMENT.path]) this.reporter.stateChanged(path);
      const [parent] = this.scopes([]).find(([, each]) => each === database) ?? [];
      if (parent)
        for (const keys of changedRows(changes))
          this.reporter.stateChanged(SID_PATHS[this.set].sids, [...parent, ...keys]);
    });
  }

  /** The databases that a query can select, each with the keys that lead to it. */
  private scopes([instance]: StateQuery['keys']): [Keys, SidDatabase][] {
    if (this.set === 'rfc') return [[[], this.config.database]];
    const named = this.config.databases().filter(([name]) => name !== UNNAMED && name === (instance ?? name));
    return named.map(([name, database]) => [[name], database]);
  }

  private *blocks(query: StateQuery): Iterable<Instance> {
    for (const [keys, database] of this.scopes(query.keys)) {
      yield* blockRows(keys, database.srgb, database.used, this.set === 'rfc' ? 'global' : undefined);
    }
    if (this.set === 'draft') return;
    const { srlb } = this.config.localSids;
    const labels = this.config.localSids.labels();
    const used = srlb.map((range) => labels.filter(([label]) => indexOf([range], label) !== undefined).length);
    yield* blockRows([], srlb, used, 'local');
  }

  private *sids(query: StateQuery): Iterable<Instance> {
    const [target, sid] = query.keys.slice(this.set === 'rfc' ? 0 : 1);
    const only = { target, sid: sid === undefined ? undefined : Number(sid) };
    for (const [parent, database] of this.scopes(query.keys)) {
      const distinct = new Map<string, Instance>();
      for (const row of database.rows(only)) {
        const instance = this.sidRow(parent, row, 'global');
        const id = instance.keys.join('\0');
        if (row.used || !distinct.has(id)) distinct.set(id, instance);
      }
      yield* distinct.values();
    }
    if (this.set === 'rfc') for (const row of this.localRows(target)) yield this.sidRow([], row, 'local');
  }

  private *localRows(only: string | undefined): Iterable<SidRow> {
    const { localSids } = this.config;
    const source = this.config.sourceOf(UNNAMED);
    for (const [label, target] of only === undefined
      ? localSids.labels()
      : [[localSids.labelOf(only), only] as const]) {
      if (label === undefined) continue;
      const sid = indexOf(localSids.srlb, label) ?? label;
      yield { target, sid, used: true, binding: { target, sid, source, algorithm: 0, count: 1, type: 'prefix-sid' } };
    }
  }

  private sidRow(parent: Keys, row: SidRow, scope: 'global' | 'local'): Instance {
    const { source, type } = row.binding;
    const value = Object.assign(claimData(row), { used: row.used, scope: this.set === 'rfc' ? scope : undefined });
    return { keys: [...parent, row.target, String(row.sid), source.routerId, source.protocol, type], value };
  }
}

function blockRows(keys: Keys, block: LabelBlock, used: readonly number[], scope: string | undefined): Instance[] {
  return block.map((range, at) => {
    const counts = { size: range.size, free: range.size - used[at]!, used: used[at] };
    return { keys, value: { 'lower-bound': range.first, 'upper-bound': lastLabel(range), ...counts, scope } };
  });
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
