/** Links as segments see them: from router to router, even across a LAN, and with labels for their SIDs. */
import type { Family } from '../../common/address.js';
import type { Label } from '../../common/units.js';
import { labelAt, type LabelBlock } from '../sids/label-block.js';
import { groupBy, type Edge, type Vertex } from './elements.js';
import type { AdjacencySid } from './types.js';

export interface AdjacencyLabel extends AdjacencySid {
  readonly label: Label;
}

export interface SidAdjacency {
  readonly from: Vertex;
  /** This and the edges are undefined for an interface of ours that is not in the topology. */
  readonly neighbor?: Vertex;
  /** It leads to the neighbour, or to the LAN. */
  readonly edge?: Edge;
  /** It leads to the neighbour, from the router or from the LAN. */
  readonly lastEdge?: Edge;
  readonly interface?: string;
  readonly remoteAddress?: string;
  /** On a link of ours: the neighbour's address in the other family, if an IGP knows it by that too. */
  readonly otherAddress?: string;
  readonly sids: readonly AdjacencyLabel[];
}

/** The links of one scope, or of all. */
interface Edges {
  edgesFrom(vertex: Vertex): readonly Edge[];
}

export const ALL_SCOPES: Edges = { edgesFrom: ({ edges }) => edges };

export const crossesLan = ({ edge, lastEdge }: SidAdjacency): boolean => edge !== lastEdge;

export const takes = ({ link }: Edge, family: Family): boolean => link.families?.includes(family) ?? true;

/** False if the adjacency crosses a LAN of ours to a router that lacks the family there. */
export const farEndTakes = ({ edge, lastEdge }: SidAdjacency, family: Family): boolean =>
  edge?.link.lanFamilies?.[lastEdge!.link.to]?.includes(family) ?? true;

/** `more` gives the SIDs of an interface that its link does not list. A link to a LAN lists all. */
export function adjacenciesIn(
  graph: Edges,
  from: Vertex,
  srgb: LabelBlock,
  more: (interfaceName: string | undefined) => readonly AdjacencySid[] = () => [],
): SidAdjacency[] {
  return graph.edgesFrom(from).flatMap((edge) => {
    const { link } = edge;
    const isLan = edge.to.attributes.pseudonode === true;
    const lastEdges = isLan ? graph.edgesFrom(edge.to).filter(({ to }) => to !== from) : [edge];
    const common = isLan ? [] : more(link.interface);
    const byNeighbor = isLan ? groupBy(link.adjacencySids ?? [], ({ lanNeighbor }) => lanNeighbor) : undefined;
    return lastEdges.map((lastEdge) => {
      const neighborId = lastEdge.link.to;
      const unnamed = lastEdge.link.designated ? byNeighbor?.get(undefined) : undefined;
      const listed = byNeighbor
        ? [...(unnamed ?? []), ...(byNeighbor.get(neighborId) ?? [])]
        : (link.adjacencySids ?? []);
      const reported = isLan ? (link.lanAddresses?.[neighborId] ?? lastEdge.link.remoteAddress) : link.remoteAddress;
      return {
        from,
        neighbor: lastEdge.to,
        edge,
        lastEdge,
        interface: link.interface,
        remoteAddress: reported ?? lastEdge.reverse?.link.localAddress,
        otherAddress: isLan ? link.lanOtherAddresses?.[neighborId] : link.otherAddress,
        sids: adjacencyLabelsOf([...common, ...listed], srgb),
      };
    });
  });
}

/** Leaves out what has no label, and of two SIDs with one label the second. */
export function adjacencyLabelsOf(sids: readonly AdjacencySid[], srgb: LabelBlock): AdjacencyLabel[] {
  const labels = new Map<Label, AdjacencyLabel>();
  for (const sid of sids) {
    const label = sid.index === undefined ? sid.label : labelAt(srgb, sid.index);
    if (label !== undefined && !labels.has(label)) labels.set(label, { ...sid, label });
  }
  return [...labels.values()];
}
