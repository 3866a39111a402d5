/** Each router's SRGB: in itself, against its local labels (RFC 8660 §2.3), and against those of the others. */
import { each, type Steps } from '../../common/steps.js';
import { label, type Label } from '../../common/units.js';
import { srgbFault, type LearnedRouter } from '../../igp/index.js';
import { addTo, compare } from '../../sr/sids/intervals.js';
import {
  formatBlock,
  formatRange,
  indexOf,
  labelRange,
  lastLabel,
  overlap,
  sizeOf,
} from '../../sr/sids/label-block.js';
import type { LabelBlock, LabelRange } from '../../sr/sids/label-block.js';
import { groupOf } from '../../sr/sids/tally.js';
import type { Finding, FindingKind, Severity } from '../finding.js';
import { usableSrgbOf, type ViewRouter } from '../routers.js';
import { agreeing, FEW, idOf, listed, named, namesOf, sorted, type JudgedDomain, type FindingGroup } from './domain.js';

/** The same for two blocks that give each index the same label. */
export function layoutOf(block: LabelBlock): string {
  if (block.length === 1) return formatRange(block[0]!);
  const joined: LabelRange[] = [];
  for (const range of block) {
    const last = joined.at(-1);
    if (last && lastLabel(last) + 1 === range.first)
      joined[joined.length - 1] = labelRange(last.first, lastLabel(range));
    else joined.push(range);
  }
  return formatBlock(joined);
}

/** No packet of another router meets a listener's labels. */
const weighed = (routers: readonly ViewRouter[], severity: Severity): Severity =>
  routers.every(({ listener }) => listener) ? 'note' : severity;

interface Blocks {
  readonly router: ViewRouter;
  readonly srgb: LabelBlock;
  readonly srlb?: LabelBlock;
}

/** Many routers with the same blocks have them from one template, which is one fault. */
function byTemplate(
  kind: FindingKind,
  all: readonly Blocks[],
  make: (blocks: Blocks, routers: readonly ViewRouter[]) => Omit<Finding, 'id' | 'kind' | 'routers'>,
): FindingGroup[] {
  const templates = new Map<string, Blocks[]>();
  for (const blocks of all) {
    const parts = [blocks.srgb, blocks.srlb ?? []].flat().map(formatRange);
    addTo(templates, parts.join('+'), blocks);
  }
  return Array.from(templates, ([template, same]) =>
    groupOf(kind, same.length > FEW ? [same] : same.map((blocks) => [blocks]), (some) => {
      const routers = sorted(some.map(({ router }) => router));
      const id = idOf(kind, some.length > 1 ? template : routers[0]!.key);
      return { id, kind, routers: namesOf(routers), ...make(some[0]!, routers) };
    }),
  );
}

function faultySrgb({ srgb }: Blocks, routers: readonly ViewRouter[]): Omit<Finding, 'id' | 'kind' | 'routers'> {
  return {
    severity: weighed(routers, 'error'),
    message: `The SRGB ${formatBlock(srgb)} of ${named(routers)} is faulty: ${srgbFault(srgb)}. Other routers must ignore it, and send no labels there.`,
    remedy: `On ${named(routers)}, make the SRGB of ranges that are disjoint and within 16-1048575.`,
  };
}

const overlapOf = (srgb: LabelBlock, srlb: LabelBlock): LabelRange[] =>
  srgb.flatMap((global) =>
    srlb
      .filter((local) => local.size > 0 && overlap(global, local))
      .map((local) => labelRange(Math.max(global.first, local.first), Math.min(lastLabel(global), lastLabel(local)))),
  );

function overlappingSrlb(
  { sids }: JudgedDomain,
  { srgb, srlb }: Blocks,
  routers: readonly ViewRouter[],
): Omit<Finding, 'id' | 'kind' | 'routers'> {
  const shared = overlapOf(srgb, srlb!);
  const isInUse = shared.some(({ first, size }) => {
    const start = indexOf(srgb, first)!;
    return sids.isTaken({ start, end: start + size });
  });
  const [size, lowest] = [sizeOf(srlb!), Math.min(...srgb.map(({ first }) => first))];
  const first = lowest - size >= 16 ? lowest - size : Math.max(...srgb.map(lastLabel)) + 1;
  const example = first + size <= 2 ** 20 ? `, such as to ${formatRange({ first: label(first), size })}` : '';
  const outcome = isInUse ? 'SIDs are using some of those labels' : 'no SID uses those labels yet';
  return {
    severity: weighed(routers, isInUse ? 'error' : 'warning'),
    message: `The SRLB ${formatBlock(srlb!)} of ${named(routers)} overlaps the SRGB ${formatBlock(srgb)} in ${formatBlock(shared)}; ${outcome}.`,
    remedy: `On ${named(routers)}, move the SRLB out of the SRGB${example}.`,
  };
}

/** A label of an adjacency that lies in its router's SRGB. */
interface Intruder {
  readonly label: Label;
  readonly index: number;
  readonly to: string;
}

