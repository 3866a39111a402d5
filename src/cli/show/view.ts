import { element } from '../../netconf/xml/print.js';
import type { Descendant } from '../../yang/index.js';
import type { Column } from '../table.js';
import type { Tone } from '../terminal.js';
import type { Entry, NodeData } from './entry.js';

/** One table of `show`. */
export interface ShowView<Row = unknown> {
  readonly name: string;
  readonly summary: string;
  /** Printed in place of an empty table. */
  readonly none: string;
  /** What `none` rests on. It is printed below that. */
  readonly basis?: (data: Entry) => string[];
  /** What it reads: paths of names, in whichever module. One that the node's model set lacks selects nothing. */
  readonly paths: readonly Descendant<NodeData>[];
  /** The lists that may be long. `rows` then gets their entries a few at a time, and makes rows of nothing else. */
  readonly lists?: readonly Descendant<NodeData>[];
  /** Without it, rows stay in the order in which they came. */
  order?(this: void, a: NoInfer<Row>, b: NoInfer<Row>): number;
  /** These are what `--json` prints, so their members are promises to users. */
  readonly rows: (data: Entry) => Row[];
  /** For a row that says something of others: it yields the rows filled in, and may read them twice. */
  complete?(this: void, rows: Iterable<NoInfer<Row>>): Iterator<NoInfer<Row>>;
  /** Why the rows may not be all that there are. They are printed below the table, and in place of `none`. */
  readonly caveats?: (data: Entry) => string[];
  /** Faults that bear on the rows. They are printed below the table, or below `none`. */
  readonly notes?: (data: Entry) => string[];
  /** What the rows add up to. It is printed below the table, and not with JSON. */
  readonly totals?: (data: Entry) => string[];
  readonly columns: readonly Column<NoInfer<Row>>[];
}

/** Infers the type of the rows for the columns, and then hides it. */
export const defineView = <Row>(view: ShowView<Row>): ShowView => view;

/** A subtree filter in no namespace matches in all (RFC 6241 §6.2.1). */
export function filterFor(paths: readonly string[]): string {
  const nest = (path: string): string =>
    path
      .split('/')
      .reduceRight((inner, name, depth) => element(name, inner, { xmlns: depth === 0 ? '' : undefined }), '');
  return paths.map(nest).join('');
}

export function stateTone(state: string | undefined): Tone | undefined {
  if (state === undefined) return undefined;
  return /^(up|full|established)$/i.test(state) ? 'good' : /^down$/i.test(state) ? 'bad' : 'warning';
}
