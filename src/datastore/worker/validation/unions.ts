/**
 * RFC 7950 §9.12: a value of a union belongs to the first member that takes it, and a reference takes it only if its
 * target exists. So what was read as the number 9 may turn out to be the string "9", now or when a target goes.
 */
import type { JsonType, NodeHandle, ScratchTree, ValueChecker } from '../../../libyang-wasm/index.js';
import {
  compareScalars,
  entryId,
  itemsFor,
  pathText,
  RpcError,
  sameItems,
  textOf,
  type Branch,
  type Entries,
  type EntryChange,
  type Items,
  type Keys,
  type Scalar,
  type SchemaNode,
} from '../../../yang/index.js';
import { badElement } from '../edit/edit.js';

const ANY_TYPE = undefined;

export class Unions {
  /** With `jsonTypes`, only the members of a value's own type count (RFC 7951 §6.10). */
  constructor(
    private readonly scratch: ScratchTree,
    private readonly values: ValueChecker,
    private readonly jsonTypes = false,
  ) {}

  /** The value of a leaf or a leaf-list, if it is to change. `handle` is one of its instances. */
  settled(branch: Branch, leaf: SchemaNode, handle: NodeHandle): Scalar | Items | undefined {
    const before = branch.scalars(leaf);
    const after = before.map((value) => this.resolve(leaf, handle, value) ?? value);
    if (sameItems(before, after)) return undefined;
    if (leaf.kind === 'leaf') return after[0];
    const items = [...new Map(after.map((item) => [textOf(item), item])).values()];
    return itemsFor(leaf, leaf.userOrdered ? items : items.sort(compareScalars));
  }

  /** A value keeps its type while a member of that type takes it, unless it was kept as written, as "09" is. */
  private resolve(leaf: SchemaNode, handle: NodeHandle, value: Scalar): Scalar | undefined {
    const [own, text] = [typeof value as JsonType, textOf(value)];
    const both = own === 'string' && this.isAsWritten(leaf, text) ? [ANY_TYPE, own] : [own, ANY_TYPE];
    for (const type of this.jsonTypes ? [own] : both) {
      const resolved = this.values.resolve(this.scratch.pointer, handle, text, type);
      if (resolved !== undefined) return resolved;
    }
    return undefined;
  }

  private isAsWritten(leaf: SchemaNode, text: string): boolean {
    return 'orElse' in this.values.fromXml(leaf.id, text);
  }
}

/** The same changes, but that an entry whose key is now spelt otherwise moves. Throws if two entries become one. */
export function rekeyed(entries: Entries, changes: readonly EntryChange[], above: Keys): readonly EntryChange[] {
  const taken = new Set<string>();
  return changes.flatMap(([before, after]): EntryChange[] => {
    if (!after || entryId(after.keys) === entryId(before!.keys)) return [[before, after]];
    const { schema, keys } = after;
    if (entries.find(keys) ?? taken.has(entryId(keys))) {
      const [path, info] = [pathText(schema, [...above, ...keys]), badElement(schema.name)];
      throw new RpcError({ tag: 'bad-element', path, info, message: `This ${schema.name} is given twice` });
    }
    taken.add(entryId(keys));
    return schema.userOrdered
      ? [[before, after]]
      : [
          [before, undefined],
          [undefined, after],
        ];
  });
}
