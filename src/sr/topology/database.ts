/**
 * The one topology database. Static configuration and each IGP instance are sources of routers. A changed link or
 * router changes the graph; a changed prefix only names that prefix, so that no shortest path is computed again.
 */
import { hostOf } from '../../common/address.js';
import { same } from '../../common/same.js';
import { unshared } from '../../common/unshared.js';
import { KnownAddresses } from './addresses.js';
import { NO_READER, type GraphChange, type TopologyReader } from './change.js';
import { KnownDiscriminators } from './discriminators.js';
import { FlexAlgoElection, NO_FLEX_ALGOS } from './election.js';
import {
  compareNames,
  groupBy,
  PrefixReport,
  Report,
  type Scope,
  type Source,
  type VertexAttributes,
} from './elements.js';
import { Graph } from './graph.js';
import { History } from './history.js';
import { compareTypes } from './route-types.js';
import type { AdvertisedPrefix, Protocol, RouterUpdate, TopologyLink, TopologySource } from './types.js';

export interface TopologyListener {
  /** `isRetuned`: links have other attributes, and nothing else is new. */
  graphChanged(isRetuned?: boolean): void;
  prefixChanged(prefix: string, report: Report): void;
}

const NOBODY: readonly PrefixReport[] = [];
const MANY_PREFIXES = 250;

export class TopologyDatabase {
  readonly addresses = new KnownAddresses();
  readonly discriminators = new KnownDiscriminators();
  /** It lags behind until its `update`. */
  readonly live: Graph;
  private readonly sources = new Set<Source>();
  /** That of a source that is closed stays until it has been held once more. */
  private readonly elections = new Map<Source, FlexAlgoElection>();
  private readonly advertisements = new Map<string, readonly PrefixReport[]>();
  /** As they were last given. The next list of such a router shares nearly all of its items with this one. */
  private readonly longLists = new Map<Report, readonly AdvertisedPrefix[]>();
  private serial = 0;

  constructor(
    private readonly listener: TopologyListener,
    reader: TopologyReader = NO_READER,
  ) {
    this.live = new Graph(this.sources, this.addresses, reader);
  }

  source(name: string, protocol: Protocol): TopologySource {
    const history = protocol === 'static' ? undefined : new History();
    const source: Source = { name, protocol, scopes: [], history };
    this.sources.add(source);
    const flexAlgos = new FlexAlgoElection(source, () => this.algorithmsChanged([]));
    this.elections.set(source, flexAlgos);
    return {
      flexAlgos,
      setRouter: (id, router, scope = '') => this.setRouter(scopeOf(source, scope), id, router),
      setPrefix: (id, prefix, advertised, scope = '') => {
        const report = scopeOf(source, scope).reports.get(id);
        if (!report || report.attributes.local) return;
        this.longLists.delete(report);
        this.advertise(report, prefix, advertised);
      },
      removeRouter: (id, scope = '') => this.removeRouter(scopeOf(source, scope), id),
      close: () => {
        for (const scope of source.scopes) for (const id of scope.reports.keys()) this.removeRouter(scope, id);
        flexAlgos.set(NO_FLEX_ALGOS);
        this.sources.delete(source);
      },
    };
  }

  /** Brings the graph up to date, for one who keeps nothing that was computed from it. */
  graph(local: VertexAttributes): Graph {
    this.setLocal(local);
    this.update();
    return this.live;
  }

  setLocal(local: VertexAttributes): void {
    this.live.setLocal(local);
    for (const election of this.elections.values()) election.candidatesChanged();
  }

  /** Takes in all changes so far: see `Graph.update`. */
  update(): GraphChange | undefined {
    const change = this.live.update();
    if (!change) return undefined;
    for (const [source, election] of this.elections) {
      election.hold(change.algorithms);
      if (!this.sources.has(source)) this.elections.delete(source);
    }
    return change;
  }

  /** The flexible algorithms that this node takes part in, in any scope. In order. */
  get algorithms(): number[] {
    const all = [...this.sources].flatMap(({ scopes }) => scopes.flatMap(({ definitions }) => [...definitions.keys()]));
    return [...new Set(all)].sort((a, b) => a - b);
  }

  /** One that is closing may still have the name, so it is the last. */
  sourceNamed(name: string): Source | undefined {
    return [...this.sources].findLast((source) => source.name === name);
  }

  get histories(): History[] {
    return [...this.sources].flatMap(({ history }) => history ?? []);
  }

  /** Those that some other router advertises. */
  get prefixes(): Iterable<string> {
    return this.advertisements.keys();
  }

  advertisersOf(prefix: string): readonly PrefixReport[] {
    return this.advertisements.get(prefix) ?? NOBODY;
  }

  private setRouter(scope: Scope, id: string, router: RouterUpdate): void {
    const { links, prefixes, algorithms, flexAlgos, sbfdDiscriminators, leakedDiscriminators, ...attributes } = router;
    const known = scope.reports.get(id);
    const report = known ?? new Report(scope, id, this.serial++, attributes, links);
    if (!known) scope.reports.set(id, report);
    this.discriminators.set(report, router);
    if (attributes.local) this.replacePrefixes(report, []);
    else if (prefixes) this.replacePrefixes(report, prefixes);
    const [hasAttributes, hasLinks] = [known && same(known.attributes, attributes), same(report.links, links)];
    if (!attributes.local) this.setAlgorithms(report, algorithms, flexAlgos);
    if (hasAttributes && hasLinks) return;
    const isRetuned = !hasLinks && differOnlyInTe(report.links, links);
    if (!hasLinks) {
      if (isRetuned) this.live.linksRetuned(report, links);
      else this.live.linksChanged(report, changedEnds(report.links, links));
      report.setLinks(links);
    }
    if (!hasAttributes) {
      report.attributes = attributes;
      this.live.routerChanged(report);
      this.candidateChanged(report);
    }
    scope.source.history?.reported(id, router);
    scope.source.watcher?.routerChanged(id);
    this.listener.graphChanged(hasAttributes && isRetuned);
  }

