/** What becomes of one SID's packet on one hop (RFC 8660 §2.10). */
import { mappedLastHop } from '../../igp/index.js';
import type { LastHop } from '../../sr/sids/binding.js';
import { placeIn, type DomainRouter, type FloodedRegion, type PrefixOrigin } from '../routing/index.js';
import type { RouteHop, Routes } from '../routing/index.js';
import { hears, isMapping, type HeardClaim, type Hearing, type Misreading } from './claims.js';
import type { FollowedSid, LabelDomain } from './sids.js';
import { supports, type LabelSwitch } from './switches.js';

export type BreakCause =
  | 'no-sr'
  | 'faulty-srgb'
  | 'beyond-srgb'
  | 'no-algorithm'
  | 'adjacency-label'
  | Misreading['cause']
  | 'passed-without-sid'
  | 'popped-early'
  | 'no-route'
  | 'unrouted'
  | 'no-path'
  | 'overload'
  | 'loop';

export interface Fault {
  readonly cause: BreakCause;
  /** The router to change. */
  readonly at: DomainRouter;
  readonly winner?: HeardClaim;
  /** With a winner: the next hop that prefers it, unless the ingress itself does. */
  readonly reader?: DomainRouter;
}

/** The fault of a router that has no label for an index. The one before it can see that, and take another next hop. */
export function refusalOf(of: LabelSwitch, { algorithm, index }: FollowedSid): Fault | undefined {
  const { router: at, size } = of;
  if (size === 0) return { cause: at.report.srgb?.length ? 'faulty-srgb' : 'no-sr', at };
  if (index >= size) return { cause: 'beyond-srgb', at };
  // RFC 8402 §3.1.1: strict SPF keeps the standard paths, whether or not their routers have it.
  return supports(of, algorithm) ? undefined : { cause: 'no-algorithm', at };
}

export const isRefusal = ({ cause }: Fault): boolean =>
  cause === 'no-sr' || cause === 'faulty-srgb' || cause === 'beyond-srgb' || cause === 'no-algorithm';

/** Its owner, or else its mapping server, or else whoever passes it on. */
export function makerOf({ claims }: Pick<FollowedSid, 'claims'>): HeardClaim {
  return claims.find((claim) => !isMapping(claim) && !claim.sid.readvertised) ?? claims.find(isMapping) ?? claims[0]!;
}

export class Hops {
  private readonly misreadings = new Map<Hearing, Misreading | undefined>();
  private maker: DomainRouter | undefined;

  constructor(
    private readonly labels: LabelDomain,
    readonly routes: Routes,
    readonly sid: FollowedSid,
  ) {}

  hearsOf({ hearing }: LabelSwitch): boolean {
    return this.sid.claims.some((claim) => hears(hearing, claim));
  }

  /** Why a router that has the index in its SRGB does not take it for this SID. */
  misreadingOf({ hearing }: LabelSwitch): Misreading | undefined {
    if (!this.misreadings.has(hearing)) this.misreadings.set(hearing, this.labels.claims.misreading(hearing, this.sid));
    return this.misreadings.get(hearing);
  }

  faultOf(misreading: Misreading, reader?: DomainRouter): Fault {
    if (misreading.cause === 'unheard') return { cause: 'unheard', at: reader! };
    const { cause, winner } = misreading;
    return { cause, at: (this.maker ??= makerOf(this.sid).place.router), winner, reader };
  }

  /** Undefined if the next router takes the packet as it should, to deliver it or to send it on. */
  judge(from: LabelSwitch, { to: at, lastEdge }: RouteHop): Fault | undefined {
    const next = this.labels.all[at.index];
    if (!next) return undefined;
    const { flooding } = lastEdge.to.graph;
    const origin = this.originAt(at, flooding, from.hearing);
    const lastHop = origin ? this.lastHopOf(origin, next) : 'no-php';
    const { outcome } = this.routes.at(at);
    if (lastHop !== 'no-php') {
      if (outcome === 'forwarded' && !origin!.advertised.ownerUnknown) return { cause: 'popped-early', at };
      return lastHop === 'explicit-null' && !at.report.srgb?.length ? { cause: 'no-sr', at } : undefined;
    }
    const refusal = refusalOf(next, this.sid);
    if (refusal) return refusal;
    if (this.labels.adjacencyUses.get(this.sid.index)?.some(({ by }) => by === next))
      return { cause: 'adjacency-label', at };
    const misreading = this.misreadingOf(next);
    if (misreading) return this.faultOf(misreading, at);
    if (outcome === 'no-route' || (outcome === 'beyond' && this.isCutOff(at))) return { cause: 'no-route', at };
    return origin?.place.graph.flooding === flooding && this.strips(origin, from)
      ? { cause: 'passed-without-sid', at }
      : undefined;
  }

  /** Whether a border router leaves out the SID that it has heard (RFC 8667 §2.1.2, RFC 8665 §7.2). */
  private strips({ place }: PrefixOrigin, from: LabelSwitch): boolean {
    const { router, graph } = place;
    if (this.routes.at(router).outcome !== 'forwarded' || this.claimBy(router, graph.flooding)) return false;
    return !this.sid.claims.some((claim) => isMapping(claim) && hears(from.hearing, claim));
  }

  /** RFC 9350 §13.1: a border router may pass on a prefix that it cannot reach within the algorithm. */
  private isCutOff(router: DomainRouter): boolean {
    const { offers, domain } = this.routes;
    if (domain === this.labels.domain || !offers.passesOn(router)) return false;
    return offers.all.some(
      (offer) => placeIn(router, offer) && offers.isOpenTo(router, offer) && offers.isUpstream(router, offer),
    );
  }

  /** As `originAcross` of sr/labels/ways.ts. */
  private originAt(router: DomainRouter, flooding: FloodedRegion, { floodings }: Hearing): PrefixOrigin | undefined {
    const offers = this.routes.offers.makers.get(router);
    if (!offers) return undefined;
    let found: PrefixOrigin | undefined;
    for (const { ends } of offers) {
      for (const { origin, router: end } of ends) {
        const { place } = origin;
        if (place.router !== router && !(place.report.pseudonode && end === router)) continue;
        if (place.graph.flooding === flooding) return origin;
        if (floodings.has(place.graph.flooding) && (!found || origin.advertised.lastHop === 'no-php')) found = origin;
      }
    }
    return found;
  }

  /** As `lastHopAt` of sr/labels/ways.ts, but that each SID of a prefix has flags of its own. */
  private lastHopOf({ place, advertised }: PrefixOrigin, { router, size }: LabelSwitch): LastHop {
    const own = this.claimBy(router, place.graph.flooding)?.sid.lastHop;
    if (own) return own;
    if (!advertised.ownerUnknown) return advertised.lastHop ?? mappedLastHop(advertised.readvertised ?? false);
    const isVouchedFor = this.sid.claims.some(({ sid }) => sid.attached) && this.routes.at(router).hops.length === 0;
    return isVouchedFor || size === 0 ? 'php' : 'no-php';
  }

  private claimBy(router: DomainRouter, flooding: FloodedRegion): HeardClaim | undefined {
    return this.sid.claims.find(
      (claim) => claim.place.router === router && claim.place.graph.flooding === flooding && !isMapping(claim),
    );
  }
}
