/** The two encodings of a reply: XML (RFC 7950 §7) and JSON (RFC 7951). */
import {
  anydataJson,
  declarationsXml,
  escapeXml,
  leafXml,
  openTag,
  perNode,
  type DataNode,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '../../../yang/index.js';
import type { Annotations } from './annotations.js';

export abstract class Writer {
  protected text = '';
  protected depth = 0;

  /** With `indented`, each node has its own line. */
  constructor(private readonly indented = false) {}

  get length(): number {
    return this.text.length;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text;
  }

  abstract open(node: DataNode): void;
  abstract close(node: DataNode): void;
  abstract leaf(node: DataNode): void;
  abstract end(): void;

  protected newLine(): string {
    return this.indented ? `\n${'  '.repeat(this.depth)}` : '';
  }
}

const tagsOf = perNode((node) => ({ start: `${openTag(node)}>`, end: `</${node.name}>` }));

export class XmlWriter extends Writer {
  constructor(
    private readonly schema: Schema,
    private readonly annotations?: Annotations,
    indented?: boolean,
  ) {
    super(indented);
  }

  open(node: DataNode): void {
    const attributes = this.attributes(node);
    this.text += this.newLine() + (attributes ? `${openTag(node.schema)}${attributes}>` : tagsOf(node.schema).start);
    this.depth++;
  }

  close(node: DataNode): void {
    this.depth--;
    this.text += this.newLine() + tagsOf(node.schema).end;
  }

  leaf(node: DataNode): void {
    const { schema, value } = node;
    const attributes = this.attributes(node);
    if (attributes || schema.hasPrefixes || !schema.type || typeof value === 'object') {
      this.text += this.newLine() + leafXml(this.schema, schema, value as Scalar, attributes);
    } else {
      const { start, end } = tagsOf(schema);
      this.text += this.newLine() + start + (typeof value === 'string' ? escapeXml(value) : String(value)) + end;
    }
  }

  end(): void {
    this.text += this.newLine();
  }

  /** An outermost element has no parent to take its namespace from. */
  private attributes(node: DataNode): string | undefined {
    const { module, parent } = node.schema;
    if (this.depth === 0 && module === parent?.module) return declarationsXml({ '': module.namespace });
    return this.annotations?.attributes(node);
  }
}

const isArray = (node: SchemaNode | undefined): boolean => node?.kind === 'list' || node?.kind === 'leaf-list';

export class JsonWriter extends Writer {
  /** The last member of each object that is open. */
  private readonly members: (SchemaNode | undefined)[] = [];

  constructor(
    private readonly schema: Schema,
    indented?: boolean,
  ) {
    super(indented);
    this.openObject();
  }

  open(node: DataNode): void {
    this.place(node.schema);
    this.openObject();
  }

  close(): void {
    const last = this.members.pop();
    if (isArray(last)) this.closeWith(']');
    this.closeWith('}');
  }

  leaf(node: DataNode): void {
    this.place(node.schema);
    this.text += JSON.stringify(node.schema.kind === 'anydata' ? anydataJson(this.schema, node.text) : node.value);
  }

  end(): void {
    this.close();
    this.text += this.newLine();
  }

  /** Writes all that comes before the next value of a member. */
  private place(node: SchemaNode): void {
    const last = this.members.pop();
    this.members.push(node);
    if (last !== node && isArray(last)) this.closeWith(']');
    const line = this.newLine();
    this.text += last ? `,${line}` : line;
    if (last === node) return;
    this.text += `"${node.member}":${line && ' '}`;
    if (!isArray(node)) return;
    this.depth++;
    this.text += `[${this.newLine()}`;
  }

  private openObject(): void {
    this.text += '{';
    this.members.push(undefined);
    this.depth++;
  }

  private closeWith(bracket: string): void {
    this.depth--;
    this.text += this.newLine() + bracket;
  }
}
