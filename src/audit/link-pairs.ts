/** An IGP advertises each direction of a link by itself. This finds which two are one link. */
import { bitsOf, familyOf, parsePrefix } from '../common/address.js';
import { same } from '../common/same.js';
import type { LearnedLink } from '../igp/index.js';
import { attributesFor } from '../sr/topology/attributes.js';
import type { ViewScope } from './view.js';

/** Where two routers disagree on how many links they have, the odd ones lack a direction. */
interface LinkPair {
  readonly ends: readonly [string, string];
  /** From each of the ends. */
  readonly directions: readonly [LearnedLink | undefined, LearnedLink | undefined];
}

/** Beyond so many, parallel links pair up in their order. */
const MOST_COMPARED = 64;
const CERTAIN = 1000;
/** Addresses that have less in common are not of one subnet. */
const WIDEST_SUBNET = 8;

export function* linkPairsOf({ routers }: ViewScope): Iterable<LinkPair> {
  const byNeighbor = new Map<string, Map<string, LearnedLink[]>>();
  const linksOf = (id: string): Map<string, LearnedLink[]> => {
    let found = byNeighbor.get(id);
    if (found) return found;
    byNeighbor.set(id, (found = new Map<string, LearnedLink[]>()));
    for (const link of routers.get(id)?.links ?? [])
      if (link.to !== id) (found.get(link.to) ?? found.set(link.to, []).get(link.to)!).push(link);
    return found;
  };
  const done = new Set<string>();
  for (const id of routers.keys()) {
    done.add(id);
    for (const [far, there] of linksOf(id)) {
      const back = linksOf(far).get(id) ?? [];
      if (back.length > 0 && done.has(far)) continue;
      for (const directions of paired(there, back)) yield { ends: [id, far], directions };
    }
  }
}

function paired(there: readonly LearnedLink[], back: readonly LearnedLink[]): LinkPair['directions'][] {
  const most = Math.max(there.length, back.length);
  if (most === 1 || most > MOST_COMPARED) return Array.from({ length: most }, (_, at) => [there[at], back[at]]);
  // Where nothing else tells, both ends are likely to list them in the same order.
  const candidates = there.flatMap((a, from) =>
    back.map((b, to) => ({ from, to, likeness: 2 * likenessOf(a, b) + Number(from === to) })),
  );
  const [partners, taken] = [new Map<number, LearnedLink>(), new Set<number>()];
  for (const { from, to } of candidates.sort((a, b) => b.likeness - a.likeness)) {
    if (partners.has(from) || taken.has(to)) continue;
    partners.set(from, back[to]!);
    taken.add(to);
  }
  return [
    ...there.map((link, at): LinkPair['directions'] => [link, partners.get(at)]),
    ...back.filter((_, at) => !taken.has(at)).map((link): LinkPair['directions'] => [undefined, link]),
  ];
}

/** Unlike its metrics, they are a link's own, whichever way it is taken. */
const srlgsOf = ({ attributes }: LearnedLink): unknown => attributes && attributesFor(attributes, 'lfa')?.srlgs;

function likenessOf(a: LearnedLink, b: LearnedLink): number {
  const names = (from: LearnedLink, to: LearnedLink): boolean =>
    (from.remoteAddress !== undefined && from.remoteAddress === to.localAddress) ||
    (!!from.attributes?.remoteId && from.attributes.remoteId === to.attributes?.localId);
  if (names(a, b) || names(b, a)) return CERTAIN;
  const near = nearness(a.localAddress ?? a.remoteAddress, b.localAddress ?? b.remoteAddress);
  return 4 * near + 2 * Number(a.metric === b.metric) + Number(same(srlgsOf(a), srlgsOf(b)));
}

function nearness(a: string | undefined, b: string | undefined): number {
  if (a === undefined || b === undefined || familyOf(a) !== familyOf(b)) return 0;
  const numberOf = (address: string): bigint => parsePrefix(`${address}/${bitsOf(familyOf(address))}`).address;
  return Math.max(0, WIDEST_SUBNET + 1 - (numberOf(a) ^ numberOf(b)).toString(2).length);
}
