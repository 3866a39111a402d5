/** Walks what a filter has marked and prints it, a piece at a time. */
import type { Steps } from '../../../common/steps.js';
import { DataNode, isStructural, type AwaitedList } from '../../../yang/index.js';
import type { Annotations } from './annotations.js';
import type { Writer } from './writers.js';

const PIECE_CHARACTERS = 128 * 1024;
/** So that a walk that prints little gives way too. */
const MOST_VISITS = 20_000;

interface Frame {
  readonly node: DataNode;
  /** Gives an awaited list where more of its entries are due. */
  readonly children: Iterator<DataNode | AwaitedList, undefined>;
  /** How many levels are selected from the node down, its own included. None if it only leads to what is selected. */
  readonly levels: number;
}

/** Some children of one node, to be printed without it. They are `whole` if what is above them is selected. */
export interface ReplyPart {
  readonly parent: DataNode;
  readonly nodes: readonly DataNode[];
  readonly whole: boolean;
}

export class ReplyPrinter {
  /** It can go on only when it is supplied with entries of this list. */
  starvedOf: AwaitedList | undefined;
  private supplied: { readonly entries: readonly DataNode[]; readonly isLast: boolean } | undefined;
  private readonly stack: Frame[] = [];
  /** How many nodes of the stack have been printed. A node waits until something in it is. */
  private opened = 1;

  /** Prints the children of `top`, or only those of a `part`. */
  constructor(
    top: DataNode,
    private readonly writer: Writer,
    private readonly annotations?: Annotations,
    private readonly maxDepth = Infinity,
    part?: Omit<ReplyPart, 'parent'>,
  ) {
    if (part) this.stack.push({ node: top, levels: part.whole ? Infinity : 0, children: part.nodes.values() });
    else this.push(top, top.selected ? maxDepth + 1 : 0);
  }

  get done(): boolean {
    return this.stack.length === 0;
  }

  /** Empty if it has had to pause before a piece was full. */
  next(): string {
    const { stack, writer } = this;
    for (let visits = 0; stack.length > 0 && writer.length < PIECE_CHARACTERS; visits++) {
      if (this.starvedOf || visits === MOST_VISITS) return '';
      const frame = stack[stack.length - 1]!;
      const child = frame.children.next().value;
      if (child instanceof DataNode) this.visit(child, child.selected ? this.maxDepth : frame.levels - 1);
      else if (child) this.starvedOf = child;
      else this.pop();
    }
    return writer.take();
  }

  supply(entries: readonly DataNode[], isLast: boolean): void {
    this.starvedOf = undefined;
    this.supplied = { entries, isLast };
  }

  /** All the rest, or as much as shows that it is longer than `most`. For a view without awaited lists. */
  *text(most = Infinity): Steps<string> {
    let text = '';
    while (!this.done && text.length <= most) {
      text += this.next();
      yield;
    }
    return text;
  }

  private visit(node: DataNode, levels: number): void {
    const { annotations } = this;
    if ((levels <= 0 && !node.marked) || annotations?.mayWant(node.schema) === false) return;
    const wanted = levels > 0 && (annotations?.wants(node) ?? true);
    if (node.isInner) {
      this.push(node, levels);
      if (wanted && (!isStructural(node.schema) || (levels === 1 && node.exists))) this.open();
    } else if (wanted) {
      this.open();
      // An entry is opened with its keys.
      if (!node.schema.isKey || this.stack.length === 1) this.writer.leaf(node);
    }
  }

  private push(node: DataNode, levels: number): void {
    this.stack.push({ node, levels, children: this.childrenOf(node, levels) });
  }

  private childrenOf(node: DataNode, levels: number): Frame['children'] {
    if (levels <= 1)
      return this.withAwaited(
        node,
        levels,
        (node.marked ?? []).sort((a, b) => a.compareToSibling(b)),
      );
    // A selected node within another counts its levels anew, and only the nodes that a view keeps know of awaited lists.
    const needsKept = node.awaited ?? (node.marked && levels < Infinity);
    return needsKept ? this.withAwaited(node, levels, node.allChildren()) : node.view.children(node);
  }

  private withAwaited(node: DataNode, levels: number, children: readonly DataNode[]): Frame['children'] {
    const isDue = ({ list, rules }: AwaitedList): boolean =>
      (levels > 1 || rules.length > 0) && this.annotations?.mayWant(list) !== false;
    const lists = node.awaited?.filter(isDue);
    if (!lists?.length) return children.values();
    const placeOf = (part: DataNode | AwaitedList): number =>
      (part instanceof DataNode ? part.schema : part.list).index;
    return this.flow([...children, ...lists].sort((a, b) => placeOf(a) - placeOf(b)));
  }

  private *flow(parts: readonly (DataNode | AwaitedList)[]): Generator<DataNode | AwaitedList, undefined> {
    for (const part of parts) {
      yield part;
      while (!(part instanceof DataNode)) {
        const { entries, isLast } = this.supplied!;
        yield* entries;
        if (isLast) break;
        yield part;
      }
    }
  }

  private open(): void {
    for (; this.opened < this.stack.length; this.opened++) {
      const { node } = this.stack[this.opened]!;
      this.writer.open(node);
      for (const key of node.schema.keys) this.writer.leaf(node.view.instances(node, key)[0]!);
    }
  }

  private pop(): void {
    const { node } = this.stack.pop()!;
    if (this.stack.length === 0) this.writer.end();
    else if (this.opened > this.stack.length) this.writer.close(node);
    this.opened = Math.min(this.opened, this.stack.length);
  }
}
