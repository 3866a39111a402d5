/** Shows how far a lab has come: in one line that is rewritten on a terminal, and else in a line every few seconds. */
import type { LabProgress } from '../agent/types.js';
import type { Logger } from '../common/log.js';

/** A lab that is ready before the first of these shows nothing. */
const INTERVAL_MS = { terminal: 250, other: 2000 };
/** Longer than a node waits for the end of a flood. */
const STANDSTILL_MS = 10_000;
const ERASE_LINE = '\r\x1b[K';

interface Output {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export class ProgressDisplay {
  private readonly since: number;
  private readonly timer: NodeJS.Timeout;
  private lastShown: number;
  private progress: LabProgress | undefined;
  private lastStep: number;
  private furthest = -1;
  private isOnScreen = false;

  /** With `log`, the lines go there, so that a log of JSON stays one. */
  constructor(
    private readonly output: Output,
    private readonly log?: Pick<Logger, 'info'>,
    private readonly now = (): number => performance.now(),
  ) {
    this.since = this.lastShown = this.lastStep = now();
    this.timer = setInterval(() => this.show(), INTERVAL_MS.terminal).unref();
  }

  /** Whether a node has started or a SID been learned lately. */
  get isAdvancing(): boolean {
    return this.now() - this.lastStep < STANDSTILL_MS;
  }

  /** It draws too, since timers are late while the nodes are busy. */
  update(progress: LabProgress): void {
    const reached = progress.started + progress.learned;
    if (reached > this.furthest) [this.furthest, this.lastStep] = [reached, this.now()];
    this.progress = progress;
    this.show();
  }

  /** Makes room for another line. */
  erase(): void {
    if (this.isOnScreen) this.output.write(ERASE_LINE);
    this.isOnScreen = false;
  }

  close(): void {
    clearInterval(this.timer);
    this.erase();
    this.progress = undefined;
  }

  private show(): void {
    const { progress, output } = this;
    const isRewritten = output.isTTY && !this.log;
    if (!progress || this.now() - this.lastShown < INTERVAL_MS[isRewritten ? 'terminal' : 'other']) return;
    // A lab that is stuck has its warnings.
    if (!isRewritten && !this.isAdvancing) return;
    this.lastShown = this.now();
    const line = `${describe(progress)} (${Math.round((this.lastShown - this.since) / 1000)} s)`;
    if (this.log) this.log.info({ ...progress }, describe(progress));
    else if (isRewritten) output.write(ERASE_LINE + line.slice(0, (output.columns || Infinity) - 1));
    else output.write(`${line}\n`);
    this.isOnScreen = Boolean(isRewritten);
  }
}

function describe({ nodes, started, learned, settled }: LabProgress): string {
  if (started < nodes) return `lab starting: ${started} of ${nodes} nodes`;
  return `lab converging: ${Math.floor(100 * learned)}% of SIDs learned, ${settled} of ${nodes} nodes settled`;
}
