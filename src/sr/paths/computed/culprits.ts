import type { Steps } from '../../../common/steps.js';

/**
 * Of some restrictions that together leave no path, as few as still leave none: without any one of them there is a
 * path. Those at the front are let go first.
 */
export function* culpritsAmong<Restriction>(
  all: readonly Restriction[],
  hasPathUnder: (some: readonly Restriction[]) => Steps<boolean>,
): Steps<readonly Restriction[]> {
  let culprits = all;
  for (const restriction of all) {
    const others = culprits.filter((each) => each !== restriction);
    if (!(yield* hasPathUnder(others))) culprits = others;
  }
  return culprits;
}
