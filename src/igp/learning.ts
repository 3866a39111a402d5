/**
 * When to put routers together from the database, and so when routes are computed. A lone change is taken up at once.
 * In a flood it waits, as in RFC 8405, and the longer the further our thread is behind: much of what is computed from
 * half a flood is soon computed again, which does no harm only while there is time to spare.
 */
import { Countdown, SECOND } from './countdown.js';
import type { Environment } from './environment.js';

/** Lets the fragments of one change arrive together. */
const DELAY = SECOND / 200;
/** For the end of a flood. The longest is LONG_SPF_DELAY of RFC 8405 §6. */
const WAIT = { shortest: SECOND / 10, timesTheLag: 40, longest: 5 * SECOND };
const LONGEST_LULL = SECOND;

export class LearningDelay {
  private readonly countdown: Countdown;
  private since = 0;
  /** How long nothing must have arrived. It grows while our thread is behind, since packets then come in lumps. */
  private lull = DELAY;
  /** The longest that a timer or a packet has had to wait in this flood. */
  private lag = 0;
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
    [this.since, this.lull, this.lag] = [this.environment.clock.now(), DELAY, 0];
    this.countdown.start(DELAY);
  }

  cancel(): void {
    this.countdown.cancel();
  }

  private review(lateness: number): void {
    const [now, unreadSince] = [this.environment.clock.now(), this.environment.unreadSince()];
    this.lag = Math.max(this.lag, lateness, now - unreadSince);
    const left = this.since + Math.min(WAIT.shortest + WAIT.timesTheLag * this.lag, WAIT.longest) - now;
    const goesOn = this.isFlooded || unreadSince < Infinity;
    const waits = goesOn && !this.isUrgent && left > 0;
    this.isFlooded = this.isUrgent = false;
    if (!waits) return this.learn();
    this.lull = Math.min(Math.max(this.lull, DELAY + 2 * lateness), LONGEST_LULL);
    this.countdown.start(Math.min(this.lull, left));
  }
}
