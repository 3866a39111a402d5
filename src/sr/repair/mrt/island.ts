/** The routers and links that take part in MRT, in the order that all of them agree on (RFC 7811 §5.1 to §5.3). */
import { ipv4ToNumber } from '../../../common/address.js';
import { each, type Steps } from '../../../common/steps.js';
import { VERTICES_A_STEP, type Edge, type SpfGraph, type Vertex } from '../../topology/index.js';

/** A vertex of the island, with all that the lowpoint algorithm finds out about it. */
export interface IslandNode {
  readonly vertex: Vertex;
  links: IslandLink[];
  dfsNumber: number;
  lowpoint: number;
  toDfsParent?: IslandLink;
  toLowpointParent?: IslandLink;
  inGadag: boolean;
  /** The cut-vertex of its block that is nearest to the root. The root itself has none. */
  localRoot?: IslandNode;
  block: number;
  topologicalOrder: number;
}

export class IslandLink {
  reverse: IslandLink = this;
  /** The GADAG has it in this direction. A cut-link is outgoing from both ends. */
  outgoing = false;

  constructor(
    public edge: Edge,
    readonly to: IslandNode,
  ) {}

  get incoming(): boolean {
    return this.reverse.outgoing;
  }

  get undirected(): boolean {
    return !this.outgoing && !this.reverse.outgoing;
  }
}

export interface Island {
  readonly root: IslandNode;
  readonly nodes: Map<Vertex, IslandNode>;
  readonly links: Map<Edge, IslandLink>;
}

/** RFC 7812 §7.3.1: a router that turns transit traffic away is left out. */
export const takesPart = (graph: SpfGraph, vertex: Vertex): boolean =>
  vertex.attributes.pseudonode === true || (vertex.attributes.mrtPriority !== undefined && !graph.isOverloaded(vertex));

/** The metrics by which OSPF (RFC 6987) and IS-IS keep traffic off a link. */
const isLastResort = ({ metric, source }: Edge): boolean =>
  metric >= (source.protocol.startsWith('ospf') ? 0xffff : 0xfffffe);

const isEligible = (graph: SpfGraph, edge: Edge): boolean =>
  edge.reverse !== undefined && takesPart(graph, edge.to) && !isLastResort(edge) && !isLastResort(edge.reverse);

/** In the order in which the algorithm takes them. */
export const eligibleEdges = (graph: SpfGraph, vertex: Vertex): Edge[] =>
  graph
    .edgesFrom(vertex)
    .filter((edge) => isEligible(graph, edge))
    .sort((a, b) => a.metric - b.metric || compareIds(a.to, b.to));

export function* islandAround(graph: SpfGraph, start: Vertex): Steps<Island> {
  let root = islandNode(start);
  const nodes = new Map([[start, root]]);
  const links = new Map<Edge, IslandLink>();
  yield* each(
    nodes.values(),
    (node) => {
      node.links = eligibleEdges(graph, node.vertex).map((edge) => {
        let to = nodes.get(edge.to);
        if (!to) nodes.set(edge.to, (to = islandNode(edge.to)));
        return addLink(links, edge, to);
      });
      if (isBetterRoot(node.vertex, root.vertex)) root = node;
    },
    VERTICES_A_STEP,
  );
  return { root, nodes, links };
}

export function addLink(links: Island['links'], edge: Edge, to: IslandNode): IslandLink {
  const link = new IslandLink(edge, to);
  const reverse = links.get(edge.reverse!);
  if (reverse) [link.reverse, reverse.reverse] = [reverse, link];
  links.set(edge, link);
  return link;
}

export function islandNode(vertex: Vertex): IslandNode {
  return {
    vertex,
    links: [],
    dfsNumber: -1,
    lowpoint: -1,
    toDfsParent: undefined,
    toLowpointParent: undefined,
    inGadag: false,
    localRoot: undefined,
    block: 0,
    topologicalOrder: 0,
  };
}

/** RFC 7812 §8.3: the lowest priority value, and then the highest router id. */
export function isBetterRoot(candidate: Vertex, best: Vertex): boolean {
  if (candidate.attributes.pseudonode) return false;
  const difference = (candidate.attributes.mrtPriority ?? 0) - (best.attributes.mrtPriority ?? 0);
  return difference < 0 || (difference === 0 && compareIds(candidate, best) > 0);
}

/** RFC 7811 figure 15: the system id in IS-IS, and the router id elsewhere, as unsigned numbers. */
export function compareIds(a: Vertex, b: Vertex): number {
  return numericId(a) - numericId(b) || (a.id < b.id ? -1 : Number(a.id > b.id));
}

function numericId({ attributes: { systemId, routerId } }: Vertex): number {
  if (systemId !== undefined) return Number.parseInt(systemId.replaceAll('.', '').slice(0, 12), 16);
  return routerId === undefined ? 0 : ipv4ToNumber(routerId);
}
