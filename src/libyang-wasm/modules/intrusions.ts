/** The ways in which more modules can spoil a configuration that was valid without them. */
import type { NodeDescription, SchemaDescription } from '../schema-description.js';
import type { CompileFailure } from './compiler.js';

const ADVICE = 'which a module in a subfolder may not; give its folder a --yang-dir of its own';

/** The first thing that the other modules do to those of `base`. */
export function intrusionInto(
  base: ReadonlySet<string>,
  { modules, nodes }: SchemaDescription,
): CompileFailure | undefined {
  const owners = new Map<string, string>();
  for (const { name, namespace, deviations } of modules) {
    const owner = owners.get(namespace) ?? name;
    if (owner !== name) return { cause: `${name} has the namespace of ${owner}, ${namespace}`, named: [name] };
    owners.set(namespace, name);
    const deviating = base.has(name) && deviations.find((other) => !base.has(other));
    if (deviating) return { cause: `${deviating} deviates ${name}, ${ADVICE}`, named: [deviating] };
  }
  for (const [parent, node] of augmentations(base, nodes, '')) {
    if (isDemanding(node))
      return {
        cause: `${node.module} puts a requirement on ${parent} with ${node.name}, ${ADVICE}`,
        named: [node.module],
      };
  }
  return undefined;
}

function* augmentations(
  base: ReadonlySet<string>,
  nodes: readonly NodeDescription[],
  parent: string,
): Generator<readonly [parent: string, NodeDescription]> {
  for (const node of nodes) {
    if (base.has(node.module)) yield* augmentations(base, node.children ?? [], `${parent}/${node.name}`);
    else if (parent) yield [parent, node];
  }
}

/** Data can be invalid through the node without holding it. Only configuration and input have `constraints`. */
function isDemanding(node: NodeDescription): boolean {
  const { kind, constraints, children = [] } = node;
  if (!constraints || kind === 'case') return false;
  if (node.mandatory) return true;
  if (kind === 'choice')
    return children.find(({ id }) => id === node.defaultCase)?.children?.some(isDemanding) ?? false;
  const isImplicit = node.defaults !== undefined || (kind === 'container' && !node.presence);
  return isImplicit && (constraints.some((each) => each.kind !== 'when') || children.some(isDemanding));
}
