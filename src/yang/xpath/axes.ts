/** The axes and node tests of XPath 1.0 (§2.2, §2.3), over data nodes. */
import type { Steps } from '../../common/steps.js';
import type { Deadline } from '../filter/deadline.js';
import type { SchemaNode } from '../schema/node.js';
import { DataNode, documentOrder } from '../view/data-node.js';
import type { Axis, NodeTest } from './syntax.js';
import { isText, type NodeSet } from './values.js';

export const DOWNWARDS: readonly Axis[] = ['child', 'self', 'descendant', 'descendant-or-self'];
export const REVERSE_AXES: readonly Axis[] = ['ancestor', 'ancestor-or-self', 'preceding', 'preceding-sibling'];

export function namesNode(test: NodeTest, node: SchemaNode): boolean {
  if (test.type !== 'element') return test.type === 'node';
  if (node.kind === 'root') return false;
  return (test.name ?? node.name) === node.name && (test.module ?? node.module.name) === node.module.name;
}

function passes(test: NodeTest, node: DataNode): boolean {
  return isText(node) ? test.type === 'text' || test.type === 'node' : namesNode(test, node.schema);
}

export class Axes {
  private readonly texts = new WeakMap<DataNode, DataNode>();
  private readonly holders = new Map<NodeTest, Map<SchemaNode, boolean>>();

  constructor(private readonly deadline: Deadline) {}

  /** The nodes that pass the test, nearest first. */
  *along(axis: Axis, test: NodeTest, node: DataNode): Steps<NodeSet> {
    const found: DataNode[] = [];
    const take = (each: DataNode | undefined): void => {
      this.deadline.spend();
      if (each && passes(test, each)) found.push(each);
    };
    const below = (parent: DataNode): NodeSet => this.children(parent, test, (schema) => this.canHold(test, schema));
    let subtrees: NodeSet = [];
    if (axis === 'self' || axis.endsWith('-or-self')) take(node);
    if (axis === 'child') this.children(node, test, (schema) => namesNode(test, schema)).forEach(take);
    else if (axis === 'parent') take(node.parent);
    else if (axis.startsWith('descendant')) subtrees = below(node);
    else if (axis.startsWith('ancestor')) lineOf(node).reverse().slice(1).forEach(take);
    else if (axis === 'following-sibling') this.siblings(node, 'after').forEach(take);
    else if (axis === 'preceding-sibling') this.siblings(node, 'before').forEach(take);
    else if (axis === 'following')
      subtrees = lineOf(node)
        .reverse()
        .flatMap((step) => this.siblings(step, 'after'));
    else if (axis === 'preceding') subtrees = lineOf(node).flatMap((step) => this.siblings(step, 'before'));
    for (const stack = subtrees.toReversed(); stack.length > 0;) {
      const each = stack.pop()!;
      take(each);
      for (const child of below(each).toReversed()) stack.push(child);
      if (this.deadline.pauses()) yield;
    }
    return axis.startsWith('preceding') ? found.reverse() : found;
  }

  inDocumentOrder(nodes: Iterable<DataNode>): NodeSet {
    return [...new Set(nodes)].sort((a, b) => {
      this.deadline.spend();
      return documentOrder(a, b);
    });
  }

  private children(node: DataNode, test: NodeTest, wanted: (schema: SchemaNode) => boolean): NodeSet {
    if (node.isInner) {
      const members = node.view.members(node.schema);
      this.deadline.spend(members.length);
      return members.filter(wanted).flatMap((child) => node.children(child).filter((each) => each.exists));
    }
    return test.type === 'element' || isText(node) || node.text === '' ? [] : [this.textOf(node)];
  }

  private textOf(leaf: DataNode): DataNode {
    const text = this.texts.get(leaf) ?? new DataNode(leaf.view, leaf.schema, leaf.value, leaf, false);
    this.texts.set(leaf, text);
    return text;
  }

  private siblings(node: DataNode, side: 'before' | 'after'): NodeSet {
    const all = node.parent ? this.children(node.parent, { type: 'node' }, () => true) : [];
    this.deadline.spend(all.length);
    return side === 'before' ? all.slice(0, all.indexOf(node)) : all.slice(all.indexOf(node) + 1);
  }

  /** Whether an instance of the schema node can pass the test or hold what does. A search skips all others. */
  private canHold(test: NodeTest, node: SchemaNode): boolean {
    if (test.type !== 'element') return true;
    const known = this.holders.get(test) ?? new Map<SchemaNode, boolean>();
    this.holders.set(test, known);
    if (!known.has(node)) {
      known.set(node, namesNode(test, node) || [...node.members.values()].some((child) => this.canHold(test, child)));
    }
    return known.get(node)!;
  }
}

/** From the root down to the node. */
function lineOf(node: DataNode): DataNode[] {
  return node.parent ? [...lineOf(node.parent), node] : [node];
}
