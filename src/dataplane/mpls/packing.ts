/** Changes of the table as text, which crosses between the threads in a fraction of the time that objects take. */
import type { FibChange } from '../../sr/fib.js';

type Row = Extract<FibChange, { kind: 'label' | 'fec' }>;

/** A row is its label or its prefix. Its topology and its entry are those of the last such pair before it. */
type Item = number | string | [topology: number | null, entry: Row['entry'] | null] | Exclude<FibChange, Row>;

export function pack(changes: readonly FibChange[]): string {
  const items: Item[] = [];
  let last: Row | undefined;
  for (const change of changes) {
    if (change.kind !== 'label' && change.kind !== 'fec') {
      items.push(change);
      continue;
    }
    if (!last || last.entry !== change.entry || last.topology !== change.topology)
      items.push([change.topology ?? null, change.entry ?? null]);
    items.push(change.kind === 'label' ? change.label : change.prefix);
    last = change;
  }
  return JSON.stringify(items);
}

export function unpack(text: string, take: (change: FibChange) => void): void {
  let topology: Row['topology'];
  let entry: Row['entry'];
  for (const item of JSON.parse(text) as Item[]) {
    if (typeof item === 'number') take({ kind: 'label', label: item, topology, entry } as Row);
    else if (typeof item === 'string') take({ kind: 'fec', prefix: item, topology, entry } as Row);
    else if (Array.isArray(item)) [topology, entry] = [item[0] ?? undefined, item[1] ?? undefined];
    else take(item);
  }
}
