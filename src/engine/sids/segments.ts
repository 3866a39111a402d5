/** Named segments. Each gets a SID, which is stored so that it survives a restart. */
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import { label, sidIndex, type Label, type SidIndex } from '../../common/units.js';
import type { SidBinding, SidSource } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { formatBlock, indexOf } from '../../sr/sids/label-block.js';
import type { LocalSidRequest, LocalSids } from '../../sr/sids/local-sids.js';
import { SEGMENT_TARGET, type NamedSegment, type NamedSegments } from '../../sr/sids/segments.js';
import { put, type Changes } from '../changes.js';
import { Refusal, type Transaction } from '../transaction.js';
import { perform, type BindingChange, type DatabaseChange } from './databases.js';
import { OWN, type SegmentIntent } from './intent.js';
import type { LabelClaims } from './local-labels.js';
import { tryOut } from './trial.js';

const STORED = 'sids/segment/';

interface Entry {
  readonly segment: SegmentIntent;
  /** The index that the engine chose for a global segment. */
  readonly allocated: SidIndex | undefined;
}

export interface SegmentsPlan {
  readonly entries: Changes<Entry>;
  readonly bindings: readonly BindingChange[];
  readonly labels: LabelClaims;
}

interface SegmentStatus {
  /** In the form that its flags ask for: an index or a label. */
  readonly sid: number | undefined;
  readonly label: Label | undefined;
  readonly use: 'used' | 'no-label-block' | 'in-conflict';
}

const keyOf = (name: string): string => `${OWN}segment\0${name}`;
const takesAnyIndex = ({ scope, requested }: SegmentIntent): boolean => scope === 'global' && requested === undefined;
const needsIndex = (entry: Entry): boolean => entry.allocated === undefined && takesAnyIndex(entry.segment);

export class SegmentTable implements NamedSegments {
  /** The names of the segments that were created, changed or deleted. */
  readonly changed = new Signal<readonly string[]>();
  private readonly entries = new Map<string, Entry>();
  /** Global segments that wait for an SRGB. */
  private readonly waiting = new Set<string>();

  constructor(
    private readonly database: SidDatabase,
    private readonly localSids: LocalSids,
    private readonly source: SidSource,
  ) {}

  get(name: string): NamedSegment | undefined {
    return this.entries.get(name)?.segment;
  }

  names(): Iterable<string> {
    return this.entries.keys();
  }

  labelOf(segment: NamedSegment): Label | undefined {
    if (segment.scope === 'local') return this.localSids.labelOf(segment.target);
    const resolved = this.database.resolve(segment.target);
    return resolved?.bindings.includes(this.database.get(keyOf(segment.name))!) ? resolved.label : undefined;
  }

  status(name: string): SegmentStatus | undefined {
    const entry = this.entries.get(name);
    if (!entry) return undefined;
    const { segment, allocated } = entry;
    const label = this.labelOf(segment);
    const local = segment.scope === 'local';
    const index = local ? label && indexOf(this.localSids.srlb, label) : allocated;
    const unused = local || this.database.srgb.length === 0 ? 'no-label-block' : 'in-conflict';
    const sid = segment.requested ?? (segment.flags.has('V') ? label : index);
    return { sid, label, use: label === undefined ? unused : 'used' };
  }

  /** `others` is all else that the commit does to the main database: a segment gets an index that this leaves free. */
  *allocate(intent: Changes<SegmentIntent>, others: DatabaseChange, transaction: Transaction): Steps<SegmentsPlan> {
    const stored = new Map<string, SidIndex | undefined>();
    for (const [key, text] of transaction.recall(STORED)) {
      stored.set(key.slice(STORED.length), text === undefined ? undefined : sidIndex(Number(text)));
    }
    const hasSrgb = others.srgb.length > 0;
    const entries = yield* this.entriesAfter(intent, stored, hasSrgb);
    if (hasSrgb) yield* this.chooseIndexes(entries, others);
    const bindings: BindingChange[] = [];
    yield* each(entries, ([name, entry]) => {
      const remembered = transaction.occasion === 'start' ? stored.get(name) : this.entries.get(name)?.allocated;
      if (entry?.allocated !== remembered) transaction.remember(STORED + name, entry?.allocated?.toString());
      bindings.push({ key: keyOf(name), binding: this.bindingOf(entry), origin: entry?.segment.origin });
    });
    return { entries, bindings, labels: yield* this.labelClaims(entries) };
  }

