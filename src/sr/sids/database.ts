/**
 * The SID database. Every global binding, from configuration or from an IGP, enters it under a key of its maker's
 * choice. It says who has which index and label, and what is in conflict. Make changes with `set` and `delete`, then
 * `flush` them as one batch before giving up the thread.
 */
import { isDeepStrictEqual } from 'node:util';
import ipaddr from 'ipaddr.js';
import { formatPrefix, parsePrefix } from '../../common/address.js';
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import { atOnce, type Steps } from '../../common/steps.js';
import { sidIndex, type Label, type SidIndex } from '../../common/units.js';
import {
  newConflicts,
  presentConflicts,
  type Conflicts,
  type NewConflict,
  type RemoteSrgb,
} from './conflict-search.js';
import { isPrefix, OWN_PROTOCOL, type BindingSlice, type SidBinding } from './binding.js';
import type { Claim, Conflict } from './conflicts.js';
import { isEmpty, shared, type Interval } from './intervals.js';
import { labelAt, overlappingRanges, sameBlock, type LabelBlock } from './label-block.js';
import { Resolution, wholeOf, type Bid, type Stretch } from './resolution.js';
import { rowsOf, type RowFilter, type SidRows } from './rows.js';
import { isUsable, positionOf, runsOf, sidAt, standingOf, targetOfSid, type Run } from './run.js';

/** A target that won its index. */
export interface ResolvedSid {
  readonly target: string;
  readonly algorithm: number;
  readonly index: SidIndex;
  /** Undefined if the index is beyond our SRGB. A neighbour's may still hold it. */
  readonly label: Label | undefined;
  /** All that bind it so: several, for anycast. */
  readonly bindings: readonly SidBinding[];
}

export interface SidChanges {
  /** The targets whose `resolve` may now give another answer. Expand them with `targetsOf`. */
  readonly slices: Iterable<BindingSlice & { readonly index: SidIndex }>;
  /** The SRGB changed, and so may every label. */
  readonly srgb: boolean;
}

export class SidDatabase {
  readonly changed = new Signal<SidChanges>();
  /** The conflicts that a batch brought. Prefix conflicts are left out. */
  readonly conflicted = new Signal<Conflicts<NewConflict>>();
  /** Another router's SRGB has ranges that overlap one another. The block holds just those. */
  readonly srgbCollided = new Signal<RemoteSrgb>();

  /** It goes up with every change. */
  version = 0;
  /** How many targets the bindings have that no protocol has brought. */
  configuredSids = 0;

  private readonly unsettled = new Resolution();
  private runsMade = 0;
  private readonly entries = new Map<string, readonly Run[]>();
  private readonly remoteSrgbs = new Map<string, RemoteSrgb>();
  private readonly algorithms = new Set<number>();
  private flushedSrgb: LabelBlock = [];
  private isBatchOpen = false;
  /** During a trial: what each changed key held before. */
  private undo: Map<string, SidBinding | undefined> | undefined;

  get srgb(): LabelBlock {
    return this.unsettled.srgb;
  }

  /** How many labels are won in each range of the SRGB. */
  get used(): readonly number[] {
    return this.resolution.used;
  }

  get size(): number {
    return this.entries.size;
  }

  get(key: string): SidBinding | undefined {
    return this.entries.get(key)?.[0]?.binding;
  }

  *bindings(): Iterable<[key: string, binding: SidBinding]> {
    for (const [key, runs] of this.entries) yield [key, runs[0]!.binding];
  }

  /** Undefined deletes. A range must not be empty, nor run past the end of its address space: see `roomAfter`. */
  set(key: string, binding: SidBinding | undefined): void {
    this.version++;
    const old = this.entries.get(key);
    const oldBinding = old?.[0]?.binding;
    if (this.undo && !this.undo.has(key)) this.undo.set(key, oldBinding);
    this.configuredSids += configuredSidsOf(binding) - configuredSidsOf(oldBinding);
    if (!binding) return this.place(key, []);
    this.algorithms.add(binding.algorithm);
    if (!old || !ranksAlike(oldBinding!, binding)) return this.place(key, this.runsOf(binding));
    for (const run of old) {
      run.binding = binding;
      if (!isDeepStrictEqual(oldBinding, binding)) this.unsettled.touch(run);
    }
  }

