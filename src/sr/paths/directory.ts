/** All that paths are computed from: topology, SIDs and this node's own settings. Reading any of it is tracked. */
import { bitsOf, familyOf, type Family } from '../../common/address.js';
import type { Label, SidIndex } from '../../common/units.js';
import { calculationOf, type Destination } from '../labels/index.js';
import { repairsOf, type RepairInputs, type Repairs, type Strategies } from '../repair/index.js';
import { Rib, type Originator } from '../rib/index.js';
import { isPrefix, targetsOf } from '../sids/binding.js';
import type { ResolvedSid, SidChanges, SidDatabase } from '../sids/database.js';
import type { NamedSegment, NamedSegments } from '../sids/segments.js';
import type { VertexAttributes, Graph, Report, Vertex } from '../topology/graph.js';
import type { History } from '../topology/history.js';
import { Network, STANDARD, TopologyDatabase, type Calculation } from '../topology/index.js';
import type { AdjacencySid, LinkName, LinkNames } from '../topology/types.js';
import { TrackedInputs, same, type DependencyGraph } from './dependencies.js';

export interface DirectoryListener {
  networkChanged(): void;
  /** Who has the prefix changed. */
  prefixChanged(prefix: string): void;
}

/** RFC 8402 §3.1.1: SPF and strict SPF. */
const ALGORITHMS = [0, 1];
const MOST_LOCAL_HOSTS = 64;

export const hostPrefix = (address: string): string => `${address}/${bitsOf(familyOf(address))}`;

export function hostOf(prefix: string): string | undefined {
  const address = prefix.slice(0, prefix.indexOf('/'));
  return hostPrefix(address) === prefix ? address : undefined;
}

export class Directory implements RepairInputs {
  readonly topology: TopologyDatabase;
  readonly repairs: Repairs<Strategies> = repairsOf(this);
  private attributes: VertexAttributes = {};
  private graph: Graph | undefined;
  private snapshot: Network | undefined;
  /** Those of the snapshot. */
  private ribs = new WeakMap<Calculation, Rib>();
  private readonly links = {
    up: new Set<string>(),
    learned: new Set<string>(),
    sids: new Map<string, readonly AdjacencySid[]>(),
  };
  /** By node, then by interface. */
  private readonly linkNames = new Map<string, Map<string, LinkName>>();
  private sharedLinkNames: LinkNames | undefined;
  /** How many reasons this node has to call each prefix its own. */
  private readonly ownPrefixes = new Map<string, number>();
  private readonly ownHosts = { 4: new Set<string>(), 6: new Set<string>() };
  private readonly cells;

  constructor(
    dependencies: DependencyGraph,
    readonly sids: SidDatabase,
    segments: NamedSegments,
    private readonly listener: DirectoryListener,
  ) {
    this.topology = new TopologyDatabase({
      graphChanged: () => this.graphChanged(),
      prefixChanged: (prefix, report) => this.prefixChanged(prefix, report),
    });
    this.cells = {
      network: new TrackedInputs<void, Network>(dependencies, () => this.build()),
      byTarget: new TrackedInputs(dependencies, (target: string) => this.resolve(target)),
      byIndex: new TrackedInputs(dependencies, (index: SidIndex) => sids.atIndex(index)),
      advertisers: new TrackedInputs(dependencies, (prefix: string) => this.topology.advertisersOf(prefix)),
      own: new TrackedInputs(dependencies, (prefix: string) => this.ownPrefixes.has(prefix)),
      hosts: new TrackedInputs(dependencies, (family: Family) => this.firstHosts(family)),
      prefixesOf: new TrackedInputs(dependencies, (report: Report) => report.router.prefixes),
      up: new TrackedInputs(dependencies, (name: string) => this.links.up.has(name)),
      segments: new TrackedInputs(dependencies, (name: string) => segments.get(name)),
      segmentLabels: new TrackedInputs(dependencies, (name: string) => {
        const segment = segments.get(name);
        return segment && segments.labelOf(segment);
      }),
    };
  }

  get network(): Network {
    return this.cells.network.get();
  }

  rib(calculation: Calculation = STANDARD): Rib {
    const { network } = this;
    let rib = this.ribs.get(calculation);
    if (!rib)
      this.ribs.set(calculation, (rib = new Rib(network.spfsOf(calculation), (prefix) => this.originsOf(prefix))));
    return rib;
  }

  /** The RIB whose routes its SID follows. */
  ribOf({ sid }: Destination): Rib {
    return this.rib(calculationOf(sid));
  }

  get local(): VertexAttributes {
    return this.attributes;
  }

  setLocal(attributes: VertexAttributes): void {
    if (same(attributes, this.attributes)) return;
    this.attributes = attributes;
    this.graphChanged();
  }

  /** Every claim is matched by a release. */
  claimPrefix(prefix: string, step: 1 | -1): void {
    const claims = (this.ownPrefixes.get(prefix) ?? 0) + step;
    if (claims > 0) this.ownPrefixes.set(prefix, claims);
    else this.ownPrefixes.delete(prefix);
    const hosts = this.ownHosts[familyOf(prefix)];
    if (claims === 0) hosts.delete(prefix);
    else if (hostOf(prefix) !== undefined) hosts.add(prefix);
    this.cells.own.recheck([prefix]);
    this.cells.hosts.recheck();
    this.listener.prefixChanged(prefix);
  }

