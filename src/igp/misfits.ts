/** The routers on a LAN whose settings differ from ours. Each is named, however well the others work. */
import type { Clock } from '../common/clock.js';
import { Countdown } from './countdown.js';
import type { IgpDropReason, Rejection } from './rejection.js';

/** Sources can be made up at will. */
const MOST_MISFITS = 8;

interface Misfit {
  readonly rejection: Rejection;
  readonly forgetting: Countdown;
}

export class Misfits {
  private readonly bySource = new Map<string, Misfit>();

  constructor(
    private readonly clock: Clock,
    private readonly lifetime: number,
    private readonly changed: () => void,
  ) {}

  get isEmpty(): boolean {
    return this.bySource.size === 0;
  }

  get fault(): string | undefined {
    const all = Array.from(this.bySource, ([source, { rejection }]) => `${rejection.message} (sent from ${source})`);
    return all.length > 0 ? all.join('; ') : undefined;
  }

  get sources(): string[] {
    return [...this.bySource.keys()];
  }

  note(source: string, rejection: Rejection): void {
    const before = this.bySource.get(source);
    if (!before && this.bySource.size >= MOST_MISFITS) return;
    const forgetting = before?.forgetting ?? new Countdown(this.clock, () => this.forget(source));
    forgetting.start(this.lifetime);
    this.bySource.set(source, { rejection, forgetting });
    if (rejection.message !== before?.rejection.message) this.changed();
  }

  /** Call it when a packet of the source was accepted. `unproven` are the reasons of which that says nothing. */
  forget(source: string, unproven: readonly IgpDropReason[] = []): void {
    const misfit = this.bySource.get(source);
    if (!misfit || unproven.includes(misfit.rejection.reason)) return;
    misfit.forgetting.cancel();
    this.bySource.delete(source);
    this.changed();
  }

  clear(): void {
    for (const source of this.bySource.keys()) this.forget(source);
  }
}