function intrudingLabels({ sids }: JudgedDomain, router: ViewRouter, found: ReadonlyMap<Label, Intruder>): Finding {
  const isInUse = ({ index }: Intruder): boolean => sids.isTaken({ start: index, end: index + 1 });
  const all = [...found.values()].sort((a, b) => Number(isInUse(b)) - Number(isInUse(a)) || a.label - b.label);
  const [first, labels] = [all[0]!, listed(all.map((each) => `${each.label} (to ${each.to})`))];
  const outcome = isInUse(first)
    ? `${first.label} is also the label of index ${first.index}, which is in use`
    : `a SID with index ${first.index} would get the same label`;
  const srlb = router.appearances.find((each) => each.router.srlb?.length)?.router.srlb;
  const place =
    srlb && overlapOf(router.srgb!, srlb).length === 0 ? `from the SRLB ${formatBlock(srlb)}` : 'outside the SRGB';
  return {
    id: idOf('adjacency-label-in-srgb', router.key),
    kind: 'adjacency-label-in-srgb',
    severity: weighed([router], isInUse(first) ? 'error' : 'warning'),
    routers: [router.name],
    message: `The adjacency ${agreeing(all, 'label', 'labels')} ${labels} of ${router.name} ${agreeing(all, 'lies', 'lie')} in its SRGB ${formatBlock(router.srgb!)}; ${outcome}.`,
    remedy: `On ${router.name}, give ${agreeing(all, 'that adjacency a label', 'those adjacencies labels')} ${place}.`,
  };
}

const linksOf = ({ links, teLinks, otherLinks }: LearnedRouter): NonNullable<LearnedRouter['teLinks']> =>
  teLinks || otherLinks ? [...links, ...(teLinks ?? []), ...(otherLinks ?? [])] : links;

function intrudersOf(
  { routers }: JudgedDomain,
  { appearances, srgb: first }: ViewRouter,
): Map<Label, Intruder> | undefined {
  let found: Map<Label, Intruder> | undefined;
  for (const { source, router } of appearances) {
    const srgb = usableSrgbOf(router) ?? first!;
    for (const link of linksOf(router)) {
      for (const { label: value, lanNeighbor = link.to } of link.adjacencySids ?? []) {
        const index = value === undefined ? undefined : indexOf(srgb, value);
        if (index === undefined) continue;
        const to = routers.of(source, lanNeighbor)?.name ?? 'a LAN';
        const known = (found ??= new Map<Label, Intruder>()).get(value!);
        if (!known || to < known.to) found.set(value!, { label: value!, index, to });
      }
    }
  }
  return found;
}

export function* ownBlocks(domain: JudgedDomain): Steps<FindingGroup[]> {
  const [faulty, overlapping]: [Blocks[], Blocks[]] = [[], []];
  const intruded: [ViewRouter, Map<Label, Intruder>][] = [];
  yield* each(domain.routers.all, (router) => {
    for (const { router: said } of router.appearances) {
      const { srlb } = said;
      const srgb = said.srgb?.length ? said.srgb : router.srgb;
      if (!srgb) continue;
      const list = srgb !== router.srgb && srgbFault(srgb) ? faulty : overlapping;
      const isWrong =
        list === faulty || srlb?.some((local) => local.size > 0 && srgb.some((each) => overlap(each, local)));
      if (isWrong && list.at(-1)?.router !== router)
        list.push(list === faulty ? { router, srgb } : { router, srgb, srlb });
    }
    const intruders = router.srgb && intrudersOf(domain, router);
    if (intruders) intruded.push([router, intruders]);
  });
  return [
    ...byTemplate('srgb-collision', faulty, faultySrgb),
    ...byTemplate('srlb-overlaps-srgb', overlapping, (blocks, routers) => overlappingSrlb(domain, blocks, routers)),
    groupOf('adjacency-label-in-srgb', intruded, ([router, found]) => intrudingLabels(domain, router, found)),
  ];
}

interface SrgbParty {
  readonly layout: string;
  readonly size: number;
  readonly routers: ViewRouter[];
}

/** Sorts routers by their SRGBs. */
export class SrgbParties {
  private readonly parties = new Map<string, SrgbParty>();

  get count(): number {
    return this.parties.size;
  }

  add(router: ViewRouter, srgb: LabelBlock): void {
    const layout = layoutOf(srgb);
    const party = this.parties.get(layout);
    if (!party) this.parties.set(layout, { layout, size: sizeOf(srgb), routers: [router] });
    else if (party.routers.at(-1) !== router) party.routers.push(router);
  }

  /** The one to adopt comes first: it holds the indexes of SPF, has the most routers, and is the largest. */
  ranked({ sids }: JudgedDomain): SrgbParty[] {
    const holds = ({ size }: SrgbParty): number => Number(size >= sids.neededSize);
    return [...this.parties.values()]
      .map((party) => ({ ...party, routers: sorted(party.routers) }))
      .sort(
        (a, b) =>
          holds(b) - holds(a) || b.routers.length - a.routers.length || b.size - a.size || compare(a.layout, b.layout),
      );
  }
}

export const partyNamed = ({ routers, layout }: SrgbParty): string =>
  `${named(routers)} ${agreeing(routers, 'has', 'have')} ${layout}`;

/** RFC 8402 §2 recommends one SRGB for a domain, and allows many. */
export function* differentSrgbs(domain: JudgedDomain): Steps<FindingGroup[]> {
  const parties = new SrgbParties();
  yield* each(domain.routers.all, (router) => {
    for (const appearance of router.listener ? [] : router.appearances) {
      const srgb = usableSrgbOf(appearance.router);
      if (srgb) parties.add(router, srgb);
    }
  });
  const findingOf = (): Finding => {
    const [usual, ...odd] = parties.ranked(domain);
    const others = sorted(odd.flatMap((party) => party.routers));
    return {
      id: idOf('srgb-mismatch', 'domain'),
      kind: 'srgb-mismatch',
      severity: 'note',
      routers: namesOf(others),
      message: `The SRGBs differ: ${listed(odd.map(partyNamed))}, while ${partyNamed(usual!)}. That is allowed, but a SID's label may then change from router to router.`,
      remedy: `Unless it is meant, give ${named(others)} the SRGB ${usual!.layout}.`,
    };
  };
  return parties.count > 1 ? [groupOf('srgb-mismatch', [parties], findingOf)] : [];
}
