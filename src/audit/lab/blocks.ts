/** A node's SRGB and SRLB, as near to its router's as an agent accepts. */
import { FIRST_UNRESERVED_LABEL, label, LAST_LABEL } from '../../common/units.js';
import {
  formatBlock,
  indexOf,
  labelRange,
  lastLabel,
  overlap,
  overlappingRanges,
  rangeFault,
  sizeOf,
} from '../../sr/sids/label-block.js';
import type { LabelBlock, LabelRange } from '../../sr/sids/label-block.js';
import { traitOf, type LabRouter } from './members.js';
import type { Caveats } from './caveats.js';
import type { WireEnd } from './wires.js';

export const USUAL_SRGB: LabelBlock = [labelRange(16000, 23999)];
export const USUAL_SRLB: LabelBlock = [labelRange(15000, 15999)];

export interface NodeBlocks {
  readonly srgb: LabelBlock;
  readonly srlb: LabelBlock;
}

const isUsable = (block: LabelBlock, beside: LabelBlock = []): boolean =>
  block.length > 0 && !block.some(rangeFault) && overlappingRanges([...block, ...beside]).length === 0;

/** Undefined without segment routing. It takes from `ends` the labels that the SRLB does not hold. */
export function blocksOf(
  member: LabRouter,
  ends: readonly (readonly [WireEnd, others: number])[],
  fallback: LabelBlock | undefined,
  caveats: Caveats,
): NodeBlocks | undefined {
  const advertised = member.reports.find(({ router }) => router.srgb?.length)?.router.srgb;
  if (advertised && !isUsable(advertised))
    caveats.add(
      'An SRGB whose ranges are faulty or overlap counts as none',
      `${member.name} (${formatBlock(advertised)})`,
    );
  const srgb = advertised && isUsable(advertised) ? advertised : fallback;
  const sets = ends.flatMap(([{ labels }]) => [...labels.values()]);
  const room = sets.reduce((sum, { size }) => sum + size - 1, 0) + ends.reduce((sum, [, others]) => sum + others, 0);
  const srlb =
    srgb &&
    srlbOf(
      member,
      srgb,
      sets.flatMap((set) => [...set]),
      room,
      caveats,
    );
  if (srgb && !srlb) caveats.add('An SRGB that leaves no room for an SRLB is the usual one here', member.name);
  const blocks = srgb && (srlb ? { srgb, srlb } : { srgb: USUAL_SRGB, srlb: USUAL_SRLB });
  for (const set of sets) {
    for (const value of set) {
      if (blocks && indexOf(blocks.srlb, label(value)) !== undefined) continue;
      caveats.add('Adjacency labels outside the SRLB are not kept', `${value} of ${member.name}`);
      set.delete(value);
    }
  }
  return blocks;
}

function srlbOf(
  member: LabRouter,
  srgb: LabelBlock,
  labels: readonly number[],
  room: number,
  caveats: Caveats,
): LabelBlock | undefined {
  const fits = (block: LabelBlock): boolean => isUsable(block, srgb) && sizeOf(block) >= room;
  const own = traitOf(member, 'srlb') ?? [];
  if (fits(own)) return own;
  if (own.length > 0)
    caveats.add('An SRLB that overlaps the SRGB or is too small is replaced', `${member.name} (${formatBlock(own)})`);
  const size = Math.max(room, sizeOf(USUAL_SRLB));
  const free = labels.filter(
    (value) => value <= LAST_LABEL && !srgb.some((range) => overlap(range, labelRange(value, value))),
  );
  const [least, most] = [free.reduce((a, b) => Math.min(a, b), Infinity), free.reduce((a, b) => Math.max(a, b), 0)];
  const from = (first: number): LabelRange => labelRange(first, first + size - 1);
  const isUsual = free.every((value) => indexOf(USUAL_SRLB, label(value)) !== undefined);
  const candidates = [
    ...(isUsual ? [] : [labelRange(least, Math.max(most, least + room - 1))]),
    ...USUAL_SRLB,
    ...srgb.filter((range) => lastLabel(range) < LAST_LABEL).map((range) => from(lastLabel(range) + 1)),
    from(FIRST_UNRESERVED_LABEL),
  ];
  return candidates.map((range) => [range]).find(fits);
}
