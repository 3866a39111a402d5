/** What one neighbour sends: it goes into the table, and this says how far it can be trusted to be all. */
import { BgpError, type ReceivedUpdate } from '../../bgp-ls/session/index.js';
import type { ReceivedTable, TableCounters } from '../../bgp-ls/types.js';
import type { Clock, Timer } from '../../common/clock.js';
import { milliseconds, seconds } from '../../common/units.js';
import type { NeighborIntent } from './intent.js';

/** After our own thread was held up, what has arrived meanwhile is read before the neighbour counts as quiet. */
const LAST_CHANCE = milliseconds(20);
const MOST_LOST = 1000;

type BgpLsDropReason =
  | 'loop'
  | 'other-family'
  | 'not-receiving'
  | 'treat-as-withdraw'
  | 'malformed-nlri'
  | 'malformed-attribute'
  | 'unknown-nlri'
  | 'unknown-tlv'
  | 'over-limit';

const dropsOf = (counters: TableCounters): [BgpLsDropReason, number][] => [
  ['malformed-nlri', counters.discardedNlri],
  ['malformed-attribute', counters.discardedAttributes],
  ['unknown-nlri', counters.unknownNlri],
  ['unknown-tlv', counters.unknownTlvs],
  ['over-limit', counters.overLimit],
];

/** Each NLRI of a field that the table has found to be well framed. */
function* keysIn(field: Buffer | undefined): Iterable<string> {
  for (let at = 0, end; field && at + 4 <= field.length; at = end)
    yield field.toString('latin1', at, (end = at + 4 + field.readUInt16BE(at + 2)));
}

export class Reception {
  /** The first table of the session has arrived. */
  isComplete = false;
  /** In this session, it has announced something that seems to be from this node or its AS. */
  hasLooped = false;
  lastFault: string | undefined;
  private readonly drops = new Map<BgpLsDropReason, number>();
  /** The NLRI that a faulty UPDATE has cost, with the fault, until the neighbour says something else of them. */
  private readonly lost = new Map<string, string>();
  /** The most that the first table has had. Only growth counts, since a large network is never quiet. */
  private most = 0;
  private quiet: Timer | undefined;

  constructor(
    private readonly intent: NeighborIntent,
    private readonly table: ReceivedTable,
    private readonly clock: Clock,
    private readonly owner: { changed(): void; faulted(fault: string): void },
  ) {}

  get counters(): TableCounters {
    return this.table.countersOf(this.intent.address);
  }

  get entries(): number {
    const { nodes, links, prefixes, srv6Sids } = this.counters;
    return nodes + links + prefixes + srv6Sids;
  }

  /** Why something that was sent is missing from the table. */
  get loss(): string | undefined {
    const [fault] = this.lost.values();
    return fault;
  }

  /** Over all sessions. */
  dropped(): Map<BgpLsDropReason, number> {
    const all = new Map(this.drops);
    for (const [reason, count] of dropsOf(this.counters))
      if (count > 0) all.set(reason, count + (all.get(reason) ?? 0));
    return all;
  }

  begin(): void {
    if (this.intent.receives) this.awaitQuiet();
  }

  end(): void {
    for (const [reason, count] of this.dropped()) this.drops.set(reason, count);
    this.table.drop(this.intent.address);
    this.quiet?.cancel();
    this.lost.clear();
    [this.isComplete, this.hasLooped, this.most] = [false, false, 0];
  }

  /** Throws a BgpError if the session has to be reset. */
  take(update: ReceivedUpdate): void {
    if (update.isForeign) this.count('other-family');
    if (!update.announced && !update.withdrawn) return;
    if (!this.intent.receives) return update.isEndOfRib ? undefined : this.count('not-receiving');
    if (update.isEndOfRib) return this.complete();
    for (const { action, detail } of this.table.receive(this.intent.address, update)) {
      this.note(detail);
      if (action === 'session-reset') throw BgpError.of('optional attribute error', detail);
    }
    if (update.isLooped) this.count('loop');
    this.hasLooped ||= update.isLooped;
    this.followLosses(update);
    this.followGrowth();
    this.owner.changed();
  }

  private followLosses({ announced, withdrawn, fault, discarded }: ReceivedUpdate): void {
    const { lost } = this;
    // With so many, some are not remembered, and only a new session can vouch for those.
    if (lost.size > 0 && lost.size < MOST_LOST)
      for (const key of [...keysIn(withdrawn), ...keysIn(announced)]) lost.delete(key);
    const cause = fault ?? discarded;
    if (cause === undefined) return;
    this.count(fault === undefined ? 'malformed-attribute' : 'treat-as-withdraw');
    this.note(cause);
    for (const key of keysIn(announced)) if (lost.size < MOST_LOST) lost.set(key, cause);
  }

  /** Behind a route reflector, the first table may come long after the session, or come again when its source does. */
  private followGrowth(): void {
    const { entries } = this;
    if (entries === 0) this.most = 0;
    if (entries <= this.most) return;
    if (this.most === 0 && this.intent.quietTime > 0) this.isComplete = false;
    this.most = entries;
    if (!this.isComplete) this.awaitQuiet();
  }

  private awaitQuiet(): void {
    const { clock, intent } = this;
    this.quiet?.cancel();
    if (intent.quietTime === 0) return;
    this.quiet = clock.after(seconds(intent.quietTime), () => {
      this.quiet = clock.after(LAST_CHANCE, () => this.complete());
    });
  }

  private complete(): void {
    this.quiet?.cancel();
    this.isComplete = true;
    this.owner.changed();
  }

  private count(reason: BgpLsDropReason): void {
    this.drops.set(reason, (this.drops.get(reason) ?? 0) + 1);
  }

  private note(fault: string): void {
    this.lastFault = fault;
    this.owner.faulted(fault);
  }
}
