/** Shows how far the build is: one line that updates on a terminal, and a few lines in a log. */

export interface ProgressOutput {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const CLEAR_LINE = '\r\x1b[K';
/** How many lines a log gets for one count. */
const LOGGED_STEPS = 4;

export class Progress {
  private showing = false;

  constructor(
    private readonly output: ProgressOutput,
    private readonly updatesInPlace = output.isTTY === true && process.env['TERM'] !== 'dumb',
  ) {}

  step(text: string): void {
    if (!this.updatesInPlace) return this.line(text);
    // A line that wraps could not be cleared.
    this.output.write(CLEAR_LINE + text.slice(0, (this.output.columns || 80) - 1));
    this.showing = true;
  }

  /** The `number`th of `total` items, from 1, has been begun. */
  count(what: string, number: number, total: number, item: string): void {
    if (this.updatesInPlace) this.step(`${what}: ${number}/${total} ${item}`);
    else if ((number - 1) % Math.max(10, Math.ceil(total / LOGGED_STEPS)) === 0)
      this.line(`${what}: ${number}/${total}`);
  }

  /** A line that stays. */
  line(text: string): void {
    this.clear();
    this.output.write(`${text}\n`);
  }

  clear(): void {
    if (this.showing) this.output.write(CLEAR_LINE);
    this.showing = false;
  }
}
