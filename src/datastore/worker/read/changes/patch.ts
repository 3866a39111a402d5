/** Gathers changes over a dampening period, and makes the edits of a YANG Patch from them (RFC 8641 §3.5.2). */
import type { Steps } from '../../../../common/steps.js';
import {
  documentOrder,
  entryId,
  keyLeaves,
  route,
  sequenceOf,
  type DataNode,
  type Keys,
  type SchemaNode,
} from '../../../../yang/index.js';
import type { ChangeType, PatchEdit } from '../../../read/request.js';
import { ReplyPrinter } from '../reply.js';
import type { Writer } from '../writers.js';
import { isNameless, isOrdered, shownChildren, type Shown } from './compare.js';

interface Change {
  readonly operation: ChangeType;
  readonly node: SchemaNode;
  readonly keys: Keys;
}

/** With more changes than this waiting, a node that came and went is forgotten, so that churn cannot fill the memory. */
const MOST_REMEMBERED = 100_000;

const isBirth = (operation: ChangeType | undefined): boolean => operation === 'create' || operation === 'insert';

const percentEncoded = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** RFC 8040 §3.5.3. */
function targetOf(node: DataNode): string {
  const { schema, parent } = node;
  if (!parent) return '';
  const own = isNameless(schema) ? [] : node.keys.slice(parent.keys.length);
  return `${targetOf(parent)}/${schema.member}${own.length > 0 ? '=' : ''}${own.map(percentEncoded).join()}`;
}

export class Patch {
  private readonly changes = new Map<string, Change>();

  get isEmpty(): boolean {
    return this.changes.size === 0;
  }

  /** The last change of a node is the one reported, except that what is new to the receiver stays new. */
  record(operation: ChangeType, node: DataNode): void {
    const target = targetOf(node);
    const wasNew = isBirth(this.changes.get(target)?.operation);
    if (wasNew && operation === 'delete' && this.changes.size > MOST_REMEMBERED) this.changes.delete(target);
    else if (!wasNew || operation === 'delete')
      this.changes.set(target, { operation, node: node.schema, keys: node.keys });
  }

  /** With the values that the nodes have now. An entry is placed after the one before it, so the order matters. */
  *edits(root: Shown, newWriter: () => Writer): Steps<PatchEdit[]> {
    const deletions: PatchEdit[] = [];
    const others: (readonly [DataNode, PatchEdit])[] = [];
    const siblings = new Siblings();
    for (const [target, change] of this.changes) {
      yield;
      if (this.isCovered(target)) continue;
      const { operation } = change;
      if (operation === 'delete') {
        deletions.push({ operation, target });
        continue;
      }
      // It can be gone without a deletion among the changes, if the subscriber has excluded those.
      const found = locate(root, change);
      if (!found) continue;
      const { parent, nodes } = found;
      const part = { nodes, whole: parent.whole };
      const print = (): Steps<string> => new ReplyPrinter(parent.node, newWriter(), undefined, Infinity, part).text();
      const place = isOrdered(change.node) ? siblings.placeOf(parent, nodes[0]!) : {};
      others.push([
        nodes[0]!,
        { operation, target, ...place, value: operation === 'move' ? undefined : yield* print() },
      ]);
    }
    return [...deletions, ...others.sort(([a], [b]) => documentOrder(a, b)).map(([, edit]) => edit)];
  }

  /** The edit of an ancestor says it all, unless that only moved. */
  private isCovered(target: string): boolean {
    for (let end = target.lastIndexOf('/'); end > 0; end = target.lastIndexOf('/', end - 1)) {
      if ((this.changes.get(target.slice(0, end))?.operation ?? 'move') !== 'move') return true;
    }
    return false;
  }
}

class Siblings {
  private readonly previous = new Map<DataNode, DataNode | undefined>();

  placeOf(parent: Shown, node: DataNode): Pick<PatchEdit, 'where' | 'point'> {
    const before = parent.whole && node.isInner ? entryBefore(node) : this.shownBefore(parent, node);
    return before ? { where: 'after', point: targetOf(before) } : { where: 'first' };
  }

  private shownBefore(parent: Shown, node: DataNode): DataNode | undefined {
    if (!this.previous.has(node)) {
      shownChildren(parent, node.schema).forEach((each, at, all) => this.previous.set(each.node, all[at - 1]?.node));
    }
    return this.previous.get(node);
  }
}

/** The nearest that may be read. */
function entryBefore({ view, parent, schema, branch }: DataNode): DataNode | undefined {
  const entries = sequenceOf(view.entries(parent!, schema));
  for (let slot = entries.previous(entryId(branch.keys)); slot; slot = entries.previous(slot.id)) {
    const node = view.node(parent!, schema, slot.item);
    if (node) return node;
  }
  return undefined;
}

function locate(root: Shown, { node, keys }: Change): { parent: Shown; nodes: DataNode[] } | undefined {
  const pins = new Map(keyLeaves(node).map((key, at) => [key, keys[at]!]));
  let parent = root;
  for (const step of route(node)) {
    const fits = (each: DataNode): boolean =>
      (parent.whole || each.selected || each.marked !== undefined) &&
      (step.kind !== 'leaf-list' || isNameless(step) || each.text === keys.at(-1));
    const nodes = parent.node.childrenWith(step, pins).filter(fits);
    if (!nodes[0]) break;
    if (step === node) return { parent, nodes };
    parent = { node: nodes[0], whole: parent.whole || nodes[0].selected };
  }
  return undefined;
}
