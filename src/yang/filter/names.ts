/** What the prefixes and the values in a filter mean. */
import type { ValueChecker } from '../../libyang-wasm/index.js';
import type { Namespaces } from '../../common/namespaces.js';
import type { Module, SchemaNode } from '../schema/node.js';
import type { Schema } from '../schema/schema.js';
import { textOf } from '../tree/branch.js';

export type Values = Pick<ValueChecker, 'fromXml' | 'fromJson'>;

export class FilterNames {
  /** Without `values`, as on the main thread, only identities are put into their canonical form. */
  constructor(
    readonly schema: Schema,
    private readonly namespaces: Namespaces,
    private readonly values?: Values,
  ) {}

  /**
   * A declared prefix, a module's name, or the prefix that a module gives itself. A prefix that is declared with a
   * namespace that no module has gives the empty name, which matches nothing.
   */
  moduleOf(prefix: string): string | undefined {
    const { schema, namespaces } = this;
    if (Object.hasOwn(namespaces, prefix)) return schema.moduleOfNamespace(namespaces[prefix]!)?.name ?? '';
    const withPrefix = schema.modules.filter((module) => module.prefix === prefix);
    return (schema.module(prefix) ?? withPrefix.find((module) => module.implemented) ?? withPrefix[0])?.name;
  }

  /** The identities that a name can mean, as `module:name`. Without a prefix, the default namespace's comes first. */
  identities(text: string): string[] {
    const [, prefix, name = ''] = /^(?:([^:]*):)?(.*)$/s.exec(text) ?? [];
    const named = (module: Module | undefined): string[] =>
      module && Object.hasOwn(module.derived, name) ? [`${module.name}:${name}`] : [];
    if (prefix !== undefined) return named(this.schema.module(this.moduleOf(prefix) ?? ''));
    return [this.schema.moduleOfNamespace(this.namespaces[''] ?? ''), ...this.schema.modules].flatMap(named);
  }

  /** The text that the leaf has when it holds this value, or undefined if it cannot hold it. */
  canonical(leaf: SchemaNode, text: string): string | undefined {
    const { values } = this;
    if (leaf.type === 'identityref') {
      return this.identities(text).find((identity) => !values?.fromJson(leaf.id, identity, 'string').error);
    }
    if (!values) return text;
    const asXml = values.fromXml(leaf.id, text, leaf.hasPrefixes ? Object.entries(this.namespaces) : []);
    const checked = asXml.error && leaf.hasPrefixes ? values.fromJson(leaf.id, text, 'string') : asXml;
    return checked.error ? undefined : textOf(checked.value);
  }
}

/** RFC 7950 §7.18.2: those that derive from an identity at any remove. All are given as `module:name`. */
export function derivedFrom(schema: Schema, base: string): Set<string> {
  const directly = (identity: string): readonly string[] => {
    const [module = '', name = ''] = identity.split(':');
    const derived = schema.module(module)?.derived ?? {};
    return Object.hasOwn(derived, name) ? derived[name]! : [];
  };
  const found = new Set(directly(base));
  for (const identity of found) for (const next of directly(identity)) found.add(next);
  return found;
}
