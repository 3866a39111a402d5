/** Copies a scope into a libyang tree. */
import { Pace, type Steps } from '../../../common/steps.js';
import { TOP, type NodeHandle, type ScratchTree } from '../../../libyang-wasm/index.js';
import { route, type Branch, type Items, type Scalar, type SchemaNode } from '../../../yang/index.js';
import { hasConditions, type GivenEntries } from './conditions.js';
import type { Place } from './places.js';
import type { ValidationScope } from './scope.js';

/** libyang has an output in its operation's node. */
export const operationOf = (content: SchemaNode): SchemaNode => (content.kind === 'output' ? content.parent! : content);

export class Copy {
  /** The entries that a `when` may remove or change, by the branch that holds their list. */
  private readonly conditional = new Map<Branch, (readonly [Branch, NodeHandle])[]>();
  private readonly handles = new Map<Branch, NodeHandle>();
  private readonly pace = new Pace();

  constructor(
    private readonly scratch: ScratchTree,
    private readonly scope: ValidationScope,
  ) {}

  readonly given: GivenEntries = (holder, list) =>
    this.conditional.get(holder)?.filter(([entry]) => entry.schema === list) ?? [];

  /** Returns the id of a top-level node of each module in the scope. */
  *addRoot(): Steps<number[]> {
    const { modules, root } = this.scope;
    const tops = root.branch.schema.children.filter((top) => modules.has(top.module));
    yield* this.addChildren(root.branch, TOP, root.branch, tops);
    return Array.from(modules.values(), ({ id }) => id);
  }

  /** It follows `addRoot`. `place` is the nearest above the operation. */
  *addOperation(place: Place, input: Branch): Steps<NodeHandle> {
    const operation = operationOf(input.schema);
    let parent = this.handles.get(place.branch) ?? TOP;
    for (const { id } of route(operation.parent!, place.branch.schema)) {
      parent = this.scratch.instances(parent, id)[0] ?? this.scratch.addInner(parent, id);
    }
    const handle = this.scratch.addInner(parent, operation.id);
    yield* this.addChildren(input, handle, undefined);
    return handle;
  }

  handleOf(entry: Branch): NodeHandle | undefined {
    return this.handles.get(entry);
  }

  /** Whether the node is still there, once conditions are resolved. */
  holds(place: Place, node: SchemaNode): boolean {
    return this.find(place, node) !== undefined;
  }

  find(place: Place, node: SchemaNode): NodeHandle | undefined {
    const entries = new Set<NodeHandle | undefined>();
    for (let above = place; above.parent; above = above.parent) entries.add(this.handles.get(above.branch));
    let handle: NodeHandle | undefined = TOP;
    for (const { id, kind } of route(node)) {
      handle = this.scratch
        .instances(handle, id)
        .find((each) => kind !== 'list' || (id === node.id && node !== place.branch.schema) || entries.has(each));
      if (handle === undefined) break;
    }
    return handle;
  }

  /** `body` is the entry or root that the branch is in. The input of an operation has none, and is copied whole. */
  private *addChildren(
    branch: Branch,
    handle: NodeHandle,
    body: Branch | undefined,
    children = branch.schema.children,
  ): Steps {
    const { scratch } = this;
    for (const child of children) {
      const value = branch.get(child);
      if (value === undefined) continue;
      if (child.kind === 'leaf') scratch.addTerm(handle, child.id, value as Scalar);
      else if (child.kind === 'leaf-list')
        for (const item of this.scope.itemsOf(child, value as Items)) scratch.addTerm(handle, child.id, item);
      else if (child.kind === 'container')
        yield* this.addChildren(value as Branch, scratch.addInner(handle, child.id), body);
      else if (child.kind === 'list') yield* this.addEntries(branch, handle, body, child);
      else scratch.addInner(handle, child.id);
    }
  }

  private *addEntries(holder: Branch, parent: NodeHandle, body: Branch | undefined, list: SchemaNode): Steps {
    const conditional = hasConditions(list) ? (this.conditional.get(holder) ?? []) : undefined;
    if (conditional) this.conditional.set(holder, conditional);
    for (const entry of body && list.config ? this.scope.entriesOf(body, list) : holder.entries(list)!) {
      const handle = this.scratch.addInner(parent, list.id);
      this.handles.set(entry, handle);
      conditional?.push([entry, handle]);
      yield* this.addChildren(entry, handle, body && entry);
      if (this.pace.isDue()) yield;
    }
  }
}
