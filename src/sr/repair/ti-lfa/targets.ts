/** A prefix SID as the routers of one scope take it. */
import { labelsFor, type Destination } from '../../labels/index.js';
import { AGREED, seenFrom, type Rib, type RibRoute } from '../../rib/index.js';
import type { Edge, Spf, Vertex } from '../../topology/index.js';
import type { RepairInputs } from '../strategy.js';
import type { RepairTarget } from './post-convergence.js';

/** Each costs a search for shortest paths. A SID that more routers would read gives way to a nearer one. */
const MOST_READERS = 128;

/** The routes among which the other routers choose. */
export const routesTo = (inputs: RepairInputs, destination: Destination): readonly RibRoute[] =>
  inputs.ribOf(destination).preferred(destination.origins, AGREED);

/** `routes` are its `routesTo`. */
export function targetOf(
  inputs: RepairInputs,
  spf: Spf,
  destination: Destination,
  routes: readonly RibRoute[],
  fails: (edge: Edge) => boolean,
): RepairTarget<Vertex> {
  const { network } = inputs;
  const isMixed = routes.some((route) => route.spf !== spf);
  const rib = isMixed ? inputs.ribOf(destination) : undefined;
  const here = rib?.candidates(destination.origins, AGREED).filter((route) => route.spf === spf) ?? routes;
  const ends = here.map(({ end, cost, tree, origin }) => ({
    node: end,
    metric: cost - tree.distance(end),
    labels: labelsFor(network, end, origin.report, destination)?.length,
  }));
  const holdsFrom = rib && ((reader: Vertex) => keepsClear(inputs, rib, spf, reader, destination, fails));
  return { index: destination.sid.index, ends, holdsFrom };
}

/**
 * Each router takes a SID by its own best route, which may be another level's or another IGP's. So it is followed from
 * router to router: it must not come back to this node, meet the failure, nor take a link that only the other level has.
 */
function keepsClear(
  { network }: RepairInputs,
  rib: Rib,
  { graph }: Spf,
  from: Vertex,
  destination: Destination,
  fails: (edge: Edge) => boolean,
): boolean {
  const { origins } = destination;
  const readers = new Set([from]);
  let arrives = false;
  for (const reader of readers) {
    if (reader.attributes.pseudonode) continue;
    if (reader === graph.all.self || readers.size > MOST_READERS) return false;
    if (!labelsFor(network, reader, undefined, destination)) return false;
    const own = origins.filter(({ vertex }) => vertex === reader);
    const routes = own.every(({ readvertised }) => readvertised)
      ? rib.best(
          origins.filter(({ vertex }) => vertex !== reader),
          seenFrom(reader),
        )
      : [];
    if (routes.length === 0 && own.length === 0) return false;
    arrives ||= own.length > 0;
    for (const route of routes) {
      const edges = edgesToNextRouters(route);
      // Beyond a border router that passes the prefix on, the packet has left the scope as it should.
      const isBound = own.length === 0 && route.spf.graph.key.instance === graph.key.instance;
      if (edges.length === 0 || edges.some((edge) => fails(edge) || (isBound && !graph.hasLinkOf(edge)))) return false;
      for (const edge of edges) readers.add(edge.to);
    }
  }
  return arrives;
}

const edgesToNextRouters = ({ hops, spf, end }: RibRoute): Edge[] =>
  hops.flatMap((hop) => (hop.to.attributes.pseudonode ? [hop, ...spf.from(hop.to).firstHops(end)] : hop));
