/** The events that management/ makes itself, before they have a time. */
import type { Encoding } from '../../datastore/index.js';
import type { EventData, Exact, NotificationPath, SchemaPath } from '../../yang/index.js';

export interface EventContent {
  readonly path: SchemaPath;
  readonly value: object;
  /** Anydata in the value is text that the datastore gave, in this encoding. XML if left out. */
  readonly anydata?: Encoding;
  /** The whole of a large event, which its maker has printed in steps. It stands in for the value. */
  readonly xml?: string;
}

/** The compiler checks the path and the members against the modules. */
export function eventContent<Path extends NotificationPath, Value extends EventData<Path>>(
  path: Path,
  value: Value & Exact<Value, EventData<Path>>,
  anydata?: Encoding,
): EventContent {
  return { path, value, anydata };
}
