/** An on-change subscription (RFC 8641 §3.3). It samples whenever something may have changed, even while dampened. */
import type { Timer } from '../../common/clock.js';
import { inSlices } from '../../common/steps.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import type { DataWatch, PatchEdit } from '../../datastore/index.js';
import type { EventContent } from '../events/content.js';
import type { OnChange, Terms } from './terms.js';
import { pushChangeUpdate, pushUpdate, TooBig, type PushContext, type Updater } from './updates.js';

const MICROSECONDS_IN_A_CENTISECOND = 10_000;
const PATCH_IDS = 2 ** 32;

export class OnChangeUpdater implements Updater {
  private terms!: Terms<OnChange>;
  private watch: DataWatch | undefined;
  private phase: 'new' | 'active' | 'suspended' | 'stopped' = 'new';
  /** The work on the watch, which takes one call at a time. */
  private turn: Promise<void> = Promise.resolve();
  private queued = false;
  private syncWanted = false;
  /** The last sample lacked some of users' state, and the receiver has been told. */
  private isBehind = false;
  /** Updates that are made and have not gone out. They wait for the start, or for the end of a suspension. */
  private readonly unsent: EventContent[] = [];
  private patchId = 0;
  private lastUpdate: Microseconds | undefined;
  private timer: Timer | undefined;

  constructor(private readonly context: PushContext) {}

  async adopt(given: Terms): Promise<void> {
    const terms = given as Terms<OnChange>;
    if (!this.watch || terms.filter !== this.terms.filter) await this.follow(terms);
    this.terms = terms;
    this.stir();
  }

  start(): void {
    this.phase = 'active';
    this.stir();
  }

  suspend(): void {
    this.phase = 'suspended';
  }

  /** §3.11.1: the next patch leads on from the last update that was made, so nothing is lost. */
  resume(): void {
    this.start();
  }

  resync(): boolean {
    this.syncWanted = true;
    this.stir();
    return true;
  }

  flush(): Promise<void> {
    return this.inTurn(() => this.update(true));
  }

  stop(): void {
    this.phase = 'stopped';
    this.timer?.cancel();
    this.watch?.close();
  }

  /** What the old filter has gathered goes out before anything of the new one. */
  private async follow({ source, filter, trigger }: Terms<OnChange>): Promise<void> {
    const { datastore, receiver, largest } = this.context;
    const watch = await datastore.watch(receiver.session.user, {
      source,
      filter,
      format: receiver.encoding,
      excluded: trigger.excluded,
    });
    try {
      const contents = trigger.syncOnStart ? await watch.takeContents(largest) : undefined;
      if ((contents?.length ?? 0) > largest) throw new TooBig();
      await this.inTurn(async () => {
        await this.update(true);
        this.watch?.close();
        this.watch = watch;
        watch.stirred.on(() => this.stir());
        if (contents !== undefined) this.synchronize(contents);
      });
    } finally {
      if (this.watch !== watch || this.phase === 'stopped') watch.close();
    }
  }

  private stir(): void {
    if (this.queued) return;
    this.queued = true;
    void this.inTurn(() => {
      this.queued = false;
      return this.update(false);
    });
  }

  private inTurn(task: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(task).catch((error: unknown) => this.context.fail(error)));
  }

  private async update(undampened: boolean): Promise<void> {
    const { watch, context } = this;
    if (!watch || !this.send()) return;
    const changed = await watch.sample();
    const wasBehind = this.isBehind;
    this.isBehind = watch.failure !== undefined;
    if (this.syncWanted && !this.isBehind) {
      this.syncWanted = false;
      this.synchronize(await watch.takeContents(context.largest));
    } else {
      const edits = changed && (undampened || !this.waitForDampening()) ? await watch.takeEdits() : [];
      if (edits.length > 0 || (this.isBehind && !wasBehind)) await this.patch(edits);
    }
    this.send();
  }

  private async patch(edits: readonly PatchEdit[]): Promise<void> {
    this.unsent.push(await inSlices(pushChangeUpdate(this.context, this.patchId, edits, this.isBehind)));
    this.patchId = (this.patchId + 1) % PATCH_IDS;
    this.lastUpdate = this.context.clock.now();
  }

  private synchronize(contents: string): void {
    this.unsent.push(pushUpdate(this.context, contents));
    this.patchId = 0;
    this.lastUpdate = this.context.clock.now();
  }

  /** Says whether it can take more. */
  private send(): boolean {
    while (this.phase === 'active' && this.unsent[0] && this.context.send(this.unsent[0])) this.unsent.shift();
    return this.phase === 'active';
  }

  private waitForDampening(): boolean {
    const { clock } = this.context;
    const dampening = this.terms.trigger.dampening * MICROSECONDS_IN_A_CENTISECOND;
    const left = (this.lastUpdate ?? -Infinity) + dampening - clock.now();
    this.timer?.cancel();
    if (left > 0 && this.phase !== 'stopped') this.timer = clock.after(microseconds(left), () => this.stir());
    return left > 0;
  }
}