  delete(key: string): void {
    this.set(key, undefined);
  }

  setSrgb(srgb: LabelBlock): void {
    if (sameBlock(srgb, this.srgb)) return;
    this.version++;
    this.unsettled.setSrgb(srgb, [...this.entries.values()].flat());
    for (const [key, old] of this.entries) {
      const runs = old[0]!.binding.absolute ? this.runsOf(old[0]!.binding) : old;
      if (runs !== old && layoutOf(runs) !== layoutOf(old)) this.place(key, runs);
    }
  }

  /** The flexible ones that this node takes part in. */
  get ownAlgorithms(): readonly number[] {
    return this.unsettled.algorithms;
  }

  /** It flushes each of its steps. */
  *setOwnAlgorithms(algorithms: readonly number[]): Steps {
    if (same(algorithms, this.ownAlgorithms)) return;
    this.unsettled.algorithms = algorithms;
    let load = 0;
    for (const [key, runs] of this.entries) {
      const { binding, standing } = runs[0]!;
      const differs = standing !== standingOf(binding, algorithms);
      if (differs) this.place(key, this.runsOf(binding));
      if ((load += differs ? 16 : 1) < ENTRIES_A_STEP) continue;
      load = 0;
      this.version++;
      yield this.flush();
    }
    this.version++;
    this.flush();
  }

  /** Takes another router's SRGB into the audit, or with undefined out of it. */
  setRemoteSrgb(key: string, remote: RemoteSrgb | undefined): void {
    this.version++;
    const old = this.remoteSrgbs.get(key);
    if (!remote) return void this.remoteSrgbs.delete(key);
    this.remoteSrgbs.set(key, remote);
    const block = overlappingRanges(remote.block);
    if (block.length > 0 && !sameBlock(old?.block ?? [], remote.block)) this.srgbCollided.emit({ ...remote, block });
  }

  remotes(): Iterable<RemoteSrgb> {
    return this.remoteSrgbs.values();
  }

  /** Makes one batch of changes that take long, and of all that others flush meanwhile. Flush it afterwards. */
  *batch(changes?: Steps): Steps {
    this.isBatchOpen = true;
    try {
      if (changes) yield* changes;
      yield* this.unsettled.settleInSteps();
    } finally {
      this.isBatchOpen = false;
    }
  }

  flush(): void {
    atOnce(this.flushInSteps());
  }

  /** The new conflicts are told in the last step, unless they are no news. */
  *flushInSteps(areNews = true): Steps {
    if (this.isBatchOpen) return;
    yield* this.batch();
    const disturbance = this.resolution.endBatch();
    const srgb = !sameBlock(this.flushedSrgb, this.srgb);
    this.flushedSrgb = this.srgb;
    if (!srgb && disturbance.stretches.length === 0) return;
    this.changed.emit({ slices: { [Symbol.iterator]: () => slicesOf(disturbance.stretches) }, srgb });
    if (areNews) this.conflicted.emit(yield* newConflicts(this.resolution, disturbance, false, () => this.remotes()));
  }

  /** Makes changes, returns the first conflict that they bring among those that matter, and takes them back. */
  trial(change: () => void, matters?: (conflict: Conflict) => boolean): Conflict | undefined {
    const srgb = this.srgb;
    const undo = (this.undo = new Map<string, SidBinding | undefined>());
    try {
      change();
      return matters && atOnce(this.endTrial(matters));
    } finally {
      this.undo = undefined;
      for (const [key, binding] of undo) this.set(key, binding);
      this.setSrgb(srgb);
      this.resolution.endBatch();
    }
  }

