/** A tree as one reader sees it: with or without its defaults, and without what the reader may not read. */
import type { Rights } from '../access/rights.js';
import { isStructural, type SchemaNode } from '../schema/node.js';
import { arrayOf, sameItems, type Branch, type Entries, type Items, type Scalar, type Value } from '../tree/branch.js';
import { implicitValue } from '../tree/defaults.js';
import { DataNode, type NodeSource } from './data-node.js';

/** RFC 6243 §3. */
export type WithDefaults = 'explicit' | 'trim' | 'report-all' | 'report-all-tagged';

const NONE: readonly DataNode[] = [];

export class View implements NodeSource {
  readonly root: DataNode;
  /** How many nodes those above them have come to hold. */
  kept = 0;

  constructor(
    tree: Branch,
    private readonly defaults: WithDefaults = 'explicit',
    private readonly rights?: Rights,
  ) {
    this.root = new DataNode(this, tree.schema, tree, undefined, false);
  }

  /** The schema nodes of the children that a node can have. */
  members(schema: SchemaNode): readonly SchemaNode[] {
    return schema.children;
  }

  /** New nodes for all children, made as they are asked for and not kept. */
  *children(parent: DataNode): Generator<DataNode, undefined> {
    for (const child of this.members(parent.schema)) {
      if (child.kind === 'list') {
        for (const entry of this.entries(parent, child) ?? []) {
          const node = this.node(parent, child, entry);
          if (node) yield node;
        }
      } else {
        const nodes = this.instances(parent, child);
        for (let at = 0; at < nodes.length; at++) yield nodes[at]!;
      }
    }
  }

  entries(parent: DataNode, list: SchemaNode): Entries | undefined {
    return this.rights?.deniesAll('read', list) ? undefined : parent.branch.entries(list);
  }

  /** New nodes for a child that is not a list. */
  instances(parent: DataNode, child: SchemaNode): readonly DataNode[] {
    const set = parent.branch.get(child);
    const value = set ?? this.implicit(parent.branch, child);
    if (value === undefined || (this.defaults === 'trim' && !child.isKey && isDefault(child, value))) return NONE;
    if (child.kind === 'leaf-list') {
      return arrayOf(value as Items).flatMap((item) => this.node(parent, child, item, set === undefined) ?? []);
    }
    const node = this.node(parent, child, value as Branch | Scalar, set === undefined);
    return node ? [node] : NONE;
  }

  /** Undefined if it may not be read. An entry cannot be shown without its keys. */
  node(parent: DataNode, schema: SchemaNode, value: Branch | Scalar, implicit = false): DataNode | undefined {
    const node = new DataNode(this, schema, value, parent, implicit);
    const { rights } = this;
    if (!rights) return node;
    return rights.permits('read', schema, node) && schema.keys.every((key) => rights.permits('read', key, node))
      ? node
      : undefined;
  }

  /** State has its defaults in every mode but trim (RFC 6243 §3.3), where its provider has supplied the parent. */
  private implicit(branch: Branch, child: SchemaNode): Value | undefined {
    if (this.defaults === 'trim' || child.hasSuppliedDefault) return undefined;
    const reported = child.config ? this.defaults !== 'explicit' : !branch.schema.config && !isStructural(child);
    return reported ? implicitValue(branch, child) : undefined;
  }
}

export function isDefault(node: SchemaNode, value: Value | undefined): boolean {
  if (node.defaults.length === 0 || value === undefined) return false;
  return node.kind === 'leaf' ? value === node.defaults[0] : sameItems(arrayOf(value as Items), node.defaults);
}
