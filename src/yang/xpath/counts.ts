/** Paths of which only the number of nodes matters, and that end in a list whose provider can count. */
import type { DataNode } from '../view/data-node.js';
import type { Expression } from './syntax.js';
import type { NodeSet } from './values.js';

export interface CountedPath {
  /** The path without its last step. */
  readonly above: Expression;
  /** That step goes to descendants, and not only to children. */
  readonly descends: boolean;
  /** How many entries it finds under each parent of the list. */
  readonly totals: ReadonlyMap<DataNode, number>;
}

/** By the path that each stands for. */
export type CountedPaths = ReadonlyMap<Expression, CountedPath>;

/** They look at nothing of a node set but its size. */
export const SIZE_FUNCTIONS: readonly string[] = ['count', 'boolean', 'not'];

/** `sources` are the nodes of `above`. */
export function totalFrom({ descends, totals }: CountedPath, sources: NodeSet): number {
  const isReached = (node: DataNode | undefined): boolean =>
    node !== undefined && (sources.includes(node) || (descends && isReached(node.parent)));
  let total = 0;
  for (const [parent, count] of totals) if (isReached(parent)) total += count;
  return total;
}
