/**
 * The one topology database. Static configuration and each IGP instance are sources of routers. A changed link or
 * router makes a new graph; a changed prefix only names that prefix, so that no shortest path is computed again.
 */
import { isDeepStrictEqual } from 'node:util';
import { Graph, type Attributes, type Report, type Source } from './graph.js';
import { History } from './history.js';
import type { AdvertisedPrefix, Protocol, Router, TopologySource } from './types.js';

export interface Advertisement extends AdvertisedPrefix {
  readonly report: Report;
}

export const rankOf = ({ rank = 0 }: AdvertisedPrefix): number => rank;

export interface TopologyListener {
  graphChanged(): void;
  prefixChanged(prefix: string, report: Report): void;
}

export class TopologyDatabase {
  private readonly sources = new Set<Source>();
  private readonly advertisements = new Map<string, Advertisement[]>();

  constructor(private readonly listener: TopologyListener) {}

  source(name: string, protocol: Protocol): TopologySource {
    const history = protocol === 'static' ? undefined : new History();
    const source: Source = { name, protocol, reports: new Map(), history };
    this.sources.add(source);
    return {
      setRouter: (id, router) => this.setRouter(source, id, router),
      removeRouter: (id) => this.removeRouter(source, id),
      close: () => {
        for (const id of source.reports.keys()) this.removeRouter(source, id);
        this.sources.delete(source);
      },
    };
  }

  graph(local: Attributes): Graph {
    // By name, so that the graph does not depend on the order in which the sources were configured.
    const sources = [...this.sources].sort((a, b) => (a.name < b.name ? -1 : 1));
    return new Graph(local, sources);
  }

  get histories(): History[] {
    return [...this.sources].flatMap(({ history }) => history ?? []);
  }

  /** The prefixes of other routers. */
  prefixes(): Iterable<string> {
    return this.advertisements.keys();
  }

  advertisersOf(prefix: string): readonly Advertisement[] {
    return this.advertisements.get(prefix) ?? [];
  }

  private setRouter(source: Source, id: string, router: Router): void {
    const report = source.reports.get(id) ?? { source, id, router };
    const before = source.reports.has(id) ? report.router : undefined;
    source.reports.set(id, report);
    report.router = router;
    this.replacePrefixes(report, prefixesOf(before), prefixesOf(router));
    if (!before || !isDeepStrictEqual({ ...before, prefixes: [] }, { ...router, prefixes: [] })) {
      source.history?.reported(id, router);
      this.listener.graphChanged();
    }
  }

  private removeRouter(source: Source, id: string): void {
    const report = source.reports.get(id);
    if (!report) return;
    source.reports.delete(id);
    source.history?.withdrawn(id, report.router);
    this.replacePrefixes(report, prefixesOf(report.router), new Map());
    this.listener.graphChanged();
  }

  private replacePrefixes(report: Report, before: Prefixes, after: Prefixes): void {
    for (const prefix of before.keys()) {
      if (!after.has(prefix)) this.advertise(report, prefix, undefined);
    }
    for (const [prefix, advertised] of after) {
      if (!isDeepStrictEqual(before.get(prefix), advertised)) this.advertise(report, prefix, advertised);
    }
  }

  private advertise(report: Report, prefix: string, advertised: AdvertisedPrefix | undefined): void {
    const advertisers = this.advertisersOf(prefix).filter((other) => other.report !== report);
    if (advertised) advertisers.push({ ...advertised, report });
    if (advertisers.length > 0) this.advertisements.set(prefix, advertisers);
    else this.advertisements.delete(prefix);
    this.listener.prefixChanged(prefix, report);
  }
}

type Prefixes = ReadonlyMap<string, AdvertisedPrefix>;

/** Of a prefix that a router lists twice, the lower rank counts, and then the lower metric. */
function prefixesOf(router: Router | undefined): Prefixes {
  const prefixes = new Map<string, AdvertisedPrefix>();
  for (const advertised of !router || router.local ? [] : router.prefixes) {
    const known = prefixes.get(advertised.prefix);
    if (!known || (rankOf(advertised) - rankOf(known) || advertised.metric - known.metric) < 0) {
      prefixes.set(advertised.prefix, advertised);
    }
  }
  return prefixes;
}
