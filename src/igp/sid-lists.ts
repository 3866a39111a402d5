/** What has changed between two lists of a router's SIDs. */
import { unshared } from '../common/unshared.js';
import type { LearnedSid } from './learned-routers.js';

/** Leaves out the targets whose SIDs are all in both lists, as nearly all are. */
export function differences(a: readonly LearnedSid[], b: readonly LearnedSid[]): [LearnedSid[], LearnedSid[]] {
  const targets = new Set(unshared(a, b, isAlike).map(({ target }) => target));
  const isChanged = ({ target }: LearnedSid): boolean => targets.has(target);
  return [a.filter(isChanged), b.filter(isChanged)];
}

export function isAlike(a: LearnedSid, b: LearnedSid): boolean {
  if (a === b) return true;
  let name: keyof LearnedSid;
  for (name in a) if (a[name] !== b[name]) return false;
  for (name in b) if (a[name] !== b[name]) return false;
  return true;
}
