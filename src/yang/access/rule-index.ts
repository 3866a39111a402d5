/**
 * The rules of all rule-lists, by pattern and then by the values of their keys. An index never changes, so a read that is
 * under way keeps its rules, and the next index shares all but what an edit touched.
 */
import sortedBtree from 'sorted-btree';
import type { SchemaNode } from '../schema/node.js';
import { subjectsOf, type Pattern, type Rule } from './rule.js';

const { default: BTree } = sortedBtree;
type BTree<Key, Value> = InstanceType<typeof BTree<Key, Value>>;

/** The name of a rule-list, and a rank among its rules. */
interface RulePlace {
  readonly list: string;
  readonly rank: number;
}

/** Those of a pattern's `places`. One is undefined where any value will do. */
export type KeyValues = readonly (string | undefined)[];

interface Filing extends RulePlace {
  /** The values that it is filed by, joined. */
  readonly text: string;
}

/** Holds each rule's values. */
type Shelf = BTree<Filing, readonly string[]>;

const compareTexts = (a: string, b: string): number => (a === b ? 0 : a < b ? -1 : 1);
const compareFilings = (a: Filing, b: Filing): number =>
  compareTexts(a.text, b.text) || compareTexts(a.list, b.list) || a.rank - b.rank;

/** A letter for each place: whether its value counts. */
const maskOf = (values: KeyValues): string => values.map((value) => (value === undefined ? 'n' : 'y')).join('');

function textOf(values: KeyValues, mask: string): string {
  return mask === 'y' ? values[0]! : values.filter((_, at) => mask[at] === 'y').join('\0');
}

/** The rules of one pattern. */
export class RuleFamily {
  constructor(
    readonly pattern: Pattern,
    /** By mask. Those for all keys and for none are always here, and another from when an event first needs it. */
    private readonly shelves = new Map<string, Shelf>(
      ['y', 'n'].map((letter) => [letter.repeat(pattern.places.length), new BTree(undefined, compareFilings)]),
    ),
  ) {}

  get isEmpty(): boolean {
    return this.whole.size === 0;
  }

  /** The first rule with these values after a place, where rule-lists go by their names. */
  firstFrom(values: KeyValues, list: string, rank = -Infinity): RulePlace | undefined {
    const mask = maskOf(values);
    const text = textOf(values, mask);
    const next = this.shelf(mask).nextHigherKey({ text, list, rank });
    return next?.text === text ? next : undefined;
  }

  /** Only a copy that no index holds yet may be changed. */
  copy(): RuleFamily {
    return new RuleFamily(this.pattern, new Map(Array.from(this.shelves, ([mask, shelf]) => [mask, shelf.clone()])));
  }

  add({ list, rank }: RulePlace, values: readonly string[]): void {
    for (const [mask, shelf] of this.shelves) shelf.set({ text: textOf(values, mask), list, rank }, values);
  }

  delete({ list, rank }: RulePlace, values: readonly string[]): void {
    for (const [mask, shelf] of this.shelves) shelf.delete({ text: textOf(values, mask), list, rank });
  }

  private get whole(): Shelf {
    return this.shelves.get('y'.repeat(this.pattern.places.length))!;
  }

  private shelf(mask: string): Shelf {
    const known = this.shelves.get(mask);
    if (known) return known;
    const shelf: Shelf = new BTree(undefined, compareFilings);
    this.whole.forEachPair(
      ({ list, rank }, values) => void shelf.set({ text: textOf(values, mask), list, rank }, values),
    );
    this.shelves.set(mask, shelf);
    return shelf;
  }
}

type Families = BTree<string, RuleFamily>;

export class RuleIndex {
  constructor(private readonly families: Families = new BTree(undefined, compareTexts)) {}

  /** Those that concern a node. */
  familiesOf(node: SchemaNode): RuleFamily[] {
    const found: RuleFamily[] = [];
    for (const subject of subjectsOf(node))
      this.families.forRange(subject, `${subject}\uffff`, false, (_, family) => void found.push(family));
    return found;
  }

  draft(): RuleIndexDraft {
    return new RuleIndexDraft(this.families.clone());
  }
}

/** Delete a rule before another is added in its place. */
class RuleIndexDraft {
  private readonly copies = new Map<string, RuleFamily>();

  constructor(private readonly families: Families) {}

  add(place: RulePlace, { pattern, values }: Rule): void {
    this.familyOf(pattern).add(place, values);
  }

  delete(place: RulePlace, { pattern, values }: Rule): void {
    const family = this.familyOf(pattern);
    family.delete(place, values);
    if (!family.isEmpty) return;
    this.families.delete(pattern.id);
    this.copies.delete(pattern.id);
  }

  finish(): RuleIndex {
    return new RuleIndex(this.families);
  }

  private familyOf(pattern: Pattern): RuleFamily {
    let family = this.copies.get(pattern.id);
    if (family) return family;
    family = this.families.get(pattern.id)?.copy() ?? new RuleFamily(pattern);
    this.copies.set(pattern.id, family);
    this.families.set(pattern.id, family);
    return family;
  }
}
