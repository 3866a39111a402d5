/** Evaluates an expression on a view (XPath 1.0 §2 and §3). It can be paused between any two nodes. */
import { atOnce, type Steps } from '../../common/steps.js';
import type { Deadline } from '../filter/deadline.js';
import type { FilterNames } from '../filter/names.js';
import type { SchemaNode } from '../schema/node.js';
import type { AwaitedList, DataNode } from '../view/data-node.js';
import { Axes, namesNode, REVERSE_AXES } from './axes.js';
import type { Context, Evaluation } from './context.js';
import { totalFrom, type CountedPath, type CountedPaths } from './counts.js';
import { FUNCTIONS } from './functions.js';
import { pinsOf, simplified } from './predicates.js';
import type { Axis, Expression, Operator, LocationStep } from './syntax.js';
import { booleanOf, isNodeSet, isText, nodeSetOf, numberOf, textIn, type NodeSet, type XPathValue } from './values.js';

type Atom = string | number | boolean;

const NUMERIC: Partial<Record<Operator, (a: number, b: number) => number | boolean>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const contextAt = (node: DataNode): Context => ({ node, position: 1, size: 1, current: node });

/** Remembers a function of two objects or strings. */
function memo<A, B, Result>(compute: (a: A, b: B) => Result): (a: A, b: B) => Result {
  const known = new Map<A, Map<B, Result>>();
  return (a, b) => {
    let inner = known.get(a);
    if (!inner) known.set(a, (inner = new Map<B, Result>()));
    if (!inner.has(b)) inner.set(b, compute(a, b));
    return inner.get(b) as Result;
  };
}

export class Evaluator implements Evaluation {
  readonly axes: Axes;
  private readonly pins = memo((step: LocationStep, node: SchemaNode) => pinsOf(step, node, this.names));
  private readonly canonical = memo((leaf: SchemaNode, text: string) => this.names.canonical(leaf, text));
  private readonly named = memo(({ test }: LocationStep, parent: SchemaNode) =>
    this.root.view.members(parent).filter((child) => namesNode(test, child)),
  );
  private readonly steps = new Map<readonly LocationStep[], readonly LocationStep[]>();

  constructor(
    readonly root: DataNode,
    readonly names: FilterNames,
    readonly deadline: Deadline,
    private readonly counts?: CountedPaths,
  ) {
    this.axes = new Axes(deadline);
  }

  evaluateAt(expression: Expression, node: DataNode): XPathValue {
    return atOnce(this.evaluate(expression, contextAt(node)));
  }

  /** Marks what an operand of the outermost union selects. Where it enters an awaited list, the rest becomes a rule. */
  *select(branch: Expression, awaited: readonly AwaitedList[]): Steps {
    const context = contextAt(this.root);
    const nodes = branch.kind === 'path' ? this.path(branch, context, awaited) : this.evaluate(branch, context);
    yield* this.mark(nodeSetOf(yield* nodes, '|'));
  }

  private *mark(nodes: NodeSet): Steps {
    for (const node of nodes) {
      (isText(node) ? node.parent! : node).select();
      if (this.deadline.pauses()) yield;
    }
  }

  private *evaluate(expression: Expression, context: Context): Steps<XPathValue> {
    if (this.deadline.pauses()) yield;
    switch (expression.kind) {
      case 'constant':
        return expression.value;
      case 'negate':
        return -numberOf(yield* this.evaluate(expression.operand, context), this.deadline);
      case 'call': {
        const count = expression.name === 'count' && this.counts?.get(expression.args[0]!);
        if (count) return yield* this.total(count, context);
        const args = [];
        for (const arg of expression.args) args.push(yield* this.evaluate(arg, context));
        return FUNCTIONS.get(expression.name)!.call(args, context, this);
      }
      case 'binary':
        return yield* this.binary(expression, context);
      case 'filter': {
        const nodes = nodeSetOf(yield* this.evaluate(expression.operand, context), 'a predicate');
        return yield* this.filter(nodes, expression.predicates, context);
      }
      case 'path': {
        // Outside count(), a path is counted only where it stands for a truth value.
        const count = this.counts?.get(expression);
        return count ? (yield* this.total(count, context)) > 0 : yield* this.path(expression, context);
      }
    }
  }

  private *total(count: CountedPath, context: Context): Steps<number> {
    const sources = nodeSetOf(yield* this.evaluate(count.above, context), 'a path');
    this.deadline.spend(sources.length * count.totals.size);
    return totalFrom(count, sources);
  }

  private *binary({ operator, left, right }: Expression & { kind: 'binary' }, context: Context): Steps<XPathValue> {
    const a = yield* this.evaluate(left, context);
    if (operator === 'or') return booleanOf(a) || booleanOf(yield* this.evaluate(right, context));
    if (operator === 'and') return booleanOf(a) && booleanOf(yield* this.evaluate(right, context));
    const b = right.kind === 'constant' ? right.value : yield* this.evaluate(right, context);
    if (operator === '|') return this.axes.inDocumentOrder([...nodeSetOf(a, '|'), ...nodeSetOf(b, '|')]);
    if (!/[<=>]/.test(operator)) return NUMERIC[operator]!(numberOf(a, this.deadline), numberOf(b, this.deadline));
    if (operator === '=' || operator === '!=') {
      const literal = [right, left].find((side) => side.kind === 'constant')?.value;
      const nodes = [a, b].find(isNodeSet);
      const holds = (node: DataNode): boolean => this.hasValue(node, literal as string) === (operator === '=');
      if (typeof literal === 'string' && nodes) return nodes.some(holds);
    }
    const others = this.atoms(b, a);
    for (const x of this.atoms(a, b)) {
      if (others.some((y) => this.compare(operator, x, y))) return true;
      if (this.deadline.pauses()) yield;
    }
    return false;
  }

