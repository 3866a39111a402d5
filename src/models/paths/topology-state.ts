/** The topology database as state. */
import { both, type StateProvider } from '../../datastore/index.js';
import type { BgpLs } from '../../engine/bgp-ls/index.js';
import type { Color } from '../../sr/repair/mrt/index.js';
import type { Directory } from '../../sr/paths/directory.js';
import { hopsOf } from '../../sr/rib/index.js';
import { formatRange } from '../../sr/sids/label-block.js';
import { nameOf, type Edge, type Vertex } from '../../sr/topology/elements.js';
import type { Network } from '../../sr/topology/network.js';
import type { DataAt, State } from '../../yang/index.js';
import { heardNodes, heardNodeState } from '../bgp-ls/nodes.js';
import { teState, type Namer } from './link-attributes.js';
import type { RouteState } from './route-state.js';

export const DATABASE = both.path('/sr-agent-topology:topology/database');
export const DATABASE_NODE = both.path(`${DATABASE}/node`);

type NodeData = State<typeof DATABASE_NODE>;

export function topologyState(routes: RouteState, bgpLs: BgpLs, names: Namer): StateProvider[] {
  const { directory } = routes.paths.plane;
  return [
    both.state(DATABASE, ['gadag-root'], () => {
      const root = directory.repairs.strategies.mrt.gadagRoot;
      return root ? [{ keys: [] as const, value: { 'gadag-root': nameOf(root) } }] : [];
    }),
    both.state(DATABASE_NODE, 'all', function* ({ keys: [wanted] }) {
      for (const id of wanted === undefined ? directory.network.graph.vertices.map((each) => each.id) : [wanted]) {
        const vertex = directory.network.graph.withId(id);
        if (vertex) yield { keys: [id] as const, value: nodeState(directory, vertex, names) };
      }
      for (const [id, nodes] of heardNodes(bgpLs.sources)) {
        if (id === (wanted ?? id) && !directory.network.graph.withId(id))
          yield { keys: [id] as const, value: heardNodeState(nodes, (te) => teState(te, names)) };
      }
    }),
  ];
}

function nodeState(directory: Directory, vertex: Vertex, names: Namer): NodeData {
  const { network } = directory;
  const { attributes, reports } = vertex;
  const standard = directory.ribFor(4).toRouter(vertex);
  const routes = standard.length > 0 ? standard : directory.ribFor(6).toRouter(vertex);
  const interfaces = (hops: readonly Edge[]): string[] => [
    ...new Set(network.linksFor(hops).flatMap((link) => link.interface ?? [])),
  ];
  const onTree = (color: Color): string[] => interfaces(directory.repairs.strategies.mrt.hopsTo(vertex, color));
  const prefixes = attributes.local
    ? directory.localPrefixes()
    : reports.flatMap((report) => [...report.prefixes.keys()]);
  return {
    id: vertex.id,
    name: attributes.name,
    local: attributes.local ?? false,
    pseudonode: attributes.pseudonode ?? false,
    'node-sid': directory.nodeSid(vertex)?.sid.index,
    source: [...new Set(reports.map(({ source }) => source.name))],
    srgb: network.srgbOf(vertex).map(formatRange),
    srlb: attributes.srlb?.map(formatRange),
    'max-sid-depth': attributes.maxSidDepth,
    'readable-label-depth': attributes.readableLabelDepth,
    'entropy-capable': attributes.entropyCapable,
    overload: attributes.overload,
    distance: vertex === network.self ? '0' : routes[0] && String(routes[0].cost),
    'next-hop': interfaces(hopsOf(routes)),
    'red-next-hop': onTree('red'),
    'blue-next-hop': onTree('blue'),
    prefix: [...new Set(prefixes)],
    link: vertex.edges
      .filter((edge) => network.carries(edge))
      .map((edge, at): DataAt<NodeData, 'link'> => ({
        position: at + 1,
        ...linkState(network, edge),
        te: teState(edge.link.te, names),
      })),
  };
}

function linkState(network: Network, edge: Edge): Omit<DataAt<NodeData, 'link'>, 'position'> {
  const { from, to, link, metric } = edge;
  const own = (name: string | undefined): boolean => from === network.self && name === link.interface;
  const sids = network.linksOf(from).flatMap((each) => (each.edge === edge || own(each.interface) ? each.sids : []));
  return {
    neighbor: nameOf(to),
    'neighbor-id': to.id,
    interface: link.interface,
    metric,
    'adjacency-sid': [...new Map(sids.map((sid) => [sid.label, sid])).values()].map(
      ({ label, backup, group }): DataAt<NodeData, 'link/adjacency-sid'> => ({
        label,
        protected: backup ?? false,
        group: group ?? false,
      }),
    ),
  };
}
