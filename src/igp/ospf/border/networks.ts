/** The summaries of networks: which area gets which, with address ranges and default routes (RFC 2328 §12.4.3). */
import { same } from '../../../common/same.js';
import type { FedRoute } from '../../route-feed.js';
import { LS_INFINITY } from '../codes.js';
import { BACKBONE, type AddressRange, type AreaConfig } from '../config.js';
import type { PassedAttributes, PassedOn } from '../passed-on.js';
import type { AttachedPrefix } from './attached.js';
import { rangeAt, rangeOver } from './ranges.js';
import { attributesInto, attributesOf, defaultPrefixOf, scopesOf, takesSids, takesSummaries } from './terms.js';
import { transitCost, transitCostIn, type BorderTerms } from './terms.js';

const DEFAULT_COST = 1;

/** A route to a network of the AS. */
interface InternalRoute {
  readonly isIntraArea: boolean;
  /** Those of its paths. Split horizon keeps it from them. */
  readonly areas: readonly string[];
  readonly cost: number;
  /** The same in a flexible algorithm. Undefined if that does not reach it. */
  readonly costIn: (algorithm: number) => number | undefined;
  readonly attributes: PassedAttributes;
  /** The range that it lies in, in each of its areas that has one. */
  readonly ranges: readonly { readonly area: string; readonly range: AddressRange }[];
}

interface Membership {
  readonly ranges: readonly { readonly area: string; readonly prefix: string }[];
  readonly cost: number;
}

export class Networks {
  private readonly members = new Map<string, Membership>();
  /** For each active range, by prefix and area: how many of its networks have each cost. */
  private readonly costs = new Map<string, Map<string, Map<number, number>>>();

  /** `rangeChanged`: the summary for this prefix may now be another. */
  constructor(private readonly rangeChanged: (prefix: string) => void) {}

  /** Takes in a prefix, and returns the route that may be passed on. */
  note(
    terms: BorderTerms,
    prefix: string,
    learned: FedRoute | undefined,
    own: AttachedPrefix | undefined,
  ): InternalRoute | undefined {
    const found = terms.isBorder ? internalRouteOf(terms, learned, own) : undefined;
    const ranges = found?.isIntraArea ? rangesOver(terms, prefix, found.areas) : [];
    const places = ranges.map(({ area, range }) => ({ area, prefix: range.prefix }));
    this.setMembership(prefix, found && places.length > 0 ? { ranges: places, cost: found.cost } : undefined);
    // §16.2 (3): another border router's summary of one of our active ranges is no route.
    return found && (found.isIntraArea || !this.costs.has(prefix)) ? { ...found, ranges } : undefined;
  }

  /** What an area is told of a prefix. `isTransit`: a virtual link crosses it, so the backbone's ranges do not count. */
  itemsFor(
    terms: BorderTerms,
    area: AreaConfig,
    isTransit: boolean,
    prefix: string,
    route: InternalRoute | undefined,
  ): PassedOn[] {
    if (!terms.isBorder) return [];
    if (area.type !== 'normal' && prefix === defaultPrefixOf(terms)) return [defaultRoute(terms, area, prefix)];
    if (!takesSummaries(area)) return [];
    const counts = (from: string): boolean => from !== area.id && !(isTransit && from === BACKBONE);
    const metrics = this.metricsOfRanges(terms, prefix, counts);
    const isOffered = route !== undefined && !route.areas.includes(area.id);
    const covering = route?.ranges.filter((each) => counts(each.area)) ?? [];
    const standsAlone = isOffered && route.areas.some((id) => !covering.some((each) => each.area === id));
    if (standsAlone) metrics.push(route.cost);
    const metric = Math.min(...metrics);
    if (metric >= LS_INFINITY) return [];
    // A range that is the network itself only changes its cost.
    const hasSids = standsAlone || (isOffered && covering.some(({ range }) => range.prefix === prefix));
    const joined = terms.participation?.[area.id] ?? [];
    const attributes =
      hasSids && takesSids(terms, area) ? attributesInto(joined, route.attributes, route.costIn) : undefined;
    return [{ kind: 'network', prefix, metric, attributes }];
  }

  private metricsOfRanges(terms: BorderTerms, prefix: string, counts: (area: string) => boolean): number[] {
    return [...(this.costs.get(prefix) ?? [])].flatMap(([id, costs]) => {
      const area = terms.areas.find((each) => each.id === id);
      const range = area && rangeAt(area, prefix);
      if (!range?.advertise || !counts(id)) return [];
      if (range.cost !== undefined) return transitCost(terms, range.cost);
      return [...costs.keys()].reduce((a, b) => Math.max(a, b));
    });
  }

  private setMembership(prefix: string, now: Membership | undefined): void {
    const before = this.members.get(prefix);
    if (same(before, now)) return;
    if (now) this.members.set(prefix, now);
    else this.members.delete(prefix);
    if (now) this.count(now, 1);
    if (before) this.count(before, -1);
  }

  private count({ ranges, cost }: Membership, step: 1 | -1): void {
    for (const { area, prefix } of ranges) {
      const byArea = this.costs.get(prefix) ?? new Map<string, Map<number, number>>();
      const costs = byArea.get(area) ?? new Map<number, number>();
      const count = (costs.get(cost) ?? 0) + step;
      this.costs.set(prefix, byArea.set(area, costs.set(cost, count)));
      if (count === 0 && costs.delete(cost) && costs.size === 0 && byArea.delete(area) && byArea.size === 0)
        this.costs.delete(prefix);
      if (count === 0 || count === step) this.rangeChanged(prefix);
    }
  }
}

/** §16.2, RFC 3509 §2.2: of the routes that are summaries themselves, only the backbone's are passed on. */
function internalRouteOf(
  terms: BorderTerms,
  learned: FedRoute | undefined,
  own: AttachedPrefix | undefined,
): Omit<InternalRoute, 'ranges'> | undefined {
  const isIntraArea = learned?.routeType === 'intra-area';
  if (own) {
    const shared = isIntraArea ? attributesOf(learned).sids : [];
    const attributes = own.attributes.sids.length > 0 ? own.attributes : { ...own.attributes, sids: shared };
    const others = isIntraArea && learned.cost <= own.cost ? scopesOf(learned) : [];
    return { isIntraArea: true, areas: [...own.areas, ...others], cost: own.cost, costIn: () => own.cost, attributes };
  }
  if (!learned) return undefined;
  const areas = scopesOf(learned);
  if (!isIntraArea && !(learned.routeType === 'inter-area' && areas.includes(BACKBONE))) return undefined;
  return {
    isIntraArea,
    areas,
    cost: transitCost(terms, learned.cost),
    costIn: (algorithm) => transitCostIn(terms, learned, algorithm),
    attributes: attributesOf(learned),
  };
}

function rangesOver({ areas }: BorderTerms, prefix: string, ids: readonly string[]): InternalRoute['ranges'] {
  return areas.flatMap((area) => {
    const range = ids.includes(area.id) && rangeOver(area, prefix);
    return range ? { area: area.id, range } : [];
  });
}

/** §12.4.3.1. RFC 3101 §2.7: in an NSSA that has summaries, it must not outrank the NSSA's own default routes. */
function defaultRoute(terms: BorderTerms, area: AreaConfig, prefix: string): PassedOn {
  const metric = Math.min(transitCost(terms, area.defaultCost ?? DEFAULT_COST), LS_INFINITY - 1);
  return area.type === 'nssa' && takesSummaries(area)
    ? { kind: 'external', prefix, metric, type2: true, tag: 0 }
    : { kind: 'network', prefix, metric };
}
