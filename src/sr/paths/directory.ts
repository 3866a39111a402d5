/** All that paths are computed from: topology, SIDs and this node's own settings. Reading any of it is tracked. */
import { familyOf, hostOf, hostPrefix, type Family } from '../../common/address.js';
import { fitted } from '../../common/fitted.js';
import { same } from '../../common/same.js';
import { sidIndex, type Label, type SidIndex } from '../../common/units.js';
import { calculationOf, type Destination } from '../labels/index.js';
import { nodeSidIn, repairsOf, type RepairInputs, type Repairs, type Strategies } from '../repair/index.js';
import type { Originator, Rib } from '../rib/index.js';
import { isFlexible, isPrefix, targetsOf } from '../sids/binding.js';
import type { ResolvedSid, SidChanges, SidDatabase } from '../sids/database.js';
import type { NamedSegment, NamedSegments } from '../sids/segments.js';
import type { Report, Vertex } from '../topology/elements.js';
import type { GraphChange, Network } from '../topology/index.js';
import { TrackedInputs, type DependencyGraph } from './dependencies.js';
import { NetworkDirectory, type DirectoryListener } from './network-directory.js';
import { WatchedNodeSids } from './node-sids.js';

/** RFC 8402 §3.1.1. */
const [SPF, STRICT_SPF] = [0, 1];
const MOST_LOCAL_HOSTS = 64;
const NO_SIDS: readonly ResolvedSid[] = [];

type Slice = SidChanges['slices'] extends Iterable<infer Each> ? Each : never;

const compareHosts = (a: string, b: string): number => familyOf(a) - familyOf(b) || (a < b ? -1 : 1);

function* targetsIn(slices: readonly Slice[]): Iterable<string> {
  for (const slice of slices) yield* targetsOf(slice);
}

function* indexesIn(slices: readonly Slice[]): Iterable<SidIndex> {
  for (const { index, count } of slices) for (let at = 0; at < count; at++) yield sidIndex(index + at);
}

export class Directory extends NetworkDirectory implements RepairInputs {
  readonly repairs: Repairs<Strategies> = repairsOf(this);
  readonly nodeSids: WatchedNodeSids;
  /** How many reasons this node has to call each prefix its own. */
  private readonly ownPrefixes = new Map<string, number>();
  private readonly ownHosts = { 4: new Set<string>(), 6: new Set<string>() };
  private readonly cells;

  constructor(
    dependencies: DependencyGraph,
    readonly sids: SidDatabase,
    segments: NamedSegments,
    listener: DirectoryListener,
  ) {
    super(dependencies, listener);
    this.nodeSids = new WatchedNodeSids(
      dependencies,
      (spf) => this.network.spfsOf(spf.graph.key).includes(spf),
      (spf, vertex) => nodeSidIn(this, spf, vertex),
    );
    this.cells = {
      byTarget: new TrackedInputs(dependencies, (target: string) => this.resolve(target)),
      byIndex: new TrackedInputs(dependencies, (index: SidIndex) => sids.atIndex(index)),
      /** It changes too when the prefix becomes ours, or stops being so. */
      advertisers: new TrackedInputs(dependencies, (prefix: string) => this.topology.advertisersOf(prefix)),
      hosts: new TrackedInputs(dependencies, (family: Family) => this.firstHosts(family)),
      hostsOf: new TrackedInputs(dependencies, ({ prefixes }: Report) =>
        [...prefixes.keys()].filter(hostOf).sort(compareHosts),
      ),
      segments: new TrackedInputs(dependencies, (name: string) => segments.get(name)),
      segmentLabels: new TrackedInputs(dependencies, (name: string) => {
        const segment = segments.get(name);
        return segment && segments.labelOf(segment);
      }),
    };
  }

  /** The RIB whose routes its SID follows. */
  ribOf({ sid }: Destination): Rib {
    return this.rib(calculationOf(sid));
  }

  /** Every claim is matched by a release. */
  claimPrefix(prefix: string, step: 1 | -1): void {
    const claims = (this.ownPrefixes.get(prefix) ?? 0) + step;
    if (claims > 0) this.ownPrefixes.set(prefix, claims);
    else this.ownPrefixes.delete(prefix);
    const family = familyOf(prefix);
    const hosts = this.ownHosts[family];
    const before = hosts.size;
    if (claims === 0) hosts.delete(prefix);
    else if (hostOf(prefix) !== undefined) hosts.add(prefix);
    if (claims === 0 || claims === step) this.cells.advertisers.invalidate(prefix);
    if (hosts.size !== before && !same(this.localHosts(family), this.firstHosts(family)))
      this.cells.hosts.invalidate(family);
    this.listener.prefixChanged(prefix);
  }

  segmentChanged(name: string): void {
    this.cells.segments.invalidate(name);
    this.cells.segmentLabels.invalidate(name);
  }

