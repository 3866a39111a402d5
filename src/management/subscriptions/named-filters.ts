/** The filters that are configured by name in `/filters` (RFC 8639 §2.2, RFC 8641 §3.6). */
import { messageOf } from '../../common/errors.js';
import { Signal } from '../../common/signal.js';
import {
  both,
  type Binding,
  type Commit,
  type Datastore,
  type Filter,
  type ValueOf,
  type Watch,
} from '../../datastore/index.js';
import { RpcError, selfContained, withModuleNames, type Schema } from '../../yang/index.js';
import type { FilterChoice } from './requests.js';

const STREAM_FILTERS = both.watch('/ietf-subscribed-notifications:filters/stream-filter');
const SELECTION_FILTERS = both.watch('/ietf-subscribed-notifications:filters/ietf-yang-push:selection-filter');

/** The filter of a subscription. Without one, everything gets through. */
export interface ChosenFilter {
  readonly filter: Filter | undefined;
  /** Its name in `/filters`, if it is from there. */
  readonly name?: string;
}

/** The two forms in which data holds a filter. */
interface FilterLeaves {
  readonly subtree?: string;
  readonly xpath?: string;
}

/** An entry of either list. */
type FilterWatch<Entry> = Watch<Entry, readonly [name: string]>;

class FilterList<Entry extends object> implements Binding {
  /** A filter was changed or deleted. */
  readonly changed = new Signal<string>();
  readonly watches: readonly [FilterWatch<Entry>];
  private readonly stored = new Map<string, ChosenFilter>();

  constructor(
    private readonly datastore: Datastore,
    private readonly listName: string,
    watch: FilterWatch<Entry>,
    private readonly leavesOf: (entry: Entry) => FilterLeaves,
  ) {
    this.watches = [watch];
  }

  prepare(commit: Commit): () => void {
    const [watch] = this.watches;
    const changes = commit.changes(watch).map(({ keys: [name], value }) => {
      const filter = value && filterIn(this.leavesOf(value));
      try {
        // Compiling it is the check.
        if (filter) this.datastore.selectEvents({ filter });
      } catch (error) {
        throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, [name]), message: messageOf(error) });
      }
      return { name, exists: value !== undefined, filter };
    });
    return () => {
      for (const { name, exists, filter } of changes) {
        if (exists) this.stored.set(name, { name, filter });
        else this.stored.delete(name);
        this.changed.emit(name);
      }
    };
  }

  find(name: string): ChosenFilter | undefined {
    return this.stored.get(name);
  }

  /** Throws if the choice is a name that the list lacks. */
  resolve(choice: FilterChoice | undefined): ChosenFilter {
    if (choice?.type !== 'named') return { filter: choice };
    const chosen = this.find(choice.name);
    if (!chosen) throw new Error(`/filters has no ${this.listName} "${choice.name}"`);
    return chosen;
  }
}

export class NamedFilters {
  readonly stream: FilterList<ValueOf<typeof STREAM_FILTERS>>;
  readonly selection: FilterList<ValueOf<typeof SELECTION_FILTERS>>;
  readonly bindings: readonly Binding[];

  constructor(datastore: Datastore) {
    this.stream = new FilterList(datastore, 'stream-filter', STREAM_FILTERS, (entry) => ({
      subtree: entry['stream-subtree-filter'],
      xpath: entry['stream-xpath-filter'],
    }));
    this.selection = new FilterList(datastore, 'selection-filter', SELECTION_FILTERS, (entry) => ({
      subtree: entry['datastore-subtree-filter'],
      xpath: entry['datastore-xpath-filter'],
    }));
    this.bindings = [this.stream, this.selection];
  }
}

function filterIn({ subtree, xpath }: FilterLeaves): Filter | undefined {
  if (xpath !== undefined) return { type: 'xpath', text: xpath, namespaces: {} };
  return subtree === undefined ? undefined : { type: 'subtree', xml: subtree, namespaces: {} };
}

/** How a subscription's state shows a filter that has no name. */
export function filterLeaves(schema: Schema, { filter, name }: ChosenFilter): FilterLeaves {
  if (!filter || name !== undefined) return {};
  if (filter.type === 'subtree') return { subtree: selfContained(filter.xml, filter.namespaces) };
  return { xpath: withModuleNames(schema, filter.text, filter.namespaces) };
}
