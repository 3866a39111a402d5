/** What the history is given, what it tells, and where it keeps what it has told. Times are in milliseconds since 1970. */
import type { Acknowledgement } from '../acknowledgements.js';
import type { Coverage } from '../coverage.js';
import type { Finding, FindingKind } from '../finding.js';
import type { NetworkView } from '../view.js';
import type { DomainChange } from './change.js';

/** The latest verdict of the rules. Its view may be older than the one that the history looks at. */
export interface Judged {
  readonly view: Pick<NetworkView, 'sources'>;
  readonly coverage: Pick<Coverage, 'blind'>;
  readonly findings: readonly Finding[];
  /** Those that have just come or gone, whether or not they are among `findings`. */
  readonly doubted: readonly Finding[];
  /** The kinds of which there are more than `findings` lists. */
  readonly omitted: readonly FindingKind[];
  readonly acknowledgements: Iterable<Acknowledgement>;
}

/** A map of plain data that outlasts the process. */
export interface HistoryMemory {
  entries(): Iterable<readonly [string, unknown]>;
  /** Undefined deletes. */
  set(key: string, value: unknown): void;
}

export const memoryKey = (...parts: string[]): string => JSON.stringify(parts);

interface Happening {
  readonly message: string;
  /** It happened at some time after this, while the node was blind or not running. */
  readonly unseenSince?: number;
  /** Of one that was held back because its subject flaps: when it happened, and how many before it were left out. */
  readonly damped?: { readonly time: number; readonly skipped: number };
}

export interface ChangeEvent extends Happening {
  readonly type: 'change';
  readonly change: DomainChange;
  readonly source: string;
  readonly scope: string;
}

export interface FindingEvent extends Happening {
  readonly type: 'raised' | 'cleared';
  readonly finding: Finding;
  readonly acknowledged: boolean;
  readonly firstSeen: number;
  /** How long ago that was. */
  readonly age: number;
}

export interface CoverageEvent extends Happening, Partial<Pick<Coverage, 'routers' | 'sids' | 'blind'>> {
  readonly type: 'coverage';
  readonly state: 'first-sight' | 'blind' | 'seeing' | 'resumed' | 'ended';
}

export interface OmissionEvent extends Happening {
  readonly type: 'omitted';
  readonly counts: Readonly<Record<(ChangeEvent | FindingEvent)['type'], number>>;
}

export type HistoryEvent = ChangeEvent | FindingEvent | CoverageEvent | OmissionEvent;
