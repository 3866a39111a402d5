/** Backup paths. Each is free of loops although no other router knows of the failure. */
import type { Label } from '../../common/units.js';
import type { Color } from '../mrt/index.js';
import { labelAt } from '../sids/label-block.js';
import type { Adjacency } from '../topology/adjacencies.js';
import type { Edge, Vertex } from '../topology/graph.js';
import type { ShortestPaths } from '../topology/spf.js';
import type { Destination, Directory } from './directory.js';
import { NO_BACKUP, waysOver, type Backup, type Way } from './ways.js';

/** Where the trees lead for a prefix. Every router must choose alike, so for anycast it is not the nearest. */
export function treeTarget({ network: { trees } }: Directory, { origins }: Destination): Vertex | undefined {
  const members = origins.filter(({ vertex }) => trees?.includes(vertex));
  return members.sort((a, b) => a.metric - b.metric || (a.vertex.id < b.vertex.id ? -1 : 1))[0]?.vertex;
}

/** draft-li-spring-multi-topology-segment-00 §4.1: the label of the colour, and below it the prefix's own. */
export function alongTree(directory: Directory, destination: Destination, color: Color): Way[] {
  const { network } = directory;
  const sids = directory.topologySids();
  const target = sids && treeTarget(directory, destination);
  if (!target || !network.trees) return [];
  return network.linksFor(network.trees.nextRouters(target, color)).flatMap((link) => {
    if (!link.neighbor || !network.isUp(link)) return [];
    const srgb = network.srgbOf(link.neighbor);
    const [top, below] = [labelAt(srgb, sids[color].index), labelAt(srgb, destination.sid.index)];
    return top === undefined || below === undefined ? [] : { link, labels: [top, below] };
  });
}

/** The MRT alternate for the failure of `links`, which lead to one neighbour. It avoids that node too if any path does. */
export function alternate(directory: Directory, destination: Destination, links: readonly Adjacency[]): Backup {
  const { network } = directory;
  const edge = links[0]?.edge;
  const target = edge && directory.topologySids() && treeTarget(directory, destination);
  const found = target && network.trees?.alternate(target, edge);
  if (!found) return NO_BACKUP;
  const ways = found.color
    ? alongTree(directory, destination, found.color)
    : waysOver(network, network.linksFor(found.hops), destination);
  const backups = ways.filter(({ link }) => link && network.isUp(link) && !sharesInterface(links, link));
  // To the trees, a LAN is the next node.
  const protection = edge.to.attributes.pseudonode ? 'link' : found.protection;
  return backups.length > 0 ? { backups, protection } : NO_BACKUP;
}

/** The alternate to a router's node SID, above labels for that router to read. */
export function alternateTo(
  directory: Directory,
  vertex: Vertex,
  links: readonly Adjacency[],
  below: readonly Label[],
): Backup {
  const destination = directory.nodeSid(vertex);
  const { backups, protection } = destination ? alternate(directory, destination, links) : NO_BACKUP;
  return { backups: backups.map((way) => ({ ...way, labels: [...way.labels, ...below] })), protection };
}

/** RFC 7812 §11.1: where the trees of an anycast prefix lead into the failure, the node SID of another owner does not. */
export function bestAlternate(directory: Directory, destination: Destination, links: readonly Adjacency[]): Backup {
  let best = alternate(directory, destination, links);
  const { origins } = destination;
  for (const { vertex } of origins.length > 1 ? origins : []) {
    if (best.protection === 'node') break;
    const label = labelAt(directory.network.srgbOf(vertex), destination.sid.index);
    const backup = label === undefined ? NO_BACKUP : alternateTo(directory, vertex, links, [label]);
    if (backup.protection === 'node' || !best.protection) best = backup;
  }
  return best;
}

/** Ways to the neighbour at the end of `links` that use none of them, and whose labels are gone on arrival. */
export function aroundLinks(directory: Directory, links: readonly Adjacency[]): readonly Way[] {
  const { network } = directory;
  const neighbor = links[0]?.neighbor;
  if (!neighbor || links.some((link) => link.neighbor !== neighbor)) return [];
  const parallel = network.links.filter(
    (link) => link.neighbor === neighbor && network.isUp(link) && !sharesInterface(links, link),
  );
  if (parallel.length > 0) return parallel.map((link) => ({ link, labels: [] }));
  const { backups } = alternateTo(directory, neighbor, links, []);
  return backups.length > 0 ? backups : explicitRepair(directory, network.avoiding(links), neighbor);
}

const sharesInterface = (links: readonly Adjacency[], link: Adjacency): boolean =>
  links.some((other) => other.interface === link.interface);

/** Without MRT: the path that would be the shortest after the failure, spelled out in as few segments as keep to it. */
function explicitRepair(directory: Directory, after: ShortestPaths, end: Vertex): Way[] {
  const [first, ...rest] = after.pathTo(end).filter(({ to }) => !to.attributes.pseudonode);
  const [link] = directory.network.linksFor(first ? [first] : []);
  if (!first || !link) return [];
  const labels: Label[] = [];
  for (let at = first.to; rest.length > 0;) {
    const leap = farthestLeap(directory, after, at, rest);
    if (!leap) return [];
    labels.push(leap.label);
    at = rest.splice(0, leap.length).at(-1)!.to;
  }
  return [{ link, labels }];
}

/** One segment from `at` along `path`: a node SID if its shortest paths cannot come back here, or else an adjacency. */
function farthestLeap(
  directory: Directory,
  after: ShortestPaths,
  at: Vertex,
  path: readonly Edge[],
): { readonly label: Label; readonly length: number } | undefined {
  const { network } = directory;
  for (let length = path.length; length > 0; length--) {
    const { to } = path[length - 1]!;
    const throughUs = network.distanceFrom(at) + network.agreed.distance(to);
    const destination = after.distance(to) - after.distance(at) < throughUs ? directory.nodeSid(to) : undefined;
    const label = destination && labelAt(network.srgbOf(at), destination.sid.index);
    if (label !== undefined) return { label, length };
  }
  const sids = network.linksOf(at).flatMap((link) => (link.lastEdge === path[0] ? link.sids : []));
  const label = sids.find((sid) => !sid.group)?.label;
  return label === undefined ? undefined : { label, length: 1 };
}