  setLinkUp(name: string, up: boolean): void {
    if (up === this.links.up.has(name)) return;
    if (up) this.links.up.add(name);
    else this.links.up.delete(name);
    this.cells.up.invalidate(name);
    if (this.snapshot?.hasLinkOn(name)) this.networkChanged();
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

  get histories(): readonly History[] {
    this.cells.network.get();
    return this.topology.histories;
  }

  segmentChanged(name: string): void {
    this.cells.segments.invalidate(name);
    this.cells.segmentLabels.invalidate(name);
  }

  /** Costs the lesser of the number of SIDs that changed and the number that anything depends on. */
  sidsChanged({ slices, srgb }: SidChanges): void {
    const { byTarget, byIndex } = this.cells;
    let budget = srgb ? -1 : byTarget.size + byIndex.size;
    for (const slice of slices) {
      if ((budget -= slice.count) < 0) break;
      byTarget.recheck(targetsOf(slice));
      byIndex.recheck(Array.from({ length: slice.count }, (_, offset) => (slice.index + offset) as SidIndex));
    }
    if (budget >= 0) return;
    byTarget.recheck();
    byIndex.recheck();
  }

  isUp(interfaceName: string): boolean {
    return this.cells.up.get(interfaceName);
  }

  isOwn(prefix: string): boolean {
    return this.cells.own.get(prefix);
  }

  /** Whether any node has the prefix. This is not tracked: the listener hears when it changes. */
  isKnown(prefix: string): boolean {
    return this.ownPrefixes.has(prefix) || this.topology.advertisersOf(prefix).length > 0;
  }

  localPrefixes(): Iterable<string> {
    return this.ownPrefixes.keys();
  }

  /** The first few of our host prefixes: all that it takes to name this node, however many it has. */
  localHosts(family: Family): readonly string[] {
    return this.cells.hosts.get(family);
  }

  /** One for each algorithm that has a SID, SPF first. */
  sidsOf(target: string): readonly ResolvedSid[] {
    return this.cells.byTarget.get(target);
  }

  sidAt(index: SidIndex): ResolvedSid | undefined {
    return this.cells.byIndex.get(index);
  }

  segment(name: string): NamedSegment | undefined {
    return this.cells.segments.get(name);
  }

  labelOf(segment: NamedSegment): Label | undefined {
    if (segment.scope === 'local') return this.cells.segmentLabels.get(segment.name);
    return this.sidsOf(segment.target)[0]?.label;
  }

  originsOf(prefix: string): Originator[] {
    const advertisers = this.cells.advertisers.get(prefix);
    if (advertisers.length === 0) return [];
    const { graph } = this.network;
    return advertisers.map((advertised) => ({ vertex: graph.vertexOf(advertised.report), ...advertised }));
  }

  destination(sid: ResolvedSid): Destination {
    return { sid, local: this.isOwn(sid.target), origins: this.originsOf(sid.target) };
  }

  /** RFC 8402 §3.2: a SID that leads to this router and no other. That of its router id comes first. */
  nodeSid(vertex: Vertex): Destination | undefined {
    for (const prefix of this.hostPrefixesOf(vertex)) {
      const [sid] = this.sidsOf(prefix);
      const destination = sid && this.destination(sid);
      if (!destination) continue;
      const origins = destination.origins.filter((origin) => !origin.readvertised);
      const owners = new Set(origins.map((origin) => origin.vertex));
      if (destination.local) owners.add(this.network.self);
      if (owners.size === 1 && owners.has(vertex) && origins.every(({ node }) => node !== false)) return destination;
    }
    return undefined;
  }

  private *hostPrefixesOf(vertex: Vertex): Iterable<string> {
    const { routerId, local } = vertex.attributes;
    if (routerId !== undefined) yield hostPrefix(routerId);
    const prefixes = local
      ? [...this.localHosts(4), ...this.localHosts(6)]
      : vertex.reports.flatMap((report) => this.cells.prefixesOf.get(report)).map(({ prefix }) => prefix);
    yield* prefixes.filter(hostOf).sort((a, b) => familyOf(a) - familyOf(b) || (a < b ? -1 : 1));
  }

  private firstHosts(family: Family): string[] {
    const hosts: string[] = [];
    for (const prefix of this.ownHosts[family]) {
      if (prefix !== '::1/128' && hosts.push(prefix) === MOST_LOCAL_HOSTS) break;
    }
    return hosts;
  }

  private resolve(target: string): ResolvedSid[] {
    const algorithms = isPrefix(target) ? ALGORITHMS : ALGORITHMS.slice(0, 1);
    return algorithms.flatMap((algorithm) => this.sids.resolve(target, algorithm) ?? []);
  }

  private build(): Network {
    this.graph ??= this.topology.graph(this.attributes);
    return (this.snapshot ??= new Network(this.graph, this.links));
  }

  private graphChanged(): void {
    this.graph = undefined;
    this.networkChanged();
  }

  private networkChanged(): void {
    if (this.snapshot) this.ribs = new WeakMap();
    this.snapshot = undefined;
    this.cells.network.invalidate();
    this.listener.networkChanged();
  }

  private prefixChanged(prefix: string, report: Report): void {
    this.cells.advertisers.invalidate(prefix);
    this.cells.prefixesOf.invalidate(report);
    this.listener.prefixChanged(prefix);
  }
}
