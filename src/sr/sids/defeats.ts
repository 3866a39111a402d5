/**
 * Counts how often each run loses on one line, by the places of intervals in sorted lists. That costs n log n, however
 * many defeats there are. Runs that agree do not compete, so the work goes by pairing.
 */
import { each, type Steps } from '../../common/steps.js';
import { addTo, byStart, difference, higher, isEmpty, placesOver, shared, union } from './intervals.js';
import type { Interval, Point } from './intervals.js';
import { makerOf, pairingOf, type Run } from './run.js';

/** Where a run is on a line. */
export interface Placement<Key extends Point> extends Interval<Key> {
  readonly run: Run;
}

/** A longest stretch that one run loses to one other. */
export interface Defeat<Key extends Point> extends Interval<Key> {
  readonly winner: Run;
  readonly loser: Run;
}

export interface Defeats<Key extends Point> {
  readonly loser: Run;
  readonly count: number;
  list(): Iterable<Defeat<Key>>;
}

export interface Standings<Key extends Point> {
  /** A tidy list. Only what is lost to these counts. */
  readonly winners: readonly Placement<Key>[];
  /** Where a pairing competes, and may lose. */
  readonly entries: readonly Placement<Key>[];
  /** Whose defeats are wanted. Each shares those of its pairing, as far as it reaches. */
  readonly claims: readonly Placement<Key>[];
}

/** For each claim that loses anything, in the order of their starts. With `distinct`, a maker loses each point once. */
export function* defeatsOn<Key extends Point>(standings: Standings<Key>, distinct: boolean): Steps<Defeats<Key>[]> {
  if (standings.claims.length === 0 || standings.winners.length === 0) return [];
  const entered = new Map<string, Interval<Key>[]>();
  const won = new Map<string, Interval<Key>[]>();
  yield* each(standings.claims, ({ run }) => entered.set(pairingOf(run), []));
  yield* each(standings.entries, (entry) => entered.get(pairingOf(entry.run))?.push(entry));
  yield* each(standings.winners, (winner) => {
    if (entered.has(pairingOf(winner.run))) addTo(won, pairingOf(winner.run), winner);
  });
  const losses = new Map<string, Losses<Key>>();
  yield* each(entered, ([pairing, entries]) => {
    const lost = difference(union(entries), won.get(pairing) ?? []);
    if (lost.length > 0) losses.set(pairing, new Losses(lost, standings.winners));
  });

  const all: Defeats<Key>[] = [];
  const reached = new Map<string, Key>();
  yield* each(standings.claims.toSorted(byStart), (claim) => {
    const { run, end } = claim;
    const lost = losses.get(pairingOf(run));
    if (!lost) return;
    let { start } = claim;
    if (distinct) {
      const maker = `${pairingOf(run)} ${makerOf(run)}`;
      start = higher(start, reached.get(maker) ?? start);
      reached.set(maker, higher(start, end));
    }
    const reach = { start, end };
    const count = isEmpty(reach) ? 0 : lost.countIn(reach);
    if (count > 0) all.push({ loser: run, count, list: () => lost.listIn(reach, run) });
  });
  return all;
}

/** What one pairing loses. */
class Losses<Key extends Point> {
  /** How many defeats there are before each of the lost intervals. */
  private readonly sums = [0];

  constructor(
    private readonly lost: readonly Interval<Key>[],
    private readonly winners: readonly Placement<Key>[],
  ) {
    for (const interval of lost) this.sums.push(this.sums.at(-1)! + this.winnersOver(interval));
  }

  countIn(reach: Interval<Key>): number {
    const { start, end } = placesOver(this.lost, reach);
    const partOf = (at: number): number => this.winnersOver(shared(this.lost[at]!, reach));
    if (end - start < 2) return end > start ? partOf(start) : 0;
    return partOf(start) + this.sums[end - 1]! - this.sums[start + 1]! + partOf(end - 1);
  }

  *listIn(reach: Interval<Key>, loser: Run): Iterable<Defeat<Key>> {
    const places = placesOver(this.lost, reach);
    for (let at = places.start; at < places.end; at++) {
      const part = shared(this.lost[at]!, reach);
      const { start, end } = placesOver(this.winners, part);
      for (let next = start; next < end; next++) {
        const winner = this.winners[next]!;
        yield { ...shared(part, winner), winner: winner.run, loser };
      }
    }
  }

  private winnersOver(interval: Interval<Key>): number {
    const { start, end } = placesOver(this.winners, interval);
    return end - start;
  }
}
