/** A place in a view. Filters walk these and mark what they select; nodes exist only where a filter has looked. */
import type { Steps } from '../../common/steps.js';
import type { Keys } from '../names.js';
import { isStructural, type SchemaNode } from '../schema/node.js';
import { Branch, textOf, type Entries, type Scalar } from '../tree/branch.js';
import { UserEntries } from '../tree/entries.js';
import { compareKeys } from '../tree/order.js';
import { SortedEntries } from '../tree/sorted-entries.js';
import { entriesWith, type Pins } from './pins.js';

/** What makes the nodes of one tree. `View` says what each method does. */
export interface NodeSource {
  kept: number;
  members(schema: SchemaNode): readonly SchemaNode[];
  children(parent: DataNode): Generator<DataNode, undefined>;
  entries(parent: DataNode, list: SchemaNode): Entries | undefined;
  instances(parent: DataNode, child: SchemaNode): readonly DataNode[];
  node(parent: DataNode, schema: SchemaNode, value: Branch | Scalar): DataNode | undefined;
}

/** A list that is too long for the tree. Its entries come later, and each is judged, printed and dropped. */
export interface AwaitedList {
  readonly parent: DataNode;
  readonly list: SchemaNode;
  /** What is left of the filter. Each marks what it selects in one entry. */
  readonly rules: ((entry: DataNode) => Steps)[];
}

export class DataNode {
  /** A filter selected it, with all below it. */
  selected = false;
  /** The children that are selected, or lead to what is. */
  marked: DataNode[] | undefined;
  /** Those among its children. It is defined, if empty, in all that is above an awaited list. */
  awaited: AwaitedList[] | undefined;
  /** There are entries below it that were counted, and are not in the tree. */
  private hasCounted = false;
  /** Among the instances of its schema node. An entry that was found by key has none until its list is walked. */
  private position: number | undefined;
  private known: Map<SchemaNode, readonly DataNode[]> | undefined;
  /** Entries that were found by key before their list was walked. */
  private found: Map<Branch, DataNode> | undefined;

  constructor(
    readonly view: NodeSource,
    readonly schema: SchemaNode,
    readonly value: Branch | Scalar,
    readonly parent: DataNode | undefined,
    /** It is a default, or a container around defaults. */
    readonly implicit: boolean,
  ) {}

  get isInner(): boolean {
    return this.value instanceof Branch;
  }

  get branch(): Branch {
    return this.value as Branch;
  }

  /** Of a leaf or a leaf-list item. */
  get text(): string {
    return textOf(this.value as Scalar);
  }

  /** A leaf-list item adds its value. */
  get keys(): Keys {
    const above = this.parent?.keys ?? [];
    if (this.schema.kind === 'list') return [...above, ...this.branch.keys];
    return this.schema.kind === 'leaf-list' ? [...above, this.text] : above;
  }

  /** A container without presence is there only if something is in it. */
  get exists(): boolean {
    if (!isStructural(this.schema) || this.awaited || this.hasCounted) return true;
    for (const child of this.view.children(this)) if (child.exists) return true;
    return false;
  }

  /** The same nodes at every call. */
  children(child: SchemaNode): readonly DataNode[] {
    let nodes = this.known?.get(child);
    if (nodes) return nodes;
    nodes = child.kind === 'list' ? this.allEntries(child) : this.view.instances(this, child);
    this.view.kept += nodes.length;
    nodes.forEach((node, position) => (node.position = position));
    if (nodes.length > 0) (this.known ??= new Map()).set(child, nodes);
    return nodes;
  }

  allChildren(): DataNode[] {
    return this.view.members(this.schema).flatMap((child) => this.children(child));
  }

  /** The instances of a child, without the entries whose keys differ from the pinned ones. */
  childrenWith(child: SchemaNode, pins: Pins): readonly DataNode[] {
    if (!child.keys.some((key) => pins.has(key))) return this.children(child);
    const entries = this.view.entries(this, child);
    if (!entries) return [];
    const found = (this.found ??= new Map<Branch, DataNode>());
    const walked = this.known?.get(child);
    if (walked?.[0] && !(found.has(walked[0].branch) && found.size >= walked.length)) {
      for (const node of walked) found.set(node.branch, node);
    }
    return entriesWith(child, entries, pins).flatMap((entry) => {
      const node = found.get(entry) ?? this.view.node(this, child, entry);
      if (node && !found.has(entry)) this.view.kept++;
      if (node) found.set(entry, node);
      return node ?? [];
    });
  }

  select(): void {
    if (!this.selected && !this.marked) this.parent?.mark(this);
    this.selected = true;
  }

  /** Marks the way to an awaited list among its children, which may turn out to hold something that is selected. */
  expectEntries(): AwaitedList[] {
    this.parent?.expectEntries();
    if (!this.selected && !this.marked) this.parent?.mark(this);
    this.marked ??= [];
    return (this.awaited ??= []);
  }

  /** It exists, and all above it, for entries that were only counted. */
  holdCounted(): void {
    this.hasCounted = true;
    this.parent?.holdCounted();
  }

  /** The order of two children of one parent. */
  compareToSibling(other: DataNode): number {
    const { schema } = this;
    if (schema !== other.schema) return schema.index - other.schema.index;
    if (this.position === undefined || other.position === undefined) {
      const entries = this.parent!.branch.entries(schema);
      if (entries instanceof SortedEntries)
        return compareKeys(this.branch.values, other.branch.values, schema.keys.length);
      if (entries instanceof UserEntries) return entries.rankOf(this.branch) - entries.rankOf(other.branch);
      this.parent!.children(schema);
    }
    return this.position! - other.position!;
  }

  private mark(child: DataNode): void {
    if (!this.selected && !this.marked) this.parent?.mark(this);
    (this.marked ??= []).push(child);
  }

  private allEntries(list: SchemaNode): DataNode[] {
    const nodes = [];
    for (const entry of this.view.entries(this, list) ?? []) {
      const node = this.found?.get(entry) ?? this.view.node(this, list, entry);
      if (node) this.found?.set(entry, node);
      if (node) nodes.push(node);
    }
    return nodes;
  }
}

const depthOf = (node: DataNode): number => (node.parent ? depthOf(node.parent) + 1 : 0);

export function documentOrder(a: DataNode, b: DataNode): number {
  if (a === b) return 0;
  if (a.parent === b.parent) return a.compareToSibling(b);
  const deeper = depthOf(a) - depthOf(b);
  if (deeper === 0) return documentOrder(a.parent!, b.parent!);
  return deeper > 0 ? documentOrder(a.parent!, b) || 1 : documentOrder(a, b.parent!) || -1;
}
