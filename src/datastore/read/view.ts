/** A tree as one reader sees it: with or without its defaults, and without what the reader may not read. */
import type { Rights } from '../access/rights.js';
import { isStructural, type SchemaNode } from '../../yang/schema/node.js';
import { sameItems, type Branch, type Scalar, type Value } from '../../yang/tree/branch.js';
import { implicitValue } from '../../yang/tree/defaults.js';
import type { Entries } from '../../yang/tree/entries.js';
import { DataNode } from './data-node.js';
import type { ReadRequest, WithDefaults } from './request.js';

const NONE: readonly DataNode[] = [];

export class View {
  readonly root: DataNode;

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
      return (value as Scalar[]).flatMap((item) => this.node(parent, child, item, set === undefined) ?? []);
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
    if (this.defaults === 'trim') return undefined;
    const reported = child.config ? this.defaults !== 'explicit' : !branch.schema.config && !isStructural(child);
    return reported ? implicitValue(branch, child) : undefined;
  }
}

export function isDefault(node: SchemaNode, value: Value | undefined): boolean {
  if (node.defaults.length === 0 || value === undefined) return false;
  return node.kind === 'leaf' ? value === node.defaults[0] : sameItems(value as Scalar[], node.defaults);
}

/** RFC 8526 §3.1.1.2: operational has the values that are in use. */
export function defaultsOf({ source, withDefaults = 'explicit' }: ReadRequest): WithDefaults {
  return source === 'operational' && withDefaults === 'explicit' ? 'report-all' : withDefaults;
}

/** The tree that a source takes its configuration from. Intended is running, since nothing is inactive or a template. */
export function treeNameOf({ source }: ReadRequest): 'running' | 'candidate' | 'startup' {
  return source === 'candidate' || source === 'startup' ? source : 'running';
}
