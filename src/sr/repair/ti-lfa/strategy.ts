/** Which failure each backup is computed for, by the settings of its interface. */
import { familyOf } from '../../../common/address.js';
import type { Backup, Destination, NoRepairReason, RepairOutcome } from '../../labels/index.js';
import type { RibRoute } from '../../rib/index.js';
import { sizeOf } from '../../sids/label-block.js';
import type { Network, ShortestPaths, SidAdjacency, Spf, Vertex } from '../../topology/index.js';
import { DEFAULT_MAX_SID_DEPTH } from '../../topology/types.js';
import { asFarAsSeen } from '../borders.js';
import { type Outage, type RepairInputs, type RepairStrategy } from '../strategy.js';
import { SpfAftermath, type SpfRepairList } from './aftermath.js';
import { AssumedFailure, avoidancesOf, commonSrlgs, keyOf, type Avoidance } from './failure.js';
import type { TiLfaSettings } from './settings.js';
import { routesTo, targetOf } from './targets.js';

/** A backup, or why there is none. */
export type Attempt = Backup | NoRepairReason;

/** What all failures share that start from one search. */
interface Aftermaths {
  readonly leastCapacity: number;
  readonly byFailure: Map<string, SpfAftermath>;
}

/** Before every configured priority. */
const FIRST = -1;

export class TiLfaRepair implements RepairStrategy {
  readonly kind = 'ti-lfa';
  /** By the search that they start from. They hold until the graph changes. */
  private aftermaths = new WeakMap<ShortestPaths, Aftermaths>();

  constructor(private readonly inputs: RepairInputs) {}

  /** On any interface. */
  get isOn(): boolean {
    return this.inputs.tiLfa.size > 0;
  }

  /**
   * A backup for when all of a prefix's next hops are down. Where they have several interfaces, they protect each other
   * against the loss of a link, and only a neighbour or an SRLG that they all share needs one.
   */
  forPrefix(spf: Spf, links: readonly SidAdjacency[], destination: Destination, wantsNode: boolean): Attempt {
    const settings = this.settingsOf(spf, links);
    if (!settings) return 'disabled';
    const routes = routesTo(this.inputs, destination);
    const { neighbor, interface: name } = links[0]!;
    const isAvoidable = links.every((link) => link.neighbor === neighbor) && routes.some(({ end }) => end !== neighbor);
    const avoidances = avoidancesOf(
      wantsNode ? { ...settings, nodeProtection: FIRST } : settings,
      isAvoidable ? neighbor : undefined,
      settings.srlgDisjoint === undefined ? [] : commonSrlgs(spf, links),
    );
    if (links.some((link) => link.interface !== name)) avoidances.pop();
    return firstBackup(avoidances, (avoided) => this.toDestination(spf, links, avoided, destination, routes));
  }

  /** RFC 9855 §6.2: to the far end, whatever segment comes next. */
  forAdjacency(outage: Outage): Attempt {
    const settings = this.settingsOf(outage.spf, outage.links);
    return settings ? this.around(outage, settings) : 'disabled';
  }

  /** RFC 9855 §6.2.2. The segment after an anycast one is for the owners nearest to the neighbour, which we may not reach. */
  forNextSegment({ spf, links, neighbor }: Outage, next: Destination): Attempt {
    const settings = this.settingsOf(spf, links);
    const owners = new Set(next.origins.filter(({ readvertised }) => !readvertised).map(({ vertex }) => vertex));
    if (!settings || owners.size > 1) return 'disabled';
    const routes = routesTo(this.inputs, next);
    if (!routes.some((route) => route.spf === spf)) return 'no-path';
    const avoidances = avoidancesOf({ ...settings, nodeProtection: FIRST }, neighbor, commonSrlgs(spf, links));
    const found = firstBackup(
      avoidances.filter((avoided) => avoided.neighbor),
      (avoided) => this.toDestination(spf, links, avoided, next, routes),
    );
    return typeof found === 'string' || found.protection === 'node' ? found : 'no-path';
  }

  /** The last resort of a tunnel or an adjacency SID that asks for protection, even where TI-LFA is off. */
  toNeighbor(outage: Outage): Backup | undefined {
    const found = this.around(outage);
    return typeof found === 'string' ? undefined : found;
  }

