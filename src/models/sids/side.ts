/** What differs between the model sets: RFC 9020 is in rfc.ts, and the draft that it grew from in draft.ts. */
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import type {
  Commit,
  EntryCounter,
  Keys,
  Mention,
  ModelReporter,
  SchemaPath,
  StateProvider,
  Watch,
} from '../../datastore/index.js';
import type { SidAlert, Sids, SidsIntent } from '../../engine/sids/index.js';
import type { SidDatabase } from '../../sr/sids/database.js';

export interface SidNotification {
  readonly type: 'global-sid-collision' | 'index-out-of-range' | 'srgb-collision';
  readonly value: unknown;
  readonly send: () => void;
}

export interface SidSide {
  readonly watches: readonly Watch[];
  /** A range of more than `limits` allow is refused. */
  read(commit: Commit, limits: Limits): Steps<Pick<SidsIntent, 'srgbs' | 'srlb' | 'bindings' | 'interfaceSids'>>;
  readonly srlbPath: SchemaPath;
  /** Its lists of label blocks and of SIDs. */
  state(sids: Sids): { readonly blocks: StateProvider; readonly rows: StateProvider; readonly counter: EntryCounter };
  /** The keys above the rows of a database. Undefined if it is not shown. */
  keysAbove(sids: Sids, database: SidDatabase): Keys | undefined;
  /** Whether the rows include the labels of the SRLB. */
  readonly listsLocalSids: boolean;
  notificationOf(alert: SidAlert, reporter: ModelReporter): SidNotification | undefined;
  readonly mentions: readonly Mention[];
}
