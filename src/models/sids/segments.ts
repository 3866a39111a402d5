/** ietf-spring's segments. Each gets a SID, which is stored so that it survives a restart. */
import { Signal } from '../../common/signal.js';
import { label, sidIndex, type Label, type SidIndex } from '../../common/units.js';
import type { Commit, Instance, StateProvider, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { SidBinding, SidSource } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { formatBlock, indexOf } from '../../sr/sids/label-block.js';
import type { LocalSidRequest, LocalSids } from '../../sr/sids/local-sids.js';
import { SEGMENT_TARGET, type Segment, type Segments } from '../../sr/sids/segments.js';
import { UNNAMED } from '../routing/index.js';
import { OWN, type BindingChange } from './intent.js';
import type { Reservation } from '../../engine/sids/local-labels.js';

export const SEGMENT: Watch = { path: '/ietf-spring:segment' };
const STORED = 'sids/segment/';

interface SegmentData {
  readonly name: string;
  readonly type: Segment['type'];
  readonly scope: Segment['scope'];
  readonly 'prefix-flag'?: string;
  readonly 'adjacency-flag'?: string;
  readonly 'sr-agent-sids:prefix'?: string;
  readonly 'sr-agent-sids:interface'?: readonly string[];
  readonly 'sr-agent-sids:requested-sid'?: number;
}

interface Entry extends Segment {
  readonly requested: number | undefined;
  /** The index that the agent chose for a global segment. */
  readonly allocated: SidIndex | undefined;
}

const keyOf = (name: string): string => `${OWN}segment\0${name}`;
const needsIndex = (entry: Entry | undefined): entry is Entry =>
  entry?.scope === 'global' && entry.requested === undefined && entry.allocated === undefined;

export class SegmentTable implements Segments {
  /** The names of the segments that were created, changed or deleted. */
  readonly changed = new Signal<readonly string[]>();
  private readonly entries = new Map<string, Entry>();
  /** Global segments that wait for an SRGB. */
  private readonly waiting = new Set<string>();

  readonly state: StateProvider = {
    path: SEGMENT.path,
    members: ['sid', 'sr-agent-sids:label', 'sr-agent-sids:status'],
    read: ({ keys: [name] }) => {
      const entries = name === undefined ? [...this.entries.values()] : [this.entries.get(name) ?? []].flat();
      return entries.map((entry) => this.stateOf(entry));
    },
  };

  constructor(
    private readonly database: SidDatabase,
    private readonly localSids: LocalSids,
    private readonly source: SidSource,
  ) {}

  get(name: string): Segment | undefined {
    return this.entries.get(name);
  }

  all(): Iterable<Segment> {
    return this.entries.values();
  }

  labelOf(segment: Segment): Label | undefined {
    if (segment.scope === 'local') return this.localSids.labelOf(segment.target);
    const resolved = this.database.resolve(segment.target);
    return resolved?.bindings.includes(this.database.get(keyOf(segment.name))!) ? resolved.label : undefined;
  }

  /** The segments that a commit changes. `hasSrgb` brings in those that waited for one. */
  read(commit: Commit, hasSrgb: boolean): Map<string, Entry | undefined> {
    const changed = new Map<string, Entry | undefined>();
    for (const name of hasSrgb ? this.waiting : []) changed.set(name, this.entries.get(name));
    const stored = new Map<string, SidIndex | undefined>();
    for (const [key, text] of commit.recall(STORED)) {
      const [name, allocated] = [key.slice(STORED.length), text === undefined ? undefined : sidIndex(Number(text))];
      stored.set(name, allocated);
      // One that was deleted and made again since a checkpoint is no change to the rollback, but may have moved.
      const entry = this.entries.get(name);
      if (entry) changed.set(name, { ...entry, allocated });
    }
    for (const { keys, value } of commit.changes<SegmentData>(SEGMENT)) {
      const name = keys[0]!;
      const former = stored.has(name) ? stored.get(name) : this.entries.get(name)?.allocated;
      changed.set(name, value && entryOf(value, former, () => commit.pathOf(SEGMENT, keys)));
    }
    for (const [name, entry] of changed) {
      const remembered = commit.startingUp ? stored.get(name) : this.entries.get(name)?.allocated;
      if (entry?.allocated !== remembered) commit.remember(STORED + name, entry?.allocated?.toString());
    }
    return changed;
  }

  needsAllocation(changed: ReadonlyMap<string, Entry | undefined>): boolean {
    return [...changed.values()].some(needsIndex);
  }

  /** Runs in a trial of the database, after the commit's other bindings are in it. */
  allocate(commit: Commit, changed: Map<string, Entry | undefined>): void {
    for (const [name, entry] of this.database.srgb.length > 0 ? changed : []) {
      if (!needsIndex(entry)) continue;
      // A prefix that has a SID already keeps it, rather than conflict with itself.
      const allocated = this.database.resolve(entry.target)?.index ?? this.database.freeIndex();
      if (allocated === undefined) {
        const message = `the SRGB ${formatBlock(this.database.srgb)} has no index left for this segment; widen it`;
        throw new RpcError({ tag: 'resource-denied', path: commit.pathOf(SEGMENT, [name]), message });
      }
      changed.set(name, { ...entry, allocated });
      this.database.set(keyOf(name), this.bindingOf(changed.get(name)));
      commit.remember(STORED + name, String(allocated));
    }
  }

  bindingChanges(commit: Commit, changed: ReadonlyMap<string, Entry | undefined>): BindingChange[] {
    return [...changed].map(([name, entry]) => ({
      instance: UNNAMED,
      key: keyOf(name),
      binding: this.bindingOf(entry),
      path: () => commit.pathOf(SEGMENT, [name]),
    }));
  }

  reservation(commit: Commit, changed: ReadonlyMap<string, Entry | undefined>): Reservation {
    const requests = new Map<string, LocalSidRequest | undefined>();
    for (const [name, entry] of changed) {
      if (entry?.scope === 'local') requests.set(SEGMENT_TARGET + name, localRequest(entry));
      else if (this.entries.get(name)?.scope === 'local') requests.set(SEGMENT_TARGET + name, undefined);
    }
    const pathOf = (owner: string): string | undefined =>
      requests.has(owner) ? commit.pathOf(SEGMENT, [owner.slice(SEGMENT_TARGET.length)]) : undefined;
    return { requests, pathOf };
  }

  apply(changed: ReadonlyMap<string, Entry | undefined>): void {
    for (const [name, entry] of changed) {
      if (entry) this.entries.set(name, entry);
      else this.entries.delete(name);
      if (needsIndex(entry)) this.waiting.add(name);
      else this.waiting.delete(name);
    }
  }

  private bindingOf(entry: Entry | undefined): SidBinding | undefined {
    const sid = entry?.requested ?? entry?.allocated;
    if (entry?.scope !== 'global' || sid === undefined) return undefined;
    const { target, flags, lastHop, type } = entry;
    return {
      target,
      algorithm: 0,
      sid,
      absolute: entry.requested !== undefined && flags.has('V'),
      count: 1,
      type: 'prefix-sid',
      source: this.source,
      lastHop,
      node: type === 'node' || flags.has('N'),
      readvertised: flags.has('R'),
    };
  }

  private stateOf(entry: Entry): Instance {
    const label = this.labelOf(entry);
    const local = entry.scope === 'local';
    const index = local ? label && indexOf(this.localSids.srlb, label) : entry.allocated;
    const sid = entry.requested ?? (entry.flags.has('V') ? label : index);
    const unused = local || this.database.srgb.length === 0 ? 'no-label-block' : 'in-conflict';
    const status = label === undefined ? unused : 'used';
    const value = { name: entry.name, sid, 'sr-agent-sids:label': label, 'sr-agent-sids:status': status };
    return { keys: [entry.name], value };
  }
}

function entryOf(data: SegmentData, former: SidIndex | undefined, path: () => string): Entry {
  const { name, type, scope, 'sr-agent-sids:prefix': prefix, 'sr-agent-sids:requested-sid': requested } = data;
  const flags = new Set((data['prefix-flag'] ?? data['adjacency-flag'])?.split(' '));
  const refuse = (message: string): never => {
    throw new RpcError({ tag: 'invalid-value', path: path(), message });
  };
  if (flags.has('L') && scope === 'global') refuse('the L flag marks a local segment, but the scope is global');
  if (flags.has('N') && type === 'anycast')
    refuse('the N flag marks a single node, so an anycast segment cannot have it');
  const lastHop = flags.has('E') ? 'explicit-null' : flags.has('P') ? 'no-php' : 'php';
  const target = scope === 'global' && prefix !== undefined ? prefix : SEGMENT_TARGET + name;
  const interfaces = data['sr-agent-sids:interface'] ?? [];
  const allocated = scope === 'global' && requested === undefined ? former : undefined;
  return { name, type, scope, target, prefix, interfaces, lastHop, flags, requested, allocated };
}

function localRequest({ requested, flags }: Entry): LocalSidRequest {
  if (requested === undefined) return 'any';
  return flags.has('V') ? { label: label(requested) } : { index: sidIndex(requested) };
}
