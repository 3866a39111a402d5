/**
 * When to put routers together from the database, and so when routes are computed. A lone change is taken up at once.
 * A flood is waited out, as in RFC 8405, since what is computed from half of it is soon computed again.
 */
import { Countdown, SECOND } from './countdown.js';
import type { Environment } from './environment.js';

/** Lets the fragments of one change arrive together. */
const DELAY = SECOND / 200;
/** RFC 8405 §6, LONG_SPF_DELAY. */
const LONGEST_WAIT = 5 * SECOND;
const LONGEST_LULL = SECOND;

export class LearningDelay {
  private readonly countdown: Countdown;
  private since = 0;
  /** How long nothing must have arrived. It grows while our thread is behind, since packets then come in lumps. */
  private lull = DELAY;
  private isFlooded = false;
  private isUrgent = false;

  constructor(
    private readonly environment: Pick<Environment, 'clock' | 'unreadSince'>,
    private readonly learn: () => void,
  ) {
    this.countdown = new Countdown(environment.clock, (lateness) => this.review(lateness));
  }

  get running(): boolean {
    return this.countdown.due < Infinity;
  }

  /** For a change of our own, such as a lost adjacency, which waits for no flood. */
  hurry(): void {
    this.isUrgent = true;
    this.countdown.within(DELAY);
  }

  /** For another router's LSP or LSA. */
  hear(): void {
    this.isFlooded = this.running;
    if (this.running) return;
    [this.since, this.lull] = [this.environment.clock.now(), DELAY];
    this.countdown.start(DELAY);
  }

  cancel(): void {
    this.countdown.cancel();
  }

  private review(lateness: number): void {
    const left = this.since + LONGEST_WAIT - this.environment.clock.now();
    const goesOn = this.isFlooded || this.environment.unreadSince() < Infinity;
    const waits = goesOn && !this.isUrgent && left > 0;
    this.isFlooded = this.isUrgent = false;
    if (!waits) return this.learn();
    this.lull = Math.min(Math.max(this.lull, DELAY + 2 * lateness), LONGEST_LULL);
    this.countdown.start(Math.min(this.lull, left));
  }
}
