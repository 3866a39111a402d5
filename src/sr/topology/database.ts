/**
 * The one topology database. Static configuration and each IGP instance are sources of routers. A changed link or
 * router makes a new graph; a changed prefix only names that prefix, so that no shortest path is computed again.
 */
import { isDeepStrictEqual } from 'node:util';
import { Graph, type VertexAttributes, type Report, type Scope, type Source } from './graph.js';
import { History } from './history.js';
import { compareTypes } from './route-types.js';
import type { AdvertisedPrefix, Protocol, Router, TopologySource } from './types.js';

export interface PrefixReport extends AdvertisedPrefix {
  readonly report: Report;
}

export interface TopologyListener {
  graphChanged(): void;
  prefixChanged(prefix: string, report: Report): void;
}

export class TopologyDatabase {
  private readonly sources = new Set<Source>();
  private readonly advertisements = new Map<string, PrefixReport[]>();

  constructor(private readonly listener: TopologyListener) {}

  source(name: string, protocol: Protocol): TopologySource {
    const history = protocol === 'static' ? undefined : new History();
    const source: Source = { name, protocol, scopes: [], history };
    this.sources.add(source);
    return {
      setRouter: (id, router, scope = '') => this.setRouter(scopeOf(source, scope), id, router),
      removeRouter: (id, scope = '') => this.removeRouter(scopeOf(source, scope), id),
      close: () => {
        for (const scope of source.scopes) for (const id of scope.reports.keys()) this.removeRouter(scope, id);
        this.sources.delete(source);
      },
    };
  }

  graph(local: VertexAttributes): Graph {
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

  advertisersOf(prefix: string): readonly PrefixReport[] {
    return this.advertisements.get(prefix) ?? [];
  }

  private setRouter(scope: Scope, id: string, router: Router): void {
    const { source } = scope;
    const report = scope.reports.get(id) ?? { source, scope, id, router };
    const before = scope.reports.has(id) ? report.router : undefined;
    scope.reports.set(id, report);
    report.router = router;
    this.replacePrefixes(report, prefixesOf(before), prefixesOf(router));
    if (!before || !isDeepStrictEqual({ ...before, prefixes: [] }, { ...router, prefixes: [] })) {
      source.history?.reported(id, router);
      this.listener.graphChanged();
    }
  }

  private removeRouter(scope: Scope, id: string): void {
    const { source } = scope;
    const report = scope.reports.get(id);
    if (!report) return;
    scope.reports.delete(id);
    if (!source.scopes.some(({ reports }) => reports.has(id))) source.history?.withdrawn(id, report.router);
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
    if (advertised) {
      // Of one router's in two scopes, the one that is preferred comes first: its flags are those that count.
      const worse = advertisers.findIndex(
        (other) =>
          other.report.source === report.source && other.report.id === report.id && compare(advertised, other) < 0,
      );
      advertisers.splice(worse < 0 ? advertisers.length : worse, 0, { ...advertised, report });
    }
    if (advertisers.length > 0) this.advertisements.set(prefix, advertisers);
    else this.advertisements.delete(prefix);
    this.listener.prefixChanged(prefix, report);
  }
}

function scopeOf(source: Source, name: string): Scope {
  const known = source.scopes.find((scope) => scope.name === name);
  if (known) return known;
  const scope: Scope = { source, name, reports: new Map() };
  source.scopes = [...source.scopes, scope].sort((a, b) => (a.name < b.name ? -1 : 1));
  return scope;
}

const compare = (a: AdvertisedPrefix, b: AdvertisedPrefix): number => compareTypes(a, b) || a.metric - b.metric;

type Prefixes = ReadonlyMap<string, AdvertisedPrefix>;

/** Of a prefix that a router lists twice, the preferred type counts, and then the lower metric. */
function prefixesOf(router: Router | undefined): Prefixes {
  const prefixes = new Map<string, AdvertisedPrefix>();
  for (const advertised of !router || router.local ? [] : router.prefixes) {
    const known = prefixes.get(advertised.prefix);
    if (!known || compare(advertised, known) < 0) prefixes.set(advertised.prefix, advertised);
  }
  return prefixes;
}
