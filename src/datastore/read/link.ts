import type { Logger } from '../../common/log.js';
import type { Signal } from '../../common/signal.js';
import type { InstancePath, Schema } from '../../yang/index.js';
import type { StateProvider } from '../binding.js';
import type { StoreOptions } from '../options.js';
import type { CommitEvent } from '../types.js';
import type { ReadCalls, RemoteCalls } from '../worker/protocol.js';

/** What the read side gets of one datastore, on the main thread. */
export interface ReadLink {
  readonly service: RemoteCalls<ReadCalls>;
  readonly schema: Schema;
  readonly options: StoreOptions;
  readonly log: Logger;
  /** Those of every binding. They are filled when the datastore starts, and more may follow. */
  readonly providers: StateProvider[];
  readonly committed: Signal<CommitEvent>;
  readonly stateChanges: Signal<InstancePath>;
}
