/** Runs an expression on the schema instead of the data, to learn which state it can look at. */
import type { Steps } from '../../common/steps.js';
import type { Deadline } from '../filter/deadline.js';
import type { FilterNames } from '../filter/names.js';
import type { Countable, Need } from '../filter/selector.js';
import { isWithin, subtree, type SchemaNode } from '../schema/node.js';
import type { DataNode } from '../view/data-node.js';
import { joinPins, leafOf, NO_PINS, sharedPins, type Pins } from '../view/pins.js';
import { DOWNWARDS, namesNode } from './axes.js';
import { SIZE_FUNCTIONS, type CountedPath, type CountedPaths } from './counts.js';
import { FUNCTIONS } from './functions.js';
import { exactPinsOf, isPositional, pinsOf, simplified } from './predicates.js';
import type { Axis, Expression, LocationStep } from './syntax.js';

/** Past this many sets of pins for one node, only what they share is kept. */
const MOST_ALTERNATIVES = 256;

/** For each schema node, the instances that have one of these sets of pins. */
class Places extends Map<SchemaNode, Pins[]> {
  add(node: SchemaNode, pins: Pins): this {
    const known = this.get(node) ?? [];
    if (known[0]?.size === 0 || known.includes(pins)) return this;
    const all = [...known, pins];
    return this.set(node, pins.size === 0 || all.length > MOST_ALTERNATIVES ? [all.reduce(sharedPins)] : all);
  }

  addAll(other: Places): this {
    for (const [node, pins] of other.each()) this.add(node, pins);
    return this;
  }

  *each(): Generator<[SchemaNode, Pins]> {
    for (const [node, all] of this) for (const pins of all) yield [node, pins];
  }
}

const ancestorsOf = (node: SchemaNode): SchemaNode[] => (node.parent ? [node.parent, ...ancestorsOf(node.parent)] : []);

/** Nothing for `following` and `preceding`, which can lead anywhere. */
export function schemaAlong(axis: Axis, node: SchemaNode): readonly SchemaNode[] {
  if (axis === 'self') return [node];
  if (axis === 'child') return node.children;
  if (axis === 'parent') return node.parent ? [node.parent] : [];
  if (axis.startsWith('descendant')) return subtree(node).slice(axis === 'descendant' ? 1 : 0);
  if (axis.startsWith('ancestor')) return axis === 'ancestor' ? ancestorsOf(node) : [node, ...ancestorsOf(node)];
  return axis.endsWith('sibling') ? (node.parent?.children ?? []) : [];
}

class Analysis {
  readonly whole = new Places();
  readonly existence = new Places();
  readonly counts = new Map<Expression, CountedPath>();
  readonly counted: Need[] = [];
  private readonly root: Places;

  constructor(
    private readonly names: FilterNames,
    private readonly deadline: Deadline,
    private readonly isCountable: Countable | undefined,
  ) {
    this.root = new Places().add(names.schema.root, NO_PINS);
  }

  /** Records what the expression reads on its way, and gives the nodes that it may yield. */
  *visit(expression: Expression, context = this.root): Steps<Places> {
    switch (expression.kind) {
      case 'path': {
        const { start, steps } = expression;
        let places =
          typeof start === 'object' ? yield* this.visit(start, context) : start === 'root' ? this.root : context;
        for (const step of simplified(steps)) places = yield* this.step(step, places);
        return places;
      }
      case 'filter':
        return yield* this.filter(yield* this.visit(expression.operand, context), expression.predicates);
      case 'call':
        return yield* this.call(expression, context);
      case 'binary': {
        if (expression.operator === 'and' || expression.operator === 'or') {
          for (const operand of [expression.left, expression.right]) yield* this.measure(operand, context);
          break;
        }
        const both = new Places()
          .addAll(yield* this.visit(expression.left, context))
          .addAll(yield* this.visit(expression.right, context));
        if (expression.operator === '|') return both;
        this.read(both, true);
        break;
      }
      case 'negate':
        this.read(yield* this.visit(expression.operand, context), true);
    }
    return new Places();
  }

  /** As `visit`, for an expression of whose nodes only the number matters. */
  private *measure(expression: Expression, context: Places): Steps {
    const steps = expression.kind === 'path' ? simplified(expression.steps) : [];
    const last = steps.pop();
    if (expression.kind !== 'path' || !last) return this.read(yield* this.visit(expression, context), false);
    const above = { ...expression, steps };
    const sources = yield* this.visit(above, context);
    const need = this.countOf(last, sources);
    if (!need) return this.read(yield* this.step(last, sources), false);
    const totals = new Map<DataNode, number>();
    this.counted.push({ ...need, totals });
    this.counts.set(expression, { above, descends: last.axis === 'descendant', totals });
  }

