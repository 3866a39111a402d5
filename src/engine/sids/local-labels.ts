/**
 * Lets several bindings take labels from the SRLB in one commit, and stores the labels with that commit. What they ask
 * for is judged as a whole, so one edit can move the SRLB with all that is in it, or hand a label to another owner.
 */
import { label, type Label } from '../../common/units.js';
import type { Binding, Commit } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { LocalSidError, LocalSids, type LocalSidPlan, type LocalSidRequest } from '../../sr/sids/local-sids.js';

const STORED = 'sids/local/';

export interface Reservation {
  /** By owner. Undefined lets go. */
  readonly requests: ReadonlyMap<string, LocalSidRequest | undefined>;
  /** Where an owner is configured, for an error. */
  pathOf(owner: string): string | undefined;
  /** `path` is blamed when an owner that the commit leaves alone does not fit any more. */
  readonly blocks?: { readonly srlb: LabelBlock; readonly srgb: LabelBlock; readonly path: string | undefined };
}

export class LocalLabels extends LocalSids {
  private readonly reservations = new WeakMap<Commit, readonly Reservation[]>();
  private readonly plans = new WeakMap<Commit, LocalSidPlan>();

  /** Call it while preparing a commit, and call the result while applying it. */
  reserve(commit: Commit, reservation: Reservation): () => void {
    this.reservations.set(commit, [...(this.reservations.get(commit) ?? []), reservation]);
    return () => {
      const plan = this.plans.get(commit);
      this.plans.delete(commit);
      if (plan) this.apply(plan);
    };
  }

  /** The binding that grants or refuses the reservations. It must follow all that may make one. */
  judgeOf(bindings: readonly Binding[]): Binding {
    return {
      watches: bindings.flatMap(({ watches = [] }) => watches),
      prepare: (commit) => {
        const reservations = this.reservations.get(commit);
        if (reservations) this.plans.set(commit, this.judge(commit, reservations));
        return () => undefined;
      },
    };
  }

  private judge(commit: Commit, reservations: readonly Reservation[]): LocalSidPlan {
    const stored = new Map<string, Label>();
    for (const [key, text] of commit.recall(STORED))
      if (text !== undefined) stored.set(key.slice(STORED.length), label(Number(text)));
    const blocks = reservations.find((each) => each.blocks)?.blocks;
    const plan = this.plan(stored);
    try {
      // In a rollback, an owner goes back to its label even if its request is the same.
      const returning = [...stored.keys()].flatMap((owner) => {
        const holding = plan.holdingOf(owner);
        return holding ? [[owner, holding.request] as const] : [];
      });
      const requests = new Map([...returning, ...reservations.flatMap((each) => [...each.requests])]);
      plan.change(requests, blocks?.srlb, blocks?.srgb);
    } catch (error) {
      if (!(error instanceof LocalSidError)) throw error;
      const path = reservations.map((each) => each.pathOf(error.owner)).find(Boolean) ?? blocks?.path;
      throw new RpcError({ tag: error.exhausted ? 'resource-denied' : 'invalid-value', path, message: error.message });
    }
    for (const [owner, holding] of plan.holdings) {
      if (holding?.label === (commit.startingUp ? stored.get(owner) : this.labelOf(owner))) continue;
      commit.remember(STORED + owner, holding?.label?.toString());
    }
    return plan;
  }
}