  /** Ends the batch without telling anyone, and gives the first conflict that it brought among those that matter. */
  *endTrial(matters: (conflict: Conflict) => boolean): Steps<Conflict | undefined> {
    yield* this.unsettled.settleInSteps();
    const conflicts = yield* newConflicts(this.resolution, this.resolution.endBatch(), true, () => this.remotes());
    let tried = 0;
    for (const { conflict } of conflicts) {
      if (matters(conflict)) return conflict;
      if (++tried % TRIED_A_STEP === 0) yield;
    }
    return undefined;
  }

  /** The lowest index in the SRGB that nothing claims. */
  freeIndex(): SidIndex | undefined {
    const index = this.resolution.freeIndex();
    return index < this.resolution.srgbSize ? sidIndex(index) : undefined;
  }

  /** A prefix is in canonical form. */
  resolve(target: string, algorithm = 0): ResolvedSid | undefined {
    if (!this.algorithms.has(algorithm)) return undefined;
    const { byTarget, byIndex } = this.resolution;
    const position = positionOf(target, algorithm);
    const bid = byTarget.at(position)?.bid;
    if (!bid) return undefined;
    const index = sidIndex(sidAt(bid.run, position));
    return byIndex.at(index)?.item === bid ? this.resolved(target, bid, index) : undefined;
  }

  atIndex(index: SidIndex): ResolvedSid | undefined {
    const bid = this.resolution.byIndex.at(index)?.item;
    return bid && this.resolved(targetOfSid(bid.run, index), bid, index);
  }

  /** One row for each target of each binding. */
  rows(only: RowFilter = {}): SidRows {
    return atOnce(this.findRows(only, false));
  }

  /** As `rows`, for a reader that may pause: see `rowsOf`. */
  *findRows(only: RowFilter, distinct: boolean): Steps<SidRows> {
    const stretches = only.target === undefined ? wholes(this.runsNear(only.sids)) : this.stretchesOn(only.target);
    return yield* rowsOf(this.resolution, only.sids ? within(stretches, only.sids) : stretches, only, distinct);
  }

  conflicts(): Conflicts {
    return atOnce(this.findConflicts(false));
  }

  /** As `conflicts`, for a reader that may pause: see `presentConflicts`. */
  *findConflicts(distinct: boolean): Steps<Conflicts> {
    return yield* presentConflicts(this.resolution, [...this.remotes()], distinct);
  }

  /** Whether a conflict that was reported earlier is still there. */
  persists(conflict: Conflict): boolean {
    const { resolution } = this;
    const placeOf = ({ target, binding }: Claim): bigint => positionOf(target, binding.algorithm);
    const runsOf = (claim: Claim): Run[] => resolution.runsPairing(placeOf(claim), claim.sid);
    if (conflict.kind === 'out-of-range') {
      const beyond = conflict.loser.sid >= resolution.srgbSize;
      return runsOf(conflict.loser).some((run) => !run.hasIndex || beyond);
    }
    return [conflict.winner, conflict.loser].every((claim) => {
      if (conflict.kind === 'prefix-conflict') return runsOf(claim).length > 0;
      const best = resolution.byTarget.at(placeOf(claim))?.item;
      return best !== undefined && isUsable(best) && sidAt(best, placeOf(claim)) === claim.sid;
    });
  }

  /** Whether it is heard only from routers that pass it on, and so perhaps no longer what its owner says. */
  isSecondHand({ target, sid, binding }: Claim): boolean {
    const runs = this.resolution.runsPairing(positionOf(target, binding.algorithm), sid);
    return runs.every((run) => isCopy(run.binding));
  }

  /** What other routers pass on of a prefix SID. */
  copiesOf(binding: SidBinding): SidBinding[] {
    const runs = runsOf(binding, this.srgb).flatMap(({ start, sid }) => this.resolution.runsPairing(start, sid));
    return runs.map((run) => run.binding).filter(isCopy);
  }

  private get resolution(): Resolution {
    this.unsettled.settle();
    return this.unsettled;
  }

