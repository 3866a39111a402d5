/** The operations that a fault can name, and what a path can mean for each. */
import { firstOf } from '../../common/lists.js';
import { isWithin, parsePattern, subtree, type Schema, type SchemaNode } from '../../yang/index.js';
import { OPERATION_MODULES, type OperationName } from '../sessions/operation-names.js';
import { aboutPath, quoted, refuse } from './given.js';

export const LOGIN = 'login';
export const APPLY = 'apply';
const MOST_NAMED = 100;

export interface NamedOperation {
  /** What a request is known by: the name of a standard operation, or else the schema path. */
  readonly key: string;
  /** For `login` and `apply`, which have none, that of `commit`. */
  readonly node: SchemaNode;
}

const ON_CONFIGURATION: readonly (OperationName | typeof APPLY)[] = [
  ...(['get-config', 'edit-config', 'edit-data', 'copy-config', 'delete-config', 'validate'] as const),
  ...(['commit', 'cancel-commit', 'discard-changes', APPLY] as const),
];
const ON_ALL_DATA: readonly OperationName[] = ['get', 'get-data', 'establish-subscription'];

const isStandard = ({ kind, name, module }: SchemaNode): boolean =>
  kind === 'rpc' && OPERATION_MODULES[name as OperationName] === module.name;

const qualified = ({ module, name }: SchemaNode): string => `${module.name}:${name}`;

/** A bare name means the standard operation, if there is one. */
export async function findOperation(schema: Schema, text: string): Promise<NamedOperation> {
  if (text === LOGIN || text === APPLY) return { key: text, node: schema.node('/ietf-netconf:commit') };
  const all = subtree(schema.root).flatMap(({ events }) => events.filter(({ kind }) => kind !== 'notification'));
  const path = text.startsWith('/') ? await aboutPath(text, () => parsePattern(schema, text)) : undefined;
  if (path?.keys.some((key) => key !== undefined)) refuse('the keys of an action go into path, not into operation');
  const named = all.filter((node) => node.path === path?.node || node.name === text || qualified(node) === text);
  const node = named.length === 1 ? named[0] : named.find(isStandard);
  if (node) return { key: isStandard(node) ? node.name : node.path, node };
  if (named.length > 1) refuse(`the operation ${quoted(text)} can be ${named.map(({ path }) => path).join(', ')}`);
  return refuse(`there is no operation ${quoted(text)}, only ${listed(all)}`);
}

/** The standard ones come first, since a vendor's modules can have thousands. */
function listed(all: readonly SchemaNode[]): string {
  const sorted = (nodes: readonly SchemaNode[]): string[] => nodes.map(({ name }) => name).sort();
  const names = [...new Set([APPLY, LOGIN, ...sorted(all.filter(isStandard)), ...sorted(all)])];
  return firstOf(names, MOST_NAMED);
}

/** Refuses a path that no such request could touch, since the fault would never apply. */
export function checkReach({ key, node }: NamedOperation, target: SchemaNode): void {
  if (node.kind === 'action') {
    if (!isWithin(node, target)) refuse(`the action ${node.path} is not within it`);
    return;
  }
  const withPath: readonly string[] = [...ON_ALL_DATA, ...ON_CONFIGURATION];
  if (!withPath.includes(key)) refuse(`${key} takes no path; those that do are actions and ${withPath.join(', ')}`);
  for (let step = target; step.parent; step = step.parent) {
    if (!step.parent.children.includes(step)) refuse(`the ${step.kind} ${step.name} is not data`);
  }
  if (!target.config && !ON_ALL_DATA.includes(key as OperationName))
    refuse(`${target.name} is state, and ${key} touches only configuration`);
}
