/**
 * YANG, as both threads use it: the compiled schema (schema/), data trees that never change (tree/), their XML and JSON
 * (codec/), a tree as one reader sees it (view/), the filters that select in a view (filter/, xpath/), and the rules of
 * access (access/). Nothing here knows a datastore, a session or a thread.
 */
export { refusalOfOperation } from './access/operation.js';
export { NACM, Policy, RECOVERY_USER } from './access/policy.js';
export { Rights, type Access } from './access/rights.js';
export { instanceAt } from './access/rule-path.js';
export { anydataJson, selfContained, withModuleNames } from './codec/anydata.js';
export { fromJson, toJson, type JsonObject } from './codec/json.js';
export { notificationFromXml, type NotificationTree } from './codec/notification.js';
export {
  branchXml,
  childrenXml,
  declarationsXml,
  escapeXml,
  leafXml,
  nestedXml,
  openTag,
  outputXml,
} from './codec/xml.js';
export { compileFilter, type Filter } from './filter/compile.js';
export { Deadline } from './filter/deadline.js';
export { derivedFrom, FilterNames, type Values } from './filter/names.js';
export type { Countable, Need, Selector } from './filter/selector.js';
export type { InstancePath, Keys, PartialKeys, SchemaPath } from './names.js';
export { ERROR_TAGS, RpcError, throwAll, type ErrorDetail, type ErrorInfo, type ErrorTag } from './rpc-error.js';
export {
  holdsState,
  isData,
  isImplicit,
  isLeaf,
  isStructural,
  isWithin,
  keyLeaves,
  outputOf,
  perNode,
  route,
  subtree,
  type Module,
  type SchemaNode,
} from './schema/node.js';
export { whyOmitted } from './schema/omissions.js';
export { parsePath } from './schema/parse-path.js';
export { itemPredicate, pathText, printPath, qualifyPath } from './schema/paths.js';
export { namingLeaves, parsePattern, type PathPattern } from './schema/pattern.js';
export { Schema } from './schema/schema.js';
export {
  arrayOf,
  Branch,
  sameItems,
  scalarOf,
  textOf,
  type Entries,
  type EntryChange,
  type Items,
  type Scalar,
  type Value,
} from './tree/branch.js';
export { effectiveValue } from './tree/defaults.js';
export { differences, differsBesides, type Difference } from './tree/diff.js';
export {
  changedEntries,
  entriesFrom,
  entriesOf,
  entryId,
  entrySteps,
  isReordered,
  movedEntries,
  OrderedEntries,
  sequenceOf,
  withChanges,
  type EntryStep,
} from './tree/entries.js';
export { countOf, isSequenced, itemSequence, itemsFor } from './tree/items.js';
export { compareScalars } from './tree/order.js';
export { longestRise } from './tree/rise.js';
export { Sequence, type SequenceDraft } from './tree/sequence.js';
export { rivalsOf, share, unlessEmpty, withManyChanges, withValue, withValues } from './tree/share.js';
export { SortedEntries } from './tree/sorted-entries.js';
export { DataNode, documentOrder, type AwaitedList } from './view/data-node.js';
export { entriesWith, isBound, leafOf, sharedPins, type Pins } from './view/pins.js';
export { isDefault, View, type WithDefaults } from './view/view.js';
export type * from './members.js';
export type * from './shapes.js';
