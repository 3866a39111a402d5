/**
 * The failure of each link by itself. For each destination, a link affects just the routers behind it in that
 * destination's tree. Most of the time it is known without a search that all of those find another way, or that none does.
 */
import { each, type Steps } from '../../common/steps.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { DomainRouter, GraphEdge, RoutingDomain, ScopeGraph } from '../routing/index.js';
import { MOST_RANKED, type LinkRank } from './answer.js';
import { cutOf, type Cut } from './cuts.js';
import { Detours } from './detour.js';
import { Flow } from './flow.js';
import { nameOfLink } from './names.js';
import { waysFrom } from './neighbors.js';
import { isLan, type PhysicalLink, type PhysicalNetwork } from './network.js';
import type { Failure } from './repair.js';
import type { TiLfaOutlook } from './ti-lfa.js';

const ROUTERS_A_STEP = 4096;

interface LinkTally {
  readonly link: PhysicalLink;
  readonly edges: readonly GraphEdge[];
  /** By domain. */
  readonly cuts: Map<RoutingDomain, Cut>;
  broken: number;
  moved: number;
  unrepaired: number;
}

export class Ranking {
  private readonly tallies: readonly LinkTally[];

  constructor(
    private readonly network: PhysicalNetwork,
    private readonly tiLfa: TiLfaOutlook,
  ) {
    this.tallies = network.links.map((link) => ({
      link,
      edges: link.edges,
      cuts: new Map(),
      broken: 0,
      moved: 0,
      unrepaired: 0,
    }));
  }

  /** `original` is the flow of the view itself, where `flow` is that after other changes. */
  *add(flow: Flow, original: Flow): Steps {
    const { domain, delivers, destination } = flow;
    const isPath = new Uint8Array(domain.routers.map((router) => Number(flow.isPath(router))));
    const [risky, detours] = [riskyIn(flow), Detours.of(flow)];
    const [marks, exposed] = [new Int32Array(isPath.length), new Int32Array(isPath.length)];
    let [mark, work] = [0, 0];
    const used = this.sendersOf(flow);
    const suspects = yield* this.suspectsOf(flow);
    for (const tally of suspects) if (!used.has(tally)) used.set(tally, []);
    for (const [tally, senders] of used) {
      const affected = flow.behind(senders, marks, ++mark);
      const failure: Failure = {
        hasFailed: (edge) => tally.edges.includes(edge),
        isAffected: (router) => marks[router] === mark,
      };
      let paths = 0;
      let isRisky = 0;
      for (const router of affected) {
        paths += isPath[router]!;
        isRisky |= risky[router]!;
      }
      work += affected.length;
      if (paths === 0 && !suspects.has(tally)) continue;

      const { computed } = this.tiLfa;
      const unrepaired = senders.filter((router) => !this.tiLfa.hasRepair(flow, router, failure, tally));
      if (this.tiLfa.computed > computed) work += ROUTERS_A_STEP;
      if (unrepaired.length === senders.length) tally.unrepaired += paths;
      else for (const router of flow.behind(unrepaired, exposed, mark)) tally.unrepaired += isPath[router]!;

      const cut = this.cutOf(tally, flow);
      let broken = cut === 'severs' && destination.owners.length === 1 ? paths : 0;
      if (broken === 0 && (cut !== 'bypassed' || isRisky)) {
        const left =
          (detours?.holdsFor(cut) ? detours.around(tally.edges, affected) : undefined) ??
          this.flowWithout(tally, flow, original).delivers;
        for (const router of affected) if (delivers[router]! & ~left[router]!) broken += isPath[router]!;
        for (let router = 0; suspects.has(tally) && router < left.length; router++)
          if (marks[router] !== mark && delivers[router]! & ~left[router]!) tally.broken += isPath[router]!;
        work += detours?.holdsFor(cut) ? 4 * affected.length : ROUTERS_A_STEP;
      }
      tally.broken += broken;
      tally.moved += paths - broken;
      if ((work += 64) < ROUTERS_A_STEP) continue;
      work = 0;
      yield;
    }
  }

