/**
 * The defaults of users' state that have a `when` (RFC 7950 §7.6.1). Only libyang can tell whether one is in use, so
 * those that it keeps are written into the state, and a view adds none.
 */
import type { NodeHandle, ScratchTree } from '../../../libyang-wasm/index.js';
import {
  Branch,
  perNode,
  subtree,
  textOf,
  toJson,
  withValue,
  type JsonObject,
  type Scalar,
  type SchemaNode,
} from '../../../yang/index.js';
import type { Copy } from './copy.js';
import type { StateJudgement } from './state.js';

export const holdsSuppliedDefaults = perNode((node) => subtree(node).some((below) => below.hasSuppliedDefault));

export class StateDefaults {
  constructor(
    private readonly scratch: ScratchTree,
    private readonly copy: Copy,
    private readonly judgement: StateJudgement,
  ) {}

  /** `json` is what was supplied of the branch, and `handle` its copy, once conditions are resolved. */
  addTo(json: JsonObject, branch: Branch, handle: NodeHandle): void {
    for (const child of branch.schema.children.filter(holdsSuppliedDefaults)) {
      const value = json[child.member];
      const kept = this.scratch.instances(handle, child.id);
      if (kept.length === 0) continue;
      if (value === undefined) {
        if (!child.hasSuppliedDefault || !this.judgement.decides(child)) continue;
        const defaults = child.kind === 'leaf' ? child.defaults[0] : child.defaults;
        Object.assign(json, toJson(withValue(new Branch(branch.schema), child, defaults)));
      } else if (child.kind === 'container') this.addTo(value as JsonObject, branch.container(child)!, kept[0]!);
      else if (child.kind === 'list') this.addToEntries(value as JsonObject[], branch, child, new Set(kept));
    }
  }

  private addToEntries(given: JsonObject[], holder: Branch, list: SchemaNode, kept: ReadonlySet<NodeHandle>): void {
    const entries = holder.entries(list)!;
    const inOrder = list.keys.length === 0 ? [...entries] : undefined;
    for (const [at, json] of given.entries()) {
      const entry = inOrder?.[at] ?? entries.find(list.keys.map(({ member }) => textOf(json[member] as Scalar)))!;
      const handle = this.copy.handleOf(entry);
      if (handle !== undefined && kept.has(handle)) this.addTo(json, entry, handle);
    }
  }
}
