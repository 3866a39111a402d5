/** The routers and links of a view as things that can fail: each once, however many levels and instances report it. */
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

/** Between two routers, or from one router to a LAN. */
export interface PhysicalLink {
  readonly index: number;
  readonly near: ViewRouter;
  readonly far: ViewRouter | Lan;
  /** What each scope says of the direction from `near`, and of the other. */
  readonly reports: readonly [LearnedLink[], LearnedLink[]];
  readonly edges: readonly [GraphEdge[], GraphEdge[]];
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
  /** Undefined for one that only stands for a summary. */
  linkOf(edge: GraphEdge): PhysicalLink | undefined;
  /** Undefined for a LAN, and for a router of another area. */
  routerOf(router: DomainRouter): ViewRouter | undefined;
  /** Its place in `routers`. */
  rankOf(router: ViewRouter): number;
}

const collator = new Intl.Collator('en', { numeric: true });

export function* physicalNetworkOf(view: NetworkView): Steps<PhysicalNetwork> {
  const index = yield* routersOf(view);
  const routers = index.all.filter(({ beyondArea }) => !beyondArea).sort((a, b) => collator.compare(a.name, b.name));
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
          (link, at) => (link && edges.get(link)?.find(({ from }) => from.router.id === ends[at])) ?? [],
        );
        if (!a || !b || a === b || found.flat().length === 0) return;
        const turn = isLan(a) || (!isLan(b) && ranks.get(a)! > ranks.get(b)!) ? 1 : 0;
        const [near, far] = (turn ? [b, a] : [a, b]) as [ViewRouter, ViewRouter | Lan];
        const reports = [directions[turn], directions[1 - turn]];
        // RFC 2328 §9: an interface is in one area.
        const isOtherArea = (other: ViewScope): boolean =>
          source.protocol.startsWith('ospf') && source.scopes.includes(other);
        const open = (ofRouter.get(near) ?? []).filter(
          (link) => !link.scopes.has(scope) && ![...link.scopes].some(isOtherArea),
        );
        let link = twinAmong(open, far, reports);
        if (!link) {
          links.push(
            (link = { index: links.length, near, far, reports: [[], []], edges: [[], []], scopes: new Set() }),
          );
          for (const end of isLan(far) ? [near] : [near, far]) addTo(ofRouter, end, link);
        } else if (isLan(far) && isLan(link.far)) for (const name of far.names) link.far.names.add(name);
        link.scopes.add(scope);
        for (const side of [0, 1] as const) {
          if (reports[side]) link.reports[side].push(reports[side]);
          for (const edge of [found[side ^ turn]!].flat()) {
            link.edges[side].push(edge);
            ofEdge.set(edge, link);
          }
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

/** The link that another scope or source has reported already. */
function twinAmong(
  links: readonly PhysicalLink[],
  far: ViewRouter | Lan,
  reports: readonly (LearnedLink | undefined)[],
): PhysicalLink | undefined {
  const pairsOf = (link: PhysicalLink): [LearnedLink, LearnedLink][] =>
    reports.flatMap((report, side) =>
      report ? link.reports[side]!.map((known): [LearnedLink, LearnedLink] => [known, report]) : [],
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
