/** An intent names what changes by key, with undefined for what is deleted. */
export type Changes<Value> = ReadonlyMap<string, Value | undefined>;

export function put<Value>(table: Map<string, Value>, key: string, value: Value | undefined): void {
  if (value === undefined) table.delete(key);
  else table.set(key, value);
}

/** A small table as some changes leave it. The table itself stays as it is. */
export function tableAfter<Value>(
  table: ReadonlyMap<string, Value>,
  changes: Changes<Value> | undefined,
): ReadonlyMap<string, Value> {
  if (!changes?.size) return table;
  const result = new Map(table);
  for (const [key, value] of changes) put(result, key, value);
  return result;
}
