/** Walks what a filter has marked and prints it, a piece at a time. */
import { isStructural, type DataNode } from '../../../yang/index.js';
import type { Annotations } from './annotations.js';
import type { Writer } from './writers.js';

const PIECE_CHARACTERS = 128 * 1024;

interface Frame {
  readonly node: DataNode;
  readonly children: Iterator<DataNode, undefined>;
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

  next(): string {
    const { stack, writer } = this;
    while (stack.length > 0 && writer.length < PIECE_CHARACTERS) {
      const frame = stack[stack.length - 1]!;
      const child = frame.children.next().value;
      if (child) this.visit(child, child.selected ? this.maxDepth : frame.levels - 1);
      else this.pop();
    }
    return writer.take();
  }

  /** All the rest, or as much as shows that it is longer than `most`. */
  text(most = Infinity): string {
    let text = '';
    while (!this.done && text.length <= most) text += this.next();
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

  private childrenOf(node: DataNode, levels: number): Iterator<DataNode, undefined> {
    if (levels <= 1) return (node.marked ?? []).sort((a, b) => a.compareToSibling(b)).values();
    // A selected node within another counts its levels anew.
    return node.marked && levels < Infinity ? node.allChildren().values() : node.view.children(node);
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
