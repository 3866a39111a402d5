import { compare, type Interval, type Point } from './intervals.js';

/** No two items have the same serial. */
export interface Numbered {
  readonly serial: number;
}

interface Node<Key extends Point, Item> extends Interval<Key> {
  readonly item: Item;
  readonly priority: number;
  /** The highest end at or below this node. */
  reach: Key;
  left: Node<Key, Item> | undefined;
  right: Node<Key, Item> | undefined;
}

/** Intervals that may overlap, in a treap that is ordered by their starts. */
export class IntervalTree<Key extends Point, Item extends Numbered> {
  private root: Node<Key, Item> | undefined;

  get isEmpty(): boolean {
    return !this.root;
  }

  add({ start, end }: Interval<Key>, item: Item): void {
    const node = { start, end, item, priority: Math.random(), reach: end, left: undefined, right: undefined };
    this.root = withNode(this.root, node);
  }

  /** It must be there. */
  remove({ start }: Interval<Key>, item: Item): void {
    this.root = without(this.root!, start, item);
  }

  overlapsAny({ start, end }: Interval<Key>): boolean {
    let node = this.root;
    while (node && (node.start >= end || node.end <= start)) {
      node = node.left && node.left.reach > start ? node.left : node.right;
    }
    return node !== undefined;
  }

  /** The items that overlap any of a tidy list of regions, or all items. Each comes once, in the order of starts. */
  over(regions?: readonly Interval<Key>[]): Item[] {
    const found: Item[] = [];
    let next = 0;
    const isAhead = (end: Key): boolean => !regions || (next < regions.length && end > regions[next]!.start);
    const visit = (node: Node<Key, Item> | undefined): void => {
      if (!node || !isAhead(node.reach)) return;
      visit(node.left);
      while (regions && next < regions.length && regions[next]!.end <= node.start) next++;
      if (isAhead(node.end)) found.push(node.item);
      visit(node.right);
    };
    visit(this.root);
    return found;
  }
}

function sideOf<Key extends Point>(node: Node<Key, Numbered>, start: Key, { serial }: Numbered): 'left' | 'right' {
  return (compare(start, node.start) || serial - node.item.serial) < 0 ? 'left' : 'right';
}

function measured<Key extends Point, Item>(node: Node<Key, Item>): Node<Key, Item> {
  const { left, right } = node;
  node.reach = left && left.reach > node.end ? left.reach : node.end;
  if (right && right.reach > node.reach) node.reach = right.reach;
  return node;
}

function withNode<Key extends Point, Item extends Numbered>(
  top: Node<Key, Item> | undefined,
  node: Node<Key, Item>,
): Node<Key, Item> {
  if (!top) return node;
  const side = sideOf(top, node.start, node.item);
  const child = (top[side] = withNode(top[side], node));
  if (child.priority <= top.priority) return measured(top);
  const other = side === 'left' ? 'right' : 'left';
  top[side] = child[other];
  child[other] = measured(top);
  return measured(child);
}

function without<Key extends Point, Item extends Numbered>(
  top: Node<Key, Item>,
  start: Key,
  item: Item,
): Node<Key, Item> | undefined {
  if (top.item === item) return joined(top.left, top.right);
  const side = sideOf(top, start, item);
  top[side] = without(top[side]!, start, item);
  return measured(top);
}

function joined<Key extends Point, Item>(
  left: Node<Key, Item> | undefined,
  right: Node<Key, Item> | undefined,
): Node<Key, Item> | undefined {
  if (!left || !right) return left ?? right;
  if (left.priority > right.priority) {
    left.right = joined(left.right, right);
    return measured(left);
  }
  right.left = joined(left, right.left);
  return measured(right);
}
