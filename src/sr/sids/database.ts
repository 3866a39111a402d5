/**
 * The SID database. Every global binding, from configuration or from an IGP, enters it under a key of its maker's
 * choice. It says who has which index and label, and what is in conflict. Make changes with `set` and `delete`, then
 * `flush` them as one batch before giving up the thread.
 */
import { isDeepStrictEqual } from 'node:util';
import ipaddr from 'ipaddr.js';
import { formatPrefix, parsePrefix } from '../../common/address.js';
import { Signal } from '../../common/signal.js';
import type { Steps } from '../../common/steps.js';
import { sidIndex, type Label, type SidIndex } from '../../common/units.js';
import { newConflicts, presentConflicts, type NewConflict, type RemoteSrgb } from './conflict-search.js';
import { isPrefix, type BindingSlice, type SidBinding } from './binding.js';
import { claimOf, type Claim, type Conflict } from './conflicts.js';
import { labelAt, overlappingRanges, sameBlock, type LabelBlock } from './label-block.js';
import { Resolution, type Stretch } from './resolution.js';
import { agree, chosen, positionOf, runsOf, sidAt, targetOfSid, type Run } from './run.js';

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

export interface SidRow extends Claim {
  readonly used: boolean;
}

export interface SidChanges {
  /** The targets whose `resolve` may now give another answer. Expand them with `targetsOf`. */
  readonly slices: Iterable<BindingSlice & { readonly index: SidIndex }>;
  /** The SRGB changed, and so may every label. */
  readonly srgb: boolean;
}

export class SidDatabase {
  readonly changed = new Signal<SidChanges>();
  /** The conflicts that a batch brought. The list is lazy: read it at once. */
  readonly conflicted = new Signal<Iterable<NewConflict>>();
  /** Another router's SRGB has ranges that overlap one another. The block holds just those. */
  readonly srgbCollided = new Signal<RemoteSrgb>();

  private readonly resolution = new Resolution();
  private readonly entries = new Map<string, readonly Run[]>();
  private readonly remoteSrgbs = new Map<string, RemoteSrgb>();
  private readonly algorithms = new Set<number>();
  private flushedSrgb: LabelBlock = [];
  private isBatchOpen = false;
  /** During a trial: what each changed key held before. */
  private undo: Map<string, SidBinding | undefined> | undefined;

  get srgb(): LabelBlock {
    return this.resolution.srgb;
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
    const old = this.entries.get(key);
    const oldBinding = old?.[0]?.binding;
    if (this.undo && !this.undo.has(key)) this.undo.set(key, oldBinding);
    if (!binding) return this.place(key, []);
    this.algorithms.add(binding.algorithm);
    if (!old || !ranksAlike(oldBinding!, binding)) return this.place(key, runsOf(binding, this.srgb));
    for (const run of old) {
      run.binding = binding;
      if (!isDeepStrictEqual(oldBinding, binding)) this.resolution.touch(run);
    }
  }

  delete(key: string): void {
    this.set(key, undefined);
  }

  setSrgb(srgb: LabelBlock): void {
    if (sameBlock(srgb, this.srgb)) return;
    this.resolution.setSrgb(srgb, [...this.entries.values()].flat());
    for (const [key, old] of this.entries) {
      const runs = old[0]!.binding.absolute ? runsOf(old[0]!.binding, srgb) : old;
      if (runs !== old && layoutOf(runs) !== layoutOf(old)) this.place(key, runs);
    }
  }

