/** A binding laid out on two number lines, that of targets and that of indexes, and the rules that rank it on each. */
import { createHash } from 'node:crypto';
import { bitsOf, parsePrefix } from '../../common/address.js';
import { label } from '../../common/units.js';
import { isFlexible, isPrefix, OWN_PROTOCOL, targetAt, type SidBinding } from './binding.js';
import type { Contender } from './contest.js';
import { compare } from './intervals.js';
import { indexOf, lastLabel, type LabelBlock } from './label-block.js';

/**
 * A `foreign` run is of a flexible algorithm that this node takes no part in, so our SRGB need not hold it. While the
 * node takes part in another, such a run is `yielding` too: its index may be that of a SID which needs its label here.
 */
type Standing = 'usual' | 'foreign' | 'yielding';

export function standingOf({ algorithm, source }: SidBinding, ours: readonly number[]): Standing {
  if (!isFlexible(algorithm) || ours.includes(algorithm) || source.protocol === OWN_PROTOCOL) return 'usual';
  return ours.length > 0 ? 'yielding' : 'foreign';
}

/**
 * A stretch of a binding, with its start and end on the line of targets. Only an absolute range that crosses the edge
 * of an SRGB range has more than one.
 */
export interface Run extends Contender<bigint> {
  binding: SidBinding;
  /** Where it starts within the binding. */
  readonly offset: number;
  readonly count: number;
  /** The first index; or the first label, if that is outside the SRGB and so has no index. */
  readonly sid: number;
  readonly hasIndex: boolean;
  /** Set before it enters a resolution: see `standingOf`. */
  standing: Standing;
  /** These are worked out when first needed, which for most runs is never. */
  space: number | undefined;
  diagonal: bigint | undefined;
  pairing: string | undefined;
}

const DEFAULT_PREFERENCE = 128;
/** An owner's own SID ranks above every mapping server. */
const OWNER_PREFERENCE = 256;
/** One more than an address needs, so that a range never ends inside the next space. */
const SPACE_BITS = 129n;
const NAMED_TARGETS = 2;

/** Each family, prefix length and algorithm has a space of its own, in which consecutive prefixes are neighbours. */
export function positionOf(target: string, algorithm: number): bigint {
  if (!isPrefix(target)) {
    const hash = createHash('sha256').update(target).digest('hex').slice(0, 32);
    return (BigInt((NAMED_TARGETS << 16) | algorithm) << SPACE_BITS) | BigInt(`0x${hash}`);
  }
  const { family, address, length } = parsePrefix(target);
  const space = ((family === 4 ? 0 : 1) << 16) | (length << 8) | algorithm;
  return (BigInt(space) << SPACE_BITS) | (address >> BigInt(bitsOf(family) - length));
}

/** They are numbered from `serial` on. */
export function runsOf(binding: SidBinding, srgb: LabelBlock, serial = 0): Run[] {
  const position = positionOf(binding.target, binding.algorithm);
  if (!binding.absolute) return [runOf(binding, position, 0, binding.count, binding.sid, serial)];
  const end = binding.sid + binding.count;
  const edges = srgb.flatMap((range) => [range.first, lastLabel(range) + 1]);
  const runs: Run[] = [];
  for (let first = binding.sid; first < end;) {
    const next = Math.min(end, ...edges.filter((edge) => edge > first));
    const offset = first - binding.sid;
    const index = indexOf(srgb, label(first));
    runs.push(runOf(binding, position + BigInt(offset), offset, next - first, index, serial + runs.length));
    first = next;
  }
  return runs;
}

function runOf(
  binding: SidBinding,
  start: bigint,
  offset: number,
  count: number,
  index: number | undefined,
  serial: number,
): Run {
  const end = start + BigInt(count);
  const sid = index ?? binding.sid + offset;
  const hasIndex = index !== undefined;
  return {
    start,
    end,
    serial,
    binding,
    offset,
    count,
    sid,
    hasIndex,
    standing: 'usual',
    space: undefined,
    diagonal: undefined,
    pairing: undefined,
  };
}

export const sidAt = (run: Run, position: bigint): number => run.sid + Number(position - run.start);
export const targetOfSid = (run: Run, sid: number): string => targetAt(run.binding, run.offset + sid - run.sid);

/** The position that SID 0 would have. The higher it is, the lower is each target's SID. */
export const diagonalOf = (run: Run): bigint => (run.diagonal ??= run.start - BigInt(run.sid));

/** Two runs that overlap on either line bind the same targets to the same indexes there, or nowhere. */
export const agree = (a: Run, b: Run): boolean => a === b || diagonalOf(a) === diagonalOf(b);

/** The same for runs that agree. It is text, since a Map hashes only the low 64 bits of a bigint. */
export const pairingOf = (run: Run): string => (run.pairing ??= diagonalOf(run).toString(32));

export function pairingInAnyAlgorithm(run: Run): string {
  const { algorithm } = run.binding;
  return algorithm === 0 ? pairingOf(run) : (diagonalOf(run) - (BigInt(algorithm) << SPACE_BITS)).toString(32);
}

/** The same for bindings that a reader cannot tell apart by where they come from. */
export const makerOf = ({ binding: { source, type } }: Run): string => `${type} ${source.routerId} ${source.protocol}`;

/** RFC 8661 §3.2.1 and §3.2.3. Zero is never used. */
export function preferenceOf({ binding, hasIndex }: Run): number {
  if (!hasIndex) return 0;
  return binding.type === 'prefix-sid' ? OWNER_PREFERENCE : (binding.preference ?? DEFAULT_PREFERENCE);
}

export const isUsable = (run: Run): boolean => preferenceOf(run) > 0;

/** Ranks the runs on one target. Where RFC 8661 leaves a tie, the lower index wins, so that order never matters. */
export function byPreference(a: Run, b: Run): number {
  return preferenceOf(b) - preferenceOf(a) || compare(diagonalOf(b), diagonalOf(a));
}

const spaceOf = (run: Run): number => (run.space ??= Number(run.start >> SPACE_BITS));

export type TieBreak =
  'prefix-first' | 'ipv4-first' | 'shorter-prefix' | 'lower-prefix' | 'lower-algorithm' | 'name' | 'own-algorithm';

/** RFC 8660 §2.5.1: ranks two runs on one index, and names the step that decides. */
export function tieBreak(a: Run, b: Run): [order: number, step: TieBreak] {
  const yields = Number(a.standing === 'yielding') - Number(b.standing === 'yielding');
  if (yields !== 0) return [yields, 'own-algorithm'];
  const spaceA = spaceOf(a);
  const spaceB = spaceOf(b);
  const kindA = spaceA >> 16;
  const kindB = spaceB >> 16;
  if (kindA !== kindB) return [kindA - kindB, Math.max(kindA, kindB) === NAMED_TARGETS ? 'prefix-first' : 'ipv4-first'];
  if (kindA === NAMED_TARGETS && a.binding.target !== b.binding.target) {
    return [a.binding.target < b.binding.target ? -1 : 1, 'name'];
  }
  if (spaceA >> 8 !== spaceB >> 8) return [spaceA - spaceB, 'shorter-prefix'];
  const shift = spaceA === spaceB ? 0n : BigInt(spaceA - spaceB) << SPACE_BITS;
  const order = compare(diagonalOf(a), shift === 0n ? diagonalOf(b) : diagonalOf(b) + shift);
  return order === 0 ? [spaceA - spaceB, 'lower-algorithm'] : [order, 'lower-prefix'];
}
