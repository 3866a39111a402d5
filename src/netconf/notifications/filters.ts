/** Filters as data: those that are configured by name in `/filters`, and those shown in `/subscriptions`. */
import { messageOf } from '../../common/errors.js';
import { Signal } from '../../common/signal.js';
import type { Binding, Watch } from '../../datastore/binding.js';
import type { Filter } from '../../datastore/read/request.js';
import { RpcError } from '../../datastore/rpc-error.js';
import type { Schema } from '../../datastore/schema/schema.js';
import { declarations, element, leaf } from '../xml/print.js';
import { parseXml, type Namespaces, type XmlElement } from '../xml/tree.js';

type Members = Readonly<Record<string, unknown>>;

/** A filter in RFC 7951 JSON. */
export interface StoredFilter {
  readonly subtree?: Members;
  readonly xpath?: string;
}

const STREAM_FILTERS: Watch = { path: '/ietf-subscribed-notifications:filters/stream-filter' };

export class NamedFilters {
  /** A filter was changed or deleted. */
  readonly changed = new Signal<string>();
  private readonly stored = new Map<string, Filter | undefined>();

  /** `check` throws an RpcError for a filter that cannot be used. */
  constructor(
    private readonly schema: Schema,
    private readonly check: (filter: Filter) => void,
  ) {}

  readonly binding: Binding = {
    watches: [STREAM_FILTERS],
    prepare: (commit) => {
      type Entry = { 'stream-subtree-filter'?: Members; 'stream-xpath-filter'?: string };
      const changes = commit.changes<Entry>(STREAM_FILTERS).map(({ keys: [name = ''], value }) => ({
        name,
        exists: value !== undefined,
        filter: filterOf(
          { subtree: value?.['stream-subtree-filter'], xpath: value?.['stream-xpath-filter'] },
          this.schema,
        ),
      }));
      for (const { name, filter } of changes) {
        try {
          if (filter) this.check(filter);
        } catch (error) {
          throw new RpcError({
            tag: 'invalid-value',
            path: commit.pathOf(STREAM_FILTERS, [name]),
            message: messageOf(error),
          });
        }
      }
      return () => {
        for (const { name, exists, filter } of changes) {
          if (exists) this.stored.set(name, filter);
          else this.stored.delete(name);
          this.changed.emit(name);
        }
      };
    },
  };

  has(name: string): boolean {
    return this.stored.has(name);
  }

  /** An entry may hold no filter, and then lets everything through. */
  find(name: string): Filter | undefined {
    return this.stored.get(name);
  }
}

export function filterOf({ subtree, xpath }: StoredFilter, schema: Schema): Filter | undefined {
  if (xpath !== undefined) return { type: 'xpath', text: xpath, namespaces: {} };
  const namespaces = Object.fromEntries(schema.modules.map(({ name, namespace }) => [name, namespace]));
  return subtree && { type: 'subtree', xml: membersAsXml(subtree, namespaces), namespaces };
}

/** The member `PREFIXsubtree-filter` or `PREFIXxpath-filter` of a subscription's state. */
export function filterState(prefix: string, filter: Filter | undefined, schema: Schema): object {
  if (!filter) return {};
  if (filter.type === 'xpath')
    return { [`${prefix}xpath-filter`]: withModuleNames(filter.text, filter.namespaces, schema) };
  const root = parseXml(element('filter', filter.xml, declarations(filter.namespaces)));
  return { [`${prefix}subtree-filter`]: childrenAsJson(root, undefined, schema) };
}

function membersAsXml(members: Members, namespaces: Namespaces): string {
  const elements = Object.entries(members).flatMap(([member, values]) => {
    const [name = '', module] = member.split(':').reverse();
    const attributes = { xmlns: module && namespaces[module] };
    return [values]
      .flat()
      .map((value) =>
        typeof value === 'object' && value !== null
          ? element(name, membersAsXml(value as Members, namespaces), attributes)
          : leaf(name, (value ?? '') as string, attributes),
      );
  });
  return elements.join('');
}

function childrenAsJson(parent: XmlElement, parentModule: string | undefined, schema: Schema): Members {
  const members = new Map<string, unknown[]>();
  for (const child of parent.children) {
    const module = schema.moduleOfNamespace(child.namespace)?.name ?? parentModule;
    const member = module === parentModule ? child.name : `${module}:${child.name}`;
    const text = withModuleNames(child.text.trim(), child.namespaces, schema);
    members.set(member, [...(members.get(member) ?? []), text || childrenAsJson(child, module, schema)]);
  }
  return Object.fromEntries([...members].map(([member, values]) => [member, values.length > 1 ? values : values[0]]));
}

/** JSON has the names of modules where XML has prefixes. */
function withModuleNames(text: string, namespaces: Namespaces, schema: Schema): string {
  return text.replace(/([A-Za-z_][\w.-]*):(?!:)/g, (written, prefix: string) => {
    const module = Object.hasOwn(namespaces, prefix) ? schema.moduleOfNamespace(namespaces[prefix] ?? '') : undefined;
    return module ? `${module.name}:` : written;
  });
}
