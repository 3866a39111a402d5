/** An event as a filter sees it: the notification inside its ancestors, which hold nothing but their keys. */
import {
  Branch,
  DataNode,
  OrderedEntries,
  qualifyPath,
  route,
  View,
  type NotificationTree,
  type Scalar,
  type Schema,
  type SchemaNode,
  type Value,
} from '../../yang/index.js';
import type { Encoding } from '../read/request.js';

export class EventView extends View {
  /** It has no place among the values of its parent. */
  private readonly notification: Branch;

  constructor(
    private readonly schema: Schema,
    { content, keys }: NotificationTree,
    private readonly encoding: Encoding,
  ) {
    super(ancestors(schema.root, route(content.schema).slice(0, -1), keys));
    this.notification = content;
  }

  override members(node: SchemaNode): readonly SchemaNode[] {
    const event = this.notification.schema;
    return node === event.parent ? [...node.children, event] : node.children;
  }

  override instances(parent: DataNode, child: SchemaNode): readonly DataNode[] {
    const { notification } = this;
    if (child !== notification.schema) return super.instances(parent, child);
    return [new DataNode(this, child, notification, parent, false)];
  }

  /** In XML each name of a path has a prefix. */
  override node(parent: DataNode, node: SchemaNode, value: Branch | Scalar, implicit?: boolean): DataNode | undefined {
    const isPath = node.type === 'instance-identifier' && typeof value === 'string' && this.encoding === 'xml';
    return super.node(parent, node, isPath ? qualifyPath(this.schema, value).text : value, implicit);
  }
}

function ancestors(node: SchemaNode, [next, ...below]: readonly SchemaNode[], keys: readonly string[]): Branch {
  // Keys are the first children.
  const values: Value[] = keys.slice(0, node.keys.length);
  if (next) {
    const inner = ancestors(next, below, keys.slice(node.keys.length));
    values[next.index] = next.kind === 'list' ? new OrderedEntries([inner]) : inner;
  }
  return new Branch(node, values);
}
