/** What reading XML and reading JSON have in common: finding nodes by name, and the rules for keys. */
import type { Limits } from '../../../common/limits.js';
import type { ValueChecker } from '../../../libyang-wasm/index.js';
import { perNode, whyOmitted, type Module, type Schema, type SchemaNode } from '../../../yang/index.js';
import { alternatives, badElement, quoted, type EditNode, type EditFault, type Faults } from './edit.js';

export interface Reading {
  readonly schema: Schema;
  /** Ask it for its `values` each time: libyang's instance may be replaced between two steps. */
  readonly judge: { readonly values: Pick<ValueChecker, 'fromXml' | 'fromJson' | 'describeType'> };
  readonly limits: Limits;
  readonly faults: Faults;
  /** The entries of a list are packed after so many. */
  readonly packAfter: number;
  /**
   * Only an edit may delete. What was `stored`, and the `output` of a binding, is JSON in which anydata is a string of XML.
   * `state` may hold the configuration that is in use (RFC 8342 §5.3). A `message` is a plugin's output or notification.
   */
  readonly content: 'edit' | 'configuration' | 'stored' | 'operation' | 'output' | 'state' | 'message';
}

/** The characters of a payload that are read in one step: some 30 ms while the code is cold. */
export const STEP_LENGTH = 32 * 1024;

const NONE: readonly SchemaNode[] = [];

const membersByName = perNode((parent) => {
  const byName = new Map<string, SchemaNode[]>();
  for (const member of parent.members.values()) byName.set(member.name, [...(byName.get(member.name) ?? []), member]);
  return byName;
});

/** Of any module. */
export function membersNamed(parent: SchemaNode, name: string): readonly SchemaNode[] {
  return membersByName(parent).get(name) ?? NONE;
}

/** Then it can be a wrapper's. */
export function isFreeName(parent: SchemaNode, name: string): boolean {
  return membersNamed(parent, name).every(({ module }) => module.optional);
}

function belongs({ content }: Reading, node: SchemaNode): boolean {
  if (content === 'operation' || content === 'output') return node.kind !== 'notification';
  if (node.parent!.children[node.index] !== node) return false;
  return node.config || content === 'state' || content === 'message';
}

/** A module of a subfolder does not make a name ambiguous that is clear without it. */
export function preferred<Item>(items: readonly Item[], moduleOf: (item: Item) => Module | undefined): readonly Item[] {
  const required = items.filter((item) => !moduleOf(item)?.optional);
  return required.length === 1 ? required : items;
}

/**
 * The child that a name means, or the fault. `named` are the members that the name can mean. `module` says in words
 * what the name was qualified with.
 */
export function chooseCase(
  reading: Reading,
  parent: SchemaNode,
  name: string,
  named: readonly SchemaNode[],
  module?: string,
): SchemaNode | EditFault {
  if (named.length === 1 && belongs(reading, named[0]!)) return named[0]!;
  const fitting = preferred(
    named.filter((node) => belongs(reading, node)),
    ({ module }) => module,
  );
  if (fitting.length === 1) return fitting[0]!;
  const info = badElement(name);
  const modulesOf = (nodes: readonly SchemaNode[]): string =>
    alternatives(nodes.map(({ module }) => `${module.name} (${module.namespace})`));
  if (fitting.length > 1)
    return {
      tag: 'bad-element',
      info,
      message: `${quoted(name)} is ambiguous: say whether it is that of ${modulesOf(fitting)}`,
    };
  if (named.length > 0)
    return { tag: 'unknown-element', info, message: `${quoted(name)} is not configuration, so it cannot be set` };
  const elsewhere = membersNamed(parent, name);
  const expected = parent.children.filter((node) => belongs(reading, node)).map((node) => node.name);
  const advice =
    elsewhere.length > 0
      ? `it belongs to ${modulesOf(elsewhere)}`
      : (whyOmitted(reading.schema, parent, name) ??
        (expected.length > 0 ? `expected ${alternatives(expected)}` : 'nothing is expected'));
  return {
    tag: 'unknown-element',
    info,
    message: `There is no ${quoted(name)}${module ? ` of ${module}` : ''} here; ${advice}`,
  };
}

/** RFC 7950 §8.3.1. Call it once the entry's children are read. */
export function checkKeys({ faults }: Reading, entry: EditNode): void {
  for (const key of entry.schema.keys) {
    const given = entry.children.find((child) => child.schema === key);
    if (given?.dropped) entry.dropped = true;
    if (given) continue;
    faults.drop(entry, {
      tag: 'missing-element',
      info: badElement(key.name),
      message: `The entry of ${entry.schema.name} lacks its key ${key.name}`,
    });
  }
}

/** The child that a member of JSON means. It may lack its module's name where its own is unique. */
export function findMember(reading: Reading, parent: SchemaNode, member: string): SchemaNode | EditFault {
  const exact = parent.members.get(member);
  if (exact) return chooseCase(reading, parent, exact.name, [exact]);
  const colon = member.indexOf(':');
  const [module, name] = [colon < 0 ? undefined : member.slice(0, colon), member.slice(colon + 1)];
  const named = membersNamed(parent, name).filter((node) => module === undefined || node.module.name === module);
  return chooseCase(reading, parent, name, named, module && quoted(module));
}
