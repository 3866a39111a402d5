import { each } from '../../common/steps.js';
import type { Commit } from '../binding.js';

/** The same commit with other changes. */
export function withChanges(commit: Commit, changes: Commit['changes']): Commit {
  return {
    ...commit,
    changes,
    touches: (watch) => changes(watch).length > 0,
    each: (watch, visit) => each(changes(watch), visit),
  };
}
