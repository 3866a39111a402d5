/**
 * Waking a thread takes some 50 µs, and a small edit would wake one four times. So a thread that expects a message in a
 * moment keeps its event loop turning until then. Its other work goes on meanwhile.
 */
import os from 'node:os';

/** With one core, it would only hold up the thread that it waits for. */
const LONGEST_MS = os.availableParallelism() > 1 ? 0.4 : 0;

export class Vigil {
  private until = 0;
  private turning = false;

  begin(): void {
    this.until = performance.now() + LONGEST_MS;
    if (!this.turning) this.turn();
  }

  end(): void {
    this.until = 0;
  }

  private readonly turn = (): void => {
    this.turning = performance.now() < this.until;
    if (this.turning) setImmediate(this.turn);
  };
}
