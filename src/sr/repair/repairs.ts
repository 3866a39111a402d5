/** Asks the strategies in turn, for the most that a segment's backup can avoid. */
import { linksOf, NO_BACKUP, type Backup, type Destination, type Protection, type Way } from '../labels/index.js';
import type { RibRoute } from '../rib/index.js';
import type { GraphChange, Network, SidAdjacency, Spf, Vertex } from '../topology/index.js';
import { sharedProtection } from './equal-cost.js';
import type { Outage, RepairInputs, RepairStrategy, RepairTopology } from './strategy.js';

export interface Wish {
  /** Left out, a prefix has a backup if a strategy protects them all, and an adjacency if its SID is protected. */
  readonly protection?: Protection;
  /** The prefix segment that follows. A backup can head for it when the neighbour is where this one ends. */
  readonly next?: Destination;
}

/** One for each of the scopes that has any of the links. None unless they lead to one neighbour. */
function outagesOf(links: readonly SidAdjacency[], spfs: readonly Spf[]): Outage[] {
  const neighbor = links[0]?.neighbor;
  if (!neighbor || links.some((link) => link.neighbor !== neighbor)) return [];
  return spfs.filter((spf) => links.some((link) => spf.find(link))).map((spf) => ({ links, neighbor, spf }));
}

export class Repairs<Strategies extends Record<string, RepairStrategy>> {
  private readonly inTurn: readonly RepairStrategy[];

  constructor(
    private readonly inputs: RepairInputs,
    readonly strategies: Strategies,
  ) {
    this.inTurn = Object.values(strategies);
  }

  get protectsPrefixes(): boolean {
    return this.inTurn.some((strategy) => strategy.protectsPrefixes);
  }

  get topologies(): RepairTopology[] {
    const all: RepairTopology[] = [];
    for (const strategy of this.inTurn) if (strategy.topologies) all.push(...strategy.topologies());
    return all;
  }

  follow(network: Network, change: GraphChange): Vertex[] | undefined {
    const rerouted = this.inTurn.map((strategy) => (strategy.follow ? strategy.follow(network, change) : []));
    return rerouted.every((each) => each !== undefined) ? rerouted.flat() : undefined;
  }

  /** `failing` are next hops of `routes`. */
  forPrefix(destination: Destination, routes: readonly RibRoute[], failing: readonly Way[], wish: Wish): Backup {
    const links = linksOf(failing);
    const spfs = routes.map(({ spf }) => spf).filter((spf, at, all) => all.indexOf(spf) === at);
    const outages = outagesOf(links, spfs);
    if (outages.length === 0) return sharedProtection(this.inputs.network, destination, routes, links);
    if (wish.protection === 'link') return this.toNeighbor(outages, failing);
    const endsThere = destination.origins.some(({ vertex }) => vertex === links[0]?.neighbor);
    return (
      (endsThere ? this.pastNeighbor(links, wish) : undefined) ??
      this.first(outages, (strategy, outage) => strategy.toPrefix?.(outage, destination)) ??
      this.toNeighbor(outages, failing)
    );
  }

  /** `failing` are among the `members`, which share one SID. Its repair may use any one scope that has the link. */
  forAdjacency(members: readonly Way[], failing: readonly Way[], wish: Wish): Backup {
    const outages = outagesOf(linksOf(failing), this.inputs.network.spfs);
    return this.pastNeighbor(linksOf(members), wish) ?? this.toNeighbor(outages, failing);
  }

  /** The packet is then one of the next segment, and keeps to the scope of that prefix. */
  private pastNeighbor(links: readonly SidAdjacency[], { protection, next }: Wish): Backup | undefined {
    if (protection !== 'node' || !next || next.local) return undefined;
    const outages = outagesOf(links, this.inputs.network.spfs);
    const backup = this.first(outages, (strategy, outage) => strategy.pastNeighbor?.(outage, next));
    return backup && { ...backup, backups: backup.backups.map((way) => ({ ...way, skips: true })) };
  }

  /** Link protection: the neighbour gets the same packet by another way. */
  private toNeighbor(outages: readonly Outage[], failing: readonly Way[]): Backup {
    const ways = this.first(outages, (strategy, outage) => strategy.toNeighbor?.(outage));
    if (!ways) return failing.length > 1 ? { backups: [], protection: 'link' } : NO_BACKUP;
    const expected = failing[0]?.labels ?? [];
    return {
      backups: ways.map(({ link, labels }) => ({ link, labels: [...labels, ...expected] })),
      protection: 'link',
    };
  }

  private first<Answer>(
    outages: readonly Outage[],
    ask: (strategy: RepairStrategy, outage: Outage) => Answer | undefined,
  ): Answer | undefined {
    for (const strategy of this.inTurn) {
      for (const outage of outages) {
        const answer = ask(strategy, outage);
        if (answer) return answer;
      }
    }
    return undefined;
  }
}
