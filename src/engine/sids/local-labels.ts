/**
 * Grants the labels of the SRLB that the parts claim in one commit, and stores them with that commit. The claims are
 * judged as a whole, so one edit can move the SRLB with all that is in it, or hand a label to another owner.
 */
import { each, type Steps } from '../../common/steps.js';
import { label, type Label } from '../../common/units.js';
import { LocalSidError, type LocalSidPlan, type LocalSidRequest, type LocalSids } from '../../sr/sids/local-sids.js';
import type { Changes } from '../changes.js';
import { Refusal, type Origin, type Transaction } from '../transaction.js';
import type { Blocks } from './blocks.js';

const STORED = 'sids/local/';

export interface LabelClaims {
  /** By owner. Undefined lets go. */
  readonly requests: Changes<LocalSidRequest>;
  originOf(owner: string): Origin | undefined;
}

/** Owners that will take any label get theirs in the order of the claims. */
export function* allocateLabels(
  localSids: LocalSids,
  claims: readonly LabelClaims[],
  { srlb, mainSrgb }: Blocks,
  transaction: Transaction,
): Steps<LocalSidPlan> {
  const stored = new Map<string, Label>();
  for (const [key, text] of transaction.recall(STORED)) {
    if (text !== undefined) stored.set(key.slice(STORED.length), label(Number(text)));
  }
  const plan = localSids.plan(stored);
  const requests = new Map<string, LocalSidRequest | undefined>();
  // In a rollback, an owner goes back to its label even if its request is the same.
  for (const owner of stored.keys()) {
    const holding = plan.holdingOf(owner);
    if (holding) requests.set(owner, holding.request);
  }
  for (const claim of claims) yield* each(claim.requests, ([owner, request]) => requests.set(owner, request));
  try {
    yield* plan.change(requests, srlb, mainSrgb);
  } catch (error) {
    if (!(error instanceof LocalSidError)) throw error;
    // The blocks are to blame if an owner that the commit leaves alone does not fit any more.
    const origin = claims.map((claim) => claim.originOf(error.owner)).find(Boolean) ?? (srlb[0] ?? mainSrgb[0])?.origin;
    throw new Refusal(error.exhausted ? 'exhausted' : 'invalid', error.message, origin);
  }
  yield* each(plan.holdings, ([owner, holding]) => {
    const remembered = transaction.occasion === 'start' ? stored.get(owner) : localSids.labelOf(owner);
    if (holding?.label !== remembered) transaction.remember(STORED + owner, holding?.label?.toString());
  });
  return plan;
}
