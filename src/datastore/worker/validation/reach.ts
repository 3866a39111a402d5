/** What each constraint can read, worked out from the schema alone. docs/validation.md gives the rules. */
import type { ConstraintDescription } from '../../../libyang-wasm/index.js';
import { isImplicit, isLeaf, isStructural, subtree, type Schema, type SchemaNode } from '../../../yang/index.js';

/**
 * A constraint on `owner` reads `target`. Only instances that lie in the same entries of their first `pinned` lists
 * can see each other.
 */
export interface Dependency {
  readonly kind: ConstraintDescription['kind'];
  readonly owner: SchemaNode;
  /** The root, if it may read anything. */
  readonly target: SchemaNode;
  readonly pinned: number;
  /** A leafref to the only key of a list: it reads just the entry that its value names. */
  readonly byKey: boolean;
}

const LITERAL = /'[^']*'|"[^"]*"/g;
const NAME = /[A-Za-z_][\w.-]*/g;
/** Axes and deref() go where the nodes that libyang reports do not show. */
const ROAMS = /\/\/|::|\bderef\s*\(/;
const WILDCARD = /\*|\bnode\s*\(/;
/** It may take the text of its context node, which is that of everything below. */
const READS_CONTEXT =
  /(?<![\w.])\.(?![\w.]|\s*\/)|\bcurrent\s*\(\s*\)(?!\s*\/)|\b(string|string-length|normalize-space|number)\s*\(\s*\)/;
/** libyang does not report that these take the text of a container or a list. */
const TAKES_TEXT =
  /(?<![\w.-])(string|concat|starts-with|contains|substring[\w-]*|string-length|normalize-space|translate|number|sum|floor|ceiling|round|re-match|lang)\s*\(/;
/** A path may end at a node that it does not name. */
const ENDS_NAMELESS = /(\.|\/\s*)\.(?!\.|\s*\/)|\/(?!\s*[\w.])|\*|\bnode\s*\(/;
/** The names that a path may end at. */
const LAST_NAME = /[A-Za-z_][\w.-]*(?![\w.:-]|\s*\/)/g;

export class Reach {
  /** By target. */
  private readonly readers = new Map<SchemaNode, Dependency[]>();
  private readonly byOwner = new Map<SchemaNode, readonly Dependency[]>();
  private readonly affected = new Map<SchemaNode, readonly Dependency[]>();

  /** `constraintsOf` is for the nodes that are not configuration. What those depend on includes state. */
  constructor(
    private readonly schema: Schema,
    private readonly constraintsOf = (node: SchemaNode): readonly ConstraintDescription[] => node.constraints,
  ) {
    for (const owner of subtree(schema.root)) {
      if (!owner.config) continue;
      for (const dependency of this.dependenciesOf(owner)) {
        if (!this.readers.get(dependency.target)?.push(dependency)) this.readers.set(dependency.target, [dependency]);
      }
    }
  }

  dependenciesOf(owner: SchemaNode): readonly Dependency[] {
    let known = this.byOwner.get(owner);
    if (known) return known;
    const constraints = owner.config ? owner.constraints : this.constraintsOf(owner);
    this.byOwner.set(owner, (known = constraints.flatMap((constraint) => this.analyse(owner, constraint))));
    return known;
  }

  /** Whether a constraint may depend on the values of a leaf-list. One that may read anything does not count. */
  isRead(node: SchemaNode): boolean {
    return node.constraints.length > 0 || node.openUnion || this.readers.has(node);
  }

  /** The constraints whose outcome can change when an instance of the node is created, deleted or given a new value. */
  affectedBy(node: SchemaNode): readonly Dependency[] {
    let known = this.affected.get(node);
    if (!known) this.affected.set(node, (known = this.spread(node)));
    return known;
  }

  /** A change spreads through defaults: they come and go with their `when`, and with the case that is chosen. */
  private spread(changed: SchemaNode): Dependency[] {
    const depth = changed.parent!.lists.length;
    const rivals = changed.cases[0]?.choice.members.flatMap(defaultsAt) ?? [];
    const pins = new Map([...subtree(changed), ...rivals, this.schema.root].map((node) => [node, depth]));
    const found = new Map<Dependency, number>();
    for (const [node, pin] of pins) {
      for (const dependency of this.readers.get(node) ?? []) {
        // What lies within a created or deleted entry is checked with it, or is gone.
        if (dependency.pinned > depth && dependency.owner.lists[depth] === changed) continue;
        const pinned = Math.min(pin, dependency.pinned, found.get(dependency) ?? Infinity);
        found.set(dependency, pinned);
        for (const next of dependency.kind === 'when' ? defaultsAt(dependency.owner) : []) {
          if (pinned >= (pins.get(next) ?? Infinity)) continue;
          // Deleting it first makes the loop come to it again.
          pins.delete(next);
          pins.set(next, pinned);
        }
      }
    }
    const distinct = new Map<string, Dependency>();
    for (const [dependency, pinned] of found) {
      const { kind, owner, byKey } = dependency;
      distinct.set(`${kind} ${owner.id} ${pinned} ${byKey}`, { ...dependency, pinned });
    }
    return [...distinct.values()];
  }

  private analyse(owner: SchemaNode, constraint: ConstraintDescription): Dependency[] {
    const { kind, atoms } = constraint;
    const { schema } = this;
    const expression = constraint.expression.replace(LITERAL, "''");
    const on = (target: SchemaNode, pinned: number, byKey = false): Dependency => ({
      kind,
      owner,
      target,
      pinned,
      byKey,
    });
    const takesText = TAKES_TEXT.test(expression);
    if (constraint.unbounded || ROAMS.test(expression) || (takesText && ENDS_NAMELESS.test(expression)))
      return [on(schema.root, 0)];
    const ends = new Set(takesText ? expression.match(LAST_NAME) : []);

    const context = schema.nodeById(constraint.context ?? 0) ?? owner;
    const targets = new Set<SchemaNode>();
    for (const { id, valueUsed } of atoms) {
      const atom = schema.nodeById(id);
      if (atom) for (const node of valueUsed || ends.has(atom.name) ? subtree(atom) : [atom]) targets.add(node);
    }
    if (kind === 'unique') return [...targets].map((target) => on(target, owner.lists.length - 1));
    if (READS_CONTEXT.test(expression) && kind !== 'leafref') for (const node of subtree(context)) targets.add(node);

    // An expression stays within its own entry of a list unless it climbs out and names the list on its way back.
    const names = new Set(expression.match(NAME));
    const reenters = (list: SchemaNode): boolean =>
      (names.has(list.name) || WILDCARD.test(expression)) && (list.parent === schema.root || targets.has(list.parent!));
    const pinnedFor = (target: SchemaNode): number => {
      const free = context.lists.findIndex((list, depth) => target.lists[depth] !== list || reenters(list));
      return free < 0 ? context.lists.length : free;
    };
    const namesEntry = kind === 'leafref' && !expression.includes('[') && !owner.openUnion;
    const key = namesEntry && owner.leafref && schema.nodeById(owner.leafref.target);
    if (key && key.isKey && key.parent!.keys.length === 1 && key.config) return [on(key, pinnedFor(key), true)];
    if (context !== schema.root) targets.add(context);
    return [...targets]
      .filter((target) => target.config || !owner.config)
      .map((target) => on(target, pinnedFor(target)));
  }
}

/** The node and those below it that can exist without being set. */
function defaultsAt(node: SchemaNode): SchemaNode[] {
  if (isStructural(node)) return [node, ...node.children.flatMap(defaultsAt)];
  return isLeaf(node) && isImplicit(node) ? [node] : [];
}
