/** What passes between the Reader on the main thread and the ReadService on the datastore thread. */
import type { Keys, SchemaPath, StateQuery } from '../binding.js';
import type { ReadRequest } from './request.js';

/** The providers, in the order of their indexes. */
export type SourceList = readonly { readonly path: SchemaPath; readonly members: readonly string[] | undefined }[];

export type Questions = readonly (readonly [provider: number, query: StateQuery])[];

/** For each question, its instances as JSON text, which crosses threads much faster than objects do. */
export type Answers = readonly string[];

/** The work waits under this id for state. */
export interface Waiting {
  readonly id: number;
  readonly questions: Questions;
}

/** With an `id`, more follows. */
export interface Piece {
  readonly text: string;
  readonly id?: number;
}

/** The instances of a provider whose keys start so, read anew. */
export interface Refresh {
  readonly provider: number;
  readonly keys: Keys;
  readonly answers: Answers;
}

/** RFC 8641 §3.5.2. */
export type ChangeType = 'create' | 'delete' | 'insert' | 'move' | 'replace';

/** An edit of a YANG Patch (RFC 8072). */
export interface PatchEdit {
  readonly operation: ChangeType;
  /** A resource path (RFC 8040 §3.5.3). */
  readonly target: string;
  readonly where?: 'first' | 'after';
  readonly point?: string;
  /** XML. */
  readonly value?: string;
}

export interface WatchRequest extends Pick<ReadRequest, 'source' | 'filter'> {
  readonly excluded: readonly ChangeType[];
}
