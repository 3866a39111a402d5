/** What the rules are given, and how they word what they find. */
import { createHash } from 'node:crypto';
import type { Steps } from '../../common/steps.js';
import { compare } from '../../sr/sids/intervals.js';
import type { Group } from '../../sr/sids/tally.js';
import type { Finding, FindingKind } from '../finding.js';
import type { RouterIndex, ViewRouter } from '../routers.js';
import type { DomainSids } from '../sids.js';
import type { NetworkView } from '../view.js';

export interface JudgedDomain {
  readonly view: NetworkView;
  readonly routers: RouterIndex;
  readonly sids: DomainSids;
}

export type FindingGroup = Group<FindingKind, Finding>;
export type DomainRule = (domain: JudgedDomain) => Steps<FindingGroup[]>;

/** More findings than this with one cause become one. */
export const FEW = 10;
/** In the `routers` of a finding, and in its message. */
const MOST_ROUTERS = 50;
const MOST_MENTIONED = 3;

const byName = (a: ViewRouter, b: ViewRouter): number => compare(a.name, b.name);
export const sorted = (routers: Iterable<ViewRouter>): ViewRouter[] => [...new Set(routers)].sort(byName);

/** The `routers` of a finding. Each party gets its share of the room. */
export function namesOf(...parties: readonly (readonly ViewRouter[])[]): string[] {
  const share = Math.ceil(MOST_ROUTERS / parties.length);
  return [...new Set(parties.flatMap((party) => party.slice(0, share).map(({ name }) => name)))];
}

/** As in `A, B, C and 7 more`. `total` counts those that are not in `words` too. */
export function listed(words: readonly (string | number)[], total = words.length): string {
  const shown = total > MOST_MENTIONED + 1 ? words.slice(0, MOST_MENTIONED) : words;
  const parts = total > shown.length ? [...shown, `${total - shown.length} more`] : shown;
  return parts.length < 2 ? parts.join('') : `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}`;
}

export const named = (routers: readonly ViewRouter[]): string =>
  listed(
    routers.slice(0, MOST_MENTIONED + 1).map(({ name }) => name),
    routers.length,
  );

/** The word that agrees with so many. */
export const agreeing = ({ length }: { readonly length: number }, one: string, many: string): string =>
  length === 1 ? one : many;

export const idOf = (kind: FindingKind, ...subject: readonly (string | number | false | undefined)[]): string =>
  [kind, ...subject.filter((part) => part !== false && part !== undefined)].join(':');

/** Stands in an id for a set of routers. */
export function digestOf(routers: readonly ViewRouter[]): string {
  const keys = routers.map(({ key }) => key).sort();
  return createHash('sha256').update(keys.join(' ')).digest('hex').slice(0, 8);
}

/** For an id or a message. SPF goes without saying. */
export const algorithmPart = (algorithm: number): string | false => algorithm !== 0 && `algorithm-${algorithm}`;
export const inAlgorithm = (algorithm: number): string => (algorithm === 0 ? '' : ` in algorithm ${algorithm}`);
