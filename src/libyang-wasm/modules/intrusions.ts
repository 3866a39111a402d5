/** The ways in which more modules can spoil a configuration that was valid without them. */
import type { NodeDescription, SchemaDescription } from '../schema-description.js';
import type { CompileFailure } from './compiler.js';

const ADVICE =
  'which a module in a subfolder may not; give its folder a --yang-dir of its own, or name it with --module';

function blame(culprit: string, deed: string): CompileFailure {
  return { cause: `${culprit} ${deed}`, named: [culprit], culprit };
}

export const deviationOf = (victim: string, by: string): CompileFailure => blame(by, `deviates ${victim}, ${ADVICE}`);

/** What the other modules do to those of `base`. */
export function* intrusionsInto(
  base: ReadonlySet<string>,
  { modules, nodes }: SchemaDescription,
): Generator<CompileFailure> {
  const owners = new Map<string, string>();
  for (const { name, namespace, deviations } of modules) {
    const owner = owners.get(namespace) ?? name;
    if (owner !== name) yield blame(name, `has the namespace of ${owner}, ${namespace}`);
    owners.set(namespace, owner);
    for (const other of base.has(name) ? deviations : []) if (!base.has(other)) yield deviationOf(name, other);
  }
  for (const [parent, node] of augmentations(base, nodes, ''))
    if (isDemanding(node)) yield blame(node.module, `puts a requirement on ${parent} with ${node.name}, ${ADVICE}`);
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