  private removeRouter(scope: Scope, id: string): void {
    const { source } = scope;
    const report = scope.reports.get(id);
    if (!report) return;
    scope.reports.delete(id);
    this.discriminators.set(report);
    if (!source.scopes.some(({ reports }) => reports.has(id))) source.history?.withdrawn(id, report.attributes);
    this.replacePrefixes(report, []);
    this.live.routerChanged(report);
    this.candidateChanged(report);
    source.watcher?.routerChanged(id);
    this.listener.graphChanged();
  }

  /** What is said of algorithms that this node does not want costs nothing. */
  private setAlgorithms(report: Report, algorithms: Report['algorithms'], flexAlgos: Report['flexAlgos']): void {
    const election = this.elections.get(report.source);
    if (!same(report.flexAlgos, flexAlgos)) election?.candidatesChanged();
    const before = report.algorithms;
    [report.algorithms, report.flexAlgos] = [algorithms, flexAlgos];
    // A new router is new in every graph.
    if (report.vertex === undefined || same(before, algorithms)) return;
    const changed = this.algorithms.filter((each) => !before?.includes(each) !== !algorithms?.includes(each));
    if (changed.length > 0) this.algorithmsChanged(changed);
  }

  private candidateChanged({ source, attributes, flexAlgos }: Report): void {
    if (attributes.local || flexAlgos?.length) this.elections.get(source)?.candidatesChanged();
  }

  private algorithmsChanged(algorithms: readonly number[]): void {
    this.live.algorithmsChanged(algorithms);
    this.listener.graphChanged();
  }

  /** Of a prefix that a router lists twice, the preferred type counts, and then the lower metric. */
  private replacePrefixes(report: Report, prefixes: readonly AdvertisedPrefix[]): void {
    const before = this.longLists.get(report);
    if (prefixes.length > MANY_PREFIXES) this.longLists.set(report, prefixes);
    else if (before) this.longLists.delete(report);
    const touched = before && new Set(unshared(before, prefixes).map(({ prefix }) => prefix));
    const after = new Map<string, AdvertisedPrefix>();
    for (const advertised of prefixes) {
      if (touched && !touched.has(advertised.prefix)) continue;
      const known = after.get(advertised.prefix);
      if (!known || compare(advertised, known) < 0) after.set(advertised.prefix, advertised);
    }
    for (const prefix of touched ?? report.prefixes.keys())
      if (!after.has(prefix)) this.advertise(report, prefix, undefined);
    for (const [prefix, advertised] of after) this.advertise(report, prefix, advertised);
  }

  private advertise(report: Report, prefix: string, advertised: AdvertisedPrefix | undefined): void {
    const [former, current] = [report.prefixes.get(prefix), advertised && new PrefixReport(report, advertised)];
    if (same(former, current)) return;
    if (current) report.prefixes.set(prefix, current);
    else report.prefixes.delete(prefix);
    const host = former && current ? undefined : hostOf(prefix);
    if (host !== undefined) this.addresses.count(host, current ? 1 : -1);

    const others = this.advertisersOf(prefix).filter((other) => other !== former);
    const advertisers = current ? others.toSpliced(placeAmong(others, current), 0, current) : others;
    if (advertisers.length > 0) this.advertisements.set(prefix, advertisers);
    else this.advertisements.delete(prefix);
    this.listener.prefixChanged(prefix, report);
    report.source.watcher?.prefixChanged(prefix);
  }
}

/** All that `setRouter` took it from, but for the prefixes. */
export function routerOf({ attributes, links, algorithms, flexAlgos }: Report): RouterUpdate {
  return { ...attributes, links, algorithms, flexAlgos };
}

function scopeOf(source: Source, name: string): Scope {
  const known = source.scopes.find((scope) => scope.name === name);
  if (known) return known;
  const scope: Scope = { source, name, reports: new Map(), definitions: new Map() };
  source.scopes = [...source.scopes, scope].sort(compareNames);
  return scope;
}

const compare = (a: AdvertisedPrefix, b: AdvertisedPrefix): number => compareTypes(a, b) || a.metric - b.metric;

/** Of one router's in two scopes, the one that is preferred comes first: its flags are those that count. */
function placeAmong(others: readonly PrefixReport[], advertised: PrefixReport): number {
  const { source, id } = advertised.report;
  const worse = others.findIndex(
    (other) => other.report.source === source && other.report.id === id && compare(advertised, other) < 0,
  );
  return worse < 0 ? others.length : worse;
}

const differOnlyInTe = (before: readonly TopologyLink[], after: readonly TopologyLink[]): boolean =>
  before.length === after.length && before.every((link, at) => same({ ...link, te: after[at]!.te }, after[at]));

function changedEnds(before: readonly TopologyLink[], after: readonly TopologyLink[]): string[] {
  const [was, is] = [groupBy(before, ({ to }) => to), groupBy(after, ({ to }) => to)];
  return [...was.keys(), ...is.keys()].filter((id) => !same(was.get(id), is.get(id)));
}
