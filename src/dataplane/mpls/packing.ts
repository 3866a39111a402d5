/** Changes of the table as text, which crosses between the threads in a fraction of the time that objects take. */
import { label } from '../../common/units.js';
import type { FecEntry, FibChange, LabelEntry } from '../../sr/fib.js';

type Row = Extract<FibChange, { kind: 'label' | 'fec' }>;

/**
 * A row is its label or its prefix, after a minus sign if it is removed. Its topology and its entry are those of the
 * last such pair before it.
 */
type Item = number | string | [topology: number | null, entry: Row['entry'] | null] | Exclude<FibChange, Row>;

export function pack(changes: readonly FibChange[]): string {
  const items: Item[] = [];
  let last: Row | undefined;
  for (const change of changes) {
    if (change.kind !== 'label' && change.kind !== 'fec') {
      items.push(change);
      continue;
    }
    const { topology, entry } = change;
    if (!last || last.topology !== topology || (entry && entry !== last.entry)) {
      items.push([topology ?? null, entry ?? null]);
      last = change;
    }
    if (change.kind === 'label') items.push(entry ? change.label : -1 - change.label);
    else items.push(entry ? change.prefix : `-${change.prefix}`);
  }
  return JSON.stringify(items);
}

function rowOf(item: number | string, topology: Row['topology'], entry: Row['entry']): Row {
  if (typeof item === 'number') {
    if (item < 0) return { kind: 'label', label: label(-1 - item), topology };
    return { kind: 'label', label: label(item), topology, entry: entry as LabelEntry };
  }
  if (item.startsWith('-')) return { kind: 'fec', prefix: item.slice(1), topology };
  return { kind: 'fec', prefix: item, topology, entry: entry as FecEntry };
}

export function unpack(text: string, take: (change: FibChange) => void): void {
  let topology: Row['topology'];
  let entry: Row['entry'];
  for (const item of JSON.parse(text) as Item[]) {
    if (Array.isArray(item)) [topology, entry] = [item[0] ?? undefined, item[1] ?? undefined];
    else take(typeof item === 'object' ? item : rowOf(item, topology, entry));
  }
}
