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

/** Numbers are set to the right, and an empty cell is a dash. */
export function formatTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const laidOut = columns.flatMap((column) => {
    const cells = rows.map((row) => [column.cell(row)].flat());
    const given = cells.flat().filter((cell) => cell !== undefined && cell !== '');
    if (column.optional && given.length === 0) return [];
    const texts = cells.map((lines) => (lines.length > 0 ? lines : ['']).map((cell) => textOf(cell) || '-'));
    const width = texts.flat().reduce((widest, text) => Math.max(widest, widthOf(text)), column.heading.length);
    const toRight = given.length > 0 && given.every((cell) => typeof cell === 'number');
    const fit = (text: string, tone: Tone | undefined): string => {
      const padding = ' '.repeat(width - widthOf(text));
      const painted = text && paint(text, tone);
      return toRight ? padding + painted : painted + padding;
    };
    return { column, texts, fit };
  });
  const lines = [laidOut.map(({ column, fit }) => fit(column.heading, 'heading'))];
  for (const [index, row] of rows.entries()) {
    const height = Math.max(...laidOut.map(({ texts }) => texts[index]?.length ?? 0));
    for (let line = 0; line < height; line++) {
      lines.push(laidOut.map(({ column, texts, fit }) => fit(texts[index]?.[line] ?? '', column.tone?.(row))));
    }
  }
  return lines.map((cells) => cells.join('  ').trimEnd()).join('\n');
}
