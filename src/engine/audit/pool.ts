/** Shares a thread among the audits of its nodes: one runs at a time, in slices, with a rest after it. */
import type { Clock, Timer } from '../../common/clock.js';
import { SLICE_MS, type Steps } from '../../common/steps.js';
import { microseconds, milliseconds } from '../../common/units.js';

export interface PoolMember {
  /** When it wants its next round. It may move while the member waits. */
  readonly due: number;
  /** Somebody waits for its verdict. */
  readonly isUrgent: boolean;
  /** A commit is half applied. */
  readonly isPaused: boolean;
  readonly hasNewsForOthers: boolean;
  /** It does not throw. */
  round(): Steps;
}

const SLICE = milliseconds(SLICE_MS);
/** So many times as long as a round took. Audits then have a tenth of the thread, or half while somebody waits. */
const REST = { usual: 9, urgent: 1 };

export class AuditPool {
  private readonly members = new Set<PoolMember>();
  private readonly waiting = new Set<PoolMember>();
  private running: { readonly member: PoolMember; readonly steps: Steps; cost: number } | undefined;
  private last = { end: -Infinity, cost: 0 };
  private timer: Timer | undefined;
  private wakesAt = Infinity;
  private busiest: PoolMember | undefined;

  constructor(private readonly clock: Clock) {}

  /** Whether news is under way between the nodes of a lab. */
  get hasNewsUnderWay(): boolean {
    if (this.members.size < 2) return false;
    if (!this.busiest?.hasNewsForOthers) this.busiest = [...this.members].find((each) => each.hasNewsForOthers);
    return this.busiest !== undefined;
  }

  get isShared(): boolean {
    return this.members.size > 1;
  }

  add(member: PoolMember): void {
    this.members.add(member);
  }

  remove(member: PoolMember): void {
    this.members.delete(member);
    this.waiting.delete(member);
    if (this.busiest === member) this.busiest = undefined;
    if (this.running?.member === member) this.running = undefined;
    if (this.running || this.waiting.size > 0) return;
    this.timer?.cancel();
    this.wakesAt = Infinity;
  }

  /** Call it again when the member has become urgent. */
  request(member: PoolMember): void {
    if (!this.members.has(member)) return;
    this.waiting.add(member);
    if (!this.running) this.wakeAt(this.turnOf(member));
  }

  private turnOf({ due, isUrgent }: PoolMember): number {
    const { end, cost } = this.last;
    return Math.max(due, end + cost * (isUrgent ? REST.urgent : REST.usual));
  }

  private wakeAt(time: number): void {
    if (time >= this.wakesAt) return;
    this.timer?.cancel();
    this.wakesAt = time;
    this.timer = this.clock.after(microseconds(Math.max(0, Math.ceil(time - this.clock.now()))), () => {
      this.wakesAt = Infinity;
      this.work();
    });
  }

  private work(): void {
    const start = this.clock.now();
    const running = (this.running ??= this.begin(start));
    if (running?.member.isPaused) return this.wakeAt(start + SLICE);
    if (running) {
      let step = running.steps.next();
      while (!step.done && this.clock.now() < start + SLICE) step = running.steps.next();
      const end = this.clock.now();
      running.cost += end - start;
      if (!step.done) return this.wakeAt(end);
      [this.running, this.last] = [undefined, { end, cost: running.cost }];
    }
    this.wakeAt([...this.waiting].reduce((first, each) => Math.min(first, this.turnOf(each)), Infinity));
  }

  /** In the order in which they asked, the urgent ones first. */
  private begin(now: number): AuditPool['running'] {
    const ready = [...this.waiting].filter((each) => this.turnOf(each) <= now);
    const member = ready.find(({ isUrgent }) => isUrgent) ?? ready[0];
    if (!member) return undefined;
    this.waiting.delete(member);
    return { member, steps: member.round(), cost: 0 };
  }
}
