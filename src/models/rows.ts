/** Makes each row of a long list of state in its turn, so that the read can yield. Undefined leaves one out. */
export function* rowsOf<Item, const Row>(items: Iterable<Item>, rowOf: (item: Item) => Row | undefined): Iterable<Row> {
  for (const item of items) {
    const row = rowOf(item);
    if (row !== undefined) yield row;
  }
}
