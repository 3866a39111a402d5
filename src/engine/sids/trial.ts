/** Tries changes out on a SID database, which others must find as it was whenever they get a turn. */
import { atOnce, each, type Steps } from '../../common/steps.js';
import type { Conflict } from '../../sr/sids/conflicts.js';
import { SidDatabase } from '../../sr/sids/database.js';

/** So many are made and taken back in one go. More are made in steps, on a copy. */
const FEW_CHANGES = 2048;

/** Returns the first conflict that the `count` changes bring, among those that matter. */
export function* tryOut(
  database: SidDatabase,
  count: number,
  change: (database: SidDatabase) => Steps,
  matters?: (conflict: Conflict) => boolean,
): Steps<Conflict | undefined> {
  if (count <= FEW_CHANGES) return database.trial(() => atOnce(change(database)), matters);
  const copy = new SidDatabase();
  copy.setSrgb(database.srgb);
  yield* copy.setOwnAlgorithms(database.ownAlgorithms);
  yield* each(database.bindings(), ([key, binding]) => copy.set(key, binding));
  yield* copy.flushInSteps(false);
  yield* change(copy);
  return matters && (yield* copy.endTrial(matters));
}
