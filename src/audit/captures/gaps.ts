/** Says what a capture lacks of a level or an area, and whom it leaves out. */
import { firstOf } from '../../common/lists.js';
import { counted, LAN_ID, type CapturedScope, type Gap, type Living } from '../../capture/index.js';
import { describeUnjudged, isOutsider, linksOf, unjudgedAmong } from '../../igp/unattached.js';
import { nameOf } from '../view.js';

interface ScopeGaps {
  /** Routers or links are missing. */
  readonly lacks: string[];
  /** They are all there, but not all of their SIDs can be judged. */
  readonly hidden: string[];
}

const MOST_NAMED = { lacking: 5, leftOut: 50 };

const GAPS: Record<Gap['kind'], (entries: string) => string> = {
  missing: (entries) => `it lacks ${entries} that its packets list`,
  outdated: (entries) => `its packets list a newer copy of ${entries}`,
  expired: (entries) => `it has no refresh of ${entries} that aged out`,
};

/** Nothing if there are no names. */
function listing(sentence: string, names: readonly string[], most = MOST_NAMED.lacking): string[] {
  return names.length > 0 ? [`${sentence}: ${firstOf(names, most)}`] : [];
}

const routersOrLans = ({ length }: readonly string[]): string =>
  length === 1 ? '1 router or LAN' : `${length} routers or LANs`;

/** `isAccountedFor`: another scope has that router, or has told of its lack. */
export function gapsIn(scope: CapturedScope, standing: Living, isAccountedFor: (id: string) => boolean): ScopeGaps {
  const { routers, gone, remnants, hellos } = scope;
  const { living, parts } = standing;
  const [entry, first] = scope.name.startsWith('level') ? ['LSP', 'fragment 0'] : ['LSA', 'the router-LSA'];
  const named = (id: string): string => nameOf(id, routers.get(id));
  const beyond = new Set<string>();
  for (const id of standing.isOpen ? living : [])
    for (const { to } of linksOf(routers.get(id)))
      if (!routers.has(to) && !isOutsider(to) && gone.get(to) !== 'withdrawn') beyond.add(to);
  const greeting = [...hellos]
    .filter(([id, { adjacent }]) => !routers.has(id) && !gone.has(id) && (adjacent || !isAccountedFor(id)))
    .map(([id]) => id);
  const headless = [...remnants].filter((id) => living.has(id));
  const oneWay = parts.flatMap((part) => part.oneWay).filter(({ to }) => living.has(to));
  const lacks = [
    ...listing(`links lead to ${routersOrLans([...beyond])} whose ${entry} it lacks`, [...beyond].sort()),
    ...listing(`it lacks ${first} of ${routersOrLans(headless)}`, headless.map(named)),
    ...Object.entries(GAPS).flatMap(([kind, sentence]) => {
      const gaps = scope.gaps.filter((gap) => gap.kind === kind && (kind !== 'expired' || living.has(gap.owner)));
      return listing(
        sentence(counted(gaps.length, entry)),
        gaps.map(({ name }) => name),
      );
    }),
    ...listing(`hellos show ${counted(greeting.length, 'router')} whose ${entry} it lacks`, greeting.sort()),
    ...listing(
      'links between parts of the network have none back, as while it converges',
      oneWay.map(({ from, to }) => `${named(from)} to ${named(to)}`),
    ),
  ];
  // As a node is blind that has no adjacency.
  if (parts.length === 1 && parts[0]!.size === 1 && cutOffIn(scope, standing).length > 0)
    lacks.push(`${named(parts[0]!.ids[0]!)} has no neighbor left, so it shows nothing of the network`);
  // As where captures of different hours were merged into one file.
  if (living.size === 0 && [...gone.values()].includes('expired')) lacks.push('all routers aged out before its end');
  const unjudged = parts.flatMap(({ ids }) => unjudgedAmong(routers, ids));
  const hidesLinks = unjudged.some(({ first: { kind } }) => kind === 'link' || kind === 'tlv');
  const hidden = unjudged.slice(0, MOST_NAMED.lacking).map(({ id, first }) => describeUnjudged(named(id), first));
  if (unjudged.length > hidden.length)
    hidden.push(`not all that ${unjudged.length - hidden.length} more of the routers advertise can be audited`);
  return hidesLinks ? { lacks: [...lacks, ...hidden], hidden: [] } : { lacks, hidden };
}

const cutOffIn = ({ routers }: CapturedScope, { living }: Living): string[] =>
  [...routers.keys()].filter((id) => !living.has(id) && !routers.get(id)!.pseudonode && !isOutsider(id));

/** The routers that the capture has heard of, and that a node would not judge either. */
export function leftOutOf(scope: CapturedScope, standing: Living): string[] {
  const goneAs = (way: string): string[] =>
    [...scope.gone].filter(([id, how]) => how === way && !LAN_ID.test(id)).map(([id]) => id);
  const cutOff = cutOffIn(scope, standing).map((id) => nameOf(id, scope.routers.get(id)));
  return [
    ...listing('these routers are cut off, and are not judged', cutOff, MOST_NAMED.leftOut),
    ...listing(
      'of two copies with one sequence number, only that with the higher checksum is judged',
      scope.tied,
      MOST_NAMED.lacking,
    ),
    ...listing('these routers were withdrawn, and are not judged', goneAs('withdrawn'), MOST_NAMED.leftOut),
    ...listing('these routers aged out, and are not judged', goneAs('expired'), MOST_NAMED.leftOut),
  ];
}
