/** Which edits may share a commit, and with it a flush. commit/groups.ts has the rest. */
import { NACM, type InstancePath } from '../../yang/index.js';
import type { Staged } from './protocol.js';
import type { Job } from './turns.js';

/** The result of a job that is small enough to need no second step. Any other is given up. */
export function ifSmall<Result>(job: Job<Result>): Result | undefined {
  const step = job.next();
  if (step.done) return step.value;
  job.return(undefined as Result);
  return undefined;
}

/** Rights come from running, so the edits after a change of the rules wait until that is adopted. */
export const endsGroup = ({ edits }: Staged): boolean =>
  edits.some(({ path }) => holds({ node: NACM, keys: [] }, path));

/** The engine sees only the sum of a group, so no edit in it may undo or alter another. */
export function overlaps(a: Staged, b: Staged): boolean {
  return a.edits.some((one) => b.edits.some((other) => holds(one.path, other.path) || holds(other.path, one.path)));
}

function holds(outer: InstancePath, inner: InstancePath): boolean {
  const isBelow = inner.node === outer.node || inner.node.startsWith(`${outer.node}/`);
  return isBelow && outer.keys.every((key, at) => at >= inner.keys.length || key === inner.keys[at]);
}
