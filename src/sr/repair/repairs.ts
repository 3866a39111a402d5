/** Asks TI-LFA where it is on, and then the other strategies in turn, for the most that a segment's backup can avoid. */
import { linksOf, NO_BACKUP } from '../labels/index.js';
import type { Backup, Destination, Protection, RepairOutcome, Way } from '../labels/index.js';
import type { RibRoute } from '../rib/index.js';
import type { GraphChange, Network, SidAdjacency, Spf, Vertex } from '../topology/index.js';
import { sharedProtection } from './equal-cost.js';
import type { Outage, RepairInputs, RepairStrategy, RepairTopology } from './strategy.js';
import { firstBackup, type Attempt, type TiLfaRepair } from './ti-lfa/index.js';

export interface Wish {
  /** Left out, a prefix has a backup if a strategy protects them all, and an adjacency if its SID is protected. */
  readonly protection?: Protection;
  /** The prefix segment that follows. A backup can head for it when the neighbour is where this one ends. */
  readonly next?: Destination;
}

const having = (links: readonly SidAdjacency[], spfs: readonly Spf[]): Spf[] =>
  spfs.filter((spf) => links.some((link) => spf.find(link)));

const spfsOf = (routes: readonly RibRoute[]): Spf[] =>
  routes.map(({ spf }) => spf).filter((spf, at, all) => all.indexOf(spf) === at);

/** One for each of the scopes that has any of the links. None unless they lead to one neighbour. */
function outagesOf(links: readonly SidAdjacency[], spfs: readonly Spf[]): Outage[] {
  const neighbor = links[0]?.neighbor;
  if (!neighbor || links.some((link) => link.neighbor !== neighbor)) return [];
  return having(links, spfs).map((spf) => ({ links, neighbor, spf }));
}

export class Repairs<Strategies extends Record<string, RepairStrategy> & { readonly tiLfa: TiLfaRepair }> {
  private readonly inTurn: readonly RepairStrategy[];

  constructor(
    private readonly inputs: RepairInputs,
    readonly strategies: Strategies,
  ) {
    this.inTurn = Object.values(strategies);
  }

  get protectsPrefixes(): boolean {
    return this.strategies.tiLfa.isOn || this.protectsEverywhere;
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
    const spfs = spfsOf(routes);
    const outages = outagesOf(links, spfs);
    if (outages.length > 0 && wish.protection === 'link') return this.toNeighbor(outages, failing);
    const endsThere = outages.length > 0 && destination.origins.some(({ vertex }) => vertex === links[0]!.neighbor);
    const past = endsThere ? this.pastNeighbor(links, wish) : undefined;
    if (past) return past;
    // Without one neighbour to return to, only the prefix's own paths are left, and those may lead to another owner.
    const mayStray = wish.protection === 'link' && destination.origins.length > 1;
    const attempt = mayStray ? 'disabled' : this.byTiLfa(destination, spfs, links, wish);
    if (typeof attempt !== 'string') return attempt;
    if (outages.length === 0 || (wish.protection === undefined && !this.protectsEverywhere))
      return this.shared(destination, routes, links, attempt);
    const backup =
      this.first(outages, (strategy, outage) => strategy.toPrefix?.(outage, destination)) ??
      this.toNeighbor(outages, failing);
    return backup.backups.length > 0 ? backup : this.explained(backup, links, spfs, attempt);
  }

  /** For next hops that the other routers do not expect of us, so that only TI-LFA can go around them. */
  forCurrent(destination: Destination, routes: readonly RibRoute[], links: readonly SidAdjacency[]): Backup {
    const attempt = this.strategies.tiLfa.isOn ? this.byTiLfa(destination, spfsOf(routes), links, {}) : 'disabled';
    return typeof attempt === 'string' ? this.shared(destination, routes, links, attempt) : attempt;
  }

  /** `failing` are among the `members`, which share one SID. Its repair may use any one scope that has the link. */
  forAdjacency(members: readonly Way[], failing: readonly Way[], isProtected: boolean, wish: Wish): Backup {
    const [links, { spfs }] = [linksOf(failing), this.inputs.network];
    const outages = isProtected || wish.protection !== undefined ? outagesOf(links, spfs) : undefined;
    if (outages) {
      const backup = this.pastNeighbor(linksOf(members), wish) ?? this.toNeighbor(outages, failing);
      if (backup.repair || outages.length > 0) return backup;
      return this.explained(backup, links, spfs, 'no-single-neighbor');
    }
    return this.explained(NO_BACKUP, links, spfs, 'not-requested');
  }

