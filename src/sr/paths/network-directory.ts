/** The part of the `Directory` that is about routers, links and routes. Reading any of it is tracked. */
import type { Family } from '../../common/address.js';
import { same } from '../../common/same.js';
import type { TiLfaSettings } from '../repair/index.js';
import { Rib, type Originator } from '../rib/index.js';
import type { Report, Scope, Source, Vertex, VertexAttributes } from '../topology/elements.js';
import type { History } from '../topology/history.js';
import { Network, shortestFor, TopologyDatabase, type Calculation, type GraphChange } from '../topology/index.js';
import type { AdjacencySid, LinkName, LinkNames } from '../topology/types.js';
import { Derivations, TrackedInputs, type DependencyGraph } from './dependencies.js';

export interface DirectoryListener {
  /** `isRetuned`: links have other attributes, and nothing else is new. */
  networkChanged(isRetuned?: boolean): void;
  /** Who has the prefix changed. */
  prefixChanged(prefix: string): void;
}

export abstract class NetworkDirectory {
  readonly topology: TopologyDatabase;
  /** By source, then by interface. */
  readonly tiLfa = new Map<string, Map<string, TiLfaSettings>>();
  private attributes: VertexAttributes = {};
  private current: Network | undefined;
  /** Those of the current network, by algorithm and topology. */
  private readonly ribs = new Map<number, Map<number, Rib>>();
  /** The flexible algorithms that this node takes part in. It is not tracked. */
  algorithms: readonly number[] = [];
  private readonly links = {
    up: new Set<string>(),
    learned: new Set<string>(),
    sids: new Map<string, readonly AdjacencySid[]>(),
  };
  /** By node, then by interface. */
  private readonly linkNames = new Map<string, Map<string, LinkName>>();
  private sharedLinkNames: LinkNames | undefined;
  /** Sees to it that a change of the graph reaches its readers. */
  private readonly follower: Derivations<void>;
  private readonly reads;

  constructor(
    dependencies: DependencyGraph,
    protected readonly listener: DirectoryListener,
  ) {
    const marks = <Key>(): TrackedInputs<Key, void> => new TrackedInputs(dependencies, () => undefined);
    const reads = (this.reads = {
      network: marks<void>(),
      everything: marks<void>(),
      name: marks<string>(),
      links: marks<Vertex>(),
      route: marks<Vertex>(),
      passing: marks<string>(),
      algorithm: marks<number>(),
      costs: marks<number>(),
      definitions: marks<void>(),
      up: new TrackedInputs(dependencies, (name: string) => this.links.up.has(name)),
    });
    this.follower = new Derivations(dependencies, () => (this.update(), true));
    this.topology = new TopologyDatabase(
      {
        graphChanged: (isRetuned) => this.graphChanged(isRetuned),
        prefixChanged: (prefix, report) => this.prefixChanged(prefix, report),
      },
      {
        name: (name) => reads.name.get(name),
        linksOf: (vertex) => reads.links.get(vertex),
        routeTo: (vertex) => reads.route.get(vertex),
        algorithm: (algorithm) => reads.algorithm.get(algorithm),
        costsIn: (algorithm) => reads.costs.get(algorithm),
        everything: () => reads.everything.get(),
        pause: () => dependencies.pause(),
      },
    );
  }

  get network(): Network {
    if (this.topology.live.isStale) this.update();
    this.reads.network.get();
    return (this.current ??= new Network(this.topology.live, this.links));
  }

  get local(): VertexAttributes {
    return this.attributes;
  }

  get histories(): readonly History[] {
    this.network.graph.reader.everything();
    return this.topology.histories;
  }

  /** That of the shortest paths to the prefixes of a family. */
  ribFor(family: Family, algorithm = 0): Rib {
    return this.rib(shortestFor(family, algorithm));
  }

  rib(calculation: Calculation): Rib {
    const { network } = this;
    const { algorithm, topology, orStandard } = calculation;
    if (algorithm !== 0) this.reads.algorithm.get(algorithm);
    const key = 2 * topology + Number(orStandard ?? false);
    let rib = this.ribs.get(algorithm)?.get(key);
    if (rib) return rib;
    rib = new Rib(
      network.spfsOf(calculation),
      (prefix) => this.originsOf(prefix),
      (scope, prefix) => this.passesOn(scope, prefix),
    );
    this.ribs.set(algorithm, (this.ribs.get(algorithm) ?? new Map<number, Rib>()).set(key, rib));
    return rib;
  }

  /** In any scope. */
  takesPart(algorithm: number): boolean {
    void this.network;
    this.reads.algorithm.get(algorithm);
    return this.algorithms.includes(algorithm);
  }

  /** The flexible algorithms that this node takes part in within a source. */
  algorithmsIn({ scopes }: Source): number[] {
    void this.network;
    if (this.algorithms.length > 0) this.reads.definitions.get();
    return this.algorithms.filter((each) => scopes.some(({ definitions }) => definitions.has(each)));
  }

  /** We have begun or ceased to pass it on into some scope. */
  passingChanged(prefix: string): void {
    this.reads.passing.invalidate(prefix);
  }

