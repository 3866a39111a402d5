/** The rows of a table, in order and in bounded memory: what does not fit waits in a temporary file, in sorted runs. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InputError, messageOf } from '../../common/errors.js';

const ROWS_IN_MEMORY = 50_000;
const ROWS_IN_BLOCK = 500;

export type Order<Row> = (a: Row, b: Row) => number;

/** Where a JSON array of rows is in the file. */
type Block = readonly [position: number, length: number];

/** Rows are plain data. Those that are equal in the order stay as they came. It can be read many times. */
export class Rows<Row> implements Iterable<Row> {
  size = 0;
  private latest: Row[] = [];
  private readonly runs: Block[][] = [];
  private file: number | undefined;
  private end = 0;

  constructor(
    private readonly order: Order<Row> = () => 0,
    private readonly most = ROWS_IN_MEMORY,
  ) {}

  add(rows: readonly Row[]): void {
    for (const row of rows) if (this.latest.push(row) >= this.most) this.spill();
    this.size += rows.length;
  }

  [Symbol.iterator](): Iterator<Row> {
    const runs = [...this.runs.map((blocks) => this.read(blocks)), this.latest.sort(this.order).values()];
    return merged(runs, this.order);
  }

  close(): void {
    if (this.file !== undefined) fs.closeSync(this.file);
    this.file = undefined;
  }

  private spill(): void {
    const blocks: Block[] = [];
    this.latest.sort(this.order);
    try {
      this.file ??= namelessFile();
      for (let at = 0; at < this.latest.length; at += ROWS_IN_BLOCK) {
        const bytes = Buffer.from(JSON.stringify(this.latest.slice(at, at + ROWS_IN_BLOCK)));
        fs.writeFileSync(this.file, bytes);
        blocks.push([this.end, bytes.length]);
        this.end += bytes.length;
      }
    } catch (error) {
      throw new InputError(`cannot keep the rows in ${os.tmpdir()}: ${messageOf(error)}; set TMPDIR`);
    }
    this.runs.push(blocks);
    this.latest = [];
  }

  private *read(blocks: readonly Block[]): Generator<Row> {
    for (const [position, length] of blocks) {
      const bytes = Buffer.allocUnsafe(length);
      fs.readSync(this.file!, bytes, { position });
      yield* JSON.parse(bytes.toString()) as Row[];
    }
  }
}

/** It goes when it is closed, however the process ends. */
function namelessFile(): number {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'sr-agent-'));
  try {
    return fs.openSync(path.join(directory, 'rows'), 'wx+', 0o600);
  } finally {
    fs.rmSync(directory, { recursive: true, force: true });
  }
}

function merged<Row>(runs: readonly Iterator<Row>[], order: Order<Row>): Iterator<Row> {
  if (runs.length === 1) return runs[0]!;
  const half = runs.length >> 1;
  return mergeTwo(merged(runs.slice(0, half), order), merged(runs.slice(half), order), order);
}

function* mergeTwo<Row>(earlier: Iterator<Row>, later: Iterator<Row>, order: Order<Row>): Generator<Row> {
  let [a, b] = [earlier.next(), later.next()];
  while (!a.done || !b.done) {
    if (!a.done && (b.done || order(a.value, b.value) <= 0)) {
      yield a.value;
      a = earlier.next();
    } else if (!b.done) {
      yield b.value;
      b = later.next();
    }
  }
}
