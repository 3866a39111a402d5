/** Finds the first of one user's rules in a family. */
import type { PartialKeys } from '../names.js';
import type { KeyValues, RuleFamily } from './rule-index.js';
import type { RuleList, RuleLists } from './rule-lists.js';

export interface RuleUser {
  readonly name: string;
  /** With `*`, if there are any. */
  readonly groups: ReadonlySet<string>;
}

export interface Match {
  readonly listRank: number;
  readonly rank: number;
  readonly permit: boolean;
}

/** Of the instances that differ in a key that is not given, whether `some` or `every` one has to be permitted. */
export type Quantifier = 'some' | 'every';

export function earlier(a: Match | undefined, b: Match | undefined): Match | undefined {
  if (!a || !b) return a ?? b;
  return (a.listRank - b.listRank || a.rank - b.rank) <= 0 ? a : b;
}

export class Matcher {
  /** Whatever its keys. */
  readonly first: Match | undefined;
  readonly namesInstances: boolean;
  /** All nodes of an entry ask the same in turn. */
  private last: { readonly values: KeyValues; readonly match: Match | undefined };

  constructor(
    private readonly family: RuleFamily,
    private readonly lists: RuleLists,
    private readonly user: RuleUser,
  ) {
    const { places, userPlaces } = family.pattern;
    const values = places.map(() => undefined);
    this.first = this.search(values);
    this.namesInstances = places.length + userPlaces.length > 0;
    this.last = { values, match: this.first };
  }

  match(keys: PartialKeys, among: Quantifier | undefined): Match | undefined {
    const { places, userPlaces, permit } = this.family.pattern;
    const missingFits = among === (permit ? 'some' : 'every');
    for (const place of userPlaces) {
      if (keys[place] === undefined ? !missingFits : keys[place] !== this.user.name) return undefined;
    }
    let isLast = true;
    for (let at = 0; at < places.length; at++) {
      const value = keys[places[at]!];
      if (value === undefined && !missingFits) return undefined;
      isLast &&= value === this.last.values[at];
    }
    if (!isLast) {
      const values = places.map((place) => keys[place]);
      this.last = { values, match: this.search(values) };
    }
    return this.last.match;
  }

  /**
   * Either the rule-lists that have such a rule or those of the user may be many, so it goes through both at one pace, and
   * ends with the shorter.
   */
  private search(values: KeyValues): Match | undefined {
    const { family, lists, user } = this;
    const matchIn = (list: RuleList, rank: number): Match => ({
      listRank: list.rank,
      rank,
      permit: family.pattern.permit,
    });
    let first: Match | undefined;
    let own: RuleList | undefined;
    for (let filed = family.firstFrom(values, ''); filed;) {
      const list = lists.named(filed.list, user.groups);
      if (list) first = earlier(first, matchIn(list, filed.rank));
      if (!(filed = family.firstFrom(values, filed.list, Infinity))) break;
      if (!(own = lists.after(own, user.groups))) return undefined;
      const found = family.firstFrom(values, own.id);
      if (found?.list === own.id) return matchIn(own, found.rank);
    }
    return first;
  }
}