  /** Costs the lesser of the number of SIDs that changed and the number that anything depends on. */
  sidsChanged({ slices, srgb }: SidChanges): void {
    const { byTarget, byIndex } = this.cells;
    const changed: Slice[] = [];
    // Past half of them, it is cheaper to go through those that there are than to spell out each.
    let budget = srgb ? -1 : (byTarget.size + byIndex.size) / 2;
    for (const slice of slices) {
      if ((budget -= slice.count) < 0) break;
      changed.push(slice);
    }
    byTarget.recheck(budget < 0 ? undefined : targetsIn(changed));
    byIndex.recheck(budget < 0 ? undefined : indexesIn(changed));
  }

  isOwn(prefix: string): boolean {
    this.cells.advertisers.get(prefix);
    return this.ownPrefixes.has(prefix);
  }

  /** Whether any node has the prefix. */
  isKnown(prefix: string): boolean {
    return this.cells.advertisers.get(prefix).length > 0 || this.ownPrefixes.has(prefix);
  }

  localPrefixes(): Iterable<string> {
    return this.ownPrefixes.keys();
  }

  /** The first few of our host prefixes: all that it takes to name this node, however many it has. */
  localHosts(family: Family): readonly string[] {
    return this.cells.hosts.get(family);
  }

  /** Those that follow the IGP's shortest paths, SPF first. */
  sidsOf(target: string): readonly ResolvedSid[] {
    const all = this.allSidsOf(target);
    return isFlexible(all.at(-1)?.algorithm ?? SPF) ? all.filter(({ algorithm }) => !isFlexible(algorithm)) : all;
  }

  /** Those, and then the SIDs of the flexible algorithms that this node takes part in. */
  allSidsOf(target: string): readonly ResolvedSid[] {
    return this.cells.byTarget.get(target);
  }

  /** That of one algorithm. Without one, that of SPF or else of strict SPF. */
  sidOf(target: string, algorithm?: number): ResolvedSid | undefined {
    if (algorithm === undefined) return this.sidsOf(target)[0];
    return this.allSidsOf(target).find((sid) => sid.algorithm === algorithm);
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

  originsOf(prefix: string): readonly Originator[] {
    const advertisers = this.cells.advertisers.get(prefix);
    // Their vertices are those of the network.
    if (advertisers.length > 0) void this.network;
    return advertisers;
  }

  destination(sid: ResolvedSid): Destination {
    return { sid, origins: this.originsOf(sid.target), local: this.ownPrefixes.has(sid.target) };
  }

  /** RFC 8402 §3.2: a SID that leads to this router and no other. That of its router id comes first. */
  nodeSid(vertex: Vertex, family?: Family, algorithm?: number): Destination | undefined {
    for (const prefix of this.hostPrefixesOf(vertex)) {
      if (family !== undefined && familyOf(prefix) !== family) continue;
      const sid = this.sidOf(prefix, algorithm);
      const destination = sid && this.destination(sid);
      if (!destination) continue;
      const origins = destination.origins.filter((origin) => !origin.readvertised);
      const owners = new Set(origins.map((origin) => origin.vertex));
      if (destination.local) owners.add(this.network.self);
      if (owners.size === 1 && owners.has(vertex) && origins.every(({ node }) => node !== false)) return destination;
    }
    return undefined;
  }

  protected prefixChanged(prefix: string, report: Report): void {
    this.cells.advertisers.invalidate(prefix);
    this.cells.hostsOf.invalidate(report);
    this.listener.prefixChanged(prefix);
  }

  protected algorithmsChanged(): void {
    this.cells.byTarget.recheck();
  }

  protected follow(network: Network, change: GraphChange): Vertex[] | undefined {
    return this.repairs.follow(network, change);
  }

  private *hostPrefixesOf(vertex: Vertex): Iterable<string> {
    const { routerId, local } = vertex.attributes;
    if (routerId !== undefined) yield hostPrefix(routerId);
    if (local) return yield* [...this.localHosts(4), ...this.localHosts(6)].sort(compareHosts);
    const lists = vertex.reports.map((report) => this.cells.hostsOf.get(report));
    yield* lists.length === 1 ? lists[0]! : lists.flat().sort(compareHosts);
  }

  private firstHosts(family: Family): string[] {
    const hosts: string[] = [];
    for (const prefix of this.ownHosts[family]) {
      if (prefix !== '::1/128' && hosts.push(prefix) === MOST_LOCAL_HOSTS) break;
    }
    return hosts;
  }

  private resolve(target: string): readonly ResolvedSid[] {
    const plain = this.sids.resolve(target, SPF);
    const strict = this.sids.resolve(target, STRICT_SPF);
    if ((!strict && this.algorithms.length === 0) || !isPrefix(target)) return plain ? [plain] : NO_SIDS;
    const flexible = this.algorithms.map((algorithm) => this.sids.resolve(target, algorithm));
    return fitted([plain, strict, ...flexible].filter((sid) => sid !== undefined));
  }
}
