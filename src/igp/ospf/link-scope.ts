/** Segment routing has no meaning in an LSA that stays on its link (RFC 8665 §3.2, RFC 8666 §6). */
import { formatBlock } from '../../sr/sids/label-block.js';
import { ignore, ignoreSids, type Omissions } from '../ignored.js';
import type { AdjacencySidTlv } from '../sids.js';
import type { MappedRange } from './assembly.js';
import type { Information } from './information.js';

interface SrContent {
  readonly information?: Information;
  readonly prefixes?: readonly Partial<MappedRange>[];
  readonly ranges?: readonly MappedRange[];
  readonly link?: { readonly id: string; readonly sids: readonly AdjacencySidTlv[] };
}

/** Replaces what was noted, since whatever could not be read there would not have counted either. */
export function ignoreLinkScope(omissions: Omissions, { information, prefixes, ranges, link }: SrContent): void {
  const detail = 'its LSA is for one link only';
  if (omissions.ignored) delete omissions.ignored;
  for (const kind of ['srgb', 'srlb'] as const) {
    const block = information?.[kind];
    if (block) ignore(omissions, { kind, value: formatBlock(block), reason: 'misplaced', detail });
  }
  for (const { prefix: target, sids = [] } of prefixes ?? [])
    ignoreSids(omissions, { kind: 'prefix-sid', target }, sids, 'misplaced', detail);
  for (const { prefix: target, size: count, sids } of ranges ?? [])
    ignoreSids(omissions, { kind: 'mapping', target, count }, sids, 'misplaced', detail);
  if (link) ignoreSids(omissions, { kind: 'adjacency-sid', target: link.id }, link.sids, 'misplaced', detail);
}
