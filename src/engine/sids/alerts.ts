/** Tells of new conflicts, with the gap that RFC 9020 §8.3 asks for between two of one kind. */
import type { Clock } from '../../common/clock.js';
import type { Tasks } from '../../common/task.js';
import { milliseconds, type Microseconds } from '../../common/units.js';
import { routerNameOf, type SidSource } from '../../sr/sids/binding.js';
import type { Claim, LabelCollision, OutOfRange } from '../../sr/sids/conflicts.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { overlappingRanges, sameBlock, type LabelBlock } from '../../sr/sids/label-block.js';
import type { Databases } from './databases.js';
import { Throttle, type Announcement } from './throttle.js';

/** When an index moves to another prefix, a border router's copy of the old binding stands until its next SPF and LSP. */
export const BORDER_LAG = milliseconds(10_000);

export type SidAlert =
  | {
      readonly kind: 'collision';
      readonly conflict: LabelCollision;
      readonly received: Claim;
      readonly original: Claim;
    }
  | { readonly kind: 'out-of-range'; readonly conflict: OutOfRange }
  | { readonly kind: 'srgb-collision'; readonly router: SidSource; readonly ranges: LabelBlock };

/** Puts an alert into words, to be sent in its turn. One that it has no words for is not counted either. */
type Wording = (alert: SidAlert) => Omit<Announcement, 'stillTrue'> | undefined;

export class SidAlerts {
  private readonly throttles: Readonly<Record<SidAlert['kind'], Throttle>>;
  private wording: Wording | undefined;

  constructor(
    private readonly databases: Databases,
    clock: Clock,
    private readonly capacity: number,
    tasks: Tasks,
  ) {
    const throttle = (): Throttle => new Throttle(clock, capacity, () => tasks.isPaused);
    this.throttles = { collision: throttle(), 'out-of-range': throttle(), 'srgb-collision': throttle() };
    this.follow(databases.main);
    this.follow(databases.heard);
    databases.created.on((database) => this.follow(database));
  }

  get pending(): number {
    return Object.values(this.throttles).reduce((sum, throttle) => sum + throttle.pending, 0);
  }

  get dropped(): number {
    return Object.values(this.throttles).reduce((sum, throttle) => sum + throttle.dropped, 0);
  }

  /** Not a Signal, as the words decide which alerts are the same, and those wait as one. */
  announceBy(wording: Wording): void {
    this.wording = wording;
  }

  close(): void {
    for (const throttle of Object.values(this.throttles)) throttle.close();
  }

  private follow(database: SidDatabase): void {
    const isLive = (): boolean => this.databases.audited().some(([, live]) => live === database);
    database.conflicted.on((conflicts) => {
      for (const throttle of Object.values(this.throttles)) throttle.beginBatch();
      // One may go at once, and the rest of a kind cannot all wait. Those are counted, and never made.
      const most = this.capacity + 1;
      for (const [kind, count] of conflicts.beyond(most))
        if (kind !== 'prefix-conflict') this.throttles[kind].dropped += count;
      let last: LabelCollision | undefined;
      for (const { conflict, winnerIsNew } of conflicts.some(most)) {
        const stillTrue = (): boolean => isLive() && database.persists(conflict);
        if (conflict.kind === 'out-of-range') this.offer({ kind: conflict.kind, conflict }, stillTrue);
        if (conflict.kind !== 'collision') continue;
        const { winner, loser } = conflict;
        // Two ranges that collide in several places are one piece of news.
        if (last?.winner.binding === winner.binding && last.loser.binding === loser.binding) continue;
        last = conflict;
        const [received, original] = winnerIsNew ? [winner, loser] : [loser, winner];
        const wait = original.binding.readvertised && database.isSecondHand(original) ? BORDER_LAG : undefined;
        this.offer({ kind: conflict.kind, conflict, received, original }, stillTrue, wait);
      }
    });
    database.srgbCollided.on(({ router, block: ranges }) => {
      const stillTrue = (): boolean =>
        [...database.remotes()].some(
          (remote) =>
            routerNameOf(remote.router) === routerNameOf(router) && sameBlock(overlappingRanges(remote.block), ranges),
        );
      this.offer({ kind: 'srgb-collision', router, ranges }, stillTrue);
    });
  }

  private offer(alert: SidAlert, stillTrue: () => boolean, wait?: Microseconds): void {
    const words = this.wording?.(alert);
    if (words) this.throttles[alert.kind].offer({ id: words.id, send: words.send, stillTrue }, wait);
  }
}
