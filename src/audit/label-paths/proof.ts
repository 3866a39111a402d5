/**
 * Shows without a walk that a SID is sound wherever the routers have its index in their SRGBs: all who can carry it
 * hear of it and have a route, each border router asks for the label, and no route leads back.
 */
import type { GraphPlace, Offer, Offers, RoutingDomain, ScopeGraph } from '../routing/index.js';
import { isMapping, type Hearing } from './claims.js';
import type { FollowedSid, LabelDomain } from './sids.js';
import { supports, type LabelSwitch } from './switches.js';
import { takesPartIn } from './walk.js';

interface GraphFacts {
  readonly hearings: ReadonlySet<Hearing>;
  /** The routers that are in other graphs too. */
  readonly borders: readonly GraphPlace[];
  /** By vertex: it has a path to and from each of the others that are so marked. Undefined if an ingress has not. */
  readonly joined: ((vertex: number) => boolean) | undefined;
}

export class SoundnessProof {
  private readonly facts = new Map<ScopeGraph, GraphFacts>();

  /** `domain` is that of the algorithm. */
  constructor(
    private readonly labels: LabelDomain,
    private readonly domain: RoutingDomain,
    private readonly algorithm: number,
  ) {}

  holds(sid: FollowedSid, offers: Offers): boolean {
    if (offers.all.length === 0 || !offers.areOrderly || this.labels.adjacencyUses.has(sid.index)) return false;
    return offers.all.every(
      (offer) => this.isUnderstood(sid, offer) && this.isReached(offers, offer) && hasRightFlags(sid, offers, offer),
    );
  }

  /** A mapping that a better SID outranks at every router is no SID of anyone's. */
  isVoid(sid: FollowedSid, { all }: Offers): boolean {
    if (!sid.isContested || !sid.claims.every(isMapping)) return false;
    const isOutranked = (hearing: Hearing): boolean =>
      this.labels.claims.misreading(hearing, sid)?.cause === 'two-indexes';
    return all.every(({ graph }) => [...this.factsOf(graph).hearings].every(isOutranked));
  }

  private isUnderstood(sid: FollowedSid, { graph }: Offer): boolean {
    if (!sid.claims.some(({ place }) => place.graph.flooding === graph.flooding)) return false;
    return !sid.isContested || [...this.factsOf(graph).hearings].every((it) => !this.labels.claims.misreading(it, sid));
  }

  /** A border router that leaves the offer aside has another, and one that makes it can reach what it is made from. */
  private isReached(offers: Offers, offer: Offer): boolean {
    const { joined, borders } = this.factsOf(offer.graph);
    if (!joined || !offer.ends.every(({ vertex }) => joined(vertex))) return false;
    return borders.every(({ router, vertex }) => {
      if (!joined(vertex)) return false;
      if (offers.makers.has(router) || offers.isOpenTo(router, offer)) return true;
      return offers.all.some(
        (other) => router.places.some(({ graph }) => graph === other.graph) && offers.isOpenTo(router, other),
      );
    });
  }

  private factsOf(graph: ScopeGraph): GraphFacts {
    const known = this.facts.get(graph);
    if (known) return known;
    const members = graph.places.filter(({ router }) => {
      const member = this.labels.all[router.index];
      return member && member.size > 0 && supports(member, this.algorithm);
    });
    const switchOf = ({ router }: GraphPlace): LabelSwitch => this.labels.all[router.index]!;
    const ingresses = members.filter((place) => switchOf(place).isIngress && takesPartIn(place));
    const root = (ingresses.find(({ report }) => !report.overload) ?? ingresses[0])?.vertex;
    const metrics = this.domain.metricsOf(graph);
    let joined: GraphFacts['joined'] = () => true;
    // What is partial may be joined by links that are missing.
    if (root !== undefined && !graph.flooding.partial) {
      const [to, from] = [graph.distancesTo([{ vertex: root, cost: 0 }], metrics), graph.distancesFrom(root, metrics)];
      const isJoined = (vertex: number): boolean => to.distance[vertex]! + from.distance[vertex]! < Infinity;
      const carries = !graph.places[root]!.report.overload;
      joined = carries && ingresses.every(({ vertex }) => isJoined(vertex)) ? isJoined : undefined;
    }
    const facts = {
      hearings: new Set(members.map((place) => switchOf(place).hearing)),
      borders: members.filter((place) => place.router.places.length > 1 && takesPartIn(place)),
      joined,
    };
    this.facts.set(graph, facts);
    return facts;
  }
}

/** Whoever passes the prefix on does so with its SID or under a mapping, and asks for the label. */
function hasRightFlags({ claims }: FollowedSid, offers: Offers, { graph, ends }: Offer): boolean {
  const here = claims.filter(({ place }) => place.graph.flooding === graph.flooding);
  return ends.every(({ origin: { place, advertised } }) => {
    if (offers.owners.has(place.router) || place.report.pseudonode) return true;
    const own = here.find((claim) => claim.place.router === place.router && !isMapping(claim));
    if (!own && !here.some(isMapping)) return false;
    return advertised.ownerUnknown === true || (own?.sid.lastHop ?? advertised.lastHop ?? 'no-php') === 'no-php';
  });
}
