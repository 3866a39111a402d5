import { printable, shortened } from '../common/text.js';
import { paint, type Tone } from './terminal.js';

type Cell = string | number | boolean | undefined;

export interface Column<Row> {
  readonly heading: string;
  /** Several cells make the row several lines high. */
  cell(row: Row): Cell | readonly Cell[];
  tone?(row: Row): Tone | undefined;
  /** Left out while no row has a value in it. */
  readonly optional?: boolean;
}

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uFF01-\uFF60]/gu;

/** The columns that a terminal gives the text. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text.replace(/[\p{Mn}\p{Cf}]/gu, '')].length + (text.match(WIDE)?.length ?? 0);
}

function textOf(cell: Cell): string {
  return typeof cell === 'boolean' ? (cell ? 'yes' : 'no') : printable(shortened(String(cell ?? '')));
}

interface Layout<Row> {
  readonly column: Column<Row>;
  width: number;
  hasValue: boolean;
  hasText: boolean;
}

function cellsOf<Row>(column: Column<Row>, row: Row): readonly Cell[] {
  const cells = column.cell(row);
  return typeof cells !== 'object' ? [cells] : cells.length > 0 ? cells : [''];
}

function layOut<Row>(columns: readonly Column<Row>[], rows: Iterable<Row>): Layout<Row>[] {
  const layouts = columns.map((column) => ({ column, width: column.heading.length, hasValue: false, hasText: false }));
  for (const row of rows) {
    for (const layout of layouts) {
      for (const cell of cellsOf(layout.column, row)) {
        if (cell === undefined || cell === '') continue;
        layout.width = Math.max(layout.width, widthOf(textOf(cell)));
        layout.hasValue = true;
        layout.hasText ||= typeof cell !== 'number';
      }
    }
  }
  return layouts.filter(({ column, hasValue }) => hasValue || !column.optional);
}

function fit<Row>({ width, hasValue, hasText }: Layout<Row>, text: string, tone: Tone | undefined): string {
  const padding = ' '.repeat(width - widthOf(text));
  const painted = text && paint(text, tone);
  return hasValue && !hasText ? padding + painted : painted + padding;
}

/** Numbers are set to the right, and an empty cell is a dash. It reads the rows twice. */
export function* tableLines<Row>(columns: readonly Column<Row>[], rows: Iterable<Row>): Generator<string> {
  const layouts = layOut(columns, rows);
  const lineOf = (cells: readonly string[]): string => cells.join('  ').trimEnd();
  yield lineOf(layouts.map((layout) => fit(layout, layout.column.heading, 'heading')));
  for (const row of rows) {
    const texts = layouts.map(({ column }) => cellsOf(column, row).map((cell) => textOf(cell) || '-'));
    const height = Math.max(...texts.map(({ length }) => length));
    for (let line = 0; line < height; line++)
      yield lineOf(layouts.map((layout, at) => fit(layout, texts[at]![line] ?? '', layout.column.tone?.(row))));
  }
}

export function formatTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  return [...tableLines(columns, rows)].join('\n');
}
