/** Finds the bodies that a change can make invalid: those it changed, and those with a constraint that reads them. */
import { Pace, type Steps } from '../../../common/steps.js';
import {
  changedEntries,
  isImplicit,
  isReordered,
  perNode,
  sameItems,
  subtree,
  textOf,
  type Branch,
  type Entries,
  type SchemaNode,
  type Value,
} from '../../../yang/index.js';
import { depthOf, eachPlace, hasParentIn, isSetIn, placeAbove, scalarsIn, topOf, type Place } from './places.js';
import type { Dependency, Reach } from './reach.js';

export interface Seed {
  readonly place: Place;
  /** Where the place is the root: a top-level node of the module that is meant. */
  readonly top?: SchemaNode;
  /** A list of its body, whose entries must be seen together. */
  readonly list?: SchemaNode;
}

const hasLists = perNode((node) => subtree(node).some((below) => below !== node && below.kind === 'list'));

export function* seedsOf(reach: Reach, before: Branch, after: Branch): Steps<Seed[]> {
  const finder = new SeedFinder(reach);
  yield* finder.compare(before, after, { branch: after, parent: undefined });
  return finder.finish();
}

/** Whether a constraint of a node in this body is evaluated at all. A `when` is even for a node that is missing. */
export function applies(body: Branch, { kind, owner }: Dependency): boolean {
  if (owner === body.schema) return true;
  return kind === 'when' || isImplicit(owner) ? hasParentIn(body, owner) : isSetIn(body, owner);
}

class SeedFinder {
  private readonly seeds: Seed[] = [];
  /** For each place, the constraints to check below it. A leafref by key has the keys that went. */
  private readonly woken = new Map<Place, Map<Dependency, Set<string>>>();
  private readonly pace = new Pace();

  constructor(private readonly reach: Reach) {}

  /** Says whether the body that the branch is in has changed. */
  *compare(before: Branch, after: Branch, place: Place): Steps<boolean> {
    // Which defaults are in use is forgotten where a node is built anew.
    let changed = !sameItems(before.active, after.active);
    for (const child of after.schema.children) {
      if (before.get(child) === after.get(child) || !(yield* this.compareChild(child, before, after, place))) continue;
      changed = true;
      if (after.schema.kind === 'root') this.seeds.push({ place, top: child });
    }
    return changed;
  }

  finish(): Seed[] {
    for (const [place, dependencies] of this.woken) {
      for (const [dependency, gone] of dependencies) this.addOwners(place, dependency, gone);
    }
    return this.seeds;
  }

  private *compareChild(child: SchemaNode, before: Branch, after: Branch, place: Place): Steps<boolean> {
    const [old, value] = [before.get(child), after.get(child)];
    if (child.kind === 'list') {
      yield* this.compareLists(child, before.entries(child), after.entries(child), place);
      // A body sees only whether a list has entries, unless it counts them. A constraint that reads them is woken.
      return !old || !value || child.minElements > 0 || child.maxElements < Infinity;
    }
    if (child.kind === 'container' && old && value) return yield* this.compare(old as Branch, value as Branch, place);
    this.wake(child, place, old === undefined ? [] : [old], value !== undefined);
    if (child.kind === 'container' && value) yield* this.addAllIn(value as Branch, place);
    return true;
  }

  private *compareLists(
    list: SchemaNode,
    before: Entries | undefined,
    after: Entries | undefined,
    parent: Place,
  ): Steps {
    const deleted = [];
    let created = false;
    for (const [old, branch] of changedEntries(before, after)) {
      if (this.pace.isDue()) yield;
      if (!branch) {
        deleted.push(old!);
        continue;
      }
      const place = { branch, parent };
      if (!old || (yield* this.compare(old, branch, place))) this.seeds.push({ place });
      if (!old && hasLists(list)) yield* this.addAllIn(branch, place);
      created ||= !old;
    }
    if (created || deleted.length > 0 || isReordered(before, after)) this.wake(list, parent, deleted, created);
  }

  private *addAllIn(branch: Branch, parent: Place): Steps {
    if (!hasLists(branch.schema)) return;
    for (const child of branch.schema.children) {
      if (branch.get(child) === undefined) continue;
      if (child.kind === 'container') yield* this.addAllIn(branch.container(child)!, parent);
      if (child.kind !== 'list') continue;
      if (child.constraints.some(({ kind }) => kind === 'unique'))
        this.seeds.push({ place: parent, top: topOf(child), list: child });
      for (const entry of branch.entries(child)!) {
        const place = { branch: entry, parent };
        this.seeds.push({ place });
        if (hasLists(child)) yield* this.addAllIn(entry, place);
        if (this.pace.isDue()) yield;
      }
    }
  }

  /** `gone` are the values or entries that were there before. */
  private wake(node: SchemaNode, place: Place, gone: readonly Value[], isWritten: boolean): void {
    for (const dependency of this.reach.affectedBy(node)) {
      if (dependency.byKey ? gone.length === 0 : dependency.kind === 'unique' && node.kind === 'list' && !isWritten)
        continue;
      const above = placeAbove(place, dependency.pinned);
      const dependencies = this.woken.get(above) ?? new Map<Dependency, Set<string>>();
      const keys = dependencies.get(dependency) ?? new Set();
      this.woken.set(above, dependencies.set(dependency, keys));
      if (dependency.byKey) for (const value of gone) collectKeys(value as Branch, dependency.target, keys);
    }
  }

  private addOwners(from: Place, dependency: Dependency, gone: ReadonlySet<string>): void {
    const { owner, kind, byKey } = dependency;
    const top = topOf(owner);
    if (byKey && gone.size === 0) return;
    // A list's `when` decides whether its parent needs entries at all.
    if (owner.kind === 'list' && (kind === 'unique' || kind === 'when') && depthOf(from) < owner.lists.length) {
      eachPlace(from, owner.parent!.lists, (place) =>
        this.seeds.push({ place, top, list: kind === 'unique' ? owner : undefined }),
      );
    }
    if (kind === 'unique') return;
    eachPlace(from, owner.lists, (place) => {
      if (byKey && !scalarsIn(place.branch, owner).some((value) => gone.has(textOf(value)))) return;
      if (applies(place.branch, dependency)) this.seeds.push({ place, top });
    });
  }
}

/** The values of a key in and below a branch. */
function collectKeys(branch: Branch, key: SchemaNode, found: Set<string>): void {
  if (branch.schema === key.parent) return void found.add(branch.keys[0]!);
  let next: SchemaNode | undefined = key;
  while (next && next.parent !== branch.schema) next = next.parent;
  if (!next || branch.get(next) === undefined) return;
  for (const below of next.kind === 'list' ? branch.entries(next)! : [branch.container(next)!])
    collectKeys(below, key, found);
}
