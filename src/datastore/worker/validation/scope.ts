/**
 * A part of a tree that libyang can judge by itself: whole bodies, with their ancestors, and with all that their
 * constraints read. So no constraint in it has another outcome than it has in the whole tree.
 */
import {
  countOf,
  perNode,
  type Branch,
  type Items,
  type Module,
  type Scalar,
  type SchemaNode,
} from '../../../yang/index.js';
import { depthOf, eachPlace, entriesIn, placeAbove, scalarsIn, topOf, type Place } from './places.js';
import type { Dependency, Reach } from './reach.js';
import { applies, type Seed } from './seeds.js';

/** What a body cannot be judged without. */
interface Needs {
  readonly dependencies: readonly Dependency[];
  /** The lists whose number of entries matters to it. */
  readonly counted: readonly SchemaNode[];
}

/** The nodes of a body from `node` down. A list is among them, but nothing in it is. */
const bodyFrom = (node: SchemaNode): SchemaNode[] =>
  !node.config ? [] : node.kind === 'list' ? [node] : [node, ...node.children.flatMap(bodyFrom)];

const MANY_ENTRIES = 4000;
const MANY_VISITS = 100_000;

/** `room` less the entries below a branch. It stops counting below zero. */
function roomLeft(branch: Branch, room: number): number {
  for (const child of branch.schema.children) {
    if (branch.get(child) === undefined) continue;
    if (child.kind === 'container') room = roomLeft(branch.container(child)!, room);
    if (child.kind !== 'list') continue;
    for (const entry of branch.entries(child)!) if ((room = roomLeft(entry, room - 1)) < 0) return room;
  }
  return room;
}

const NO_ENTRIES: readonly Branch[] = [];
const knownNeeds = new WeakMap<SchemaNode, Needs>();

/** The top-level configuration of the module that a top-level node is in. */
const topsBeside = perNode((top) =>
  top.parent!.children.filter((other) => other.config && other.module === top.module),
);

export class ValidationScope {
  /** The modules whose top-level bodies are in it, each by its first node. */
  readonly modules = new Map<Module, SchemaNode>();
  /** The entries in it. */
  readonly entries = new Set<Branch>();
  /** How many entries are in it because a whole list was needed. */
  bulk = 0;
  private readonly chosen = new Map<Branch, Map<SchemaNode, Branch[] | 'all'>>();
  private readonly followed = new Map<Branch, Set<SchemaNode>>();
  private readonly unexamined: (readonly [Place, Needs])[] = [];
  private isWhole = false;
  /** How many constraints in it read other entries. */
  private readers = 0;
  private hasInput = false;

  constructor(
    private readonly reach: Reach,
    readonly root: Place,
  ) {}

  /** Whether one call into libyang may hold the thread for a tenth of a second. Each reader may go through a whole list. */
  get isLarge(): boolean {
    if (this.isWhole) return roomLeft(this.root.branch, MANY_ENTRIES / 2) < 0;
    return this.entries.size > MANY_ENTRIES || this.readers * this.bulk > MANY_VISITS;
  }

  /** The entries of a list in a body that are in the scope. A whole list keeps its order. */
  entriesOf(body: Branch, list: SchemaNode): Iterable<Branch> {
    const chosen = this.isWhole ? 'all' : this.chosen.get(body)?.get(list);
    return (chosen === 'all' ? entriesIn(body, list) : chosen) ?? NO_ENTRIES;
  }

  /** Of a leaf-list that no constraint reads, only enough items to meet or break the limits on their number. */
  *itemsOf(leafList: SchemaNode, items: Items): Generator<Scalar> {
    const isNeeded =
      this.isWhole || this.hasInput || this.reach.isRead(leafList) || countOf(items) > leafList.maxElements;
    let wanted = isNeeded ? Infinity : Math.max(leafList.minElements, 1);
    for (const item of items) {
      if (wanted-- <= 0) return;
      yield item;
    }
  }

  add({ place, top, list }: Seed): void {
    if (top) this.addModule(top);
    this.addPlace(place);
    if (list) this.addList(place, list);
    this.close();
  }

  addEverything(): void {
    this.isWhole = true;
    this.bulk = Infinity;
    for (const top of this.root.branch.schema.children)
      if (top.config) this.modules.set(top.module, topsBeside(top)[0]!);
  }

  /** The configuration that an operation, a notification or state reads. `place` is the nearest above that. */
  addRead(dependencies: readonly Dependency[], place: Place): void {
    this.hasInput = true;
    for (const dependency of dependencies) this.follow(place, { ...dependency, byKey: false });
    this.close();
  }

