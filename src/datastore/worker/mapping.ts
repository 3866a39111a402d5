/** The thread's part in what handlers map and read: see commit/mapper.ts. */
import type { Limits } from '../../common/limits.js';
import { each, type Steps } from '../../common/steps.js';
import {
  anydataJson,
  arrayOf,
  Branch,
  effectiveValue,
  rivalsOf,
  route,
  share,
  textOf,
  throwAll,
  toJson,
  type Entries,
  type InstancePath,
  type Items,
  type Schema,
  type Value,
} from '../../yang/index.js';
import type { MappedNode } from '../handler.js';
import type { PathEdit } from '../types.js';
import type { Compiled } from './compiled.js';
import type { Edit } from './edit/index.js';
import type { Editor } from './editor.js';
import type { Mapping, MappingClash } from './protocol.js';
import type { Job } from './turns.js';

/** A request, before any node is mapped. */
interface Unmapped {
  readonly running: Branch;
  readonly tree: Branch;
  /** It gave a whole configuration, whose author need not know of the mapped nodes. */
  readonly isWhole: boolean;
}

export class MappingEditor {
  private readonly schema: Schema;

  constructor(
    private readonly compiled: Compiled,
    private readonly limits: Limits,
    private readonly editor: Editor,
  ) {
    this.schema = compiled.schema;
  }

  /** The path of each edit, with canonical keys. Throws if one does not fit the schema. */
  *resolve(edits: readonly PathEdit[]): Steps<InstancePath[]> {
    const tops = (yield* this.read(edits)).root.children;
    const paths: InstancePath[] = [];
    yield* each(edits, ({ path }) => {
      const [, ...steps] = route(this.schema.node(path.node));
      const target = steps.reduce(
        (at, step) => at.children.find(({ schema }) => schema === step)!,
        tops[paths.length]!,
      );
      const item = target.schema.kind === 'leaf-list' ? [textOf(target.value!)] : [];
      paths.push({ node: path.node, keys: [...(target.allKeys as string[]), ...item] });
    });
    return paths;
  }

  /** The request's tree with the mapping, as libyang has passed it. */
  *apply({ running, tree: own, isWhole }: Unmapped, mapping: Mapping): Job<Branch | MappingClash> {
    const { nodes, kept, released, fresh, areFacts } = mapping;
    const all = [...nodes, ...kept];
    const [removals, edits]: [PathEdit[], PathEdit[]] = [[], []];
    // What the request itself has made of a released node stands.
    yield* each(released, (path) => this.isSame(path, running, own) && removals.push({ operation: 'remove', path }));
    yield* each(all, (node) => edits.push({ operation: 'replace', ...node }));
    const bare = yield* this.edited(own, removals);
    const wanted = yield* share(running, yield* this.edited(bare, edits));
    const { tree } = yield* this.editor.judge(running, wanted);
    const clashOf = ({ path, value, replaces }: MappedNode, at: number): MappingClash['clash'] | undefined => {
      if (this.valueAt(wanted, path) === undefined && !this.isNothing(path, value)) return 'excluded';
      if (!replaces && !areFacts && this.hasRival(bare, path)) return 'excluded';
      if ((at < nodes.length || isWhole) && this.valueAt(own, path) === undefined) return undefined;
      if (!this.isSame(path, running, own)) return this.isSame(path, own, tree) ? undefined : 'edited';
      // Even one that is the same would go with the instance. A whole configuration, such as a backup, may have both.
      return !areFacts && fresh.has(at) && !(isWhole && this.isSame(path, own, tree)) ? 'configured' : undefined;
    };
    let found: MappingClash | undefined;
    yield* each(all.entries(), ([at, node]) => {
      const clash = found ? undefined : clashOf(node, at);
      if (clash) found = { clash, at };
    });
    return found ?? tree;
  }

  /** RFC 7951 data with its defaults, or undefined. */
  *dataAt(tree: Branch, path: InstancePath): Steps<unknown> {
    const node = this.schema.node(path.node);
    const isAll = path.keys.length === node.lists.filter((list) => list !== node).flatMap(({ keys }) => keys).length;
    // A list or a leaf-list as a whole can be no edit's target.
    const named = isAll && node.kind.endsWith('list') ? node.parent! : node;
    const edit: PathEdit = { operation: 'remove', path: { node: named.path, keys: path.keys } };
    const { keys } = path.keys.length > 0 ? (yield* this.resolve([edit]))[0]! : path;
    const value = this.valueAt(tree, { node: path.node, keys }, effectiveValue);
    const anydata = (xml: string): object => anydataJson(this.schema, xml);
    const json = (branch: Branch): object => toJson(branch, { withDefaults: true, anydata });
    if (value === undefined || value instanceof Branch) return value && json(value);
    if (node.kind === 'list') return Array.from(value as Entries, json);
    if (node.kind === 'anydata' && typeof value === 'string') return anydata(value);
    return node.kind === 'leaf-list' && isAll ? arrayOf(value as Items) : value;
  }

  private *read(edits: readonly PathEdit[]): Steps<Edit> {
    const edit = yield* this.compiled.read({ edits }, this.limits, { content: 'edit', operation: 'merge' });
    throwAll(edit.faults);
    return edit;
  }

  private *edited(tree: Branch, edits: readonly PathEdit[]): Steps<Branch> {
    if (edits.length === 0) return tree;
    const edit = yield* this.read(edits);
    const result = yield* edit.applyTo(tree);
    throwAll(edit.faults);
    return result;
  }

  /** RFC 7950 §7.9: to set a node deletes those of the other cases. */
  private hasRival(tree: Branch, { node, keys }: InstancePath): boolean {
    return route(this.schema.node(node)).some((step) => {
      const parent = step.cases.length > 0 && this.valueAt(tree, { node: step.parent!.path, keys });
      return parent instanceof Branch && rivalsOf(step).some((rival) => parent.get(rival) !== undefined);
    });
  }

  /** A container without presence is not there unless something is set in it. */
  private isNothing(path: InstancePath, value: unknown): boolean {
    const isEmpty = (data: unknown): boolean => typeof data === 'object' && Object.values(data ?? [0]).every(isEmpty);
    const { kind, presence } = this.schema.node(path.node);
    return kind === 'container' && !presence && isEmpty(value);
  }

  /** Defaults count as set, since a client may have read them and sent them back. */
  private isSame(path: InstancePath, one: Branch, other: Branch): boolean {
    const [a, b] = [this.valueAt(one, path), this.valueAt(other, path)];
    const text = (branch: Branch): string => JSON.stringify(toJson(branch, { withDefaults: true }));
    return a === b || (a instanceof Branch && b instanceof Branch && text(a) === text(b));
  }

  private valueAt(
    tree: Branch,
    path: InstancePath,
    get: typeof effectiveValue = (at, node) => at.get(node),
  ): Value | undefined {
    let value: Value | undefined = tree;
    let { keys } = path;
    for (const step of route(this.schema.node(path.node))) {
      value = value && get(value as Branch, step);
      if (value === undefined || keys.length === 0) continue;
      if (step.kind === 'leaf-list') value = arrayOf(value as Items).find((item) => textOf(item) === keys[0]);
      if (step.kind === 'list') value = (value as Entries).find(keys.slice(0, step.keys.length));
      keys = keys.slice(step.keys.length);
    }
    return value;
  }
}