  apply({ entries }: SegmentsPlan): Steps {
    return each(entries, ([name, entry]) => {
      put(this.entries, name, entry);
      if (entry && needsIndex(entry)) this.waiting.add(name);
      else this.waiting.delete(name);
    });
  }

  /** The segments that a commit changes, each with the index that it has already. */
  private *entriesAfter(
    intent: Changes<SegmentIntent>,
    stored: Changes<SidIndex>,
    hasSrgb: boolean,
  ): Steps<Map<string, Entry | undefined>> {
    const entries = new Map<string, Entry | undefined>();
    yield* each(hasSrgb ? this.waiting : [], (name) => entries.set(name, this.entries.get(name)));
    for (const [name, allocated] of stored) {
      // One that was deleted and made again since a checkpoint is no change to the rollback, but may have moved.
      const segment = this.entries.get(name)?.segment;
      if (segment) entries.set(name, { segment, allocated });
    }
    yield* each(intent, ([name, segment]) => {
      const former = stored.has(name) ? stored.get(name) : this.entries.get(name)?.allocated;
      entries.set(name, segment && { segment, allocated: takesAnyIndex(segment) ? former : undefined });
    });
    return entries;
  }

  private *chooseIndexes(entries: Map<string, Entry | undefined>, others: DatabaseChange): Steps {
    const needy: SegmentIntent[] = [];
    for (const entry of entries.values()) if (entry && needsIndex(entry)) needy.push(entry.segment);
    if (needy.length === 0) return;
    yield* tryOut(this.database, others.bindings.length + entries.size, (database) =>
      this.choose(database, entries, needy, others),
    );
  }

  private *choose(
    database: SidDatabase,
    entries: Map<string, Entry | undefined>,
    needy: readonly SegmentIntent[],
    others: DatabaseChange,
  ): Steps {
    const bind = (name: string): void => database.set(keyOf(name), this.bindingOf(entries.get(name)));
    yield* perform(others, database);
    yield* each(entries.keys(), bind);
    yield* each(needy, (segment) => {
      entries.set(segment.name, { segment, allocated: indexFor(segment, database) });
      bind(segment.name);
    });
  }

  private *labelClaims(entries: Changes<Entry>): Steps<LabelClaims> {
    const requests = new Map<string, LocalSidRequest | undefined>();
    yield* each(entries, ([name, entry]) => {
      if (entry?.segment.scope === 'local') requests.set(SEGMENT_TARGET + name, localRequest(entry.segment));
      else if (this.get(name)?.scope === 'local') requests.set(SEGMENT_TARGET + name, undefined);
    });
    return {
      requests,
      originOf: (owner) =>
        requests.has(owner) ? entries.get(owner.slice(SEGMENT_TARGET.length))?.segment.origin : undefined,
    };
  }

  private bindingOf(entry: Entry | undefined): SidBinding | undefined {
    const sid = entry?.segment.requested ?? entry?.allocated;
    if (entry?.segment.scope !== 'global' || sid === undefined) return undefined;
    const { target, flags, lastHop, type, requested } = entry.segment;
    return {
      target,
      algorithm: 0,
      sid,
      absolute: requested !== undefined && flags.has('V'),
      count: 1,
      type: 'prefix-sid',
      source: this.source,
      lastHop,
      node: type === 'node' || flags.has('N'),
      readvertised: flags.has('R'),
    };
  }
}

/** A prefix that has a SID already keeps it, rather than conflict with itself. */
function indexFor({ target, origin }: SegmentIntent, database: SidDatabase): SidIndex {
  const index = database.resolve(target)?.index ?? database.freeIndex();
  if (index !== undefined) return index;
  const message = `the SRGB ${formatBlock(database.srgb)} has no index left for this segment; widen it`;
  throw new Refusal('exhausted', message, origin);
}

function localRequest({ requested, flags }: SegmentIntent): LocalSidRequest {
  if (requested === undefined) return 'any';
  return flags.has('V') ? { label: label(requested) } : { index: sidIndex(requested) };
}
