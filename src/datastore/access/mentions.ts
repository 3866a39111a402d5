/**
 * An event shows no key that a read would hide. RFC 8341 §3.4.6 lets all who may get an event see all that is in it,
 * which would tell a user the names of the very tunnels or groups that the rules keep from them.
 */
import {
  Branch,
  instanceAt,
  keyLeaves,
  OrderedEntries,
  textOf,
  type Rights,
  type Schema,
  type SchemaNode,
  type Value,
} from '../../yang/index.js';
import type { Mention, Mentioned } from '../binding.js';

/** Undefined if the whole notification is to be withheld, and the same object if nothing in it is hidden. */
export function withoutHidden(
  schema: Schema,
  mentions: readonly Mention[],
  rights: Rights,
  notification: Branch,
): Branch | undefined {
  const isReadable = ({ path, keys }: Mentioned): boolean => rights.reaches(schema.node(path), keys, 'every');

  /** A leafref or an instance identifier says by itself what it names. */
  const namesReadable = (leaf: SchemaNode, text: string): boolean => {
    if (leaf.type === 'instance-identifier') {
      const instance = instanceAt(schema, text);
      return instance !== undefined && rights.reaches(instance.node, instance.keys, 'some');
    }
    const target = leaf.leafref && schema.nodeById(leaf.leafref.target);
    if (!target?.isKey || isInEvent(target)) return true;
    const keys = keyLeaves(target).map((key) => (key === target ? text : undefined));
    return rights.reaches(target, keys, 'every');
  };

  const shown = (branch: Branch): Branch | undefined => {
    const { path, children } = branch.schema;
    const own = mentions.filter((mention) => mention.path === path);
    if (!own.every((mention) => mention.instances(leavesOf(branch)).every(isReadable))) return undefined;
    const values: (Value | undefined)[] = [];
    for (const child of children) {
      let value = branch.get(child);
      if (value !== undefined && child.kind === 'list') {
        const entries = [...branch.entries(child)!];
        const kept = entries.flatMap((entry) => shown(entry) ?? []);
        if (entries.some((entry, at) => entry !== kept[at])) value = kept[0] && new OrderedEntries(kept);
      } else if (value instanceof Branch) {
        if (!(value = shown(value))) return undefined;
      } else if (!branch.scalars(child).every((scalar) => namesReadable(child, textOf(scalar)))) return undefined;
      values.push(value);
    }
    if (values.every((value, at) => value === branch.values[at])) return branch;
    return values.some((value) => value !== undefined) ? new Branch(branch.schema, values) : undefined;
  };
  return shown(notification);
}

const isInEvent = (node: SchemaNode | undefined): boolean =>
  node !== undefined && (node.kind === 'notification' || isInEvent(node.parent));

function leavesOf(branch: Branch): Record<string, string | undefined> {
  const entries = branch.schema.children.flatMap((child): [string, string][] => {
    const value = branch.get(child);
    if (value instanceof Branch)
      return Object.entries(leavesOf(value)).map(([name, text]) => [`${child.member}/${name}`, text!]);
    return child.kind === 'leaf' ? branch.scalars(child).map((scalar) => [child.member, textOf(scalar)]) : [];
  });
  return Object.fromEntries(entries);
}
