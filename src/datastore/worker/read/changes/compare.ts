/** What differs between two selections (RFC 8641 §3.3). What their trees share is skipped. */
import type { Steps } from '../../../../common/steps.js';
import {
  changedEntries,
  entryId,
  isReordered,
  isStructural,
  longestRise,
  type Branch,
  type DataNode,
  type Entries,
  type SchemaNode,
} from '../../../../yang/index.js';
import type { ChangeType } from '../../../read/request.js';

/** A node that a selection shows. */
export interface Shown {
  readonly node: DataNode;
  /** All below it is shown too. */
  readonly whole: boolean;
}

/** The node is the new one, or the old one if it is gone. */
export type ChangeReport = (operation: ChangeType, node: DataNode) => void;

type Pair = readonly [before: Shown | undefined, after: Shown | undefined];

/** Its instances have no names, so it changes as a whole. */
export const isNameless = (node: SchemaNode): boolean =>
  node.kind === 'list' ? node.keys.length === 0 : node.kind === 'leaf-list' && !node.config;

export const isOrdered = (node: SchemaNode): boolean => node.userOrdered && node.config;

export function shownChildren(parent: Shown | undefined, child: SchemaNode): Shown[] {
  if (!parent) return [];
  const { node, whole } = parent;
  if (whole) return node.children(child).map((each) => ({ node: each, whole }));
  const marked = node.marked?.filter(({ schema }) => schema === child) ?? [];
  return marked.sort((a, b) => a.compareToSibling(b)).map((each) => ({ node: each, whole: each.selected }));
}

const PAIRS_A_STEP = 256;

export class Comparison {
  private pairs = 0;

  /** `sameRights`: equal data looks the same on both sides. */
  constructor(
    private readonly sameRights: boolean,
    private readonly report: ChangeReport,
  ) {}

  *children(before: Shown | undefined, after: Shown | undefined): Steps {
    const alike = this.sameRights && before?.whole && after?.whole;
    if (alike && before.node.value === after.node.value) return;
    for (const child of (after ?? before)!.node.schema.children) {
      const [old, value] = alike ? [before.node.branch.get(child), after.node.branch.get(child)] : [];
      if (child.isKey || (old !== undefined && old === value && child.kind === 'leaf-list')) continue;
      if (isNameless(child)) this.nameless(shownChildren(before, child), shownChildren(after, child));
      // Which entries moved depends on those that the reader sees.
      else if (alike && child.kind === 'list' && !isReordered(old as Entries, value as Entries))
        yield* this.changedEntries(before.node, after.node, child);
      else yield* this.named(child, shownChildren(before, child), shownChildren(after, child));
    }
  }

  private *pair([before, after]: Pair): Steps {
    if (++this.pairs % PAIRS_A_STEP === 0) yield;
    const { node } = (after ?? before)!;
    if (isStructural(node.schema) || (before && after && node.isInner)) yield* this.children(before, after);
    else if (!after) this.report('delete', node);
    else if (!before) this.report(isOrdered(node.schema) ? 'insert' : 'create', node);
    else if (before.node.text !== node.text) this.report('replace', node);
  }

  private *changedEntries(before: DataNode, after: DataNode, list: SchemaNode): Steps {
    const shown = (parent: DataNode, entry: Branch | undefined): Shown | undefined => {
      const node = entry && parent.view.node(parent, list, entry);
      return node && { node, whole: true };
    };
    for (const [old, entry] of changedEntries(before.view.entries(before, list), after.view.entries(after, list))) {
      const pair = [shown(before, old), shown(after, entry)] as const;
      if (pair[0] ?? pair[1]) yield* this.pair(pair);
    }
  }

  private *named(child: SchemaNode, before: readonly Shown[], after: readonly Shown[]): Steps {
    const idOf = ({ node }: Shown): string =>
      child.kind === 'list' ? entryId(node.branch.keys) : child.kind === 'leaf-list' ? node.text : '';
    const places = new Map<string, number>();
    for (const [at, each] of before.entries()) if (places.set(idOf(each), at).size % PAIRS_A_STEP === 0) yield;
    const kept: (readonly [place: number, now: Shown])[] = [];
    for (const each of after) {
      const place = places.get(idOf(each));
      places.delete(idOf(each));
      if (place !== undefined) kept.push([place, each]);
      yield* this.pair([place === undefined ? undefined : before[place], each]);
    }
    for (const place of places.values()) yield* this.pair([before[place], undefined]);
    if (!isOrdered(child)) return;
    const stayed = longestRise(kept.map(([place]) => place));
    for (const [place, { node }] of kept) if (!stayed.has(place)) this.report('move', node);
  }

  private nameless(before: readonly Shown[], after: readonly Shown[]): void {
    const print = ({ node, whole }: Shown): unknown => {
      if (!node.isInner) return node.value;
      return node.schema.children.map((child) => shownChildren({ node, whole }, child).map(print));
    };
    if (JSON.stringify(before.map(print)) === JSON.stringify(after.map(print))) return;
    if (after[0]) this.report(before[0] ? 'replace' : 'create', after[0].node);
    else this.report('delete', before[0]!.node);
  }
}
