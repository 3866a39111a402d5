/** Puts together the links that a router has in one topology, with their attributes. */
import type { Srv6Locator } from '../../sr/topology/attributes.js';
import { groupBy } from '../../sr/topology/elements.js';
import { identityOf, joinLinks, type LinkDescription, type PlainLink } from '../attributes/join.js';
import { withinLocators } from '../attributes/srv6.js';
import type { Omissions } from '../ignored.js';
import type { LearnedLink, TeOnlyLink } from '../learned-routers.js';
import { ADJACENCY_SID_FLAG, UNUSABLE_LINK_METRIC } from './codes.js';
import type { IsReachability, LspContent } from './lsp-content.js';
import { vertexOf } from './pdu.js';

interface TopologyLinks {
  readonly links: readonly LearnedLink[];
  readonly teLinks: readonly TeOnlyLink[];
}

const NO_LINKS: TopologyLinks = { links: [], teLinks: [] };

const isUsable = ({ metric }: LearnedLink): boolean => metric !== UNUSABLE_LINK_METRIC;

export function linksIn(
  topology: number,
  contents: readonly LspContent[],
  locators: readonly Srv6Locator[],
  omissions: Omissions,
): TopologyLinks {
  const neighbors: IsReachability[] = [];
  for (const content of contents)
    for (const each of content.neighbors) if (each.topology === topology) neighbors.push(each);
  const srlgs = contents.some(({ extras }) => extras?.srlgs) ? srlgsOf(contents, topology) : [];
  if (neighbors.length + srlgs.length === 0) return NO_LINKS;
  const joined = joinLinks(withSiblings(linksOf(neighbors)), srlgs, 'isis');
  const ofTopology = locators.filter((each) => each.topology === topology);
  const links = withinLocators(joined.links, ofTopology, omissions);
  if (links.every(isUsable)) return { links, teLinks: joined.teLinks };
  return { links: links.filter(isUsable), teLinks: [...links.filter((link) => !isUsable(link)), ...joined.teLinks] };
}

/** RFC 8667 §2.2.2: a router lists a LAN several times if the SIDs of its neighbours there do not fit one entry. */
function linksOf(neighbors: readonly IsReachability[]): PlainLink<LearnedLink>[] {
  const links = new Map<unknown, PlainLink<LearnedLink>>();
  for (const neighbor of neighbors) {
    const { nodeId, metric, localAddress, remoteAddress, fields } = neighbor;
    const to = vertexOf(nodeId);
    const key = to === nodeId && metric !== UNUSABLE_LINK_METRIC ? to : neighbor;
    const adjacencySids = neighbor.sids.map(({ flags, ...sid }) => {
      return { ...sid, backup: (flags & ADJACENCY_SID_FLAG.B) !== 0, group: (flags & ADJACENCY_SID_FLAG.S) !== 0 };
    });
    const before = links.get(key);
    const parts = fields ? [fields] : [];
    if (!before) links.set(key, { link: { to, metric, localAddress, remoteAddress, adjacencySids }, parts });
    else {
      const link = { ...before.link, adjacencySids: [...before.link.adjacencySids!, ...adjacencySids] };
      links.set(key, { link, parts: [...before.parts, ...parts] });
    }
  }
  return [...links.values()];
}

/** Attributes that do not fit one entry go on in another, which has the same far end and identifiers. */
function withSiblings(links: PlainLink<LearnedLink>[]): PlainLink<LearnedLink>[] {
  if (links.every(({ parts }) => parts.length === 0)) return links;
  const keys = new Map(links.map((each) => [each, identityOf(each) && `${each.link.to} ${identityOf(each)}`]));
  const groups = groupBy(links, (each) => keys.get(each));
  return links.map((each) => {
    const siblings = keys.get(each) ? groups.get(keys.get(each))!.filter((other) => other !== each) : [];
    const shared = siblings.flatMap(({ parts }) => parts.map(({ srv6Sids, ...rest }) => rest));
    return { ...each, parts: [...each.parts, ...shared] };
  });
}

/** An SRLG TLV names no topology. One for a neighbour that is in none is shown with the first. */
function srlgsOf(contents: readonly LspContent[], topology: number): LinkDescription[] {
  const neighbors = contents.flatMap((content) => content.neighbors);
  const byNode = groupBy(neighbors, ({ nodeId }) => nodeId);
  return contents
    .flatMap(({ extras }) => extras?.srlgs ?? [])
    .filter(({ nodeId }) => byNode.get(nodeId)?.some((each) => each.topology === topology) ?? topology === 0)
    .map(({ nodeId, fields }) => ({ to: vertexOf(nodeId), fields }));
}
