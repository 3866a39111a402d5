/** What each folder of the models gives: a reader for the way in, and an area for the way out. */
import type { Logger } from '../common/log.js';
import type { Stepped } from '../common/steps.js';
import type { Binding, Commit, ModelReporter, Watch } from '../datastore/index.js';

/** RFC 9020 and the draft that it grew from share a module name, so a server offers one or the other. */
export type ModelSet = 'rfc' | 'draft';

export interface IntentReader<Intent> {
  readonly watches: readonly Watch[];
  /** It sees neither the engine nor earlier commits. It may refuse what is wrong in the data alone. */
  read(commit: Commit): Stepped<Intent>;
}

/** Making one also has the events of its part reported. */
export type ModelArea = Pick<Binding, 'state' | 'operations' | 'mentions'>;

export interface AreaContext {
  readonly set: ModelSet;
  readonly log: Logger;
  readonly reporter: ModelReporter;
}
