/** Reads label blocks from configuration, and refuses those that cannot be used. */
import type { Commit, Keys, Watch } from '../../datastore/index.js';
import type { ConfiguredRange, ProtocolSrgb } from '../../engine/sids/intent.js';
import { RpcError } from '../../yang/rpc-error.js';
import { formatBlock, formatRange, labelRange, overlap, rangeFault, sameBlock } from '../../sr/sids/label-block.js';

export interface Bounds {
  readonly 'lower-bound': number;
  readonly 'upper-bound': number;
}

export const GLOBAL_BLOCK: Watch = { path: '/ietf-spring:global-block' };

/** `parent` is the path of the node that holds the list. */
export function readRanges(block: 'SRGB' | 'SRLB', parent: string, list: readonly Bounds[] = []): ConfiguredRange[] {
  return list.map(({ 'lower-bound': lower, 'upper-bound': upper }) => ({
    ...labelRange(lower, upper),
    block,
    origin: () => `${parent}/${block.toLowerCase()}[lower-bound='${lower}'][upper-bound='${upper}']`,
  }));
}

/** The ranges in a container that holds one list, if the commit changes it. */
export function changedRanges(
  commit: Commit,
  watch: Watch,
  block: 'SRGB' | 'SRLB',
  keys: Keys = [],
): ConfiguredRange[] | undefined {
  const [change] = commit.changes<{ srgb?: Bounds[]; srlb?: Bounds[] }>(watch);
  return change && readRanges(block, commit.pathOf(watch, keys), change.value?.[block === 'SRGB' ? 'srgb' : 'srlb']);
}

export function changedGlobalBlock(commit: Commit): ConfiguredRange[] | undefined {
  const [change] = commit.changes<{ min?: number; max?: number }>(GLOBAL_BLOCK);
  if (!change) return undefined;
  const { min, max } = change.value ?? {};
  if (min === undefined && max === undefined) return [];
  if (min === undefined || max === undefined) {
    const info = [{ name: 'bad-element', value: min === undefined ? 'min' : 'max' }];
    throw new RpcError({
      tag: 'missing-element',
      path: GLOBAL_BLOCK.path,
      message: 'the global block needs both min and max',
      info,
    });
  }
  return [{ ...labelRange(min, max), block: 'SRGB', origin: () => GLOBAL_BLOCK.path }];
}

const refusal = (range: ConfiguredRange, fault: string): RpcError =>
  new RpcError({
    tag: 'invalid-value',
    path: range.origin(),
    message: `${range.block} ${formatRange(range)} ${fault}`,
  });

/** RFC 8660 §2.3. Only the state that a commit leaves is judged, so two blocks may swap their ranges. */
export function checkRanges(ranges: readonly ConfiguredRange[]): void {
  for (const [at, range] of ranges.entries()) {
    const fault = rangeFault(range);
    if (fault) throw refusal(range, fault);
    const other = ranges.find((earlier, earlierAt) => earlierAt < at && overlap(earlier, range));
    if (other) throw refusal(range, `overlaps ${other.block} ${formatRange(other)}; label blocks must be disjoint`);
  }
}

export function checkAgreement(globalBlock: readonly ConfiguredRange[], srgb: readonly ConfiguredRange[]): void {
  if (globalBlock[0] && srgb.length > 0 && !sameBlock(globalBlock, srgb)) {
    throw refusal(
      globalBlock[0],
      `of global-block differs from the srgb list, ${formatBlock(srgb)}; make them equal or remove one`,
    );
  }
}

/**
 * The SRGB of the instances with segment routing, or else the global one. They must agree, because their routers are
 * merged into one topology, where each has one label for an index.
 */
export function srgbInUse(
  global: readonly ConfiguredRange[],
  protocols: readonly ProtocolSrgb[],
): readonly ConfiguredRange[] {
  const users = protocols.filter(({ segmentRouting }) => segmentRouting);
  const owner = users.find(({ ranges }) => ranges.length > 0);
  if (!owner) return global;
  const other = users.find(({ ranges }) => !sameBlock(ranges.length > 0 ? ranges : global, owner.ranges));
  if (!other) return owner.ranges;
  const theirs = formatBlock(other.ranges) || (global.length > 0 ? `the global one, ${formatBlock(global)}` : 'none');
  throw new RpcError({
    tag: 'operation-not-supported',
    path: (other.ranges[0] ?? owner.ranges[0])!.origin(),
    message: `a node has one SRGB, but ${owner.name} has ${formatBlock(owner.ranges)} and ${other.name} has ${theirs}; give every instance with segment routing the same`,
  });
}
