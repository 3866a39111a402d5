/** Runs an expression on the schema, to learn whether it can judge the entries of a list one at a time. */
import type { Steps } from '../../common/steps.js';
import type { Deadline } from '../filter/deadline.js';
import { isWithin, type SchemaNode } from '../schema/node.js';
import { DOWNWARDS, namesNode } from './axes.js';
import type { CountedPaths } from './counts.js';
import { FUNCTIONS } from './functions.js';
import { schemaAlong } from './needs.js';
import { branchesOf, isPositional, simplified } from './predicates.js';
import type { Expression, LocationStep } from './syntax.js';

type Nodes = readonly SchemaNode[];

/** It errs towards "no". Only a path of the outermost union may enter the list, and nothing may leave an entry. */
class Locality {
  holds = true;

  constructor(
    private readonly root: SchemaNode,
    private readonly list: SchemaNode,
    private readonly deadline: Deadline,
    private readonly counts: CountedPaths,
  ) {}

  *select(branch: Expression): Steps {
    if (branch.kind !== 'path' || typeof branch.start === 'object') yield* this.read(branch, [this.root]);
    else yield* this.follow(branch.steps, [this.root], true);
  }

  /** What is above the list has its entries in its text, and may exist only through them. */
  private isAbove(node: SchemaNode): boolean {
    return node !== this.list && isWithin(this.list, node);
  }

  private *read(expression: Expression, context: Nodes): Steps<Nodes> {
    const nodes = this.holds ? yield* this.visit(expression, context) : [];
    if (nodes.some((node) => this.isAbove(node))) this.holds = false;
    return nodes;
  }

  private *visit(expression: Expression, context: Nodes): Steps<Nodes> {
    const count = this.counts.get(expression);
    if (count) {
      yield* this.visit(count.above, context);
      return [];
    }
    switch (expression.kind) {
      case 'path': {
        const { start, steps } = expression;
        const first =
          typeof start === 'object' ? yield* this.read(start, context) : start === 'root' ? [this.root] : context;
        return yield* this.follow(steps, first, false);
      }
      case 'filter': {
        const nodes = yield* this.read(expression.operand, context);
        for (const predicate of expression.predicates) yield* this.read(predicate, nodes);
        return nodes;
      }
      case 'call': {
        const { name, args } = expression;
        if (name === 'deref' || name === 'current') this.holds = false;
        for (const arg of args) yield* this.read(arg, context);
        const readsContext = args.length === 0 && FUNCTIONS.get(name)!.readsText;
        if (readsContext && context.some((node) => this.isAbove(node))) this.holds = false;
        return [];
      }
      case 'binary': {
        const both = [
          ...(yield* this.read(expression.left, context)),
          ...(yield* this.read(expression.right, context)),
        ];
        return expression.operator === '|' ? both : [];
      }
      case 'negate':
        yield* this.read(expression.operand, context);
    }
    return [];
  }

  private *follow(steps: readonly LocationStep[], nodes: Nodes, mayEnter: boolean): Steps<Nodes> {
    for (const step of simplified(steps)) nodes = yield* this.step(step, nodes, mayEnter);
    return nodes;
  }

  private *step({ axis, test, predicates }: LocationStep, sources: Nodes, mayEnter: boolean): Steps<Nodes> {
    const { list } = this;
    const [goesDown, counts] = [DOWNWARDS.includes(axis), predicates.some(isPositional)];
    const reached = new Set<SchemaNode>();
    for (const source of sources) {
      if (this.deadline.pauses()) yield;
      const [isInside, isAbove] = [isWithin(source, list), this.isAbove(source)];
      const isFar = axis === 'following' || axis === 'preceding';
      if (isFar || (!goesDown && (isAbove || source === list))) this.holds = false;
      // The text of a leaf counts as the leaf. From there, a step upwards may end at the leaf itself.
      if (source.children.length === 0 && (test.type !== 'element' || namesNode(test, source))) reached.add(source);
      for (const node of schemaAlong(axis, source)) {
        this.deadline.spend();
        if (!namesNode(test, node) && !(test.type === 'text' && node.children.length === 0)) continue;
        reached.add(node);
        if (isWithin(node, list) !== isInside && (isInside || !mayEnter || !goesDown || counts)) this.holds = false;
        if (this.isAbove(node) && (counts || axis.endsWith('sibling'))) this.holds = false;
      }
    }
    for (const predicate of predicates) yield* this.read(predicate, [...reached]);
    return [...reached];
  }
}

export function* isLocalTo(
  expression: Expression,
  root: SchemaNode,
  list: SchemaNode,
  deadline: Deadline,
  counts: CountedPaths,
): Steps<boolean> {
  const locality = new Locality(root, list, deadline, counts);
  for (const branch of branchesOf(expression)) yield* locality.select(branch);
  return locality.holds;
}
