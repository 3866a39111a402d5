/** Finds the first of one user's rules in a family. */
import type { PartialKeys } from '../names.js';
import type { KeyValues, RuleFamily } from './rule-index.js';

export interface User {
  readonly name: string;
  /** It rises along the rule-lists. Undefined if the list is not for the user's groups. */
  rankOfList(name: string): number | undefined;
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
    private readonly user: User,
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

  private search(values: KeyValues): Match | undefined {
    let first: Match | undefined;
    for (const { list, rank } of this.family.firstRules(values)) {
      const listRank = this.user.rankOfList(list);
      if (listRank !== undefined) first = earlier(first, { listRank, rank, permit: this.family.pattern.permit });
    }
    return first;
  }
}
