/** A binding laid out on two number lines, that of targets and that of indexes, and the rules that rank it on each. */
import { createHash } from 'node:crypto';
import { bitsOf, parsePrefix } from '../../common/address.js';
import { label } from '../../common/units.js';
import { isPrefix, targetAt, type SidBinding } from './binding.js';
import { indexOf, lastLabel, type LabelBlock } from './label-block.js';

/** A stretch of a binding. Only an absolute range that crosses the edge of an SRGB range has more than one. */
export interface Run {
  binding: SidBinding;
  /** Where it starts within the binding. */
  readonly offset: number;
  readonly count: number;
  /** Where it starts on the line of targets. */
  readonly position: bigint;
  /** The first index; or the first label, if that is outside the SRGB and so has no index. */
  readonly sid: number;
  readonly hasIndex: boolean;
  /** The last batch of changes in which it began to claim an index. */
  claimedIn: number;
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

export function runsOf(binding: SidBinding, srgb: LabelBlock): Run[] {
  const position = positionOf(binding.target, binding.algorithm);
  if (!binding.absolute) {
    return [{ binding, offset: 0, count: binding.count, position, sid: binding.sid, hasIndex: true, claimedIn: 0 }];
  }
  const end = binding.sid + binding.count;
  const edges = srgb.flatMap((range) => [range.first, lastLabel(range) + 1]);
  const runs: Run[] = [];
  for (let first = binding.sid; first < end;) {
    const next = Math.min(end, ...edges.filter((edge) => edge > first));
    const index = indexOf(srgb, label(first));
    const offset = first - binding.sid;
    runs.push({
      binding,
      offset,
      count: next - first,
      position: position + BigInt(offset),
      sid: index ?? first,
      hasIndex: index !== undefined,
      claimedIn: 0,
    });
    first = next;
  }
  return runs;
}

export const sidAt = (run: Run, position: bigint): number => run.sid + Number(position - run.position);
export const targetOfSid = (run: Run, sid: number): string => targetAt(run.binding, run.offset + sid - run.sid);

/** Two runs that overlap on either line bind the same targets to the same indexes there, or nowhere. */
export const agree = (a: Run, b: Run): boolean => a === b || a.position - b.position === BigInt(a.sid - b.sid);

/** RFC 8661 §3.2.1 and §3.2.3. Zero is never used. */
export function preferenceOf({ binding, hasIndex }: Run): number {
  if (!hasIndex) return 0;
  return binding.type === 'prefix-sid' ? OWNER_PREFERENCE : (binding.preference ?? DEFAULT_PREFERENCE);
}

/** Ranks the runs on one target. Where RFC 8661 leaves a tie, the lower index wins, so that order never matters. */
export function byPreference(a: Run, b: Run): number {
  return preferenceOf(b) - preferenceOf(a) || a.sid - b.sid - Number(a.position - b.position);
}

/** Of the ranked runs on one target, those that give it its index. */
export function chosen(ranked: readonly Run[]): readonly Run[] {
  const [best] = ranked;
  if (!best || preferenceOf(best) === 0) return [];
  return ranked.length === 1 ? ranked : ranked.filter((run) => preferenceOf(run) > 0 && agree(run, best));
}

export type TieBreak = 'prefix-first' | 'ipv4-first' | 'shorter-prefix' | 'lower-prefix' | 'lower-algorithm' | 'name';

/** RFC 8660 §2.5.1: ranks two runs on one index, and names the step that decides. */
export function tieBreak(a: Run, b: Run): [order: number, step: TieBreak] {
  const spaceA = Number(a.position >> SPACE_BITS);
  const spaceB = Number(b.position >> SPACE_BITS);
  const kindA = spaceA >> 16;
  const kindB = spaceB >> 16;
  if (kindA !== kindB) return [kindA - kindB, Math.max(kindA, kindB) === NAMED_TARGETS ? 'prefix-first' : 'ipv4-first'];
  if (kindA === NAMED_TARGETS && a.binding.target !== b.binding.target) {
    return [a.binding.target < b.binding.target ? -1 : 1, 'name'];
  }
  if (spaceA >> 8 !== spaceB >> 8) return [spaceA - spaceB, 'shorter-prefix'];
  const distance = a.position - b.position - (BigInt(spaceA - spaceB) << SPACE_BITS) - BigInt(a.sid - b.sid);
  return distance === 0n ? [spaceA - spaceB, 'lower-algorithm'] : [Number(distance), 'lower-prefix'];
}
