/** The events that management/ makes itself, before they have a time. */
import type { Encoding } from '../../datastore/index.js';
import type { SchemaPath } from '../../yang/index.js';

export interface EventContent {
  readonly path: SchemaPath;
  readonly value: object;
  /** Anydata in the value is text that the datastore gave, in this encoding. XML if left out. */
  readonly anydata?: Encoding;
}

export function eventContent(path: SchemaPath, value: object, anydata?: Encoding): EventContent {
  return { path, value, anydata };
}
