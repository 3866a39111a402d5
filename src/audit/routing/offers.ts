/** What each router is offered for one prefix, and which offers it may take. None of this needs an SPF. */
import { bitsOf, familyOf, formatPrefix, parsePrefix } from '../../common/address.js';
import { exitsNearby, isBackbone, isFromSummary, isNssaDefault, isOfNssa } from '../../sr/rib/areas.js';
import { compareRanks } from '../../sr/rib/selection.js';
import { compareTypes, isExternal } from '../../sr/topology/route-types.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import type { PrefixOrigin, RoutingDomain } from './domain.js';
import type { DomainRouter, GraphPlace, ScopeGraph, SearchSeed } from './graph.js';

/** The advertisements in one graph among which only the cost decides. One search serves them all. */
export interface Offer {
  readonly graph: ScopeGraph;
  /** The first of them, which stands for their type. */
  readonly origin: AdvertisedPrefix;
  readonly exitsNearby: boolean;
  readonly ends: OfferEnd[];
}

/** Where the paths of an offer end: at the advertiser, on its LAN, or at the router of a forwarding address. */
export interface OfferEnd extends SearchSeed {
  readonly router: DomainRouter;
  readonly origin: PrefixOrigin;
}

const isOwned = ({ readvertised, ownerUnknown }: AdvertisedPrefix): boolean => !readvertised && !ownerUnknown;

export class Offers {
  /** One that a border router makes comes after the one that it has the prefix from. */
  readonly all: Offer[] = [];
  /** The routers that have the prefix themselves. */
  readonly owners = new Set<DomainRouter>();
  /** The offers that each router makes, or in which it is an end. */
  readonly makers = new Map<DomainRouter, Offer[]>();

  constructor(
    private readonly domain: RoutingDomain,
    readonly origins: readonly PrefixOrigin[],
    /** The links that the domain lacks have failed, and are not merely left out by an algorithm. */
    private readonly hasFailures = false,
  ) {
    for (const origin of origins) {
      const { forwardingAddress, metric } = origin.advertised;
      if (forwardingAddress === undefined) {
        this.add(origin, exitsNearby(origin.advertised, origin.place.graph), origin.place, metric);
        continue;
      }
      for (const { place, advertised } of this.covering(origin, forwardingAddress)) {
        const isNearby = advertised.routeType !== 'inter-area' && !isBackbone(place.graph);
        this.add(origin, isNearby, place, metric + advertised.metric);
      }
    }
    if (this.all.length > 1) this.all.sort((a, b) => compareStages(a, b) || a.graph.index - b.graph.index);
  }

  /** Whether a router that does not own the prefix looks at an offer of one of its graphs. */
  isOpenTo(router: DomainRouter, offer: Offer): boolean {
    if (leavesAside(router, offer, this.hasFailures ? this.domain : undefined)) return false;
    const own = this.makers.get(router);
    if (!own) return true;
    if (own.includes(offer)) return false;
    // It has the prefix from somewhere: from an earlier stage or, if it passes it on wrongly, from an owner.
    return this.isUpstream(router, offer) || (this.passesOn(router) && offer.ends.some(isOwnersEnd));
  }

  /** Whether a route by the offer is one that the router's own advertisements can come from, as the protocols mean it. */
  isUpstream(router: DomainRouter, offer: Offer): boolean {
    return (this.makers.get(router) ?? []).every((own) =>
      isExternal(own.origin) && isExternal(offer.origin)
        ? isOfNssa(offer.origin) && !isOfNssa(own.origin)
        : compareStages(offer, own) < 0,
    );
  }

  /** Whether it may take a route that is no better than what it advertises. Without such a router there is no loop. */
  isDisorderly(router: DomainRouter): boolean {
    if (!this.makers.has(router) || this.owners.has(router)) return false;
    const isOfIts = ({ graph }: Offer): boolean => router.places.some((place) => place.graph === graph);
    return this.all.some((offer) => isOfIts(offer) && this.isOpenTo(router, offer) && !this.isUpstream(router, offer));
  }

  get areOrderly(): boolean {
    return this.all.length < 2 || ![...this.makers.keys()].some((router) => this.isDisorderly(router));
  }

  /** Whether it says that it has the prefix from elsewhere. */
  passesOn(router: DomainRouter): boolean {
    return this.makers.get(router)?.some(({ ends }) => ends.some((end) => isPassedBy(router, end))) ?? false;
  }

