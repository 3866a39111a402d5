/** Lets several bindings take labels from the SRLB in one commit, and stores the labels with that commit. */
import { label, type Label } from '../../common/units.js';
import type { Commit } from '../../datastore/binding.js';
import { RpcError } from '../../datastore/rpc-error.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { LocalSidError, LocalSids, type LocalSidPlan, type LocalSidRequest } from '../../sr/sids/local-sids.js';

const STORED = 'sids/local/';

export interface Reservation {
  /** By owner. Undefined lets go. */
  readonly requests: ReadonlyMap<string, LocalSidRequest | undefined>;
  /** Where an owner is configured, for an error. */
  pathOf(owner: string): string | undefined;
  readonly blocks?: { readonly srlb: LabelBlock; readonly srgb: LabelBlock };
}

export class LocalLabels extends LocalSids {
  private readonly plans = new WeakMap<Commit, { plan: LocalSidPlan; stored: ReadonlyMap<string, Label> }>();

  /** Call it while preparing a commit, and call the result while applying it. It may refuse with an RpcError. */
  reserve(commit: Commit, reservation: Reservation): () => void {
    const { plan, stored } = this.plans.get(commit) ?? this.begin(commit);
    try {
      plan.change(reservation.requests, reservation.blocks?.srlb, reservation.blocks?.srgb);
    } catch (error) {
      if (!(error instanceof LocalSidError)) throw error;
      const tag = error.exhausted ? 'resource-denied' : 'invalid-value';
      throw new RpcError({ tag, path: reservation.pathOf(error.owner), message: error.message });
    }
    for (const [owner, holding] of plan.holdings) {
      if (holding?.label !== (stored.get(owner) ?? this.labelOf(owner)))
        commit.remember(STORED + owner, holding?.label?.toString());
    }
    return () => {
      if (this.plans.delete(commit)) this.apply(plan);
    };
  }

  private begin(commit: Commit): { plan: LocalSidPlan; stored: ReadonlyMap<string, Label> } {
    const recalled = commit.startingUp ? [...commit.recall(STORED)] : [];
    const stored = new Map(recalled.map(([key, value]) => [key.slice(STORED.length), label(Number(value))]));
    const begun = { plan: this.plan(stored), stored };
    this.plans.set(commit, begun);
    return begun;
  }
}
