/** What every kind of filter can do. */
import type { Stepped, Steps } from '../../common/steps.js';
import type { SchemaNode } from '../schema/node.js';
import type { AwaitedList, DataNode } from '../view/data-node.js';
import type { Pins } from '../view/pins.js';
import type { Deadline } from './deadline.js';

/** A filter looks at the instances of a node that have these pins. */
export interface Need {
  readonly node: SchemaNode;
  readonly pins: Pins;
  /** Otherwise it only matters which instances there are. */
  readonly whole: boolean;
  /** If given, it only matters how many entries have the pins. Put in how many each parent has, before `select`. */
  readonly totals?: Map<DataNode, number>;
}

/** Whether the entries of a list that have some pins can be counted without being in the tree. */
export type Countable = (list: SchemaNode, pins: Pins) => boolean;

export interface Selector {
  /** It has a regular expression, which cannot count its steps: the caller must enforce the deadline. */
  readonly hasPattern?: boolean;
  /** All that it may look at. */
  needs(deadline: Deadline, isCountable?: Countable): Stepped<Need[]>;
  /** Whether it can judge each entry of the list without the others, and all else without the list. */
  isLocalTo(list: SchemaNode, deadline: Deadline): Stepped<boolean>;
  /** Marks the nodes that it selects. It must be local to the `awaited` lists, and leaves its rules with them. */
  select(root: DataNode, deadline: Deadline, awaited?: readonly AwaitedList[]): Steps;
  /** Whether a notification passes. `everyMatch` asks for the stricter reading of subtree filters in RFC 5277. */
  matches(root: DataNode, deadline: Deadline, everyMatch: boolean): boolean;
}
