/** What a payload asks for, with its names resolved against the schema and its values checked. */
import { visible } from '../../../common/text.js';
import {
  isLeaf,
  itemPredicate,
  pathText,
  textOf,
  type Branch,
  type ErrorDetail,
  type Scalar,
  type SchemaNode,
} from '../../../yang/index.js';

/** RFC 6241 §7.2. `none` is only ever the default. */
export type EditOperation = 'merge' | 'replace' | 'create' | 'delete' | 'remove' | 'none';

/** RFC 7950 §7.7.9 and §7.8.6. */
export interface Insertion {
  readonly where: 'first' | 'last' | 'before' | 'after';
  /** The keys or the value of the neighbour. */
  readonly anchor?: readonly Scalar[];
}

const NO_CHILDREN: readonly EditNode[] = [];

/** One element of the payload. */
export class EditNode {
  /** Its own, or else its parent's. */
  operation: EditOperation;
  value: Scalar | undefined;
  /** Another reading of `value`, in an open union. */
  declare orElse?: Scalar;
  /** It only leads to this node, which is to go. So it is not made if it is missing. */
  declare leadsTo?: EditNode;
  insertion: Insertion | undefined;
  /** RFC 6243 §4.5.2: it is to return to its default. */
  toDefault = false;
  /** A fault was found in it, so it is not applied. */
  dropped = false;
  /** Of an entry: its content, in the place of the nodes below it. See pack.ts. */
  packed: Branch | undefined;
  private own = NO_CHILDREN;

  constructor(
    readonly schema: SchemaNode,
    readonly parent: EditNode | undefined,
    readonly line: number | undefined,
  ) {
    this.operation = parent?.operation ?? 'merge';
  }

  add(schema: SchemaNode, line: number | undefined): EditNode {
    const child = new EditNode(schema, this, line);
    // `push` leaves room for 16 more, which adds up over the entries of a large list.
    if (this.own.length < 8) this.own = this.own.toSpliced(this.own.length, 0, child);
    else (this.own as EditNode[]).push(child);
    return child;
  }

  /** Those of a packed entry are made anew each time. */
  get children(): readonly EditNode[] {
    return this.packed ? this.unpacked().own : this.own;
  }

  set children(children: readonly EditNode[]) {
    this.own = children;
  }

  pack(content: Branch): void {
    this.packed = content;
    this.own = NO_CHILDREN;
  }

  /** A twin of a packed entry, with nodes below it that ask for the same. */
  unpacked(): EditNode {
    const twin = new EditNode(this.schema, this.parent, this.line);
    twin.operation = this.operation;
    twin.addAll(this.packed!);
    return twin;
  }

  private addAll(branch: Branch): void {
    for (const node of branch.schema.children) {
      if (branch.get(node) === undefined) continue;
      if (node.kind === 'container') this.add(node, this.line).addAll(branch.container(node)!);
      else if (node.kind === 'list') for (const entry of branch.entries(node)!) this.add(node, this.line).pack(entry);
      else for (const value of branch.scalars(node)) this.add(node, this.line).value = value;
    }
  }

  get deletes(): boolean {
    return this.operation === 'delete' || this.operation === 'remove';
  }

  /** One that is missing or faulty is undefined. */
  get keys(): (Scalar | undefined)[] {
    const { schema, packed, own } = this;
    if (packed) return packed.values.slice(0, schema.keys.length) as Scalar[];
    return schema.keys.map((key) => own.find((child) => child.schema === key)?.value);
  }

  /** The keys of every list from the root down to it. */
  get allKeys(): (string | undefined)[] {
    const own = this.keys.map((key) => (key === undefined ? undefined : textOf(key)));
    return this.parent ? [...this.parent.allKeys, ...own] : own;
  }

  get path(): string {
    const isItem = this.schema.kind === 'leaf-list' && this.value !== undefined;
    return pathText(this.schema, this.allKeys) + (isItem ? itemPredicate(textOf(this.value!)) : '');
  }

  *descendants(): Generator<EditNode> {
    for (const child of this.children) {
      yield child;
      if (!isLeaf(child.schema)) yield* child.descendants();
    }
  }
}

export type EditFault = Omit<ErrorDetail, 'path'>;

/** Gathers what is wrong with a payload. Paths are made at the end, since a key may follow the fault. */
export class Faults {
  readonly found: { readonly at: EditNode; readonly fault: EditFault }[] = [];

  /** With the fault past `most`, the work is given up by throwing `TooManyFaults`. */
  constructor(private readonly most: number) {}

  add(at: EditNode, fault: EditFault): void {
    if (this.found.length === this.most) throw new TooManyFaults();
    this.found.push({ at, fault });
  }

  /** The node itself cannot be applied. */
  drop(at: EditNode, fault: EditFault): void {
    at.dropped = true;
    this.add(at, fault);
  }

  get details(): ErrorDetail[] {
    return this.found.map(({ at, fault }) => ({ line: at.line, ...fault, ...(at.parent && { path: at.path }) }));
  }
}

export class TooManyFaults extends Error {}

export const badElement = (name: string): ErrorDetail['info'] => [{ name: 'bad-element', value: name }];

/** Users' text, made safe and short enough for a message. */
export function quoted(text: string): string {
  return visible(JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}...` : text));
}

/** At most a dozen, with `or` before the last. */
export function alternatives(names: readonly string[]): string {
  if (names.length > 12) return `${names.slice(0, 12).join(', ')} or one of ${names.length - 12} more`;
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} or ${names.at(-1)}` : names.join('');
}
