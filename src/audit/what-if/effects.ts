/** Counts what a scenario does to all paths, and keeps the rows that matter most. */
import type { Steps } from '../../common/steps.js';
import { MOST_ROWS } from './answer.js';
import type { EffectCounts, Effects, MissingRepair, PathEffect, RepairMeans } from './answer.js';
import type { FlowComparison } from './comparison.js';
import type { PhysicalNetwork } from './network.js';
import type { TiLfaOutlook } from './ti-lfa.js';

const MOST_DESTINATIONS = 10;
const MOST_HELD = 8;

type Key = readonly [number, number, number];

const compare = (a: Key, b: Key): number => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

/** The rows with the lowest keys. One is made only if it is still among them some destinations later. */
class Shortlist {
  private entries: { readonly key: Key; row: PathEffect | (() => PathEffect) }[] = [];
  private bar: Key | undefined;
  private isSorted = true;
  /** The destinations whose flows the unmade rows hold on to. */
  private held = 0;

  offer(key: Key, row: () => PathEffect): void {
    if (this.bar && compare(key, this.bar) >= 0) return;
    this.entries.push({ key, row });
    this.isSorted = false;
  }

  /** Call it after each destination. */
  *trim(): Steps {
    if (this.isSorted) return;
    this.entries = this.entries.sort((a, b) => compare(a.key, b.key)).slice(0, MOST_ROWS);
    this.isSorted = true;
    if (this.entries.length === MOST_ROWS) this.bar = this.entries.at(-1)!.key;
    if (++this.held === MOST_HELD) yield* this.rows();
  }

  *rows(): Steps<PathEffect[]> {
    this.held = 0;
    const rows: PathEffect[] = [];
    for (const entry of this.entries) {
      if (typeof entry.row === 'function') {
        entry.row = entry.row();
        yield;
      }
      rows.push(entry.row);
    }
    return rows;
  }
}

/** The destinations of each router. */
class RouterTally {
  private readonly routers = new Map<string, { destinations: number; to: string[] }>();

  add(router: string, to: string): void {
    const known = this.routers.get(router) ?? { destinations: 0, to: [] };
    this.routers.set(router, known);
    if (known.destinations++ < MOST_DESTINATIONS) known.to.push(to);
  }

  get rows(): MissingRepair[] {
    const rows = Array.from(this.routers, ([router, rest]) => ({ router, ...rest }));
    return rows.sort((a, b) => b.destinations - a.destinations || (a.router < b.router ? -1 : 1));
  }
}

export class EffectTally {
  private readonly counts: { -readonly [Name in keyof EffectCounts]: number } = {
    broken: 0,
    moved: 0,
    'other-owner': 0,
    'other-cost': 0,
    'no-repair': 0,
    'of-failed-routers': 0,
  };
  private readonly broken = new Shortlist();
  private readonly moved = new Shortlist();
  private readonly otherOwner = new Shortlist();
  private readonly unrepaired = new RouterTally();
  /** In the order of the rows: what may call for action comes first. */
  private readonly repaired = new Map<RepairMeans, RouterTally>(
    (['ti-lfa-possible', 'ti-lfa', 'lfa', 'equal-cost'] as const).map((kind) => [kind, new RouterTally()]),
  );
  private destinations = 0;

  constructor(
    private readonly network: PhysicalNetwork,
    private readonly tiLfa: TiLfaOutlook,
  ) {}

  *add(comparison: FlowComparison): Steps {
    const [{ before, after }, { counts, network }] = [comparison, this];
    const { owners, prefix } = before.destination;
    const owner = owners.length === 1 ? network.routerOf(owners[0]!) : undefined;
    const to = owners.length === 1 ? comparison.nameOf(owners[0]!) : prefix!;
    const rank = owner ? network.rankOf(owner) : network.routers.length + this.destinations++;
    const isGone = owners.length === 1 && !after.domain.has(owners[0]!);
    if (!isGone) yield* comparison.findRepairs(this.tiLfa);
    for (const router of before.domain.routers) {
      if (!before.isPath(router)) continue;
      if (isGone || !after.domain.has(router)) {
        counts['of-failed-routers']++;
        continue;
      }
      const [breaks, growth] = [comparison.breaks(router), (after.costOf(router) ?? 0) - (before.costOf(router) ?? 0)];
      if (!breaks && !comparison.moves(router)) {
        if (growth !== 0) counts['other-cost']++;
        continue;
      }
      counts[breaks ? 'broken' : 'moved']++;
      if (comparison.lacksRepair(router)) counts['no-repair']++;
      const from = network.rankOf(network.routerOf(router)!);
      const row = (): PathEffect => ({ from: comparison.nameOf(router), to, prefix, ...comparison.storyOf(router) });
      if (breaks) this.broken.offer([0, from, rank], row);
      else this.moved.offer([-growth, from, rank], row);
      if (breaks || !comparison.changesOwner(router)) continue;
      counts['other-owner']++;
      this.otherOwner.offer([rank, from, 0], row);
    }
    for (const [index, means] of comparison.repairs) {
      const router = before.domain.routers[index]!;
      if (!before.isPath(router)) continue;
      if (means) this.repaired.get(means)!.add(comparison.nameOf(router), to);
      if (comparison.unrepaired.includes(index)) this.unrepaired.add(comparison.nameOf(router), to);
    }
    for (const list of [this.broken, this.moved, this.otherOwner]) yield* list.trim();
  }

  *result(): Steps<Omit<Effects, 'own' | 'own-count'>> {
    const repairs = [...this.repaired].flatMap(([kind, { rows }]) =>
      rows.map(({ router, ...rest }) => ({ router, kind, ...rest })),
    );
    return {
      counts: this.counts,
      broken: yield* this.broken.rows(),
      moved: yield* this.moved.rows(),
      'other-owner': yield* this.otherOwner.rows(),
      'no-repair': this.unrepaired.rows.slice(0, MOST_ROWS),
      repairs: repairs.slice(0, MOST_ROWS),
    };
  }
}