  /** The entries of configuration that some state of the tree is in. `state` is a tree of that alone. */
  addAround(state: Branch): void {
    const visit = (part: Branch, whole: Branch | undefined, place: Place): void => {
      for (const child of part.schema.children) {
        if (part.get(child) === undefined) continue;
        if (part === state) this.addModule(child);
        if (!child.config) continue;
        if (child.kind === 'container') visit(part.container(child)!, whole?.container(child), place);
        for (const entry of child.kind === 'list' ? part.entries(child)! : []) {
          const below = { branch: whole!.entries(child)!.find(entry.keys)!, parent: place };
          this.addPlace(below);
          visit(entry, below.branch, below);
        }
      }
    };
    visit(state, this.root.branch, this.root);
    this.close();
  }

  private close(): void {
    for (let next; !this.isWhole && (next = this.unexamined.pop());) {
      const [place, { dependencies, counted }] = next;
      for (const dependency of dependencies) if (applies(place.branch, dependency)) this.follow(place, dependency);
      for (const list of counted) this.addSample(place, list);
    }
  }

  private addModule(top: SchemaNode): void {
    if (this.modules.has(top.module)) return;
    const tops = topsBeside(top);
    const first = tops[0] ?? top;
    this.modules.set(top.module, first);
    this.unexamined.push([this.root, this.needsOf(first, () => tops.flatMap(bodyFrom), this.root.branch.schema)]);
  }

  private addPlace(place: Place): void {
    const { branch, parent } = place;
    if (!parent || this.entries.has(branch)) return;
    const list = branch.schema;
    this.entries.add(branch);
    if (parent.parent) this.addPlace(parent);
    else this.addModule(topOf(list));
    const lists = this.listsOf(parent);
    const chosen = lists.get(list);
    if (chosen === undefined) lists.set(list, [branch]);
    else if (chosen !== 'all') chosen.push(branch);
    const needs = this.needsOf(list.keys[0] ?? list, () => list.children.flatMap(bodyFrom), list);
    if (needs.dependencies.length + needs.counted.length > 0) this.unexamined.push([place, needs]);
  }

  private listsOf({ branch }: Place): Map<SchemaNode, Branch[] | 'all'> {
    let lists = this.chosen.get(branch);
    if (!lists) this.chosen.set(branch, (lists = new Map<SchemaNode, Branch[] | 'all'>()));
    return lists;
  }

  private addList(parent: Place, list: SchemaNode): void {
    const lists = this.listsOf(parent);
    if (lists.get(list) === 'all') return;
    lists.set(list, 'all');
    for (const branch of entriesIn(parent.branch, list) ?? []) {
      this.addPlace({ branch, parent });
      this.bulk++;
    }
  }

  /** Enough entries to show the case that is chosen, and to meet or break the limits on their number. */
  private addSample(parent: Place, list: SchemaNode): void {
    const entries = entriesIn(parent.branch, list);
    if (!entries) return;
    if (entries.size > list.maxElements) return this.addList(parent, list);
    let wanted = Math.max(list.minElements, Math.min(list.cases.length, 1));
    for (const branch of entries) {
      if (wanted-- <= 0) break;
      this.addPlace({ branch, parent });
    }
  }

  private follow(place: Place, { owner, target, pinned, byKey }: Dependency): void {
    if (target.kind === 'root') return this.addEverything();
    if (!target.config) return;
    const from = placeAbove(place, pinned);
    this.addModule(topOf(target));
    if (depthOf(from) >= target.lists.length) return;
    this.readers++;
    if (byKey) return this.addNamed(from, target.parent!, scalarsIn(place.branch, owner));
    const last = target.lists.at(-1)!;
    const followed = this.followed.get(from.branch) ?? new Set();
    if (followed.has(last)) return;
    this.followed.set(from.branch, followed.add(last));
    for (let depth = depthOf(from); depth < target.lists.length; depth++) {
      eachPlace(from, target.lists.slice(0, depth), (parent) => this.addList(parent, target.lists[depth]!));
    }
  }

  private addNamed(from: Place, list: SchemaNode, keys: readonly Scalar[]): void {
    eachPlace(from, list.parent!.lists, (parent) => {
      for (const key of keys) {
        const branch = entriesIn(parent.branch, list)?.find([key]);
        if (branch) this.addPlace({ branch, parent });
      }
    });
  }

  /** `name` is a node that stands for this body and no other. */
  private needsOf(name: SchemaNode, body: () => SchemaNode[], head: SchemaNode): Needs {
    let needs = knownNeeds.get(name);
    if (needs) return needs;
    const nodes = body();
    const leadsOut = ({ kind, owner, target, pinned }: Dependency): boolean => {
      if (kind === 'unique' || (owner.kind === 'list' && owner !== head && kind !== 'when')) return false;
      return target.kind === 'root' || target.lists.length > pinned || topOf(target).module !== topOf(owner).module;
    };
    const dependencies = [head, ...nodes].flatMap((node) => this.reach.dependenciesOf(node)).filter(leadsOut);
    const counted = nodes.filter(
      (node) => node.kind === 'list' && (node.minElements > 0 || node.maxElements < Infinity || node.cases.length > 0),
    );
    knownNeeds.set(name, (needs = { dependencies, counted }));
    return needs;
  }
}
