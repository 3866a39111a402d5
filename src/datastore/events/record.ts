/** One event (RFC 8639 §1.2). Many subscribers share it, so each of its forms is made once, when first asked for. */
import {
  anydataJson,
  Branch,
  nestedXml,
  notificationFromXml,
  toJson,
  type JsonObject,
  type Keys,
  type NotificationTree,
  type Schema,
  type SchemaPath,
} from '../../yang/index.js';
import type { Encoding } from '../read/request.js';

export class EventRecord {
  private known: NotificationTree | undefined;
  private printed: string | undefined;
  private json: JsonObject | undefined;

  /**
   * `source` is the data, or the `xml` that was stored of it. Anydata in a tree is text: XML, unless the event was made
   * for one subscriber, who reads JSON.
   */
  constructor(
    private readonly schema: Schema,
    /** Milliseconds since 1970. */
    readonly time: number,
    source: NotificationTree | string,
    private readonly anydata: Encoding = 'xml',
  ) {
    if (typeof source === 'string') this.printed = source;
    else this.known = source;
  }

  get path(): SchemaPath {
    return this.tree.content.schema.path;
  }

  /** Of the lists above a nested notification. */
  get keys(): Keys {
    return this.tree.keys;
  }

  /** The members of the notification, as RFC 7951 has them. */
  get value(): JsonObject {
    const anydata = (text: string): unknown =>
      this.anydata === 'json' ? JSON.parse(text) : anydataJson(this.schema, text);
    return (this.json ??= toJson(this.tree.content, { anydata }));
  }

  /** The notification's element inside its ancestors (RFC 7950 §7.16.2). */
  get xml(): string {
    return (this.printed ??= nestedXml(this.schema, this.tree.content, this.keys));
  }

  /** What it counts for against a limit: its characters in XML, unless it was made for a subscriber who reads JSON. */
  get size(): number {
    return (this.anydata === 'json' ? JSON.stringify(this.value) : this.xml).length;
  }

  /** False for a stored event of a module that is no longer served. It has `xml`, but no data. */
  get isInSchema(): boolean {
    return this.tree.content.schema.kind === 'notification';
  }

  get tree(): NotificationTree {
    const { schema } = this;
    return (this.known ??= notificationFromXml(schema, this.xml) ?? { content: new Branch(schema.root), keys: [] });
  }
}
