/** The ids that two routers share, as one process finds them: in the flooding, in hellos, and its own. */
import { Signal } from '../common/signal.js';
import { Countdown, SECOND } from './countdown.js';
import type { Environment } from './environment.js';
import type { Identity } from './identity.js';
import { SharedIds, type FloodedEntry, type Portrait, type SharedId } from './shared-ids.js';

export class Rivalry {
  /** `sharedIds` may give another answer. */
  readonly changed = new Signal();
  private readonly detector = new SharedIds();
  private readonly end: Countdown;
  /** How many the detector had at the last change. */
  private told = 0;
  /** The latest id that came from a second address, and since when. */
  private clash: { readonly id: string; readonly since: number; last: number } | undefined;

  constructor(
    private readonly environment: Pick<Environment, 'clock' | 'localNode'>,
    private readonly identity: Identity,
  ) {
    this.end = new Countdown(environment.clock, () => {
      if (this.detector.at(environment.clock.now()).length === this.told) this.awaitEnd();
      else this.announce();
    });
  }

  get sharedIds(): SharedId[] {
    const found = this.detector.at(this.environment.clock.now());
    const own = this.identity.rival;
    if (!own) return found;
    const claimants = [this.ownName, ...(own.hostname === undefined ? [] : [own.hostname])];
    return [...found.filter(({ id }) => id !== own.id), { scope: own.scope, id: own.id, claimants }];
  }

  /** As in `SharedIds`. */
  hear<Entry extends FloodedEntry<Entry>>(
    scope: string,
    held: Entry | undefined,
    newer: Entry,
    portraitOf: (entry: Entry) => Portrait | undefined,
  ): void {
    if (held && this.detector.hear(scope, held, newer, portraitOf, this.environment.clock.now())) this.announce();
  }

  /** A neighbour's hello has our id. `holdTime` is in seconds. */
  hearOwnId(scope: string, id: string, holdTime: number): void {
    this.witness({ scope, id, claimants: [this.ownName] }, holdTime);
  }

  /** A hello has the id of a neighbour at another address. Unless that one has spoken since the first such, it has moved. */
  hearTwin(shared: SharedId, silence: number, holdTime: number): void {
    const now = this.environment.clock.now();
    if (this.clash && now - this.clash.last > holdTime * SECOND) this.clash = undefined;
    this.clash ??= { id: shared.id, since: now, last: now };
    if (this.clash.id !== shared.id) return;
    this.clash.last = now;
    if (now - silence > this.clash.since) this.witness(shared, holdTime);
  }

  close(): void {
    this.end.cancel();
  }

  private get ownName(): string {
    return this.environment.localNode().hostname ?? 'this node';
  }

  private witness(shared: SharedId, holdTime: number): void {
    const now = this.environment.clock.now();
    if (this.detector.witness(shared, now, now + holdTime * SECOND)) this.announce();
  }

  private announce(): void {
    this.told = this.detector.at(this.environment.clock.now()).length;
    this.awaitEnd();
    this.changed.emit();
  }

  /** The end comes nearer when the pace of a fight quickens, so this looks often. */
  private awaitEnd(): void {
    const left = this.detector.nextEnd - this.environment.clock.now();
    if (this.told > 0) this.end.start(Math.min(left, 5 * SECOND));
  }
}