  /** Takes another router's SRGB into the audit, or with undefined out of it. */
  setRemoteSrgb(key: string, remote: RemoteSrgb | undefined): void {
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
  *batch(changes: Steps): Steps {
    this.isBatchOpen = true;
    try {
      yield* changes;
    } finally {
      this.isBatchOpen = false;
    }
  }

  flush(): void {
    if (this.isBatchOpen) return;
    const disturbance = this.resolution.endBatch();
    const srgb = !sameBlock(this.flushedSrgb, this.srgb);
    this.flushedSrgb = this.srgb;
    if (!srgb && disturbance.stretches.length === 0) return;
    this.conflicted.emit({ [Symbol.iterator]: () => newConflicts(this.resolution, disturbance)[Symbol.iterator]() });
    this.changed.emit({ slices: { [Symbol.iterator]: () => slicesOf(disturbance.stretches) }, srgb });
  }

  /** Makes changes, returns the first conflict that they bring among those that matter, and takes them back. */
  trial(change: () => void, matters: (conflict: Conflict) => boolean): Conflict | undefined {
    const srgb = this.srgb;
    const undo = (this.undo = new Map<string, SidBinding | undefined>());
    try {
      change();
      for (const { conflict } of newConflicts(this.resolution, this.resolution.endBatch())) {
        if (matters(conflict)) return conflict;
      }
      return undefined;
    } finally {
      this.undo = undefined;
      for (const [key, binding] of undo) this.set(key, binding);
      this.setSrgb(srgb);
      this.resolution.endBatch();
    }
  }

  /** The lowest index in the SRGB that nothing claims. */
  freeIndex(): SidIndex | undefined {
    const index = this.resolution.freeIndex();
    return index < this.resolution.srgbSize ? sidIndex(index) : undefined;
  }

  resolve(target: string, algorithm = 0): ResolvedSid | undefined {
    const position = positionOf(target, algorithm);
    const [run] = chosen(this.resolution.byTarget.at(position)?.items ?? []);
    const resolved = run && this.atIndex(sidIndex(sidAt(run, position)));
    return resolved?.bindings.includes(run!.binding) ? resolved : undefined;
  }

  atIndex(index: SidIndex): ResolvedSid | undefined {
    const rivals = this.resolution.byIndex.at(index)?.items;
    const winner = rivals?.[0];
    if (!winner) return undefined;
    return {
      target: targetOfSid(winner, index),
      algorithm: winner.binding.algorithm,
      index,
      label: labelAt(this.srgb, index),
      bindings: rivals.filter((run) => agree(run, winner)).map((run) => run.binding),
    };
  }

  /** One row for each target of each binding. A target or a SID narrows the search. */
  *rows(only: { readonly target?: string; readonly sid?: number } = {}): Iterable<SidRow> {
    for (const [run, sid] of this.candidates(only.target, only.sid)) {
      yield { ...claimOf(run, sid), used: this.resolution.wins(run, sid) };
    }
  }

  conflicts(): Iterable<Conflict> {
    return presentConflicts(this.resolution, this.remotes());
  }

  /** Whether a conflict that was reported earlier is still there. */
  persists(conflict: Conflict): boolean {
    const runsOn = ({ target, binding, sid }: Claim, pick: (runs: readonly Run[]) => readonly Run[]): Run[] => {
      const position = positionOf(target, binding.algorithm);
      return pick(this.resolution.byTarget.at(position)?.items ?? []).filter((run) => sidAt(run, position) === sid);
    };
    if (conflict.kind === 'out-of-range') {
      const beyond = conflict.loser.sid >= this.resolution.srgbSize;
      return runsOn(conflict.loser, (runs) => runs).some((run) => !run.hasIndex || beyond);
    }
    const pick = conflict.kind === 'collision' ? chosen : (runs: readonly Run[]) => runs;
    return [conflict.winner, conflict.loser].every((claim) => runsOn(claim, pick).length > 0);
  }

  private place(key: string, runs: readonly Run[]): void {
    for (const run of this.entries.get(key) ?? []) this.resolution.remove(run);
    for (const run of runs) this.resolution.add(run);
    if (runs.length > 0) this.entries.set(key, runs);
    else this.entries.delete(key);
  }

  private *candidates(target: string | undefined, sid: number | undefined): Iterable<[Run, number]> {
    const { byTarget, byIndex, unusable } = this.resolution;
    if (target !== undefined) {
      // It comes from a user's filter, and may only look like a prefix.
      if (isPrefix(target) && !isCanonical(target)) return;
      for (const algorithm of this.algorithms) {
        const position = positionOf(target, algorithm);
        for (const run of byTarget.at(position)?.items ?? []) yield [run, sidAt(run, position)];
      }
    } else if (sid !== undefined) {
      const overruled = [...byTarget.crowded].flatMap((span) => span.items);
      for (const run of new Set([...(byIndex.at(sid)?.items ?? []), ...overruled, ...unusable])) {
        if (sid >= run.sid && sid < run.sid + run.count) yield [run, sid];
      }
    } else {
      for (const { start, end, items } of byTarget.all()) {
        for (let at = start; at < end; at++) for (const run of items) yield [run, sidAt(run, at)];
      }
    }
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
  for (const { run, sid, count } of stretches) {
    yield { binding: run.binding, offset: run.offset + sid - run.sid, count, index: sidIndex(sid) };
  }
}
