/** The findings of other rules that a break is the consequence of. */
import type { LearnedSid } from '../../igp/index.js';
import type { Finding, FindingKind } from '../finding.js';
import { algorithmPart, idOf } from '../rules/domain.js';
import type { PathBreak } from './breaks.js';
import { makerOf } from './hops.js';

const idOfSid = (kind: FindingKind, { target, sid, algorithm }: LearnedSid, ...more: string[]): string =>
  idOf(kind, target, sid, algorithmPart(algorithm), ...more);

/** A range is named by its first SID, and a label by its index. */
function ofEachSid(kind: FindingKind, { sids, kept }: PathBreak): string[] {
  if (kept.length < sids) return [];
  return kept.map((each) => {
    const { sid } = makerOf(each);
    return idOfSid(kind, sid.count > 1 ? sid : { ...sid, sid: each.index });
  });
}

function explanationsOf(found: PathBreak): string[][] {
  const places = [...found.places].flatMap(({ index }) => found.labels.all[index] ?? []);
  const ofEachPlace = (kind: FindingKind): string[] => places.map(({ identity }) => idOf(kind, identity.key));
  const ofDispute = (kind: FindingKind): string[][] => [
    ofEachSid(kind, found),
    [...found.winners].every(({ count }) => count > 1)
      ? [...found.winners].map((it) => idOfSid(kind, it, 'range'))
      : [],
  ];
  switch (found.kind) {
    case 'collision':
      return ofDispute('collision');
    case 'two-indexes':
      return ofDispute('prefix-conflict');
    case 'beyond-srgb':
    case 'high-index':
      return [ofEachSid('out-of-range', found), places.map(({ size }) => idOf('out-of-range', `srgb-of-${size}`))];
    case 'faulty-srgb':
      return [ofEachPlace('srgb-collision')];
    case 'adjacency-label':
      return [ofEachPlace('adjacency-label-in-srgb')];
    default:
      return [];
  }
}

export function causesOf(found: PathBreak): Pick<Finding, 'causes'> {
  const causes = explanationsOf(found).flatMap((ids) => (ids.length > 0 ? [[...new Set(ids)].sort()] : []));
  return causes.length > 0 ? { causes } : {};
}
