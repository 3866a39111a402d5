/**
 * The failure of each link by itself. For each destination, a link affects just the routers behind it in that
 * destination's tree. Most of the time it is known without a search that all of those find another way, or that none does.
 */
import { each, type Steps } from '../../common/steps.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { GraphEdge, RoutingDomain } from '../routing/index.js';
import { MOST_RANKED, type LinkRank } from './answer.js';
import { cutOf, type Cut } from './cuts.js';
import { deliveredAround, soleOfferOf } from './detour.js';
import { Flow } from './flow.js';
import { nameOfLink } from './names.js';
import { waysFrom } from './neighbors.js';
import { isLan, type PhysicalLink, type PhysicalNetwork } from './network.js';
import { hasRepair, type Failure } from './repair.js';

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

  constructor(private readonly network: PhysicalNetwork) {
    this.tallies = network.links.map((link) => ({
      link,
      edges: link.edges.flat(),
      cuts: new Map(),
      broken: 0,
      moved: 0,
      unrepaired: 0,
    }));
  }

  /** `original` is the flow of the view itself, where `flow` is that after other changes. */
  *add(flow: Flow, original: Flow): Steps {
    const { domain, delivers, destination } = flow;
    const isPath = Uint8Array.from(domain.routers, (router) => Number(flow.isPath(router)));
    const [risky, offer] = [riskyIn(flow), soleOfferOf(flow)];
    const [marks, exposed] = [new Int32Array(isPath.length), new Int32Array(isPath.length)];
    let [mark, work] = [0, 0];
    for (const [tally, senders] of this.sendersOf(flow)) {
      const affected = flow.behind(senders, marks, ++mark);
      const failure: Failure = {
        hasFailed: (edge) => tally.edges.includes(edge),
        isAffected: (router) => marks[router] === mark,
      };
      let [paths, isRisky] = [0, 0];
      for (const router of affected) {
        paths += isPath[router]!;
        isRisky |= risky[router]!;
      }
      work += affected.length;
      if (paths === 0) continue;

      const unrepaired = senders.filter((router) => !hasRepair(flow, router, failure));
      if (unrepaired.length === senders.length) tally.unrepaired += paths;
      else for (const router of flow.behind(unrepaired, exposed, mark)) tally.unrepaired += isPath[router]!;

      const cut = this.cutOf(tally, domain);
      let broken = cut === 'severs' && destination.owners.length === 1 ? paths : 0;
      if (broken === 0 && (cut !== 'bypassed' || isRisky)) {
        const around = offer && deliveredAround(flow, offer, affected, failure);
        const after = around ? undefined : this.flowWithout(tally, flow, original);
        for (const router of affected) {
          const left = after ? after.delivers[router]! : (around!.get(router) ?? 0);
          if (delivers[router]! & ~left) broken += isPath[router]!;
        }
        work += 16 * (after ? isPath.length : affected.length);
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

  /** The links that the flow uses, each with the routers that send over it. */
  private sendersOf({ routes }: Flow): Map<LinkTally, number[]> {
    const senders = new Map<LinkTally, number[]>();
    const note = (edge: GraphEdge, router: number): void => {
      const link = this.network.linkOf(edge);
      const tally = link && this.tallies[link.index];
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

  private cutOf({ cuts, edges }: LinkTally, domain: RoutingDomain): Cut {
    if (!cuts.has(domain))
      cuts.set(
        domain,
        cutOf(
          domain,
          edges.filter(({ from }) => domain.graphs[from.graph.index] === from.graph),
        ),
      );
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
