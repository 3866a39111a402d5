/** What passes between the Reader on the main thread and the ReadService on the datastore thread. */
import type { SchemaPath, StateQuery } from '../binding.js';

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
