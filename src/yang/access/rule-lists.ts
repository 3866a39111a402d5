/** The rule-lists in their order, and by the groups that they are for. It never changes. */
import sortedBtree from 'sorted-btree';
import { each, type Steps } from '../../common/steps.js';
import type { Branch } from '../tree/branch.js';
import { sequenceOf } from '../tree/entries.js';
import type { Sequence, Slot } from '../tree/sequence.js';

const { default: BTree } = sortedBtree;

/** Its `id` is its name. */
export type RuleList = Slot<Branch>;

type GroupPlace = readonly [group: string, rank: number];

const comparePlaces = (a: GroupPlace, b: GroupPlace): number => (a[0] === b[0] ? a[1] - b[1] : a[0] < b[0] ? -1 : 1);

const groupsOf = ({ item }: RuleList): readonly string[] =>
  item.scalars(item.schema.members.get('group')!) as readonly string[];

export class RuleLists {
  constructor(
    readonly sequence = sequenceOf(undefined),
    private readonly byGroup = new BTree<GroupPlace, RuleList>(undefined, comparePlaces),
  ) {}

  *of(sequence: Sequence<Branch>): Steps<RuleLists> {
    const [byGroup, changes] = [this.byGroup.clone(), sequence.slotsSince(this.sequence)];
    yield* each(changes, ([old]) => old && groupsOf(old).forEach((group) => byGroup.delete([group, old.rank])));
    yield* each(
      changes,
      ([, list]) => list && groupsOf(list).forEach((group) => byGroup.set([group, list.rank], list)),
    );
    return new RuleLists(sequence, byGroup);
  }

  /** Undefined if it is for none of the groups. */
  named(name: string, groups: ReadonlySet<string>): RuleList | undefined {
    const list = this.sequence.slot(name)!;
    return groupsOf(list).some((group) => groups.has(group)) ? list : undefined;
  }

  /** The next that is for one of the groups, or the first. */
  after(previous: RuleList | undefined, groups: ReadonlySet<string>): RuleList | undefined {
    let next: RuleList | undefined;
    for (const group of groups) {
      const [place, list] = this.byGroup.nextHigherPair([group, previous?.rank ?? -Infinity]) ?? [];
      if (place?.[0] === group && (!next || list!.rank < next.rank)) next = list;
    }
    return next;
  }
}