  /** If the step finds nothing but entries of one list, and their provider can say how many. */
  private countOf(step: LocationStep, sources: Places): Need | undefined {
    const { axis, test } = step;
    if (!this.isCountable || test.type !== 'element' || (axis !== 'child' && axis !== 'descendant')) return undefined;
    let list: SchemaNode | undefined;
    for (const source of sources.keys()) {
      for (const node of schemaAlong(axis, source)) {
        this.deadline.spend();
        if (node === list || !namesNode(test, node) || pinsOf(step, node, this.names).length === 0) continue;
        if (list || node.kind !== 'list') return undefined;
        list = node;
      }
    }
    const pins = list && exactPinsOf(step, list, this.names);
    return pins && this.isCountable(list!, pins) ? { node: list!, pins, whole: false } : undefined;
  }

  /** The keys of configuration are there without any provider, and what is selected beside them wakes its own. */
  private read(places: Places, text: boolean): void {
    for (const [node, pins] of places.each()) {
      if (!(node.isKey && node.config && pins.has(node))) (text ? this.whole : this.existence).add(node, pins);
    }
  }

  private *call({ name, args }: Expression & { kind: 'call' }, context: Places): Steps<Places> {
    const { readsText, most } = FUNCTIONS.get(name)!;
    const given = args.length === 0 && most > 0 ? [context] : [];
    for (const arg of args) {
      if (SIZE_FUNCTIONS.includes(name)) yield* this.measure(arg, context);
      else given.push(yield* this.visit(arg, context));
    }
    for (const places of given) this.read(places, readsText);
    if (name === 'deref') this.whole.addAll(this.root);
    return name === 'current' ? this.root : new Places();
  }

  private *step(step: LocationStep, sources: Places): Steps<Places> {
    const { axis, test } = step;
    if (!DOWNWARDS.includes(axis)) this.read(sources, false);
    if ((axis === 'following' || axis === 'preceding') && sources.size > 0) this.whole.addAll(this.root);
    const reached = new Places();
    for (const [source, pins] of sources.each()) {
      if (this.deadline.pauses()) yield;
      // The text of a leaf counts as the leaf. From there, a step upwards may end at the leaf itself.
      const upwards = (axis === 'parent' || axis === 'ancestor') && namesNode(test, source);
      if (source.type && (upwards || test.type !== 'element')) reached.add(source, pins);
      for (const node of schemaAlong(axis, source)) {
        this.deadline.spend();
        if (!namesNode(test, node) && !(test.type === 'text' && node.type && axis !== 'child')) continue;
        reached.add(node, DOWNWARDS.includes(axis) ? pins : pinsAbove(node, pins, axis));
      }
    }
    const pinned = new Places();
    for (const [node, above] of reached.each()) {
      if (this.deadline.pauses()) yield;
      for (const pins of pinsOf(step, node, this.names)) pinned.add(node, joinPins(above, pins));
    }
    return yield* this.filter(pinned, step.predicates);
  }

  private *filter(places: Places, predicates: readonly Expression[]): Steps<Places> {
    if (predicates.some(isPositional)) this.read(places, false);
    for (const predicate of predicates) yield* this.measure(predicate, places);
    return places;
  }
}

/** After a step up or sideways, only the pins of the instances that are still above, or reached, say anything. */
function pinsAbove(node: SchemaNode, pins: Pins, axis: Axis): Pins {
  const same = axis.endsWith('sibling') ? node.parent! : node;
  return new Map([...pins].filter(([pinned]) => isWithin(same, leafOf(pinned).parent!)));
}

export function* needsOf(
  expression: Expression,
  names: FilterNames,
  deadline: Deadline,
  isCountable?: Countable,
): Steps<[Need[], CountedPaths]> {
  const analysis = new Analysis(names, deadline, isCountable);
  analysis.whole.addAll(yield* analysis.visit(expression));
  const needs = (places: Places, whole: boolean): Need[] =>
    Array.from(places.each(), ([node, pins]) => ({ node, pins, whole }));
  return [[...needs(analysis.whole, true), ...needs(analysis.existence, false), ...analysis.counted], analysis.counts];
}
