/** Filters as data: those that are configured by name in `/filters`, and those shown in `/subscriptions`. */
import { messageOf } from '../../common/errors.js';
import { Signal } from '../../common/signal.js';
import {
  selfContained,
  withModuleNames,
  type Binding,
  type Commit,
  type Datastore,
  type Filter,
  type Watch,
} from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { Schema } from '../../yang/schema/schema.js';

/** The list in `/filters` for each target of a subscription. */
const LISTS = { stream: 'stream-filter', datastore: 'ietf-yang-push:selection-filter' };

export class NamedFilters implements Binding {
  /** A filter was changed or deleted. */
  readonly changed = new Signal<string>();
  readonly watches: readonly [Watch];
  private readonly stored = new Map<string, Filter | undefined>();

  constructor(
    private readonly datastore: Datastore,
    private readonly target: keyof typeof LISTS,
  ) {
    this.watches = [{ path: `/ietf-subscribed-notifications:filters/${LISTS[target]}` }];
  }

  prepare(commit: Commit): () => void {
    const [watch] = this.watches;
    const changes = commit.changes<Record<string, string>>(watch).map(({ keys: [name = ''], value }) => {
      const filter = value && this.filterIn(value);
      try {
        if (filter) this.datastore.compileFilter(filter);
      } catch (error) {
        throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, [name]), message: messageOf(error) });
      }
      return { name, exists: value !== undefined, filter };
    });
    return () => {
      for (const { name, exists, filter } of changes) {
        if (exists) this.stored.set(name, filter);
        else this.stored.delete(name);
        this.changed.emit(name);
      }
    };
  }

  has(name: string): boolean {
    return this.stored.has(name);
  }

  /** An entry may hold no filter, and then lets everything through. */
  find(name: string): Filter | undefined {
    return this.stored.get(name);
  }

  private filterIn(entry: Record<string, string>): Filter | undefined {
    const [xml, text] = [entry[`${this.target}-subtree-filter`], entry[`${this.target}-xpath-filter`]];
    if (text !== undefined) return { type: 'xpath', text, namespaces: {} };
    return xml === undefined ? undefined : { type: 'subtree', xml, namespaces: {} };
  }
}

/** The member `PREFIXsubtree-filter` or `PREFIXxpath-filter` of a subscription's state. */
export function filterState(prefix: string, filter: Filter | undefined, schema: Schema): object {
  if (!filter) return {};
  if (filter.type === 'subtree') return { [`${prefix}subtree-filter`]: selfContained(filter.xml, filter.namespaces) };
  return { [`${prefix}xpath-filter`]: withModuleNames(schema, filter.text, filter.namespaces) };
}
