/** Bounds what the reads and on-change selections of one store hold together, beyond the configuration. */
import { pastLimit, type Limits } from '../../../common/limits.js';
import { RpcError } from '../../../yang/index.js';

/** A read that holds no more than this is never refused for what the others hold. */
const SMALL_BYTES = 2 * 2 ** 20;

export class ReadBudget {
  held = 0;

  constructor(readonly limits: Limits) {}
}

/** One holder's share. */
export class BudgetShare {
  private bytes = 0;

  constructor(private readonly budget: ReadBudget) {}

  /** Throws an RpcError past the limit. */
  add(bytes: number): void {
    const { budget } = this;
    this.bytes += bytes;
    budget.held += bytes;
    const most = budget.limits['read-bytes'];
    if (bytes <= 0 || budget.held <= most || this.bytes <= Math.min(SMALL_BYTES, most)) return;
    const past = pastLimit('the data that reads hold at once', budget.limits, 'read-bytes');
    const message = `${past}; select less, or use a filter that tests each entry of a long list by itself`;
    throw new RpcError({ tag: 'resource-denied', message });
  }

  release(): void {
    this.add(-this.bytes);
  }
}
