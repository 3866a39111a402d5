/** An array that has grown keeps room for 16 more items. Where very many are kept, this copy saves that. */
export const fitted = <Item>(items: readonly Item[]): Item[] => items.slice();
