/** What the predicates of a step say before any data is read. */
import type { FilterNames } from '../filter/names.js';
import { holdsNumbers, type SchemaNode } from '../schema/node.js';
import { boundsOf, joinPins, NO_PINS, type Pins } from '../view/pins.js';
import { namesNode } from './axes.js';
import { FUNCTIONS } from './functions.js';
import type { Expression, LocationStep, Operator } from './syntax.js';

const ARITHMETIC = ['+', '-', '*', 'div', 'mod'];
const MOST_ALTERNATIVES = 256;
const ANYTHING = [NO_PINS];
/** For each comparison, the same with its sides swapped. */
const MIRRORED: Partial<Record<Operator, Operator>> = {
  '=': '=',
  '!=': '!=',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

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
export function pinsOf({ predicates }: LocationStep, node: SchemaNode, names: FilterNames): readonly Pins[] {
  const positional = predicates.findIndex(isPositional);
  const leading = positional < 0 ? predicates : predicates.slice(0, positional);
  return leading.map((predicate) => alternatives(predicate, node, names)).reduce(both, ANYTHING);
}

/** The pins that an instance has if and only if it passes the step's predicates, if there are such. */
export function exactPinsOf({ predicates }: LocationStep, node: SchemaNode, names: FilterNames): Pins | undefined {
  const conditions = predicates.flatMap(conjunctsOf);
  let all = NO_PINS;
  for (const condition of conditions) {
    const [pins, other] = comparison(condition, node, names) ?? [];
    if (!pins || other || operandsOf(condition).some(hasPredicates)) return undefined;
    all = joinPins(all, pins);
  }
  // Of two pins on one leaf, only the last is left.
  return all.size === conditions.length ? all : undefined;
}

/** In `leaf[test] = 1`, the pin is needed but is not enough. */
const hasPredicates = (expression: Expression): boolean =>
  expression.kind === 'path' && expression.steps.some(({ predicates }) => predicates.length > 0);

function conjunctsOf(expression: Expression): Expression[] {
  const isAnd = expression.kind === 'binary' && expression.operator === 'and';
  return isAnd ? [...conjunctsOf(expression.left), ...conjunctsOf(expression.right)] : [expression];
}

function both(left: readonly Pins[], right: readonly Pins[]): readonly Pins[] {
  if (left.length * right.length > MOST_ALTERNATIVES) return left;
  return left.flatMap((a) => right.map((b) => joinPins(a, b)));
}

function alternatives(predicate: Expression, node: SchemaNode, names: FilterNames): readonly Pins[] {
  if (predicate.kind !== 'binary') return ANYTHING;
  const { operator, left, right } = predicate;
  if (operator !== 'and' && operator !== 'or') return comparison(predicate, node, names) ?? ANYTHING;
  const [a, b] = [alternatives(left, node, names), alternatives(right, node, names)];
  if (operator === 'and') return both(a, b);
  const either = [...a, ...b];
  return either.length > MOST_ALTERNATIVES || either.includes(NO_PINS) ? ANYTHING : either;
}

/** Of a leaf of `node` with a constant. It has no alternative if it never holds. */
function comparison(predicate: Expression, node: SchemaNode, names: FilterNames): Pins[] | undefined {
  if (predicate.kind !== 'binary' || !MIRRORED[predicate.operator]) return undefined;
  const { left, right } = predicate;
  const [path, operator, constant] =
    left.kind === 'constant' ? [right, MIRRORED[predicate.operator]!, left] : [left, predicate.operator, right];
  if (constant.kind !== 'constant' || path.kind !== 'path' || path.start !== 'context') return undefined;
  const [step, ...more] = path.steps;
  if (step?.axis !== 'child' || step.test.type !== 'element' || more.length > 0) return undefined;
  const [leaf, other] = [...node.members.values()].filter((child) => namesNode(step.test, child));
  if (!leaf) return [];
  if (leaf.kind !== 'leaf' || other) return undefined;
  const { value } = constant;
  if (operator !== '=' && operator !== '!=') return holdsNumbers(leaf) ? bounded(leaf, operator, value) : undefined;
  // A number equals many strings, such as "1" and "01".
  if (typeof value === 'number' && !holdsNumbers(leaf)) return undefined;
  if (operator === '!=' && leaf.type !== 'boolean') return undefined;
  const text = names.canonical(leaf, String(value));
  if (operator === '=') return text === undefined ? [] : [new Map([[leaf, text]])];
  return text === undefined ? undefined : [new Map([[leaf, String(text === 'false')]])];
}

function bounded(leaf: SchemaNode, operator: Operator, value: string | number): Pins[] | undefined {
  if (typeof value === 'string' && !/^\d+$/.test(value)) return undefined;
  const [below, above] = [Math.floor(Number(value)), Math.ceil(Number(value))];
  const { least, most } = boundsOf(leaf);
  if (operator.startsWith('>')) return [new Map([[least, String(operator === '>' ? below + 1 : above)]])];
  return [new Map([[most, String(operator === '<' ? above - 1 : below)]])];
}
