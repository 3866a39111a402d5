/** Gives each link the attributes that its router advertises apart from it: in a TE LSA, or in an SRLG TLV. */
import { familyOf } from '../../common/address.js';
import { groupBy } from '../../sr/topology/elements.js';
import type { TeOnlyLink } from '../learned-routers.js';
import { linkAttributesOf, type LinkFields } from './link.js';

/** What tells a link from those that are parallel to it. */
type Marks = Pick<LinkFields, 'localId' | 'remoteId' | 'localAddresses' | 'remoteAddresses'>;

export interface LinkDescription {
  /** The id of the far end among the learned routers. */
  readonly to: string;
  readonly fields: LinkFields;
}

export interface PlainLink<Link extends TeOnlyLink> {
  readonly link: Link;
  /** What comes with the link itself. */
  readonly parts: readonly LinkFields[];
  /** Its identifiers, where the link and its parts do not have them. */
  readonly marks?: Marks;
}

/** A description that fits no link is of one that is for traffic engineering alone. */
export function joinLinks<Link extends TeOnlyLink>(
  plain: readonly PlainLink<Link>[],
  descriptions: readonly LinkDescription[],
  protocol: 'isis' | 'ospf',
): { links: Link[]; teLinks: TeOnlyLink[] } {
  if (descriptions.length === 0 && plain.every(({ parts }) => parts.length === 0))
    return { links: plain.map(({ link }) => link), teLinks: [] };
  const found = new Map<PlainLink<Link>, LinkFields[]>();
  const teLinks: TeOnlyLink[] = [];
  const byEnd = groupBy(plain, ({ link }) => link.to);
  for (const [to, described] of groupBy(descriptions, (each) => each.to)) {
    const candidates = (byEnd.get(to) ?? []).map((each) => ({ each, marks: marksOfLink(each) }));
    const groups = groupBy(described, ({ fields }) => [...marksOf([fields])].join());
    for (const group of groups.values()) {
      const parts = group.map(({ fields }) => fields);
      const marks = marksOf(parts);
      const fits = candidates.map((candidate) => fitOf(candidate.marks, marks));
      // An unnumbered link may go by its identifier in one place, and by a borrowed address in the other.
      const isOnlyOne = candidates.length === 1 && groups.size === 1 && fits[0] === 'open';
      const matches = candidates.filter((_, at) => isOnlyOne || fits[at] === 'same');
      for (const { each } of matches) found.set(each, [...(found.get(each) ?? []), ...parts]);
      if (matches.length === 0) teLinks.push({ to, attributes: linkAttributesOf(parts, protocol) });
    }
  }
  const links = plain.map((each) => {
    if (each.parts.length === 0 && !found.has(each)) return each.link;
    return { ...each.link, attributes: linkAttributesOf([...each.parts, ...(found.get(each) ?? [])], protocol) };
  });
  return { links, teLinks };
}

/** Equal for the advertisements of one link, and empty if nothing tells. */
export const identityOf = (link: PlainLink<TeOnlyLink>): string => [...marksOfLink(link)].join();

function marksOfLink({ link: { localAddress, remoteAddress }, parts, marks = {} }: PlainLink<TeOnlyLink>): MarkSets {
  const listed = (address: string | undefined): string[] => (address === undefined ? [] : [address]);
  return marksOf([{ localAddresses: listed(localAddress), remoteAddresses: listed(remoteAddress) }, marks, ...parts]);
}

/** The remote address of a link to a LAN (RFC 3630 §2.5.4, RFC 5329 §4.4). */
const UNSPECIFIED = ['0.0.0.0', '::'];

type MarkSets = Map<string, (string | number)[]>;

/** By their kind. A remote identifier of 0 is one that is not known (RFC 5307 §1.1). */
function marksOf(all: readonly Marks[]): MarkSets {
  const sets: MarkSets = new Map();
  const add = (kind: string, mark: string | number): unknown => sets.get(kind)?.push(mark) ?? sets.set(kind, [mark]);
  for (const { localId, remoteId, localAddresses = [], remoteAddresses = [] } of all) {
    if (localId !== undefined) add('local', localId);
    if (remoteId) add('remote', remoteId);
    for (const address of localAddresses) add(`local ${familyOf(address)}`, address);
    for (const address of remoteAddresses)
      if (!UNSPECIFIED.includes(address)) add(`remote ${familyOf(address)}`, address);
  }
  return sets;
}

function fitOf(a: MarkSets, b: MarkSets): 'same' | 'other' | 'open' {
  const agreements = [...a].flatMap(([kind, marks]) => b.get(kind)?.some((mark) => marks.includes(mark)) ?? []);
  if (agreements.length === 0) return 'open';
  return agreements.every(Boolean) ? 'same' : 'other';
}
