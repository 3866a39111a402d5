/** The routers and links of a view as things that can fail: each once, however many levels and instances report it. */
import { inNaturalOrder } from '../../common/natural-order.js';
import { familyOf } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import type { LearnedLink } from '../../igp/index.js';
import { addTo } from '../../sr/sids/intervals.js';
import { linkPairsOf } from '../link-pairs.js';
import { routersOf, type ViewRouter } from '../routers.js';
import { domainOf, isRouter, type DomainRouter, type GraphEdge, type RoutingDomain } from '../routing/index.js';
import type { NetworkView, ViewScope, ViewSource } from '../view.js';

export interface Lan {
  /** One for each scope, if they differ. */
  readonly names: Set<string>;
  readonly members: ReadonlySet<ViewRouter>;
}

/** Between two routers, or from one router to a LAN. A LAN of two routers is a link between them. */
export interface PhysicalLink {
  readonly index: number;
  readonly near: ViewRouter;
  readonly far: ViewRouter | Lan;
  /** What each scope has of the way out of `near`, and out of `far`. */
  readonly outgoing: readonly [GraphEdge[], GraphEdge[]];
  /** Those that go when it fails. */
  readonly edges: GraphEdge[];
  readonly scopes: Set<ViewScope>;
}

export const isLan = (end: ViewRouter | Lan): end is Lan => 'members' in end;

export interface PhysicalNetwork {
  /** In the order of their names. */
  readonly routers: readonly ViewRouter[];
  readonly links: readonly PhysicalLink[];
  /** The largest first. */
  readonly domains: readonly RoutingDomain[];
  linksOf(router: ViewRouter): readonly PhysicalLink[];
  /** Undefined for one that stands for a summary, and for the second half of a LAN of two. */
  linkOf(edge: GraphEdge): PhysicalLink | undefined;
  /** Undefined for a LAN, and for a router of another area. */
  routerOf(router: DomainRouter): ViewRouter | undefined;
  /** Its place in `routers`. */
  rankOf(router: ViewRouter): number;
}

export function* physicalNetworkOf(view: NetworkView): Steps<PhysicalNetwork> {
  const index = yield* routersOf(view);
  const routers = index.all.filter(({ beyondArea }) => !beyondArea).sort((a, b) => inNaturalOrder(a.name, b.name));
  const ranks = new Map(routers.map((router, at) => [router, at]));
  const [links, domains]: [PhysicalLink[], RoutingDomain[]] = [[], []];
  const ofRouter = new Map<ViewRouter, PhysicalLink[]>();
  const ofEdge = new Map<GraphEdge, PhysicalLink>();
  const members = new Map<DomainRouter, ViewRouter | undefined>();

  function* addScope(source: ViewSource, scope: ViewScope, domain: RoutingDomain): Steps {
    const edges = new Map<LearnedLink, GraphEdge[]>();
    for (const graph of domain.graphs)
      if (graph.name === scope.name) yield* each(graph.edges, (edge) => addTo(edges, edge.link, edge));
    const lans = new Map<string, Lan>();
    const endOf = (id: string): ViewRouter | Lan | undefined => {
      const report = scope.routers.get(id);
      if (!report?.pseudonode) return report && isRouter(report) ? index.of(source, id) : undefined;
      const joined = (): ViewRouter[] => report.links.flatMap(({ to }) => index.of(source, to) ?? []);
      return lans.get(id) ?? lans.set(id, { names: new Set([report.name ?? id]), members: new Set(joined()) }).get(id);
    };
    yield* each(
      linkPairsOf(scope),
      ({ ends, directions }) => {
        const [a, b] = ends.map(endOf);
        const found = directions.map(
          (link, at) => link && edges.get(link)?.find(({ from }) => from.router.id === ends[at]),
        );
        if (!a || !b || a === b || !found.some(Boolean)) return;
        const turn = isLan(a) || (!isLan(b) && ranks.get(a)! > ranks.get(b)!) ? 1 : 0;
        const [near, end] = (turn ? [b, a] : [a, b]) as [ViewRouter, ViewRouter | Lan];
        // It is enough to take one of the two off their LAN.
        const opposite = isLan(end) ? oppositeOf(found[turn]) : undefined;
        const far = (opposite && members.get(opposite.from.router)) ?? end;
        if (!isLan(far) && ranks.get(near)! > ranks.get(far)!) return;
        const outgoing = [found[turn], far === end ? found[1 - turn] : opposite];
        // RFC 2328 §9: an interface is in one area.
        const isOtherArea = (other: ViewScope): boolean =>
          source.protocol.startsWith('ospf') && source.scopes.includes(other);
        const open = (ofRouter.get(near) ?? []).filter(
          (link) => !link.scopes.has(scope) && ![...link.scopes].some(isOtherArea),
        );
        let link = twinAmong(open, far, outgoing);
        if (!link) {
          link = { index: links.length, near, far, outgoing: [[], []], edges: [], scopes: new Set() };
          links.push(link);
          for (const end of isLan(far) ? [near] : [near, far]) addTo(ofRouter, end, link);
        } else if (isLan(far) && isLan(link.far)) for (const name of far.names) link.far.names.add(name);
        link.scopes.add(scope);
        for (const side of [0, 1] as const) if (outgoing[side]) link.outgoing[side].push(outgoing[side]);
        for (const edge of found.filter((each) => each !== undefined)) {
          link.edges.push(edge);
          ofEdge.set(edge, link);
        }
      },
      64,
    );
  }

  for (const source of view.sources) {
    const domain = yield* domainOf(source);
    domains.push(domain);
    yield* each(domain.routers, (router) =>
      members.set(router, isRouter(router.report) ? index.of(source, router.id) : undefined),
    );
    for (const scope of source.scopes) yield* addScope(source, scope, domain);
  }
  return {
    routers,
    links,
    domains: domains.sort((a, b) => b.routers.length - a.routers.length),
    linksOf: (router) => ofRouter.get(router) ?? [],
    linkOf: (edge) => ofEdge.get(edge),
    routerOf: (router) => members.get(router),
    rankOf: (router) => ranks.get(router)!,
  };
}

