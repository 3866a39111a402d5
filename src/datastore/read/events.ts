/** Decides who gets what of a notification: access control first (RFC 8341 §3.4.6), then the subscriber's filter. */
import {
  Branch,
  DataNode,
  Deadline,
  Names,
  nestedXml,
  OrderedEntries,
  parseElements,
  View,
  type Element,
  type Keys,
  type Schema,
  type SchemaNode,
  type Selector,
  type Value,
} from '../../yang/index.js';
import type { AccessControl } from '../access/index.js';
import { isInEvent } from '../access/mentions.js';
import type { ReadLink } from './link.js';

export interface EventFilter {
  readonly selector: Selector;
  /** It is of an RFC 5277 subscription: see `Selector.matches`. */
  readonly everyMatch: boolean;
}

/** Filters of notifications run on the main thread, and a notification is small. */
const SHARE_OF_LIMIT = 1 / 10;

interface Parsed {
  /** The ancestors of the notification, which has no place among the values of a Branch. */
  readonly tree: Branch;
  readonly notification: Branch;
  readonly keys: Keys;
}

class EventView extends View {
  constructor(private readonly parsed: Parsed) {
    super(parsed.tree);
  }

  override members(schema: SchemaNode): readonly SchemaNode[] {
    const event = this.parsed.notification.schema;
    return schema === event.parent ? [...schema.children, event] : schema.children;
  }

  override instances(parent: DataNode, child: SchemaNode): readonly DataNode[] {
    const { notification } = this.parsed;
    if (child !== notification.schema) return super.instances(parent, child);
    return [new DataNode(this, child, notification, parent, false)];
  }
}

/** It is parsed once, and only if a rule or a filter has to look into it. */
export class OutgoingEvent {
  private parsed: Parsed | undefined;

  constructor(
    private readonly xml: string,
    private readonly link: Pick<ReadLink, 'schema' | 'mentions' | 'options'>,
    private readonly access: AccessControl,
  ) {}

  /** The element as the user may see it, if they get it at all. Throws an RpcError if the filter takes too long. */
  xmlFor(user: string | undefined, filter?: EventFilter): string | undefined {
    if (!filter && !this.access.rightsOf(user)) return this.xml;
    const { schema, mentions } = this.link;
    const parsed = (this.parsed ??= parse(schema, this.xml));
    // The replay log may hold an event of a module that is no longer served.
    const notification = parsed && this.access.readableEvent(user, parsed.notification, parsed.keys, mentions);
    if (!notification || (filter && !this.matches({ ...parsed, notification }, filter))) return undefined;
    return notification === parsed.notification ? this.xml : nestedXml(schema, notification, parsed.keys);
  }

  private matches(event: Parsed, { selector, everyMatch }: EventFilter): boolean {
    const deadline = new Deadline(this.link.options.limits, SHARE_OF_LIMIT);
    const matches = (): boolean => selector.matches(new EventView(event).root, deadline, everyMatch);
    return selector.hasPattern ? deadline.enforce(matches) : matches();
  }
}

function parse(schema: Schema, xml: string): Parsed | undefined {
  let notification: Branch | undefined;
  const keys: string[] = [];
  const scalar = (leaf: SchemaNode, { text, namespaces }: Element): string =>
    new Names(schema, namespaces).canonical(leaf, text) ?? text;
  const branch = (node: SchemaNode, element: Element): Branch => {
    const named = (child: SchemaNode): Element[] =>
      element.children.filter(({ name, namespace }) => name === child.name && namespace === child.module.namespace);
    for (const event of node.events) for (const each of named(event)) notification = branch(event, each);
    const made = new Branch(
      node,
      node.children.map((child) => value(child, named(child))),
    );
    if (!isInEvent(node)) keys.unshift(...made.keys);
    return made;
  };
  const value = (node: SchemaNode, elements: Element[]): Value | undefined => {
    const [first] = elements;
    if (!first) return undefined;
    if (node.kind === 'list') return new OrderedEntries(elements.map((each) => branch(node, each)));
    if (node.kind === 'leaf-list') return elements.map((each) => scalar(node, each));
    return node.kind === 'container' ? branch(node, first) : scalar(node, first);
  };
  const tree = branch(schema.root, parseElements(xml));
  return notification && { tree, notification, keys };
}
