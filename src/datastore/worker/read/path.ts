/** A read of the one node that a path names (RFC 8040 §3.5). */
import {
  isData,
  isWithin,
  keyLeaves,
  FilterNames,
  pathText,
  route,
  RpcError,
  type DataNode,
  type ErrorTag,
  type InstancePath,
  type Keys,
  type Need,
  type Pins,
  type SchemaNode,
} from '../../../yang/index.js';
import { badElement, quoted } from '../edit/edit.js';
import { NOT_A_CHARACTER } from '../edit/values.js';
import type { StoreView } from '../store-view.js';
import type { ReplyPart } from './reply.js';
import { UNGUARDED_CHARACTERS } from './store-filter.js';

export class PathSelection {
  private readonly node: SchemaNode;
  private readonly pins: Pins;
  private readonly item: string | undefined;

  /** Throws an RpcError if no data could be at the path. */
  constructor(store: StoreView, path: InstancePath) {
    const node = store.schema.find(path.node);
    if (node?.path !== path.node || !isData(node)) {
      const info = badElement(path.node.split(/[/:]/).at(-1)!);
      throw new RpcError({ tag: 'unknown-element', info, message: `There is no data node ${quoted(path.node)}` });
    }
    const keys = canonicalKeys(store, node, path.keys);
    this.node = node;
    this.pins = new Map(
      keyLeaves(node)
        .slice(0, keys.length)
        .map((leaf, at) => [leaf, keys[at]!]),
    );
    this.item = keys[keyLeaves(node).length];
  }

  needs(): Need[] {
    return [{ node: this.node, pins: this.pins, whole: true }];
  }

  /** A list that the path ends at, or in, is printed without its parent, and so must be in the tree. */
  isLocalTo(list: SchemaNode): boolean {
    return !isWithin(this.node, list);
  }

  /** Marks the instances, and gives them with their parent. Nothing for the root, which is then printed as ever. */
  select(root: DataNode): ReplyPart | undefined {
    const { node, pins, item } = this;
    if (!node.parent) return void root.select();
    const parent = nodeAt(root, node.parent, [...pins.values()]);
    const nodes = parent?.childrenWith(node, pins).filter((each) => item === undefined || each.text === item) ?? [];
    for (const each of nodes) each.select();
    return { parent: parent ?? root, nodes, whole: false };
  }
}

/** The container or entry, if the view has it. Keys beyond its own are passed over. */
export function nodeAt(root: DataNode, node: SchemaNode, keys: Keys): DataNode | undefined {
  const pins = new Map(keyLeaves(node).map((leaf, at) => [leaf, keys[at]!]));
  return route(node).reduce<DataNode | undefined>((above, step) => above?.childrenWith(step, pins)[0], root);
}

function canonicalKeys(store: StoreView, node: SchemaNode, keys: Keys): string[] {
  const leaves = [...keyLeaves(node), ...(node.kind === 'leaf-list' ? [node] : [])];
  const path = pathText(node, keys);
  const refuse = (tag: ErrorTag, { name }: SchemaNode, message: string): never => {
    throw new RpcError({ tag, path, info: badElement(name), message });
  };
  const keyless = node.parent?.lists.find((list) => list.keys.length === 0);
  if (keyless) refuse('invalid-value', keyless, `The entries of ${keyless.name} have no keys, so read it as a whole`);
  if (keys.length > leaves.length) refuse('invalid-value', node, 'The path has more keys than its lists have');
  const lacking = leaves[keys.length];
  if (lacking && keys.length !== keyLeaves(node.parent!).length)
    refuse('missing-element', lacking, `The entry of ${lacking.parent!.name} lacks its key ${lacking.name}`);

  const canonical = (): string[] => {
    const names = new FilterNames(store.schema, {}, store.libyang.values);
    return keys.map((text, at) => {
      const leaf = leaves[at]!;
      const known = NOT_A_CHARACTER.test(text) ? undefined : names.canonical(leaf, text);
      return known ?? refuse('invalid-value', leaf, `${quoted(text)} is not a valid ${leaf.name}`);
    });
  };
  return keys.join('').length > UNGUARDED_CHARACTERS ? store.guard('xpath-seconds', canonical) : canonical();
}