  /** A literal is read as a value of the leaf's type, so that any spelling of an address or an identity matches. */
  private hasValue(node: DataNode, literal: string): boolean {
    return textIn(node, this.deadline) === (node.schema.type ? this.canonical(node.schema, literal) : literal);
  }

  /** §3.4: nodes are compared one by one, except with a boolean. */
  private atoms(value: XPathValue, other: XPathValue): Atom[] {
    if (!isNodeSet(value)) return [value];
    return typeof other === 'boolean' ? [booleanOf(value)] : value.map((node) => textIn(node, this.deadline));
  }

  private compare(operator: Operator, a: Atom, b: Atom): boolean {
    const { deadline } = this;
    deadline.spend();
    const order = NUMERIC[operator];
    if (order) return order(numberOf(a, deadline), numberOf(b, deadline)) as boolean;
    if (typeof a === typeof b) return (a === b) === (operator === '=');
    const asBooleans = typeof a === 'boolean' || typeof b === 'boolean';
    const equal = asBooleans ? booleanOf(a) === booleanOf(b) : numberOf(a, deadline) === numberOf(b, deadline);
    return equal === (operator === '=');
  }

  private *path(
    { start, steps }: Expression & { kind: 'path' },
    context: Context,
    awaited?: readonly AwaitedList[],
  ): Steps<NodeSet> {
    let nodes: NodeSet;
    if (typeof start === 'object') nodes = nodeSetOf(yield* this.evaluate(start, context), 'a path');
    else nodes = [start === 'root' ? this.root : context.node];
    if (!this.steps.has(steps)) this.steps.set(steps, simplified(steps));
    const simple = this.steps.get(steps)!;
    for (let at = 0; at < simple.length; at++) {
      const step = simple[at]!;
      if (awaited) for (const each of awaited) this.leaveRule(each, nodes, step, simple.slice(at + 1));
      nodes = yield* nodes.length === 1 ? this.step(step, nodes[0]!, context) : this.stepFromAll(step, nodes, context);
    }
    return nodes;
  }

  /** If the step leads from one of the sources into the list, it is taken again from each entry, with those after it. */
  private leaveRule(awaited: AwaitedList, sources: NodeSet, step: LocationStep, rest: readonly LocationStep[]): void {
    const { parent, list, rules } = awaited;
    const descends = (node: DataNode | undefined): boolean =>
      !!node && (sources.includes(node) || descends(node.parent));
    let axis: Axis;
    if (step.axis === 'child' && namesNode(step.test, list) && sources.includes(parent)) axis = 'self';
    else if (step.axis.startsWith('descendant') && descends(parent)) axis = 'descendant-or-self';
    else return;
    const path = { kind: 'path', start: 'context', steps: [{ ...step, axis }, ...rest] } as const;
    rules.push((entry) => this.selectFrom(entry, path));
  }

  private *selectFrom(entry: DataNode, path: Expression & { kind: 'path' }): Steps {
    yield* this.mark(yield* this.path(path, contextAt(entry)));
  }

  private *stepFromAll(step: LocationStep, sources: NodeSet, context: Context): Steps<NodeSet> {
    const [first] = sources;
    // The children of the instances of one schema node are distinct, and in order.
    const isOrdered = step.axis === 'child' && sources.every(({ schema }) => schema === first!.schema);
    const found = new Set<DataNode>();
    for (const node of sources) {
      for (const each of yield* this.step(step, node, context)) found.add(each);
      if (this.deadline.pauses()) yield;
    }
    return isOrdered ? [...found] : this.axes.inDocumentOrder(found);
  }

  private *step(step: LocationStep, node: DataNode, context: Context): Steps<NodeSet> {
    const { axis, test, predicates } = step;
    const byName = axis === 'child' && test.type === 'element';
    const candidates = byName ? this.children(step, node) : yield* this.axes.along(axis, test, node);
    const found = predicates.length > 0 ? yield* this.filter(candidates, predicates, context) : candidates;
    return REVERSE_AXES.includes(axis) ? found.toReversed() : found;
  }

  /** Entries are found by key where the predicates give one. */
  private children(step: LocationStep, parent: DataNode): NodeSet {
    const named = this.named(step, parent.schema);
    const instancesOf = (child: SchemaNode): NodeSet => {
      if (child.kind !== 'list') return parent.children(child).filter((each) => each.exists);
      const lists = this.pins(step, child).map((pins) => {
        const byKey = child.keys.length > 0 && child.keys.every((key) => pins.has(key));
        this.deadline.spend(byKey ? 1 : (parent.view.entries(parent, child)?.size ?? 0));
        return parent.childrenWith(child, pins);
      });
      return lists.length === 1 ? lists[0]! : this.axes.inDocumentOrder(lists.flat());
    };
    const found = named.length === 1 ? instancesOf(named[0]!) : named.flatMap(instancesOf);
    this.deadline.spend(found.length);
    return found;
  }

  private *filter(nodes: NodeSet, predicates: readonly Expression[], { current }: Context): Steps<NodeSet> {
    for (const predicate of predicates) {
      const kept = [];
      for (let at = 0; at < nodes.length; at++) {
        const node = nodes[at]!;
        const value = yield* this.evaluate(predicate, { node, position: at + 1, size: nodes.length, current });
        if (typeof value === 'number' ? value === at + 1 : booleanOf(value)) kept.push(node);
      }
      nodes = kept;
    }
    return nodes;
  }
}
