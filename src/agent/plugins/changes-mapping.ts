/** Reads the arguments of `change.map`. The datastore checks the data itself. */
import { InputError, messageOf } from '../../common/errors.js';
import type { MappedNode } from '../../datastore/index.js';
import { isData, keyLeaves, parsePath, type InstancePath } from '../../yang/index.js';
import type { ImplementableModules } from './paths.js';

/** Throws an InputError. A path that ends at a whole list or leaf-list takes one entry or item, or an array of them. */
export function mappedNodes(
  modules: ImplementableModules,
  target: string,
  given: unknown,
  options: unknown = {},
): MappedNode[] {
  const refuse = (reason: string): never => {
    throw new InputError(`change.map: ${reason}`);
  };
  if (typeof target !== 'string' || given === undefined) refuse('it takes a path and a value');
  if (typeof options !== 'object' || options === null) refuse('its options must be an object');
  const { replace = false, ...others } = options as { replace?: unknown };
  for (const name in others) refuse(`it has no option ${name}, only replace`);
  const replaces = typeof replace === 'boolean' ? replace : refuse('replace must be true or false');
  let path: InstancePath, value: unknown;
  try {
    // A copy, since the node is set from it again after a request that has left it out.
    value = JSON.parse(JSON.stringify(given));
    path = parsePath(modules.schema, target);
  } catch (error) {
    return refuse(messageOf(error));
  }
  const node = modules.schema.node(path.node);
  if (!node.parent || node.isKey || !node.config || !isData(node) || !modules.isOwn(node))
    refuse(`${target} is not a node of configuration in the agent's own modules, other than a key`);
  const above = keyLeaves(node.parent!).length;
  if (!node.kind.endsWith('list') || path.keys.length > above) return [{ path, value, replaces }];
  return (Array.isArray(value) ? (value as unknown[]) : [value]).map((each) => {
    const members = Object(each) as Record<string, unknown>;
    const own =
      node.kind === 'list'
        ? node.keys.map(({ name }) => members[name] ?? refuse(`${target} lacks its key ${name}`))
        : [each];
    return { path: { node: path.node, keys: [...path.keys, ...own.map(String)] }, value: each, replaces };
  });
}