/** From the edge of a router onto a LAN, that of the only other router there. */
function oppositeOf(edge: GraphEdge | undefined): GraphEdge | undefined {
  if (!edge) return undefined;
  const { graph, vertex } = edge.to;
  const isPair = [graph.out, graph.into].every(({ first }) => first[vertex + 1]! - first[vertex]! === 2);
  return isPair ? graph.edgesInto(vertex).find(({ from }) => from !== edge.from) : undefined;
}

/** The link that another scope or source has reported already. */
function twinAmong(
  links: readonly PhysicalLink[],
  far: ViewRouter | Lan,
  outgoing: readonly (GraphEdge | undefined)[],
): PhysicalLink | undefined {
  const pairsOf = (link: PhysicalLink): [LearnedLink, LearnedLink][] =>
    outgoing.flatMap((edge, side) =>
      edge ? link.outgoing[side]!.map((known): [LearnedLink, LearnedLink] => [known.link, edge.link]) : [],
    );
  const agree = ([a, b]: [LearnedLink, LearnedLink]): boolean =>
    (a.localAddress !== undefined && a.localAddress === b.localAddress) ||
    (a.interface !== undefined && a.interface === b.interface) ||
    (a.adjacencySids?.some(({ label }) => label !== undefined && b.adjacencySids?.some((sid) => sid.label === label)) ??
      false);
  const differ = ([{ localAddress: a }, { localAddress: b }]: [LearnedLink, LearnedLink]): boolean =>
    a !== undefined && b !== undefined && a !== b && familyOf(a) === familyOf(b);
  const isSameLan = ({ names, members }: Lan, other: Lan): boolean =>
    [...names].some((name) => other.names.has(name)) ||
    (members.size === other.members.size && [...members].every((member) => other.members.has(member)));
  const candidates = links.filter((link) => (isLan(far) ? isLan(link.far) : link.far === far));
  return (
    candidates.find((link) => pairsOf(link).some(agree)) ??
    candidates.find((link) => !pairsOf(link).some(differ) && (!isLan(far) || isSameLan(far, link.far as Lan)))
  );
}
