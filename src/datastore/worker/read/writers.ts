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
import type { Annotations, Metadata } from './annotations.js';

export abstract class Writer {
  protected text = '';
  protected depth = 0;

  /** With `indented`, each node has its own line. */
  constructor(protected readonly indented = false) {}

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
    const attributes = this.annotations?.attributes(node, this.depth === 0);
    if (this.depth > 0 || module !== parent?.module) return attributes;
    return declarationsXml({ '': module.namespace }) + (attributes ?? '');
  }
}

const isArray = (node: SchemaNode | undefined): boolean => node?.kind === 'list' || node?.kind === 'leaf-list';

export class JsonWriter extends Writer {
  /** The last member of each object that is open. */
  private readonly members: (SchemaNode | '@' | undefined)[] = [];
  /** Of the items of the leaf-list that is being written. It follows their array (RFC 7952 §5.2.4). */
  private itemMetadata: (Metadata | undefined)[] = [];

  constructor(
    private readonly schema: Schema,
    private readonly annotations?: Annotations,
    indented?: boolean,
  ) {
    super(indented);
    this.openObject();
  }

  open(node: DataNode): void {
    const metadata = this.metadataOf(node);
    this.place(node.schema);
    this.openObject();
    if (!metadata) return;
    this.text += this.newLine() + this.label('@') + JSON.stringify(metadata);
    this.members[this.members.length - 1] = '@';
  }

  close(): void {
    this.endMember();
    this.members.pop();
    this.closeWith('}');
  }

  leaf(node: DataNode): void {
    const { schema } = node;
    const metadata = this.metadataOf(node);
    this.place(schema);
    if (schema.kind === 'anydata') {
      const content = anydataJson(this.schema, node.text);
      this.text += JSON.stringify(metadata ? { '@': metadata, ...content } : content);
      return;
    }
    this.text += JSON.stringify(node.value);
    if (schema.kind === 'leaf-list') this.itemMetadata.push(metadata);
    else if (metadata) this.annotate(schema, metadata);
  }

  end(): void {
    this.close();
    this.text += this.newLine();
  }

  private get atTop(): boolean {
    return this.members.length === 1;
  }

  private metadataOf(node: DataNode): Metadata | undefined {
    return this.annotations?.metadata(node, this.atTop);
  }

  /** RFC 7951 §4: an outermost member always has its module's name. */
  private nameOf(node: SchemaNode): string {
    return this.atTop ? `${node.module.name}:${node.name}` : node.member;
  }

  private label(name: string): string {
    return this.indented ? `"${name}": ` : `"${name}":`;
  }

  /** Writes all that comes before the next value of a member. */
  private place(node: SchemaNode): void {
    const last = this.members.at(-1);
    if (last !== node) this.endMember();
    this.members[this.members.length - 1] = node;
    const line = this.newLine();
    this.text += last ? `,${line}` : line;
    if (last === node) return;
    this.text += this.label(this.nameOf(node));
    if (!isArray(node)) return;
    this.depth++;
    this.text += `[${this.newLine()}`;
  }

  private endMember(): void {
    const last = this.members.at(-1);
    if (typeof last !== 'object' || !isArray(last)) return;
    this.closeWith(']');
    if (last.kind === 'list') return;
    if (this.itemMetadata.some(Boolean)) this.annotate(last, this.itemMetadata);
    this.itemMetadata = [];
  }

  private annotate(node: SchemaNode, metadata: Metadata | readonly (Metadata | undefined)[]): void {
    this.text += `,${this.newLine()}${this.label(`@${this.nameOf(node)}`)}${JSON.stringify(metadata)}`;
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
