/** What each router of a domain can do with a label, whichever prefix it is for. */
import { each, type Steps } from '../../common/steps.js';
import { isPrefix } from '../../sr/sids/binding.js';
import { addTo } from '../../sr/sids/intervals.js';
import { indexOf, sizeOf, type LabelBlock } from '../../sr/sids/label-block.js';
import { algorithmsIn, usableSrgbOf, type RouterIndex, type ViewRouter } from '../routers.js';
import { isRouter, type DomainRouter, type FloodedRegion, type RoutingDomain } from '../routing/index.js';
import type { ViewSource } from '../view.js';
import type { Hearing } from './claims.js';

export interface LabelSwitch {
  readonly router: DomainRouter;
  readonly identity: ViewRouter;
  /** Empty if it has none, or a faulty one (RFC 8660 §2.3). */
  readonly srgb: LabelBlock;
  readonly size: number;
  readonly hearing: Hearing;
  /** Label paths are followed from it. It has an SRGB and, if it is a listener, a prefix SID of its own. */
  readonly isIngress: boolean;
}

/** An adjacency SID whose label is also that of an index. */
interface AdjacencyUse {
  readonly by: LabelSwitch;
  /** The id of the neighbour. */
  readonly to: string;
}

export interface LabelSwitches {
  /** By `DomainRouter.index`. A LAN has none, nor has a router that only a summary tells of. */
  readonly all: readonly (LabelSwitch | undefined)[];
  readonly adjacencyUses: ReadonlyMap<number, readonly AdjacencyUse[]>;
}

export const supports = ({ hearing }: LabelSwitch, algorithm: number): boolean =>
  algorithm === 0 || hearing.algorithms.includes(algorithm);

const hasOwnSid = ({ places }: DomainRouter): boolean =>
  places.some(({ report }) =>
    report.sids.some(({ type, target, readvertised }) => type === 'prefix-sid' && !readvertised && isPrefix(target)),
  );

/** For each of the domains. */
export function* switchesOf(domains: readonly RoutingDomain[], index: RouterIndex): Steps<LabelSwitches[]> {
  const hearings = new Hearings(domains);
  const roles = new Map<ViewRouter, DomainRouter[]>();
  // A router with one SRGB in two instances has one table of labels. A static node hears nothing of what is said of it.
  for (const { source, routers } of domains.length > 1 ? domains : []) {
    yield* each(routers, (router) => {
      const counts = isRouter(router.report) && (source.via !== 'static' || router.report.local);
      if (counts) addTo(roles, index.of(source, router.id)!, router);
    });
  }
  const found: LabelSwitches[] = [];
  for (const { source, routers } of domains) {
    const all: (LabelSwitch | undefined)[] = [];
    const adjacencyUses = new Map<number, AdjacencyUse[]>();
    yield* each(routers, (router) => {
      if (!isRouter(router.report)) return void all.push(undefined);
      const identity = index.of(source, router.id)!;
      const srgb = usableSrgbOf(router.report) ?? [];
      const hearing = hearings.of(source, router, roles.get(identity));
      const isIngress = srgb.length > 0 && (!identity.listener || hasOwnSid(router));
      const by = { router, identity, srgb, size: sizeOf(srgb), hearing, isIngress };
      all.push(by);
      noteAdjacencies(by, adjacencyUses);
    });
    found.push({ all, adjacencyUses });
  }
  return found;
}

function noteAdjacencies(by: LabelSwitch, uses: Map<number, AdjacencyUse[]>): void {
  for (const { report } of by.router.places) {
    for (const { to, adjacencySids } of report.otherLinks ? [...report.links, ...report.otherLinks] : report.links) {
      if (!adjacencySids) continue;
      for (const { label, lanNeighbor } of adjacencySids) {
        const index = label === undefined ? undefined : indexOf(by.srgb, label);
        if (index !== undefined) addTo(uses, index, { by, to: lanNeighbor ?? to });
      }
    }
  }
}

class Hearings {
  private readonly numbers = new Map<FloodedRegion, number>();
  private readonly known = new Map<string, Hearing>();

  constructor(domains: readonly RoutingDomain[]) {
    for (const [at, { flooding }] of domains.flatMap(({ graphs }) => graphs).entries()) this.numbers.set(flooding, at);
  }

  /** `roles` has the router as each source knows it. */
  of(source: ViewSource, router: DomainRouter, roles: readonly DomainRouter[] | undefined): Hearing {
    const { places, report } = router;
    const sharesTable = (other: DomainRouter): boolean => other.report.srgb?.[0]?.first === report.srgb?.[0]?.first;
    const all = roles?.includes(router) ? roles.filter(sharesTable).flatMap((role) => role.places) : places;
    const algorithms =
      places.length === 1
        ? algorithmsIn({ source, router: report })
        : places.flatMap((place) => algorithmsIn({ source, router: place.report }));
    const key = `${all.map(({ graph }) => this.numbers.get(graph.flooding)).join()} ${algorithms.join()}`;
    if (!this.known.has(key))
      this.known.set(key, { floodings: new Set(all.map(({ graph }) => graph.flooding)), algorithms });
    return this.known.get(key)!;
  }
}
