/** What the predicates of a step say before any data is read. */
import type { Names } from '../filter/names.js';
import { holdsNumbers, type SchemaNode } from '../schema/node.js';
import { joinPins, NO_PINS, type Pins } from '../view/pins.js';
import { namesNode } from './axes.js';
import { FUNCTIONS } from './functions.js';
import type { Expression, LocationStep } from './syntax.js';

const ARITHMETIC = ['+', '-', '*', 'div', 'mod'];
const MOST_ALTERNATIVES = 256;
const ANYTHING = [NO_PINS];

export function typeOf(expression: Expression): 'nodes' | 'number' | 'string' | 'boolean' {
  if (expression.kind === 'constant') return typeof expression.value === 'number' ? 'number' : 'string';
  if (expression.kind === 'call') return FUNCTIONS.get(expression.name)!.gives;
  if (expression.kind === 'negate') return 'number';
  if (expression.kind !== 'binary' || expression.operator === '|') return 'nodes';
  return ARITHMETIC.includes(expression.operator) ? 'number' : 'boolean';
}

/** The parts that have the same context as the whole. */
function operandsOf(expression: Expression): readonly Expression[] {
  if (expression.kind === 'call') return expression.args;
  if (expression.kind === 'binary') return [expression.left, expression.right];
  if (expression.kind === 'path') return typeof expression.start === 'object' ? [expression.start] : [];
  return expression.kind === 'constant' ? [] : [expression.operand];
}

/** The operands of a union, or else the expression. */
export function branchesOf(expression: Expression): Expression[] {
  const isUnion = expression.kind === 'binary' && expression.operator === '|';
  return isUnion ? [...branchesOf(expression.left), ...branchesOf(expression.right)] : [expression];
}

function usesPosition(expression: Expression): boolean {
  if (expression.kind === 'call' && ['position', 'last'].includes(expression.name)) return true;
  return operandsOf(expression).some(usesPosition);
}

/** Whether a predicate's verdict on one node depends on which other nodes there are. */
export function isPositional(predicate: Expression): boolean {
  return typeOf(predicate) === 'number' || usesPosition(predicate);
}

/** `//name` searches the descendants, unless positions among siblings matter. */
export function simplified(steps: readonly LocationStep[]): LocationStep[] {
  const result: LocationStep[] = [];
  for (const step of steps) {
    const last = result.at(-1);
    const afterSlashes = last?.axis === 'descendant-or-self' && last.test.type === 'node' && !last.predicates.length;
    const joins = afterSlashes && step.axis === 'child' && !step.predicates.some(isPositional);
    if (joins) result[result.length - 1] = { ...step, axis: 'descendant' };
    else result.push(step);
  }
  return result;
}

/** An instance of `node` that passes the step's predicates has one of these sets of pins. */
export function pinsOf({ predicates }: LocationStep, node: SchemaNode, names: Names): readonly Pins[] {
  const positional = predicates.findIndex(isPositional);
  const leading = positional < 0 ? predicates : predicates.slice(0, positional);
  return leading.map((predicate) => alternatives(predicate, node, names)).reduce(both, ANYTHING);
}

function both(left: readonly Pins[], right: readonly Pins[]): readonly Pins[] {
  if (left.length * right.length > MOST_ALTERNATIVES) return left;
  return left.flatMap((a) => right.map((b) => joinPins(a, b)));
}

function alternatives(predicate: Expression, node: SchemaNode, names: Names): readonly Pins[] {
  if (predicate.kind !== 'binary') return ANYTHING;
  const { operator, left, right } = predicate;
  if (operator === '=') return equality(left, right, node, names) ?? equality(right, left, node, names) ?? ANYTHING;
  if (operator !== 'and' && operator !== 'or') return ANYTHING;
  const [a, b] = [alternatives(left, node, names), alternatives(right, node, names)];
  if (operator === 'and') return both(a, b);
  const either = [...a, ...b];
  return either.length > MOST_ALTERNATIVES || either.includes(NO_PINS) ? ANYTHING : either;
}

function equality(path: Expression, constant: Expression, node: SchemaNode, names: Names): Pins[] | undefined {
  if (constant.kind !== 'constant' || path.kind !== 'path' || path.start !== 'context') return undefined;
  const [step, ...more] = path.steps;
  if (step?.axis !== 'child' || step.test.type !== 'element' || more.length > 0) return undefined;
  const [leaf, other] = [...node.members.values()].filter((child) => namesNode(step.test, child));
  if (!leaf) return [];
  if (leaf.kind !== 'leaf' || other) return undefined;
  // A number equals many strings, such as "1" and "01".
  if (typeof constant.value === 'number' && !holdsNumbers(leaf)) return undefined;
  const text = names.canonical(leaf, String(constant.value));
  return text === undefined ? [] : [new Map([[leaf, text]])];
}
