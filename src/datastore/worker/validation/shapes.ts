/**
 * Where no XPath reads values or looks outside of an entry, libyang's verdict depends only on which nodes are set and
 * how often: on the entry's shape. So its verdict on a shape is kept, and entries of that shape are not shown to it again.
 */
import {
  countOf,
  isImplicit,
  isStructural,
  perNode,
  route,
  type Branch,
  type Items,
  type SchemaNode,
} from '../../../yang/index.js';

/** For each list. A shape counts the entries of the lists inside, so there is no end to them. */
const MOST_SHAPES = 1000;

export class Shapes {
  private readonly proven = new Map<SchemaNode, Set<string>>();

  /** Takes an entry in which libyang has found no fault. */
  prove(entry: Branch): void {
    const shape = shapeOf(entry.schema, entry);
    if (shape === undefined) return;
    const shapes = this.proven.get(entry.schema) ?? new Set<string>();
    if (shapes.size === MOST_SHAPES) shapes.clear();
    this.proven.set(entry.schema, shapes.add(shape));
  }

  isProven(entry: Branch): boolean {
    return this.proven.get(entry.schema)?.has(shapeOf(entry.schema, entry) ?? 'none') ?? false;
  }
}

/** Then it has no `when` to decide. */
export const hasShape = (entry: Branch): boolean => shapeOf(entry.schema, entry) !== undefined;

/** `and`, `or`, `not` and their brackets. */
const LOGIC = /(?<![\w.:/-])(?:not\s*\(|(?:and|or)(?![\w.:/-])\s*\(?)|\)/g;
/** Up, and then down by names. `div` and `mod` are operators. */
const PLAIN_PATH = /^(?!div$|mod$)((?:\.\.\/)*)[a-z_][\w.:-]*(?:\/[a-z_][\w.:-]*)*$/i;

/** Whether a node has a constraint other than a `must` that only asks which nodes of the same entry exist. */
const readsMore = perNode((node) => {
  const entry = node.lists.at(-1);
  if (!entry || node.constraints.length === 0) return node.constraints.length > 0;
  const depth = route(node).length - route(entry).length;
  const inBody = new Set(bodyOf(entry).map(({ id }) => id));
  const staysInside = (path: string): boolean =>
    (PLAIN_PATH.exec(path)?.[1]!.length ?? Infinity) <= '../'.length * depth;
  return !node.constraints.every(
    ({ kind, expression, atoms }) =>
      kind === 'must' &&
      !expression.includes('::') &&
      expression.replace(LOGIC, ' ').trim().split(/\s+/).every(staysInside) &&
      atoms.every(({ id }) => inBody.has(id)),
  );
});

function bodyOf(node: SchemaNode): SchemaNode[] {
  return [node, ...node.children.flatMap((child) => (child.kind === 'list' ? [child] : bodyOf(child)))];
}

/** Undefined if a constraint applies that the shape does not decide. A container without presence has a shape even where nothing is set in it. */
function shapeOf(schema: SchemaNode, branch: Branch | undefined): string | undefined {
  if (readsMore(schema)) return undefined;
  let shape = branch ? '(' : '[';
  for (const child of schema.children) {
    if (!child.config) continue;
    const value = branch?.get(child);
    if (child.conditional || (readsMore(child) && (value !== undefined || isImplicit(child)))) return undefined;
    if (child.kind === 'container' && (value || isStructural(child))) {
      const inside = shapeOf(child, value as Branch | undefined);
      if (inside === undefined) return undefined;
      shape += inside;
    } else if (value === undefined) shape += '-';
    else if (child.kind === 'list') shape += `${branch!.entries(child)!.size},`;
    else shape += child.kind === 'leaf-list' ? `${countOf(value as Items)},` : '+';
  }
  return shape;
}
