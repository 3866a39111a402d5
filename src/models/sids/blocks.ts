/** Label blocks, as configuration and as state. */
import { both, type Commit } from '../../datastore/index.js';
import type { ConfiguredRange } from '../../engine/sids/index.js';
import { labelRange, lastLabel, type LabelBlock } from '../../sr/sids/label-block.js';
import { RpcError, type Config, type State } from '../../yang/index.js';

/** Every list of ranges uses the grouping that this one does. */
export type Bounds = Config<'/sr-agent-sids:sids/srlb/srlb'>;
type BlockData =
  State<'/ietf-routing:routing-state/routing-instance/ietf-segment-routing:segment-routing/label-blocks'>;

export const GLOBAL_BLOCK = both.watch('/ietf-spring:global-block');

/** `parent` is the path of the node that holds the list. */
export function readRanges(block: 'SRGB' | 'SRLB', parent: string, list: readonly Bounds[] = []): ConfiguredRange[] {
  const key = (name: keyof Bounds, value: number): string => `[${name}='${value}']`;
  return list.map(({ 'lower-bound': lower, 'upper-bound': upper }) => ({
    ...labelRange(lower, upper),
    block,
    origin: () => `${parent}/${block.toLowerCase()}${key('lower-bound', lower)}${key('upper-bound', upper)}`,
  }));
}

export function readGlobalBlock(commit: Commit): ConfiguredRange[] | undefined {
  const [change] = commit.changes(GLOBAL_BLOCK);
  if (!change) return undefined;
  const { min, max } = change.value ?? {};
  if (min === undefined && max === undefined) return [];
  if (min === undefined || max === undefined) {
    const missing: keyof Config<typeof GLOBAL_BLOCK.path> = min === undefined ? 'min' : 'max';
    const info = [{ name: 'bad-element', value: missing }];
    throw new RpcError({
      tag: 'missing-element',
      path: GLOBAL_BLOCK.path,
      message: 'the global block needs both min and max',
      info,
    });
  }
  return [{ ...labelRange(min, max), block: 'SRGB', origin: () => GLOBAL_BLOCK.path }];
}

/** `used` has a count for each range. */
export function blockData(block: LabelBlock, used: readonly number[]): BlockData[] {
  return block.map((range, at): BlockData => ({
    'lower-bound': range.first,
    'upper-bound': lastLabel(range),
    size: range.size,
    free: range.size - used[at]!,
    used: used[at],
  }));
}