  setLocal(attributes: VertexAttributes): void {
    if (same(attributes, this.attributes)) return;
    this.attributes = attributes;
    this.topology.setLocal(attributes);
    this.graphChanged();
  }

  isUp(interfaceName: string): boolean {
    return this.reads.up.get(interfaceName);
  }

  setLinkUp(name: string, up: boolean): void {
    if (up === this.links.up.has(name)) return;
    if (up) this.links.up.add(name);
    else this.links.up.delete(name);
    this.reads.up.invalidate(name);
    if (this.current?.hasLinkOn(name)) this.networkChanged();
  }

  /** Whether an IGP finds the neighbour on an interface. */
  setLinkLearned(name: string, learned: boolean): void {
    if (learned === this.links.learned.has(name)) return;
    if (learned) this.links.learned.add(name);
    else this.links.learned.delete(name);
    this.networkChanged();
  }

  adjacencySids(name: string): readonly AdjacencySid[] {
    return this.links.sids.get(name) ?? [];
  }

  setAdjacencySids(name: string, sids: readonly AdjacencySid[]): void {
    if (same(sids, this.adjacencySids(name))) return;
    if (sids.length > 0) this.links.sids.set(name, sids);
    else this.links.sids.delete(name);
    this.networkChanged();
  }

  /** For the links that the topology source of this name reports on an interface. Undefined turns it off. */
  setTiLfa(source: string, name: string, settings: TiLfaSettings | undefined): void {
    const interfaces = this.tiLfa.get(source) ?? new Map<string, TiLfaSettings>();
    if (same(interfaces.get(name), settings)) return;
    if (settings) interfaces.set(name, settings);
    else interfaces.delete(name);
    if (interfaces.size > 0) this.tiLfa.set(source, interfaces);
    else this.tiLfa.delete(source);
    this.networkChanged();
  }

  setLinkName(node: string, name: string, link: LinkName | undefined): void {
    const names = this.linkNames.get(node) ?? new Map<string, LinkName>();
    if (link) names.set(name, link);
    else names.delete(name);
    if (names.size > 0) this.linkNames.set(node, names);
    else this.linkNames.delete(node);
    this.networkChanged();
  }

  /** Those that all nodes of a lab have. A configured one comes first. */
  shareLinkNames(names: LinkNames): void {
    this.sharedLinkNames = names;
    this.networkChanged();
  }

  /** The names change only with the network, so whoever has read that hears of it. */
  linkName({ attributes }: Vertex, name: string): LinkName | undefined {
    const find = (names: LinkNames | undefined): LinkName | undefined =>
      names?.get(attributes.name ?? '')?.get(name) ?? names?.get(attributes.routerId ?? '')?.get(name);
    return find(this.linkNames) ?? find(this.sharedLinkNames);
  }

  hasLinkNames(node: string): boolean {
    return this.linkNames.has(node) || this.sharedLinkNames?.has(node) === true;
  }

  abstract originsOf(prefix: string): readonly Originator[];

  protected abstract prefixChanged(prefix: string, report: Report): void;

  /** This node has joined or left a flexible algorithm. */
  protected abstract algorithmsChanged(): void;

  /** The vertices to which the repairs changed. Undefined if they cannot follow. */
  protected abstract follow(network: Network, change: GraphChange): Vertex[] | undefined;

  private passesOn({ source, name }: Scope, prefix: string): boolean {
    this.reads.passing.get(prefix);
    return source.watcher?.passesOn(name, prefix) ?? false;
  }

  private update(): void {
    const { current, reads } = this;
    const change = this.topology.update();
    if (!change) return;
    const isFirst = this.algorithms.length === 0 && change.algorithms.size > 0;
    if (change.algorithms.size > 0) this.definitionsChanged();
    if (!current) return;
    // So nobody has to read that there are no flexible algorithms.
    const followed = isFirst ? undefined : current.follow(change);
    const repaired = followed && this.follow(current, change);
    if (!repaired) return this.networkChanged();
    reads.everything.invalidate();
    for (const algorithm of followed.recosted) reads.costs.invalidate(algorithm);
    for (const name of change.names) reads.name.invalidate(name);
    for (const vertex of followed.links) reads.links.invalidate(vertex);
    for (const vertex of [...followed.routes, ...repaired]) reads.route.invalidate(vertex);
    for (const algorithm of [...change.algorithms, ...followed.algorithms]) {
      this.ribs.delete(algorithm);
      reads.algorithm.invalidate(algorithm);
    }
  }

  private definitionsChanged(): void {
    this.reads.definitions.invalidate();
    const { algorithms } = this.topology;
    if (same(algorithms, this.algorithms)) return;
    this.algorithms = algorithms;
    this.algorithmsChanged();
  }

  private graphChanged(isRetuned?: boolean): void {
    this.follower.touch();
    this.listener.networkChanged(isRetuned);
  }

  private networkChanged(): void {
    this.ribs.clear();
    this.current = undefined;
    this.reads.network.invalidate();
    this.listener.networkChanged();
  }
}
