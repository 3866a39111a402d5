/** What every kind of filter can do. */
import type { SchemaNode } from '../schema/node.js';
import type { DataNode } from '../view/data-node.js';
import type { Pins } from '../view/pins.js';
import type { Deadline } from './deadline.js';

/** A filter looks at the instances of a node that have these pins. */
export interface Need {
  readonly node: SchemaNode;
  readonly pins: Pins;
  /** Otherwise it only matters which instances there are. */
  readonly whole: boolean;
}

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