  private resolved(target: string, bid: Bid, index: SidIndex): ResolvedSid {
    const bindings = this.resolution.backersOf(bid, index).map((run) => run.binding);
    return { target, algorithm: bid.run.binding.algorithm, index, label: labelAt(this.srgb, index), bindings };
  }

  private runsOf(binding: SidBinding): Run[] {
    const runs = runsOf(binding, this.srgb, this.runsMade);
    this.runsMade += runs.length;
    for (const run of runs) run.standing = standingOf(binding, this.ownAlgorithms);
    return runs;
  }

  private place(key: string, runs: readonly Run[]): void {
    for (const run of this.entries.get(key) ?? []) this.unsettled.remove(run);
    for (const run of runs) this.unsettled.add(run);
    if (runs.length > 0) this.entries.set(key, runs);
    else this.entries.delete(key);
  }

  private stretchesOn(target: string): Stretch[] {
    // It comes from a user's filter, and may only look like a prefix.
    if (isPrefix(target) && !isCanonical(target)) return [];
    return [...this.algorithms].flatMap((algorithm) => {
      const position = positionOf(target, algorithm);
      const runs = this.resolution.runsAt(position);
      return runs.map((run) => ({ run, start: sidAt(run, position), end: sidAt(run, position) + 1 }));
    });
  }

  /** At least those that have one of the SIDs. A run bids for its SIDs, unless it is outranked or unusable. */
  private runsNear(sids: Interval | undefined): Iterable<readonly Run[]> {
    if (!sids || sids.end - sids.start > FEW_SIDS) return [...this.entries.values()];
    if (isEmpty(sids)) return [];
    const { byTarget, byIndex, unusable } = this.resolution;
    const bids = [...Array.from(byIndex.over([sids]), ({ item }) => item), ...byIndex.losers.over([sids])];
    const others = [...byTarget.losers.over(), ...unusable].filter((run) => !isEmpty(shared(wholeOf(run), sids)));
    return [[...new Set([...bids.map(({ run }) => run), ...others])]];
  }
}

/** The runs that have so many are looked up in one go. For more, all runs are gone through in steps. */
const FEW_SIDS = 4096;
const TRIED_A_STEP = 256;
/** One that is placed anew counts as 16. */
const ENTRIES_A_STEP = 8192;

const configuredSidsOf = (binding: SidBinding | undefined): number =>
  binding?.source.protocol === OWN_PROTOCOL ? binding.count : 0;

const isCopy = ({ readvertised, source }: SidBinding): boolean =>
  readvertised === true && source.protocol !== OWN_PROTOCOL;

function* wholes(lists: Iterable<readonly Run[]>): Iterable<Stretch> {
  for (const runs of lists) for (const run of runs) yield wholeOf(run);
}

function* within(stretches: Iterable<Stretch>, sids: Interval): Iterable<Stretch> {
  for (const stretch of stretches) {
    const part = shared(stretch, sids);
    if (!isEmpty(part)) yield { run: stretch.run, ...part };
  }
}

function ranksAlike(a: SidBinding, b: SidBinding): boolean {
  const ranking = ['target', 'algorithm', 'sid', 'absolute', 'count', 'type', 'preference'] as const;
  return ranking.every((field) => a[field] === b[field]);
}

function isCanonical(prefix: string): boolean {
  const wellFormed = prefix.includes(':')
    ? ipaddr.IPv6.isValidCIDR(prefix)
    : ipaddr.IPv4.isValidCIDRFourPartDecimal(prefix);
  return wellFormed && formatPrefix(parsePrefix(prefix)) === prefix;
}

const layoutOf = (runs: readonly Run[]): string => runs.map((run) => `${run.hasIndex} ${run.sid} ${run.count}`).join();

function* slicesOf(stretches: readonly Stretch[]): Iterator<BindingSlice & { index: SidIndex }> {
  for (const { run, start, end } of stretches) {
    yield { binding: run.binding, offset: run.offset + start - run.sid, count: end - start, index: sidIndex(start) };
  }
}
