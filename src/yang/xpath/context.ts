/** What a function may know of the evaluation that calls it (XPath 1.0 §1). */
import type { Deadline } from '../filter/deadline.js';
import type { FilterNames } from '../filter/names.js';
import type { DataNode } from '../view/data-node.js';
import type { Expression } from './syntax.js';
import type { XPathValue } from './values.js';

export interface Context {
  readonly node: DataNode;
  readonly position: number;
  readonly size: number;
  /** What current() gives. */
  readonly current: DataNode;
}

export interface Evaluation {
  readonly names: FilterNames;
  readonly deadline: Deadline;
  evaluateAt(expression: Expression, node: DataNode): XPathValue;
}
