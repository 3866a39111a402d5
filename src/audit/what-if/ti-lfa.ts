/** Whether TI-LFA has a repair list at a router next to one failure, by the computation that a node uses for its own. */
import type { Protection } from '../../sr/labels/index.js';
import { PostConvergence, type RepairEnd } from '../../sr/repair/index.js';
import { compareRanks } from '../../sr/rib/selection.js';
import { DEFAULT_MAX_SID_DEPTH } from '../../sr/topology/types.js';
import type { GraphEdge, GraphPlace, RouteHop, RoutingDomain } from '../routing/index.js';
import { labelsAt, ViewAftermath, type GraphFailure, type PlaceCrossing } from './aftermath.js';
import type { RepairMeans } from './answer.js';
import type { Flow } from './flow.js';
import { alternateOf, crosses, type Failure } from './repair.js';

/** Each takes two searches. No router plans for more at once. */
const MOST_HAZARDS = 32;
/** Each takes some hundred bytes for each router of its scope. */
const MOST_COMPUTATIONS = 64;
const [NO_PATH, NOT_KNOWN] = [255, 254];

/** One router and one failure. */
interface Site {
  readonly failure: GraphFailure;
  /** What fails besides its link or its LAN. */
  readonly beyond: readonly GraphEdge[];
  /** By vertex, how many labels lead there. It is what stays of a computation that has had to make room. */
  labels?: Uint8Array;
}

type Computation = PostConvergence<GraphPlace, PlaceCrossing>;

/** By SID index, what each TI-LFA repair in the label table of the node that is asked avoids. */
export type OwnRepairs = ReadonlyMap<number, Protection>;

/** The link protects its adjacency SID: the only sign in an IGP that its router repairs (RFC 9855 §6.2). */
const isProtected = ({ edge }: RouteHop): boolean => edge.link.adjacencySids?.some(({ backup }) => backup) ?? false;

/** Of those that get through, the one that the fewest SRGBs hold. */
const sidOf = ({ destination, delivers }: Flow, router: number): Flow['destination']['sids'][number] | undefined =>
  destination.sids.findLast((_, at) => delivers[router]! & (2 << at));

export class TiLfaOutlook {
  /** How many computations it has made. Each takes as long as several searches. */
  computed = 0;
  private readonly sites = new Map<RoutingDomain, Map<object, Map<GraphEdge, Site>>>();
  private readonly computations = new Map<Site, [Computation, GraphPlace]>();

  /** Without `own`, this node is judged as any other router is. */
  constructor(private readonly own?: OwnRepairs) {}

  /** `cause` stands for the failure from one destination to the next. `flow` is that before it. */
  meansOf(flow: Flow, router: number, failure: Failure, cause: object): RepairMeans | undefined {
    const alternate = alternateOf(flow, router, failure);
    // A node with a TI-LFA repair takes that, even where an alternate would avoid more.
    if (alternate === 'equal-cost' || (alternate && !this.ownOf(flow, router)?.protection)) return alternate;
    return this.repairOf(flow, router, failure, cause) ?? alternate;
  }

  /** Whether `meansOf` gives one that counts. It computes no list that could not. */
  hasRepair(flow: Flow, router: number, failure: Failure, cause: object): boolean {
    if (!this.ownOf(flow, router)?.protection) {
      if (alternateOf(flow, router, failure)) return true;
      if (!flow.routes[router]!.hops.every(isProtected)) return false;
    }
    const means = this.meansOf(flow, router, failure, cause);
    return means !== undefined && means !== 'ti-lfa-possible';
  }

  /** Undefined for another router, and after other changes, of which the label table knows nothing. */
  private ownOf(flow: Flow, router: number): { protection?: Protection } | undefined {
    const { domain, terrain } = flow;
    if (!this.own || !domain.routers[router]!.report.local || domain !== terrain.domain) return undefined;
    const sid = sidOf(flow, router);
    return { protection: sid && this.own.get(sid.index) };
  }

  private repairOf(
    flow: Flow,
    router: number,
    failure: Failure,
    cause: object,
  ): 'ti-lfa' | 'ti-lfa-possible' | undefined {
    const { hops } = flow.routes[router]!;
    const sid = sidOf(flow, router);
    // A router takes its backup only once no next hop is left.
    if (!sid || !hops.every((hop) => crosses(hop, failure))) return undefined;
    const site = this.siteOf(flow.domain, hops, failure, cause);
    if (!this.hasList(flow, site, hops[0]!.edge.from, sid.index, failure)) return undefined;
    const own = this.ownOf(flow, router);
    const neighbor = hops[0]!.lastEdge.to;
    const isPlanned =
      own?.protection === 'node'
        ? site.beyond.every(({ from, to }) => from === neighbor || to === neighbor)
        : site.beyond.length === 0 &&
          hops.every((hop) => hop.edge === hops[0]!.edge && (own ? own.protection : isProtected(hop)));
    return isPlanned ? 'ti-lfa' : 'ti-lfa-possible';
  }

