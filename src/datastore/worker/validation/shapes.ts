/**
 * Where no XPath applies in an entry, libyang's verdict depends only on which nodes are set and how often: on the
 * entry's shape. So libyang's verdict on a shape is kept, and entries of that shape are not shown to it again.
 */
import { countOf, isImplicit, isStructural, type Branch, type Items, type SchemaNode } from '../../../yang/index.js';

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

/** Undefined if a constraint applies. A container without presence has a shape even where nothing is set in it. */
function shapeOf(schema: SchemaNode, branch: Branch | undefined): string | undefined {
  if (schema.constraints.length > 0) return undefined;
  let shape = branch ? '(' : '[';
  for (const child of schema.children) {
    if (!child.config) continue;
    const value = branch?.get(child);
    if (child.conditional || (child.constraints.length > 0 && (value !== undefined || isImplicit(child))))
      return undefined;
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
