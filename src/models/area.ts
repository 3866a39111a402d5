/**
 * The models join YANG data to the engine, and are the only code that knows both. Each folder here is one area: it
 * turns changes of configuration into intent, and turns the engine's state and events into data.
 */
import type { Clock } from '../common/clock.js';
import type { Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import type { Binding, Reporter } from '../datastore/index.js';
import type { Scheduler } from '../engine/scheduler.js';

/** RFC 9020 and the draft that it grew from share a module name, so a server offers one or the other. */
export type ModelSet = 'rfc' | 'draft';

export interface AreaContext {
  readonly set: ModelSet;
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly reporter: Reporter;
  readonly scheduler: Scheduler;
}

export interface Area {
  readonly bindings: readonly Binding[];
  metrics?(): Iterable<Sample> | Promise<Iterable<Sample>>;
  /** The sessions and adjacencies that should be up and are not, in words. A lab is ready when there are none. */
  waitingFor?(): Iterable<string> | Promise<Iterable<string>>;
  /** Leaves no timer or socket behind. Areas close in the reverse of the order they were bound in. */
  close?(): void | Promise<void>;
}
