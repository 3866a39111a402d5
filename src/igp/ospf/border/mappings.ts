/** Which ranges of mapping servers go on into which area (RFC 8665 §4 and §7.1). */
import { groupBy } from '../../../sr/topology/elements.js';
import type { HeardSid } from '../../route-feed.js';
import { BACKBONE, type AreaConfig } from '../config.js';
import type { PassedOn } from '../passed-on.js';
import type { Attached } from './attached.js';
import { takesSids, takesSummaries, type BorderTerms } from './terms.js';

/** RFC 8661 §3.2.3. */
const USUAL_PREFERENCE = 128;

const isPassedOn = ({ sid }: HeardSid): boolean => sid.reach === 'inter-area';
const preferenceOf = ({ sid }: HeardSid): number => sid.preference ?? USUAL_PREFERENCE;

/** One of preference 0 must not be used, and would be once it had ours. */
const counts = (heard: HeardSid): boolean =>
  heard.sid.reach !== 'domain' && preferenceOf(heard) > 0 && (!isPassedOn(heard) || heard.scope === BACKBONE);

const byMerit = (a: HeardSid, b: HeardSid): number =>
  Number(isPassedOn(a)) - Number(isPassedOn(b)) || preferenceOf(b) - preferenceOf(a) || a.sid.sid - b.sid.sid;

/** The advertisements of each range, the best first. Our own ranges are in every area already. */
export function rangesAmong(mappings: readonly HeardSid[], attached: Attached): HeardSid[][] {
  const others = mappings.filter(
    (each) => counts(each) && !attached.maps(each.sid.target, each.sid.count, each.sid.algorithm),
  );
  return [...groupBy(others, ({ sid }) => `${sid.count} ${sid.algorithm}`).values()].map((each) => each.sort(byMerit));
}

export function rangeItemsFor(terms: BorderTerms, area: AreaConfig, ranges: readonly HeardSid[][]): PassedOn[] {
  if (!terms.isBorder || !takesSids(terms, area) || !takesSummaries(area)) return [];
  return ranges.flatMap((heard): PassedOn[] => {
    const best = heard[0]!;
    const { target: prefix, count, algorithm, sid: index } = best.sid;
    const isThere = (each: HeardSid): boolean =>
      each.scope === area.id && each.sid.sid === index && isPassedOn(each) === isPassedOn(best);
    return heard.some(isThere) ? [] : [{ kind: 'range', prefix, count, algorithm, index }];
  });
}
