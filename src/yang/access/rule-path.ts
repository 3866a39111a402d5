/** The `path` of a rule: an instance identifier whose keys may be left out, or be `$USER` (RFC 8341 §3.5.2). */
import { keyLeaves, type SchemaNode } from '../schema/node.js';
import type { Schema } from '../schema/schema.js';
import { parseXPath, type Expression, type LocationStep } from '../xpath/syntax.js';
import { XPathError } from '../xpath/tokens.js';

interface RuleTarget {
  readonly node: SchemaNode;
  /** The values that the rule demands, by their places among the keys of an instance. */
  readonly keys: readonly (readonly [place: number, text: string])[];
}

/** Takes the path in its canonical form. Throws an XPathError if it is not such a path. */
export function parseRulePath(schema: Schema, path: string, user: string): RuleTarget {
  const expression = parseXPath(path, {
    moduleOf: (prefix) => prefix,
    checkCall: () => refuse('it cannot call a function'),
    variables: { USER: user },
  });
  if (expression.kind !== 'path' || expression.start !== 'root') refuse('it must start at the root');
  let node = schema.root;
  const keys = [];
  for (const step of expression.steps) {
    node = childOf(node, step);
    for (const predicate of step.predicates) keys.push(keyOf(node, predicate));
  }
  return { node, keys };
}

/** Undefined for a path that names no node, or has a key with both kinds of quote. */
export function instanceAt(schema: Schema, path: string): { node: SchemaNode; keys: string[] } | undefined {
  try {
    const target = parseRulePath(schema, path, '');
    const keys: string[] = [];
    for (const [place, text] of target.keys) keys[place] = text;
    return { node: target.node, keys };
  } catch (error) {
    if (error instanceof XPathError) return undefined;
    throw error;
  }
}

function refuse(reason: string): never {
  throw new XPathError(reason);
}

function childOf(parent: SchemaNode, { axis, test }: LocationStep): SchemaNode {
  if (axis !== 'child' || test.type !== 'element' || !test.name) refuse('each step must name a child');
  const module = test.module ?? parent.module.name;
  const member = module === parent.module.name ? test.name : `${module}:${test.name}`;
  return parent.members.get(member) ?? refuse(`there is no node ${parent.path}/${member}`);
}

function keyOf(node: SchemaNode, predicate: Expression): [number, string] {
  const reason = `a predicate on ${node.name} must compare a key with a value or with $USER`;
  if (predicate.kind !== 'binary' || predicate.operator !== '=') refuse(reason);
  const { left, right } = predicate;
  if (left.kind !== 'path' || left.steps.length !== 1 || right.kind !== 'constant') refuse(reason);
  const [step] = left.steps as [LocationStep];
  const all = keyLeaves(node);
  const place = node.kind === 'leaf-list' && step.axis === 'self' ? all.length : all.indexOf(childOf(node, step));
  return place < 0 ? refuse(reason) : [place, String(right.value)];
}
