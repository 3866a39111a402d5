/** Decides who gets what of an event: access control first (RFC 8341 §3.4.6), then the subscriber's filter. */
import type { Limits } from '../../common/limits.js';
import { compileFilter, Deadline, type Filter, type NotificationTree, type Schema } from '../../yang/index.js';
import type { AccessControl } from '../access/index.js';
import type { Mention } from '../binding.js';
import type { Encoding } from '../read/request.js';
import { EventRecord } from './record.js';
import { EventView } from './view.js';

export interface SelectionContext {
  readonly schema: Schema;
  readonly limits: Limits;
  readonly access: AccessControl;
  readonly mentions: readonly Mention[];
}

export interface SelectionRequest {
  readonly user?: string;
  readonly filter?: Filter;
  /** For a subscription of RFC 5277: see `Selector.matches`. */
  readonly everyMatch?: boolean;
  /** The subscriber's, XML if left out. A filter tests values as they are written in it. */
  readonly encoding?: Encoding;
}

/** What a subscriber gets of an event: the same record, one with less in it, or none. A costly filter throws. */
export type EventSelection = (event: EventRecord) => EventRecord | undefined;

/** Filters of events run on the main thread, and an event is small. */
const SHARE_OF_LIMIT = 1 / 10;

/** Throws an RpcError if the filter is at fault. */
export function eventSelection(
  { schema, limits, access, mentions }: SelectionContext,
  { user, filter, everyMatch = false, encoding = 'xml' }: SelectionRequest,
): EventSelection {
  const selector = filter && compileFilter(schema, limits, filter);
  const passes = (tree: NotificationTree): boolean => {
    if (!selector) return true;
    const deadline = new Deadline(limits, SHARE_OF_LIMIT);
    const matches = (): boolean => selector.matches(new EventView(schema, tree, encoding).root, deadline, everyMatch);
    return selector.hasPattern ? deadline.enforce(matches) : matches();
  };
  return (event) => {
    // A stored event then goes out as it is, unread.
    if (!selector && encoding === 'xml' && !access.rightsOf(user)) return event;
    if (!event.isInSchema) return undefined;
    const { content: whole, keys } = event.tree;
    const content = access.readableEvent(user, whole, keys, mentions);
    if (!content || !passes({ content, keys })) return undefined;
    return content === whole ? event : new EventRecord(schema, event.time, { content, keys });
  };
}
