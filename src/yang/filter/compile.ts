/** From a filter as a client gives it to one that can run. */
import type { Limits } from '../../common/limits.js';
import type { Namespaces } from '../../common/namespaces.js';
import { stepsOf } from '../../common/steps.js';
import type { Schema } from '../schema/schema.js';
import { NO_PINS } from '../view/pins.js';
import { XPathFilter } from '../xpath/index.js';
import { FilterNames, type Values } from './names.js';
import type { Selector } from './selector.js';
import { SubtreeFilter } from './subtree.js';

export type Filter =
  /** The inside of `<filter>`. */
  | { readonly type: 'subtree'; readonly xml: string; readonly namespaces: Namespaces }
  | { readonly type: 'xpath'; readonly text: string; readonly namespaces: Namespaces };

/** Throws an RpcError if the filter is at fault. */
export function compileFilter(schema: Schema, limits: Limits, filter?: Filter, values?: Values): Selector {
  if (filter?.type === 'subtree') return new SubtreeFilter(schema, filter.xml, filter.namespaces, values);
  if (filter) return new XPathFilter(filter.text, new FilterNames(schema, filter.namespaces, values), limits);
  return {
    needs: () => [{ node: schema.root, pins: NO_PINS, whole: true }],
    isLocalTo: () => true,
    select: (root) => stepsOf(root.select()),
    matches: () => true,
  };
}