  /** Without those that have `failed` already. */
  *result(failed: ReadonlySet<PhysicalLink>): Steps<LinkRank[]> {
    const { network } = this;
    const rankOf = ({ link: { near, far } }: LinkTally): number =>
      network.rankOf(near) * (network.routers.length + 1) + (isLan(far) ? network.routers.length : network.rankOf(far));
    const sorted = this.tallies
      .filter(({ link }) => !failed.has(link))
      .sort((a, b) => b.broken - a.broken || b.moved - a.moved || b.unrepaired - a.unrepaired || rankOf(a) - rankOf(b));
    const rows: LinkRank[] = [];
    yield* each(sorted.slice(0, MOST_RANKED), ({ link, broken, moved, unrepaired }) =>
      rows.push({ ...nameOfLink(network, link), broken, moved, 'no-repair': unrepaired }),
    );
    return rows;
  }

  /**
   * A border router may take packets out of a scope in which it does not advertise their prefix. Their route then rests
   * on links that they do not cross, and is lost with any link that splits that scope.
   */
  private *suspectsOf(flow: Flow): Steps<Set<LinkTally>> {
    const { routes, exact, domain } = flow;
    const graphs = new Set<ScopeGraph>();
    for (const { hops } of domain.graphs.length > 1 ? routes : []) {
      for (const { to, lastEdge } of hops) {
        const { graph } = lastEdge.to;
        if (to.places.length === 1 || exact.offers.makers.get(to)?.some((offer) => offer.graph === graph)) continue;
        const isOffered = exact.offers.all.some((offer) => offer.graph === graph);
        if (isOffered && routes[to.index]!.hops.some(({ edge }) => edge.from.graph !== graph)) graphs.add(graph);
      }
    }
    const suspects = new Set<LinkTally>();
    for (const { edges } of graphs) {
      yield* each(edges, (edge) => {
        const tally = this.tallyOf(edge);
        if (tally && this.cutOf(tally, flow) === 'partial') suspects.add(tally);
      });
    }
    return suspects;
  }

  private tallyOf(edge: GraphEdge): LinkTally | undefined {
    const link = this.network.linkOf(edge);
    return link && this.tallies[link.index];
  }

  /** The links that the flow uses, each with the routers that send over it. */
  private sendersOf({ routes }: Flow): Map<LinkTally, number[]> {
    const senders = new Map<LinkTally, number[]>();
    const note = (edge: GraphEdge, router: number): void => {
      const tally = this.tallyOf(edge);
      if (tally && senders.get(tally)?.at(-1) !== router) addTo(senders, tally, router);
    };
    routes.forEach(({ hops }, router) => {
      for (const { edge, lastEdge } of hops) {
        note(edge, router);
        if (lastEdge !== edge) note(lastEdge, router);
      }
    });
    return senders;
  }

  private cutOf({ cuts, link }: LinkTally, { domain, terrain }: Flow): Cut {
    if (!cuts.has(domain)) cuts.set(domain, cutOf(domain, link, terrain.algorithm === 0));
    return cuts.get(domain)!;
  }

  private flowWithout({ edges }: LinkTally, { terrain, destination, domain }: Flow, original: Flow): Flow {
    const varied = domain.varied({ metricOf: (edge, metric) => (edges.includes(edge) ? Infinity : metric) });
    return new Flow(terrain, destination, varied, original);
  }
}

/** By router, 1 if it has a neighbour that delivers less than it does. Only a detour through such a one can break a path. */
function riskyIn({ domain, routes, accepts, delivers, destination }: Flow): Uint8Array {
  const risky = new Uint8Array(routes.length);
  const isWhole = ({ index, report }: DomainRouter): boolean =>
    report.pseudonode === true || (accepts[index]! & delivers[index]!) === 2 ** (destination.sids.length + 1) - 1;
  if (domain.routers.every(isWhole)) return risky;
  for (const { index, places } of domain.routers) {
    const { hops } = routes[index]!;
    for (const place of hops.length > 0 ? places : []) {
      // While it keeps its kind of route, the way to one owner stays in its scope.
      if (places.length > 1 && destination.owners.length === 1 && !hops.some(({ edge }) => edge.from === place))
        continue;
      for (const { to, lastEdge } of waysFrom(place)) {
        if (lastEdge.to.report.overload && routes[to.index]!.outcome === 'forwarded') continue;
        if (delivers[index]! & ~(accepts[to.index]! & delivers[to.index]!)) risky[index] = 1;
      }
    }
  }
  return risky;
}
