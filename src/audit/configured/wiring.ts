/**
 * The links that IGP interfaces would make. A router that has no file could shorten any path, so there are links only if
 * every interface of the scope finds its neighbours.
 */
import { MAX_LINK_METRIC, type LearnedLink, type LearnedRouter } from '../../igp/index.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { PlannedInstance, PlannedInterface, PlannedRouter } from './planned.js';

export interface Speaker {
  readonly router: PlannedRouter;
  readonly instance: PlannedInstance;
}

interface Port extends Speaker {
  readonly iface: PlannedInterface;
}

const nameOf = ({ router, iface }: Port): string => `${iface.name} of ${router.id}`;

/** The ports of each link, or why they cannot be told. */
function linksOf(ports: readonly Port[], scope: string): Port[][] | string {
  const bySegment = new Map<string, Port[]>();
  for (const port of ports) for (const segment of port.iface.segments) addTo(bySegment, segment, port);
  const links = new Set<Port[]>();
  for (const port of ports) {
    const [link = [], ...others] = port.iface.segments
      .map((segment) => bySegment.get(segment)!)
      .filter((each) => each.length > 1)
      .sort((a, b) => b.length - a.length || (nameOf(a[0]!) < nameOf(b[0]!) ? -1 : 1));
    // No path crosses a listener, whoever is behind it.
    if (link.length === 0 && port.instance.scopes.get(scope)!.overload) continue;
    if (link.length === 0) return `the neighbor on ${nameOf(port)} is in none of the files`;
    const isAmbiguous =
      others.some((other) => other.length !== link.length || other.some((each, at) => each !== link[at])) ||
      new Set(link.map(({ router }) => router)).size < link.length ||
      (link.length > 2 && port.iface.isPointToPoint);
    if (isAmbiguous) return `the addresses do not tell who is on the link of ${nameOf(port)}`;
    // ISO 10589 §8.2.4.2.
    const isInArea = ({ instance }: Port): boolean =>
      instance.areas!.some((area) => port.instance.areas!.includes(area));
    if (scope === 'level-1' && !link.every(isInArea)) return `the routers on ${nameOf(port)} are in different areas`;
    if (link[0] === port) links.add(link);
  }
  return [...links];
}

/** The routers and LANs of a scope with their links, or why those cannot be told. */
export function wired(speakers: readonly Speaker[], scope: string): Map<string, LearnedRouter> | string {
  const faulty = speakers.find(({ router }) => router.isFaulty);
  if (faulty) return `${faulty.router.id} has faults`;
  if (speakers.some(({ instance }) => instance.isMultiTopology)) return 'IPv6 has a topology of its own';
  const ports = speakers.flatMap((speaker) =>
    speaker.instance.interfaces.filter(({ metrics }) => metrics.has(scope)).map((iface) => ({ ...speaker, iface })),
  );
  const links = linksOf(ports, scope);
  if (typeof links === 'string') return links;
  const [routers, own] = [new Map<string, LearnedRouter>(), new Map<string, LearnedLink[]>()];
  for (const [at, link] of links.entries()) {
    const lan = link.length > 2 ? `\0lan ${at}` : undefined;
    const members = link.map(({ router }) => ({ to: router.id, metric: 0 }));
    if (lan)
      routers.set(lan, { name: link[0]!.iface.segments[0], pseudonode: true, links: members, prefixes: [], sids: [] });
    for (const [end, { router, instance, iface }] of link.entries()) {
      // RFC 6987: OSPF has no overload bit, and keeps transit away by its metrics.
      const isStub = instance.protocol === 'ospf' && instance.scopes.get(scope)!.overload;
      const metric = isStub ? MAX_LINK_METRIC : iface.metrics.get(scope)!;
      const to = lan ?? link[1 - end]!.router.id;
      const { name, adjacencySids, attributes } = iface;
      addTo(own, router.id, { to, metric, interface: name, adjacencySids: lan ? [] : adjacencySids, attributes });
    }
  }
  for (const { router, instance } of speakers) {
    const said = instance.scopes.get(scope)!;
    const overload = instance.protocol !== 'ospf' && said.overload;
    routers.set(router.id, { ...said, overload, links: own.get(router.id) ?? [] });
  }
  return routers;
}

/** The parts of a scope that have no link between them, such as the areas of level 1. */
export function* islandsOf(routers: ReadonlyMap<string, LearnedRouter>): Iterable<Map<string, LearnedRouter>> {
  const seen = new Set<string>();
  for (const [first, router] of routers) {
    if (seen.has(first)) continue;
    const island = new Map([[first, router]]);
    for (const [id, { links }] of island) {
      seen.add(id);
      for (const { to } of links) if (!island.has(to)) island.set(to, routers.get(to)!);
    }
    yield island;
  }
}
