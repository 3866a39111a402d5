/** How a tree is cut into records: the root, each entry of a list, and each item of a leaf-list that the user orders. */
import {
  differsBesides,
  entrySteps,
  isSequenced,
  itemSequence,
  perNode,
  subtree,
  textOf,
  toJson,
  type Branch,
  type EntryStep,
  type JsonObject,
  type Keys,
  type SchemaNode,
  type SchemaPath,
} from '../../../yang/index.js';

const hasOwnRecords = (node: SchemaNode): boolean => (node.kind === 'list' && node.config) || isSequenced(node);
const leadsToRecords = perNode((node) => subtree(node).some(hasOwnRecords));
const holdsRecords = perNode((node) => node.children.some(leadsToRecords));
const BODY = { omit: hasOwnRecords };

export interface StoredRecord {
  /** Those of the lists above it, and its own. */
  readonly keys: Keys;
  /** RFC 7951 JSON, without the lists and leaf-lists that have records of their own. */
  readonly body: unknown;
}

/** The bodies of a record. One is undefined if it is created or deleted. */
export interface RecordChange {
  /** The path of its list. The root has the empty path. */
  readonly list: SchemaPath;
  readonly keys: Keys;
  readonly before: unknown;
  readonly after: unknown;
  /** The own keys of the record that it now follows, or none if it is now first. */
  readonly previous?: Keys;
}

const bodyOf = (branch: Branch | undefined): JsonObject | undefined => branch && toJson(branch, BODY);

/** The records that differ between two trees. */
export function* changedRecords(before: Branch | undefined, after: Branch | undefined): Generator<RecordChange> {
  for (const run of runsOfRecords(before, after, [])) yield* run;
}

/** In runs, because a record that went up through a generator for each node above it would cost more than its text. */
function* runsOfRecords(
  before: Branch | undefined,
  after: Branch | undefined,
  keys: Keys,
  previous?: Keys,
): Generator<Iterable<RecordChange>> {
  const { schema } = (before ?? after)!;
  const own = schema.kind !== 'container' && changeOf(before, after, keys, previous);
  if (own) yield [own];
  for (const child of schema.children) {
    if (before?.get(child) === after?.get(child) || !leadsToRecords(child)) continue;
    if (child.kind === 'container') yield* runsOfRecords(before?.container(child), after?.container(child), keys);
    else if (child.kind === 'leaf-list') yield changedItems(child, before, after, keys);
    else {
      const steps = entrySteps(before?.entries(child), after?.entries(child));
      if (!holdsRecords(child)) yield changedEntries(steps, keys);
      else
        for (const [old, entry, place] of steps)
          yield* runsOfRecords(old, entry, (old ?? entry)!.keysAfter(keys), place);
    }
  }
}

function changeOf(
  before: Branch | undefined,
  after: Branch | undefined,
  keys: Keys,
  previous: Keys | undefined,
): RecordChange | undefined {
  if (before && after && !previous && !differsBesides(before, after, hasOwnRecords)) return undefined;
  return { list: (before ?? after)!.schema.path, keys, before: bodyOf(before), after: bodyOf(after), previous };
}

function* changedEntries(steps: readonly EntryStep[], above: Keys): Generator<RecordChange> {
  for (const [before, after, previous] of steps) {
    const change = changeOf(before, after, (before ?? after)!.keysAfter(above), previous);
    if (change) yield change;
  }
}

function* changedItems(
  leafList: SchemaNode,
  oldParent: Branch | undefined,
  parent: Branch | undefined,
  above: Keys,
): Generator<RecordChange> {
  const steps = itemSequence(parent?.items(leafList)).stepsSince(itemSequence(oldParent?.items(leafList)));
  for (const [before, after, item] of steps) {
    const previous = item === undefined ? undefined : item === null ? [] : [textOf(item)];
    yield { list: leafList.path, keys: [...above, textOf((after ?? before)!)], before, after, previous };
  }
}

/** Puts records together as one RFC 7951 document. It needs no schema, since that may have changed. */
export class Assembly {
  private readonly byList = new Map<SchemaPath, readonly StoredRecord[]>();

  add(list: SchemaPath, records: readonly StoredRecord[]): void {
    if (records.length > 0) this.byList.set(list, records);
  }

  finish(): JsonObject {
    const root = (this.byList.get('')?.[0]?.body ?? {}) as JsonObject;
    for (const [list, records] of this.byList) {
      if (list === '') continue;
      const outer =
        [...this.byList.keys()]
          .filter((other) => list.startsWith(`${other}/`))
          .sort()
          .at(-1) ?? '';
      const parents = outer ? this.byList.get(outer)! : [{ keys: [], body: root }];
      const bodies = new Map(parents.map(({ keys, body }) => [keys.join('\0'), body as JsonObject]));
      const steps = list.slice(outer.length + 1).split('/');
      for (const { keys, body } of records) {
        const parent = bodies.get(keys.slice(0, parents[0]!.keys.length).join('\0'))!;
        const holder = steps.slice(0, -1).reduce((object, step) => memberOf<JsonObject>(object, step, {}), parent);
        memberOf<unknown[]>(holder, steps.at(-1)!, []).push(body);
      }
    }
    return root;
  }
}

/** A node may be called `constructor` or `__proto__`. */
function memberOf<Member>(object: JsonObject, name: string, initial: Member): Member {
  if (!Object.hasOwn(object, name)) Object.defineProperty(object, name, { value: initial, enumerable: true });
  return object[name] as Member;
}