  /** Whether a border router would take a route from a scope of its own that is not in the view, before this one. */
  prefersUnseen({ report, graph, router }: GraphPlace, { origin }: Offer): boolean {
    if (!report.roles?.areaBorder) return false;
    const isIn = (name: string): boolean => router.places.some((place) => place.graph.flooding.name === name);
    if (origin.routeType === 'level-2-to-1') return !isIn('level-2');
    return isFromSummary(origin) && !isBackbone(graph) && !router.places.some((place) => isBackbone(place.graph));
  }

  private add(origin: PrefixOrigin, isNearby: boolean, place: GraphPlace, cost: number): void {
    const { graph } = place;
    const made: Offer = { graph, origin: origin.advertised, exitsNearby: isNearby, ends: [] };
    const offer = this.all.find((each) => areAlike(each, made)) ?? made;
    if (offer === made) this.all.push(made);
    const reach = ({ vertex, router }: GraphPlace, more: number): void => {
      offer.ends.push({ vertex, cost: cost + more, router, origin });
      if (isOwned(origin.advertised)) this.owners.add(router);
      this.note(router, offer);
    };
    if (!place.report.pseudonode) reach(place, 0);
    // RFC 2328 §16.1: each router on a LAN has the LAN's prefix.
    for (const { index, from } of place.report.pseudonode ? graph.edgesInto(place.vertex) : []) {
      const metric = this.domain.metricsOf(graph)[index]!;
      if (metric < Infinity) reach(from, metric);
    }
    if (place !== origin.place) this.note(origin.place.router, offer);
  }

  private note(router: DomainRouter, offer: Offer): void {
    const own = this.makers.get(router);
    if (!own) this.makers.set(router, [offer]);
    else if (!own.includes(offer)) own.push(offer);
  }

  /** RFC 2328 §16.4 (3), RFC 3101 §2.5 (3): the route follows the area's own to its forwarding address. */
  private covering({ place, advertised }: PrefixOrigin, address: string): PrefixOrigin[] {
    for (let length = bitsOf(familyOf(address)); length >= 0; length--) {
      const all = this.domain.originsOf(formatPrefix(parsePrefix(`${address}/${length}`)));
      const internal = all.filter((each) => each.place.graph === place.graph && !isExternal(each.advertised));
      if (internal.length === 0) continue;
      const within = internal.filter((each) => each.advertised.routeType !== 'inter-area');
      return within.length > 0 || isOfNssa(advertised) ? within : internal;
    }
    return [];
  }
}

const isOwnersEnd = ({ origin }: OfferEnd): boolean => isOwned(origin.advertised);

const isPassedBy = (router: DomainRouter, end: OfferEnd): boolean =>
  (end.router === router || end.origin.place.router === router) && end.origin.advertised.readvertised === true;

const areAlike = (a: Offer, b: Offer): boolean =>
  a.graph === b.graph &&
  compareRanks(a, b) === 0 &&
  isOfNssa(a.origin) === isOfNssa(b.origin) &&
  isFromSummary(a.origin) === isFromSummary(b.origin) &&
  isNssaDefault(a.origin) === isNssaDefault(b.origin);

/** Within a type, the backbone's summaries come before those made of them, and an NSSA's route before its translation. */
function stageOf({ origin, graph }: Offer): number {
  return Number(isExternal(origin) ? !isOfNssa(origin) : origin.routeType === 'inter-area' && !isBackbone(graph));
}

const compareStages = (a: Offer, b: Offer): number => compareTypes(a.origin, b.origin) || stageOf(a) - stageOf(b);

/** As `isLeftAside` of sr/rib/areas.ts, for any router. */
function leavesAside({ places }: DomainRouter, { origin, graph }: Offer, failed?: RoutingDomain): boolean {
  if (places.length < 2) return false;
  const border = places.find((place) => isBackbone(place.graph) && place.report.roles?.areaBorder);
  if (!border) return false;
  if (!isFromSummary(origin)) return isNssaDefault(origin);
  if (isBackbone(graph) || border.report.links.length === 0) return false;
  const edges = failed ? border.graph.edgesFrom(border.vertex) : [];
  return edges.length === 0 || edges.some(({ index }) => failed!.metricsOf(border.graph)[index]! < Infinity);
}