  around({ spf, links, neighbor }: Outage, settings: TiLfaSettings = {}): Attempt {
    return firstBackup(avoidancesOf(settings, undefined, commonSrlgs(spf, links)), (avoided) => {
      const after = this.aftermathOf(spf, spf.current, links, avoided);
      const list = after.paths.toRouter(neighbor);
      return typeof list === 'string' ? list : this.backupOf(spf, after, avoided, list, after.distance(neighbor));
    });
  }

  follow(): Vertex[] {
    // Whoever has such a backup has read the whole graph, and hears of the change by that.
    this.aftermaths = new WeakMap();
    return [];
  }

  private settingsOf(spf: Spf, links: readonly SidAdjacency[]): TiLfaSettings | undefined {
    for (const link of links) {
      const source = spf.find(link)?.edge?.source;
      const settings = source && this.inputs.tiLfa.get(source.name)?.get(link.interface ?? '');
      if (settings && (settings.scopes?.includes(spf.graph.key.scope) ?? true)) return settings;
    }
    return undefined;
  }

  private toDestination(
    spf: Spf,
    links: readonly SidAdjacency[],
    avoided: Avoidance,
    destination: Destination,
    routes: readonly RibRoute[],
  ): Attempt {
    const { inputs } = this;
    const after = this.aftermathOf(spf, spf.currentFor(familyOf(destination.sid.target)), links, avoided);
    const target = targetOf(inputs, spf, destination, routes, after.fails);
    const list = after.paths.toPrefix(target);
    if (typeof list === 'string') return list;
    const backup = this.backupOf(spf, after, avoided, list, after.paths.costTo(target.ends), destination);
    const { neighbor } = avoided;
    return typeof backup === 'string' || !neighbor
      ? backup
      : asFarAsSeen(inputs, backup, { neighbor, spf }, destination);
  }

  private backupOf(
    spf: Spf,
    after: SpfAftermath,
    { neighbor, srlgs }: Avoidance,
    list: SpfRepairList,
    cost: number,
    destination?: Destination,
  ): Attempt {
    const ways = after.waysOf(list, destination);
    const most = spf.graph.all.self.attributes.maxSidDepth ?? DEFAULT_MAX_SID_DEPTH;
    const backups = ways.filter(({ labels }) => labels.length <= most);
    if (backups.length === 0) return ways.length === 0 ? 'no-label' : 'too-deep';
    const { instance, scope, algorithm } = spf.graph.key;
    const segments = after.segmentsOf(list);
    const repair: RepairOutcome = { instance, scope, algorithm, kind: this.kind, srlg: srlgs && true, cost, segments };
    return { backups, protection: neighbor ? 'node' : 'link', repair };
  }

  private aftermathOf(spf: Spf, base: ShortestPaths, links: readonly SidAdjacency[], avoided: Avoidance): SpfAftermath {
    const { inputs } = this;
    spf.graph.all.reader.costsIn(spf.graph.key.algorithm);
    let known = this.aftermaths.get(base);
    if (!known)
      this.aftermaths.set(
        base,
        (known = { leastCapacity: leastCapacityIn(inputs.network, spf), byFailure: new Map() }),
      );
    const key = keyOf(links, avoided);
    let after = known.byFailure.get(key);
    if (after) return after;
    after = new SpfAftermath(inputs, spf, base, new AssumedFailure(spf, links, avoided), known.leastCapacity);
    known.byFailure.set(key, after);
    return after;
  }
}

function leastCapacityIn(network: Network, { graph }: Spf): number {
  let least = Infinity;
  for (const vertex of graph.all.verticesFor(graph.key.algorithm))
    if (!vertex.attributes.pseudonode) least = Math.min(least, sizeOf(network.srgbOf(vertex)));
  return least;
}

/** The first that succeeds, or else why the last that was tried did not. */
export function firstBackup<Choice>(choices: readonly Choice[], attempt: (choice: Choice) => Attempt): Attempt {
  let reason: NoRepairReason = 'disabled';
  for (const choice of choices) {
    const found = attempt(choice);
    if (typeof found !== 'string') return found;
    if (found !== 'disabled') reason = found;
  }
  return reason;
}
