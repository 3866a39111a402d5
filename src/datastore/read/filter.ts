/** What both kinds of filter can do. */
import type { Limits } from '../../common/limits.js';
import type { Schema } from '../../yang/schema/schema.js';
import { XPathFilter } from '../xpath/index.js';
import type { DataNode } from './data-node.js';
import type { Deadline } from './deadline.js';
import type { Need } from './demand.js';
import { Names, type Values } from './names.js';
import { NO_PINS } from './pins.js';
import type { Filter } from './request.js';
import { SubtreeFilter } from './subtree.js';

export interface Selector {
  /** It has a regular expression, which cannot count its steps: the caller must enforce the deadline. */
  readonly hasPattern?: boolean;
  /** All that it may look at. */
  needs(deadline: Deadline): Need[];
  /** Marks the nodes that it selects. */
  select(root: DataNode, deadline: Deadline): void;
  /** Whether a notification passes. `everyMatch` asks for the stricter reading of subtree filters in RFC 5277. */
  matches(root: DataNode, deadline: Deadline, everyMatch: boolean): boolean;
}

/** Throws an RpcError if the filter is at fault. */
export function compileFilter(schema: Schema, limits: Limits, filter?: Filter, values?: Values): Selector {
  if (filter?.type === 'subtree') return new SubtreeFilter(schema, filter.xml, filter.namespaces, values);
  if (filter) return new XPathFilter(filter.text, new Names(schema, filter.namespaces, values), limits);
  return {
    needs: () => [{ node: schema.root, pins: NO_PINS, whole: true }],
    select: (root) => root.select(),
    matches: () => true,
  };
}
