/** Stops a filter that takes too long. */
import vm from 'node:vm';

import { codeOf } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import { RpcError } from '../rpc-error.js';

const STEPS_BETWEEN_LOOKS = 2000;

export class Deadline {
  /** Seconds, of the slices that are over. */
  spent = 0;
  private start = performance.now();
  private steps = 0;
  private hasLooked = false;

  /** `share` is the part of the limit that this filter gets. */
  constructor(
    private readonly limits: Limits,
    private readonly share = 1,
  ) {}

  /** A step is about the work of visiting one node. */
  spend(steps = 1): void {
    this.steps += steps;
    if (this.steps < STEPS_BETWEEN_LOOKS) return;
    this.steps = 0;
    this.hasLooked = true;
    if (performance.now() > this.end) throw this.missed();
  }

  /** Spends a step, and says whether enough has been done to be worth a `yield`. */
  pauses(): boolean {
    this.spend();
    const { hasLooked } = this;
    this.hasLooked = false;
    return hasLooked;
  }

  /** For a filter that takes turns with other work: the time between its slices does not count. */
  during<Result>(slice: () => Result): Result {
    this.start = performance.now();
    const result = slice();
    this.spent += (performance.now() - this.start) / 1000;
    return result;
  }

  /** For work that cannot count its steps, such as a regular expression. V8 stops it wherever it is. */
  enforce<Result>(task: () => Result): Result {
    try {
      const timeout = Math.max(1, Math.ceil(this.end - performance.now()));
      return vm.runInNewContext('task()', { task }, { timeout, displayErrors: false }) as Result;
    } catch (error) {
      throw codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? this.missed() : error;
    }
  }

  private get end(): number {
    return this.start + (this.limits['xpath-seconds'] * this.share - this.spent) * 1000;
  }

  private missed(): RpcError {
    const what = `the time that the filter takes${this.share === 1 ? '' : `, multiplied by ${1 / this.share},`}`;
    return new RpcError({ tag: 'resource-denied', message: pastLimit(what, this.limits, 'xpath-seconds') });
  }
}