  private hasList(flow: Flow, site: Site, root: GraphPlace, index: number, failure: Failure): boolean {
    const { terrain, domain, exact, delivers } = flow;
    if (site.failure.places.length + site.failure.edges.length > MOST_HAZARDS) return false;
    const offers = exact.offers.all.filter(
      (each) => each.graph === root.graph && exact.offers.isOpenTo(root.router, each),
    );
    const ends = (offers.sort(compareRanks)[0]?.ends ?? []).flatMap(
      ({ vertex, cost, origin }): RepairEnd<GraphPlace>[] => {
        const node = root.graph.places[vertex]!;
        return node.report.pseudonode ? [] : [{ node, metric: cost, labels: labelsAt(terrain, node, origin, index) }];
      },
    );
    const serves = ({ router }: GraphPlace): boolean =>
      !failure.isAffected(router.index) && (delivers[root.router.index]! & ~delivers[router.index]!) === 0;
    const most = Math.min(root.router.report.maxSidDepth ?? DEFAULT_MAX_SID_DEPTH, NOT_KNOWN - 1);
    const known = site.labels;
    const reached = ends.filter(({ node }) => known?.[node.vertex] !== NO_PATH);
    if (reached.length === 0) return false;
    // A border router's own way on may meet the failure.
    const usable = ends.map((end) => (serves(end.node) ? end : { ...end, labels: undefined }));
    if (known && reached.every(({ node, labels = Infinity }) => serves(node) && known[node.vertex]! + labels <= most))
      return true;
    const holdsFrom = domain.graphs.length > 1 ? serves : undefined;
    const list = this.computationOf(flow, site, root).toPrefix({ index, ends: usable, holdsFrom });
    return typeof list !== 'string' && list.labels <= most;
  }

  private siteOf(domain: RoutingDomain, hops: readonly RouteHop[], failure: Failure, cause: object): Site {
    const causes = this.sites.get(domain) ?? new Map<object, Map<GraphEdge, Site>>();
    const sites = causes.get(cause) ?? new Map<GraphEdge, Site>();
    this.sites.set(domain, causes.set(cause, sites));
    const { edge } = hops[0]!;
    const site = sites.get(edge) ?? siteAt(edge, failure);
    sites.set(edge, site);
    return site;
  }

  private computationOf({ terrain, domain }: Flow, site: Site, root: GraphPlace): Computation {
    const { computations } = this;
    const known = computations.get(site);
    if (known) return known[0];
    for (const [oldest, [computation, { graph }]] of computations) {
      if (computations.size < MOST_COMPUTATIONS) break;
      oldest.labels ??= Uint8Array.from(graph.places, (place) => {
        const list = place.report.pseudonode ? 'no-path' : computation.toRouter(place);
        return typeof list !== 'string' ? Math.min(list.labels, NOT_KNOWN) : list === 'no-path' ? NO_PATH : NOT_KNOWN;
      });
      computations.delete(oldest);
    }
    const computation = new PostConvergence(new ViewAftermath(terrain, domain, root, site.failure));
    computations.set(site, [computation, root]);
    this.computed++;
    return computation;
  }
}

/** RFC 5286 §3.3: a router cannot tell what has failed on a LAN, so it avoids all of it. */
function siteAt(own: GraphEdge, failure: Failure): Site {
  const { from: root, to: far } = own;
  const { graph } = root;
  const failed = graph.edges.filter((edge) => failure.hasFailed(edge));
  const isGone = (place: GraphPlace): boolean =>
    place !== root && graph.edgesInto(place.vertex).every((edge) => failure.hasFailed(edge));
  const lans = far.report.pseudonode ? [far] : [];
  const places = [...new Set([...lans, ...failed.map(({ to }) => to).filter(isGone)])];
  const isOurs = (edge: GraphEdge): boolean =>
    lans.length > 0 ? edge.from === far || edge.to === far : edge === own || (edge.from === far && edge.to === root);
  const edges = failed.filter(({ from, to }) => !places.includes(from) && !places.includes(to));
  return { failure: { places, edges }, beyond: failed.filter((edge) => !isOurs(edge)) };
}
