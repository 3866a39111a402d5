/** The routers, links and prefixes of one source, under one set of metrics. */
import type { LearnedRouter } from '../../igp/index.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import type { ViewSource } from '../view.js';
import type { DomainRouter, GraphEdge, EdgeMetrics, GraphPlace, ScopeGraph } from './graph.js';

/** A prefix as one router or LAN advertises it in one scope. */
export interface PrefixOrigin {
  readonly place: GraphPlace;
  readonly advertised: AdvertisedPrefix;
}

/** What is different in another algorithm, or after a failure. */
export interface Variation {
  /** Infinity takes the edge out. */
  readonly metricOf?: (edge: GraphEdge, metric: number) => number;
  /** It is gone, with its links and prefixes. */
  readonly isAbsent?: (router: DomainRouter) => boolean;
  /** What is advertised instead. Undefined withdraws it. */
  readonly advertisedOf?: (origin: PrefixOrigin) => AdvertisedPrefix | undefined;
}

interface DomainLayout {
  readonly source: ViewSource;
  /** With the LANs, in the order of their ids. */
  readonly routers: readonly DomainRouter[];
  readonly graphs: readonly ScopeGraph[];
  /** By prefix. */
  readonly origins: ReadonlyMap<string, readonly PrefixOrigin[]>;
}

/** Neither a LAN, nor an AS boundary router that only a summary tells of. */
export const isRouter = ({ pseudonode, beyondArea }: LearnedRouter): boolean => !pseudonode && !beyondArea;

export class RoutingDomain {
  readonly source: ViewSource;
  readonly routers: readonly DomainRouter[];
  readonly graphs: readonly ScopeGraph[];
  private readonly metrics: (EdgeMetrics | undefined)[] = [];

  constructor(
    private readonly layout: DomainLayout,
    private readonly base?: RoutingDomain,
    private readonly variation: Variation = {},
  ) {
    ({ source: this.source, routers: this.routers, graphs: this.graphs } = layout);
  }

  /** The same routers, graphs and edges, with a change. It costs one pass over the edges of each graph that is used. */
  varied(variation: Variation): RoutingDomain {
    return new RoutingDomain(this.layout, this, variation);
  }

  has(router: DomainRouter): boolean {
    return !this.variation.isAbsent?.(router) && (this.base?.has(router) ?? true);
  }

  prefixes(): Iterable<string> {
    return this.layout.origins.keys();
  }

  originsOf(prefix: string): readonly PrefixOrigin[] {
    if (!this.base) return this.layout.origins.get(prefix) ?? [];
    const { advertisedOf } = this.variation;
    const origins = this.base.originsOf(prefix).filter(({ place }) => this.has(place.router));
    if (!advertisedOf) return origins;
    return origins.flatMap((origin) => {
      const advertised = advertisedOf(origin);
      return advertised ? { place: origin.place, advertised } : [];
    });
  }

  metricsOf(graph: ScopeGraph): EdgeMetrics {
    return (this.metrics[graph.index] ??= this.measure(graph));
  }

  private measure(graph: ScopeGraph): EdgeMetrics {
    const { metricOf, isAbsent } = this.variation;
    const metrics = this.base?.metricsOf(graph).slice() ?? new Float64Array(graph.edges.map(({ link }) => link.metric));
    for (const edge of this.base ? graph.edges : []) {
      if (metrics[edge.index] === Infinity) continue;
      if (isAbsent?.(edge.from.router) || isAbsent?.(edge.to.router)) metrics[edge.index] = Infinity;
      else if (metricOf) metrics[edge.index] = metricOf(edge, metrics[edge.index]!);
    }
    return metrics;
  }
}
