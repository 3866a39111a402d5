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

export interface TopologyLinks {
  readonly links: readonly LearnedLink[];
  readonly teLinks: readonly TeOnlyLink[];
}

export function linksIn(
  topology: number,
  contents: readonly LspContent[],
  locators: readonly Srv6Locator[],
  omissions: Omissions,
): TopologyLinks {
  const all = contents.flatMap(({ neighbors }) => neighbors);
  const plain = withSiblings(linksOf(all.filter((each) => each.topology === topology)));
  const joined = joinLinks(plain, srlgsOf(contents, all, topology), 'isis');
  const ofTopology = locators.filter((each) => each.topology === topology);
  const links = withinLocators(joined.links, ofTopology, omissions);
  const isUsable = ({ metric }: LearnedLink): boolean => metric !== UNUSABLE_LINK_METRIC;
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
    const sids = neighbor.sids.map(({ flags, ...sid }) => {
      return { ...sid, backup: (flags & ADJACENCY_SID_FLAG.B) !== 0, group: (flags & ADJACENCY_SID_FLAG.S) !== 0 };
    });
    const before = links.get(key);
    const adjacencySids = [...(before?.link.adjacencySids ?? []), ...sids];
    const parts = [...(before?.parts ?? []), ...(fields ? [fields] : [])];
    links.set(key, { link: { to, metric, localAddress, remoteAddress, ...before?.link, adjacencySids }, parts });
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
function srlgsOf(contents: readonly LspContent[], all: readonly IsReachability[], topology: number): LinkDescription[] {
  const tlvs = contents.flatMap(({ extras }) => extras?.srlgs ?? []);
  if (tlvs.length === 0) return [];
  const byNode = groupBy(all, ({ nodeId }) => nodeId);
  return tlvs
    .filter(({ nodeId }) => byNode.get(nodeId)?.some((each) => each.topology === topology) ?? topology === 0)
    .map(({ nodeId, fields }) => ({ to: vertexOf(nodeId), fields }));
}
