/** What has changed between two lists of a router's SIDs. */
import type { LearnedSid } from './learned-routers.js';

/** Leaves out the targets whose SIDs are all in the part with which both lists start or end, as nearly all are. */
export function differences(a: readonly LearnedSid[], b: readonly LearnedSid[]): [LearnedSid[], LearnedSid[]] {
  const shorter = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shorter && isAlike(a[start]!, b[start]!)) start++;
  while (start + end < shorter && isAlike(a.at(-1 - end)!, b.at(-1 - end)!)) end++;
  const targets = new Set(
    [...a.slice(start, a.length - end), ...b.slice(start, b.length - end)].map(({ target }) => target),
  );
  const isChanged = ({ target }: LearnedSid): boolean => targets.has(target);
  return [a.filter(isChanged), b.filter(isChanged)];
}

export function isAlike(a: LearnedSid, b: LearnedSid): boolean {
  let name: keyof LearnedSid;
  for (name in a) if (a[name] !== b[name]) return false;
  for (name in b) if (a[name] !== b[name]) return false;
  return true;
}