  /** Says why there is no backup, while TI-LFA is on somewhere. Next hops on several interfaces need none. */
  explained(
    backup: Backup,
    links: readonly SidAdjacency[],
    spfs: readonly Spf[],
    reason: RepairOutcome['reason'],
  ): Backup {
    if (!this.strategies.tiLfa.isOn) return backup;
    const isShared = backup.protection !== undefined && links.some((link) => link.interface !== links[0]!.interface);
    return this.noting(backup, having(links, spfs)[0], isShared ? { kind: 'equal-cost' } : { reason });
  }

  private get protectsEverywhere(): boolean {
    return this.inTurn.some((strategy) => strategy.protectsPrefixes);
  }

  private noting(backup: Backup, spf: Spf | undefined, outcome: Pick<RepairOutcome, 'kind' | 'reason'>): Backup {
    if (!spf || !this.strategies.tiLfa.isOn) return backup;
    const { instance, scope, algorithm } = spf.graph.key;
    return { ...backup, repair: { instance, scope, algorithm, ...outcome } };
  }

  private shared(
    destination: Destination,
    routes: readonly RibRoute[],
    links: readonly SidAdjacency[],
    reason: RepairOutcome['reason'],
  ): Backup {
    const backup = sharedProtection(this.inputs.network, destination, routes, links);
    return this.strategies.tiLfa.isOn ? this.explained(backup, links, spfsOf(routes), reason) : backup;
  }

  private byTiLfa(destination: Destination, spfs: readonly Spf[], links: readonly SidAdjacency[], wish: Wish): Attempt {
    const { tiLfa } = this.strategies;
    return firstBackup(having(links, spfs), (spf) =>
      tiLfa.forPrefix(spf, links, destination, wish.protection === 'node'),
    );
  }

  /** The packet is then one of the next segment, and keeps to the scope of that prefix. */
  private pastNeighbor(links: readonly SidAdjacency[], { protection, next }: Wish): Backup | undefined {
    if (protection !== 'node' || !next || next.local) return undefined;
    const { inputs, strategies } = this;
    const attempt = firstBackup(outagesOf(links, inputs.ribOf(next).spfs), (outage) =>
      strategies.tiLfa.forNextSegment(outage, next),
    );
    const backup =
      typeof attempt === 'string'
        ? this.first(outagesOf(links, inputs.network.spfs), (strategy, outage) => strategy.pastNeighbor?.(outage, next))
        : attempt;
    return backup && { ...backup, backups: backup.backups.map((way) => ({ ...way, skips: true })) };
  }

  /** Link protection: the neighbour gets the same packet by another way. */
  private toNeighbor(outages: readonly Outage[], failing: readonly Way[]): Backup {
    const attempt = firstBackup(outages, (outage) => this.strategies.tiLfa.forAdjacency(outage));
    const found =
      typeof attempt === 'string' ? this.first(outages, (strategy, outage) => strategy.toNeighbor?.(outage)) : attempt;
    if (!found) {
      const backup: Backup = failing.length > 1 ? { backups: [], protection: 'link' } : NO_BACKUP;
      const [outage] = outages;
      if (!outage || !this.strategies.tiLfa.isOn) return backup;
      const last = attempt === 'disabled' ? this.strategies.tiLfa.around(outage) : attempt;
      return this.explained(backup, outage.links, [outage.spf], typeof last === 'string' ? last : undefined);
    }
    const expected = failing[0]?.labels ?? [];
    return {
      backups: found.backups.map(({ link, labels }) => ({ link, labels: [...labels, ...expected] })),
      protection: 'link',
      repair: this.strategies.tiLfa.isOn ? found.repair : undefined,
    };
  }

  private first(
    outages: readonly Outage[],
    ask: (strategy: RepairStrategy, outage: Outage) => Backup | undefined,
  ): Backup | undefined {
    for (const strategy of this.inTurn) {
      for (const outage of outages) {
        const backup = ask(strategy, outage);
        if (backup) return backup.repair ? backup : this.noting(backup, outage.spf, { kind: strategy.kind });
      }
    }
    return undefined;
  }
}
