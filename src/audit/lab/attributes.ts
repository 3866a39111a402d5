/** The attributes of a lab's links. A lab has one set for all applications. */
import { same } from '../../common/same.js';
import type { LearnedLink } from '../../igp/index.js';
import { groupsOf, LAST_AFFINITY } from '../../sr/topology/affinities.js';
import { LAST_TE_VALUE, MOST_SRLGS, PATH_USES, pathAttributesOf } from '../../sr/topology/attributes.js';
import type { Caveats } from './caveats.js';

const TE_KEYS = ['te-metric', 'delay', 'affinities', 'srlgs'] as const;

export type WrittenTe = Partial<Record<(typeof TE_KEYS)[number], number | readonly number[]>>;

/** Of one direction. `isHidden`: its router keeps transit away, and has the maximum for its metrics (RFC 9350 §15.3). */
export function writtenTeOf(
  { attributes }: LearnedLink,
  isHidden: boolean,
  router: string,
  caveats: Caveats,
): WrittenTe {
  const byUse = attributes && pathAttributesOf(attributes);
  if (!byUse) return {};
  const te = byUse['sr-policy'] ?? byUse['flex-algo'] ?? byUse.lfa!;
  if (PATH_USES.some((use) => !same(byUse[use], te)))
    caveats.add('The attributes of a link hold for all applications here, unlike on', router);
  const metric = (value: number | undefined): number | undefined => {
    if (value === undefined) return undefined;
    if (isHidden && value >= LAST_TE_VALUE)
      return void caveats.add('The maximum hides the TE metrics and delays of', router);
    if (value < 1 || value > LAST_TE_VALUE)
      caveats.add(`A TE metric or a delay is from 1 to ${LAST_TE_VALUE} here`, router);
    return Math.min(Math.max(1, value), LAST_TE_VALUE);
  };
  const { affinities = [], srlgs = [] } = te;
  const words = affinities.slice(0, (LAST_AFFINITY + 1) / 32);
  if (words.length < affinities.length) caveats.add(`Affinities above ${LAST_AFFINITY} are left out`, router);
  if (srlgs.length > MOST_SRLGS) caveats.add(`Only ${MOST_SRLGS} SRLGs of a link are kept`, router);
  return {
    'te-metric': metric(te.teMetric),
    delay: metric(te.minDelay),
    affinities: words.some(Boolean) ? groupsOf(words) : undefined,
    srlgs: srlgs.length > 0 ? srlgs.slice(0, MOST_SRLGS) : undefined,
  };
}

/** Each is one value, or a map by node where the ends differ. */
export function teSettingsOfWire(ends: readonly (readonly [name: string, te: WrittenTe])[]): Record<string, unknown> {
  return Object.fromEntries(
    TE_KEYS.map((key): [string, unknown] => {
      const first = ends[0]![1][key];
      if (ends.every(([, te]) => same(te[key], first))) return [key, first];
      return [key, Object.fromEntries(ends.flatMap(([name, te]) => (te[key] === undefined ? [] : [[name, te[key]]])))];
    }),
  );
}

/** Whether it has more than a lab's link can have. */
export function hasOtherTe({ attributes }: LearnedLink): boolean {
  const all = [attributes?.legacy ?? {}, ...(attributes?.applications?.values() ?? [])];
  return all.some(({ teMetric, affinities, srlgs, delay, delayRange, ...rest }) => {
    const delays = new Set([delay?.value, delayRange?.min, delayRange?.max].filter((each) => each !== undefined));
    return delays.size > 1 || !same(rest, {});
  });
}
