/** The label blocks that a commit leaves. Only those are judged, so two blocks may swap their ranges. */
import { formatBlock, formatRange, overlap, rangeFault, sameBlock } from '../../sr/sids/label-block.js';
import { tableAfter } from '../changes.js';
import { Refusal } from '../transaction.js';
import type { BlocksIntent, ConfiguredRange, ProtocolSrgb, ProtocolSrgbs } from './intent.js';

export interface Blocks extends Required<BlocksIntent> {
  readonly protocols: ReadonlyMap<string, ProtocolSrgb>;
  /** The SRGB that all these give to the main routing instance. */
  readonly mainSrgb: readonly ConfiguredRange[];
}

export const NO_BLOCKS: Blocks = { srgbs: new Map(), globalBlock: [], protocols: new Map(), mainSrgb: [], srlb: [] };

export function blocksAfter(
  before: Blocks,
  intent: BlocksIntent,
  protocolSrgbs: ProtocolSrgbs | undefined,
  main: string,
): Blocks {
  const { globalBlock = before.globalBlock, srlb = before.srlb } = intent;
  const srgbs = new Map([...before.srgbs, ...intent.srgbs]);
  for (const [instance, ranges] of intent.srgbs) if (ranges.length === 0) srgbs.delete(instance);
  for (const ranges of [globalBlock, ...srgbs.values()]) checkRanges(ranges);
  checkAgreement(globalBlock, srgbs.get(main) ?? []);
  const global = srgbs.get(main) ?? globalBlock;
  checkRanges([...global, ...srlb]);
  const protocols = tableAfter(before.protocols, protocolSrgbs);
  for (const { ranges } of protocols.values()) checkRanges([...srlb, ...ranges]);
  return { srgbs, globalBlock, protocols, mainSrgb: srgbInUse(global, [...protocols.values()]), srlb };
}

const refusal = (range: ConfiguredRange, fault: string): Refusal =>
  new Refusal('invalid', `${range.block} ${formatRange(range)} ${fault}`, range.origin);

/** RFC 8660 §2.3. */
function checkRanges(ranges: readonly ConfiguredRange[]): void {
  for (const [at, range] of ranges.entries()) {
    const fault = rangeFault(range);
    if (fault) throw refusal(range, fault);
    const other = ranges.find((earlier, earlierAt) => earlierAt < at && overlap(earlier, range));
    if (other) throw refusal(range, `overlaps ${other.block} ${formatRange(other)}; label blocks must be disjoint`);
  }
}

function checkAgreement(globalBlock: readonly ConfiguredRange[], srgb: readonly ConfiguredRange[]): void {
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
function srgbInUse(global: readonly ConfiguredRange[], protocols: readonly ProtocolSrgb[]): readonly ConfiguredRange[] {
  const users = protocols.filter(({ segmentRouting }) => segmentRouting);
  const owner = users.find(({ ranges }) => ranges.length > 0);
  if (!owner) return global;
  const other = users.find(({ ranges }) => !sameBlock(ranges.length > 0 ? ranges : global, owner.ranges));
  if (!other) return owner.ranges;
  const theirs = formatBlock(other.ranges) || (global.length > 0 ? `the global one, ${formatBlock(global)}` : 'none');
  const message = `a node has one SRGB, but ${owner.name} has ${formatBlock(owner.ranges)} and ${other.name} has ${theirs}; give every instance with segment routing the same`;
  throw new Refusal('unsupported', message, (other.ranges[0] ?? owner.ranges[0])!.origin);
}
