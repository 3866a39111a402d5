/** The routes in use as state. The RIB stores none, so each is looked up as it is read. */
import { familyOf, isRoutable } from '../../common/address.js';
import { both, type StateProvider } from '../../datastore/index.js';
import { addressIn, nextHopOf, waysOver } from '../../sr/labels/index.js';
import { currentFor, hopsOf, type RibRoute } from '../../sr/rib/index.js';
import { nameOf } from '../../sr/topology/elements.js';
import type { DataAt, State } from '../../yang/index.js';
import type { RouteState } from './route-state.js';

export const ROUTE = both.path('/sr-agent-topology:topology/routes/route');
export const FLEX_ALGO_ROUTE = both.path('/sr-agent-topology:topology/routes/flex-algo-route');

type RouteData = State<typeof ROUTE>;

/** RFC 3032 §2.1. */
const IMPLICIT_NULL = 3;

export function ribState(routes: RouteState): StateProvider[] {
  const { directory } = routes.paths.plane;
  const prefixes = (wanted: string | undefined): Iterable<string> =>
    wanted === undefined ? new Set([...directory.localPrefixes(), ...directory.topology.prefixes]) : [wanted];
  return [
    both.state(FLEX_ALGO_ROUTE, 'all', function* ({ keys: [chosen, wanted] }) {
      for (const algorithm of directory.topology.algorithms) {
        for (const prefix of (chosen ?? String(algorithm)) === String(algorithm) ? prefixes(wanted) : []) {
          const value = directory.sidOf(prefix, algorithm) && routeData(routes, prefix, algorithm);
          if (value) yield { keys: [String(algorithm), prefix] as const, value: { algorithm, ...value } };
        }
      }
    }),
    both.state(ROUTE, 'all', function* ({ keys: [wanted] }) {
      for (const prefix of prefixes(wanted)) {
        const value = routeData(routes, prefix);
        if (value) yield { keys: [prefix] as const, value };
      }
    }),
  ];
}

function routeData(state: RouteState, prefix: string, algorithm?: number): RouteData | undefined {
  const { directory } = state.paths.plane;
  const { network } = directory;
  const sid = directory.sidOf(prefix, algorithm);
  if (directory.isOwn(prefix))
    return !sid && !isRoutable(prefix) ? undefined : { prefix, local: true, index: sid?.index };
  const routes = directory
    .ribFor(familyOf(prefix), algorithm)
    .best(directory.originsOf(prefix), currentFor(familyOf(prefix)));
  if (!routes[0]) return undefined;
  const destination = sid && directory.destination(sid);
  const hops = network.linksFor(hopsOf(routes)).map((link, at): DataAt<RouteData, 'next-hop'> => {
    const [way] = destination ? waysOver(network, [link], destination) : [];
    return {
      position: at + 1,
      interface: link.interface,
      address: state.addressOf(nextHopOf({ link, address: addressIn(familyOf(prefix), link), labels: [] })),
      neighbor: link.neighbor && nameOf(link.neighbor),
      label: way && (way.labels[0] ?? IMPLICIT_NULL),
    };
  });
  return {
    prefix,
    cost: String(routes[0].cost),
    index: sid?.index,
    origin: routes.map(originData),
    'next-hop': hops,
  };
}

function originData({ origin: { report, vertex, routeType } }: RibRoute, at: number): DataAt<RouteData, 'origin'> {
  const { source, scope } = report;
  const type = source.protocol === 'static' ? undefined : (routeType ?? 'intra-area');
  return { position: at + 1, source: source.name, scope: scope.name || undefined, type, node: nameOf(vertex) };
}
