/**
 * Validation whose cost follows the change. libyang is the only judge, but it is shown only the bodies that the change
 * can affect (seeds.ts) and what their constraints read (scope.ts), a batch at a time. See docs/validation.md.
 */
import { atOnce, each, Pace, type Steps } from '../../../common/steps.js';
import { TOP, type Libyang, type ScratchTree, type ValueChecker, type YangError } from '../../../libyang-wasm/index.js';
import {
  route,
  throwAll,
  type Branch,
  type ErrorDetail,
  type JsonObject,
  type Keys,
  type Module,
  type Schema,
  type SchemaNode,
} from '../../../yang/index.js';
import type { Instance } from '../../binding.js';
import { outcomeOf, type Job } from '../turns.js';
import { Findings, hasConditions, type Removal, type ShownByConditions } from './conditions.js';
import { Copy, operationOf } from './copy.js';
import { falseCondition, toDetail } from './errors.js';
import { dependenciesOfMessage, stateReadBy } from './needs.js';
import { entriesIn, topOf, type Place } from './places.js';
import { Reach } from './reach.js';
import { ValidationScope } from './scope.js';
import { seedsOf, type Seed } from './seeds.js';
import { hasShape, Shapes } from './shapes.js';
import { holdsSuppliedDefaults, StateDefaults } from './state-defaults.js';
import { StateJudgement, type StateRegion } from './state.js';
import { Unions } from './unions.js';

export interface Verdict {
  /** Without the nodes whose `when` is false, and knowing which defaults are in use. */
  readonly tree: Branch;
  readonly removals: readonly Removal[];
  readonly errors: readonly ErrorDetail[];
}

export interface ValidationOptions {
  /** RFC 7950 §8.3.3: the candidate's other constraints wait for its commit. */
  readonly conditionsOnly?: boolean;
  /** `before` is empty and was never judged. Modules without data are let off, or an agent could not start empty. */
  readonly first?: boolean;
  /** The values came as JSON, whose types count in a union (RFC 7951 §6.10). */
  readonly jsonTypes?: boolean;
  /** Shows libyang the whole tree at once. Tests hold the scoped result against this one. */
  readonly whole?: boolean;
  /** Even a large scope is judged on this thread, so the job never waits. */
  readonly inPlace?: boolean;
}

/** Entries in one scratch tree. libyang searches a top-level list entry by entry, so batches are kept small. */
const BATCH = 200;
/** No constraint takes long on so few. */
const FEW_NODES = 100;
const MOST_FAULTS = 100;

export class Validator {
  private readonly shapes = new Shapes();

  constructor(
    private readonly libyang: Libyang,
    private readonly schema: Schema,
    private readonly reach = new Reach(schema, ({ id }) => libyang.constraintsOf(id)),
    private readonly batch = BATCH,
  ) {}

  /** `before` must be a tree that an earlier verdict gave. */
  *validate(before: Branch, after: Branch, options: ValidationOptions = {}): Job<Verdict> {
    const removals: Removal[] = [];
    for (let tree = after; ;) {
      const findings = new Findings();
      const errors = new Map<string, YangError>();
      const seeds = options.whole ? [] : yield* seedsOf(this.reach, before, tree);
      for (const scope of this.scopes(seeds, tree, options)) {
        if (!scope) {
          yield;
          continue;
        }
        const found = yield* this.judge(before, scope, findings, options);
        yield* each(found, (error) => errors.set(`${error.path} ${error.message}`, error));
        if (errors.size === 0 && !findings.changesData && !options.conditionsOnly)
          yield* each(scope.entries, (entry) => this.shapes.prove(entry));
      }
      tree = yield* findings.applyTo(tree, removals);
      if (findings.changesData) continue;
      const details: ErrorDetail[] = [];
      yield* each(errors.values(), (error) => details.push(toDetail(this.schema, error, options.jsonTypes)));
      return { tree, removals, errors: details };
    }
  }

  /**
   * Returns the input with its defaults known, or throws. The tree must hold the ancestors of an action, and `entries`
   * are the keys of each list among them. `state` is a tree of just the state that it holds.
   */
  validateInput(tree: Branch, input: Branch, entries: readonly Keys[], state?: Branch): Branch {
    const operation = input.schema;
    const [scope, place] = this.scopeOfMessage(tree, input, entries, state);
    const findings = new Findings();
    const result = this.withCopy(scope, true, (scratch, copy, modules) => {
      const handle = atOnce(copy.addOperation(place, input));
      const keys = entries.flat();
      const errors = scratch.resolveConditions(modules);
      if (!copy.holds(place, operation)) throwAll([falseCondition({ node: operation, keys })]);
      const removals: Removal[] = [];
      atOnce(findings.read(shown(scratch, copy, this.libyang.values), input, handle));
      const settled = atOnce(findings.applyTo(input, removals, keys));
      throwAll(removals.map(falseCondition));
      if (findings.changesData) return settled;
      throwAll([...errors, ...scratch.validateOperation(handle)].map((error) => toDetail(this.schema, error)));
      return settled;
    });
    return findings.changesData ? this.validateInput(tree, result, entries, state) : result;
  }

  /** The same for an output or a notification, which get no defaults. */
  validateMessage(tree: Branch, content: Branch, entries: readonly Keys[], state?: Branch): ErrorDetail[] {
    const node = operationOf(content.schema);
    const subject = node === content.schema ? 'notification' : 'output';
    const [scope, place] = this.scopeOfMessage(tree, content, entries, state);
    return this.withCopy(scope, true, (scratch, copy, modules) => {
      const handle = atOnce(copy.addOperation(place, content));
      const errors = scratch.resolveConditions(modules, subject);
      if (copy.holds(place, node)) errors.push(...scratch.validateOperation(handle, subject));
      // The operation itself may have changed what its `when` reads.
      else if (subject === 'output') return [];
      return errors.map((error) => toDetail(this.schema, error));
    });
  }

  /** The paths of the state that `validateInput` or `validateMessage` needs. */
  stateReadBy(content: Branch, keys: Keys): string[] {
    return stateReadBy(this.schema, this.reach, content, keys);
  }

  /**
   * Judges `state`, which is a part of the tree, or throws. `parents` hold each instance of the region, and get the
   * defaults that a `when` lets them have. Says for each whether its own `when`, and those above it, let it exist.
   */
  validateState(tree: Branch, state: Branch, region: StateRegion, parents: readonly Instance<JsonObject>[]): boolean[] {
    const { node } = region;
    const judgement = new StateJudgement(this.schema, this.reach, region);
    const scope = new ValidationScope(this.reach, { branch: tree, parent: undefined });
    scope.addAround(state);
    const places = parents.map(({ keys }) => {
      const left = [...keys];
      const entries = node.parent!.lists.map((list) => left.splice(0, list.keys.length));
      return placeOf(scope.root, node.parent!, entries);
    });
    for (const place of places) scope.addRead(judgement.dependencies, place);
    return this.withCopy(scope, true, (scratch, copy, modules) => {
      const conditions = scratch.resolveConditions(modules, 'state');
      const mayLack = conditions.some((error) => judgement.rulesOut(error));
      const exists = places.map((place) => !mayLack || copy.holds(place, node));
      const errors = [...conditions, ...scratch.validate([topOf(node).id], 'state')];
      const faults = errors.filter((error) => judgement.counts(error)).slice(0, MOST_FAULTS);
      throwAll(faults.map((error) => toDetail(this.schema, error)));
      const defaults = new StateDefaults(scratch, copy, judgement);
      for (const [at, place] of holdsSuppliedDefaults(node) ? places.entries() : []) {
        const handle = copy.find(place, node.parent!);
        const parent = route(node.parent!, place.branch.schema).reduce(
          (all, step) => all.container(step)!,
          place.branch,
        );
        if (handle !== undefined) defaults.addTo(parents[at]!.value, parent, handle);
      }
      return exists;
    });
  }

  private scopeOfMessage(
    tree: Branch,
    content: Branch,
    entries: readonly Keys[],
    state: Branch | undefined,
  ): [ValidationScope, Place] {
    const node = operationOf(content.schema);
    const scope = new ValidationScope(this.reach, { branch: tree, parent: undefined });
    const place = placeOf(scope.root, node, entries);
    scope.add({ place, top: node.parent!.parent ? topOf(node) : undefined });
    scope.addRead(dependenciesOfMessage(this.reach, content), place);
    if (state) scope.addAround(state);
    return [scope, place];
  }

  /** `modules` has the id of a top-level node of each module in the scope. */
  private withCopy<Result>(
    scope: ValidationScope,
    hasInput: boolean,
    use: (scratch: ScratchTree, copy: Copy, modules: number[]) => Result,
  ): Result {
    return this.libyang.withTree((scratch) => {
      const copy = new Copy(scratch, scope);
      const modules = atOnce(copy.addRoot());
      return this.libyang.watched(scratch.size > FEW_NODES || hasInput, () => use(scratch, copy, modules));
    });
  }

  /** Undefined marks a place for a pause. */
  private *scopes(
    changed: readonly Seed[],
    after: Branch,
    { first, whole, conditionsOnly }: ValidationOptions,
  ): Generator<ValidationScope | undefined> {
    const root: Place = { branch: after, parent: undefined };
    let scope = new ValidationScope(this.reach, root);
    if (whole) {
      scope.addEverything();
      yield scope;
      return;
    }
    const everyModule = (first ? this.schema.root.children : [])
      .filter((top) => top.config)
      .map((top): Seed => ({ place: root, top }));
    const judged = new Set<Branch>();
    const isSettled = (entry: Branch): boolean => (conditionsOnly ? hasShape(entry) : this.shapes.isProven(entry));
    const pace = new Pace();
    let seeds = 0;
    for (const seed of everyModule.concat(changed)) {
      if (pace.isDue()) yield;
      const { branch } = seed.place;
      if (!seed.list && seed.place.parent && (judged.has(branch) || isSettled(branch))) continue;
      scope.add(seed);
      // A list that every entry needs would come again with each batch, so the batches grow to its size.
      if (++seeds < Math.max(this.batch, scope.bulk)) continue;
      yield scope;
      if (scope.bulk > 0) for (const entry of scope.entries) judged.add(entry);
      [scope, seeds] = [new ValidationScope(this.reach, root), 0];
    }
    if (seeds > 0) yield scope;
  }

  private *judge(
    before: Branch,
    scope: ValidationScope,
    findings: Findings,
    options: ValidationOptions,
  ): Job<YangError[]> {
    const { conditionsOnly, first, jsonTypes, inPlace } = options;
    const tree = scope.root.branch;
    const tops = tree.schema.children.filter((top) => scope.modules.has(top.module));
    if (conditionsOnly && !tops.some(hasConditions)) return [];
    const hasData = (module: Module, root: Branch): boolean =>
      tops.some((top) => top.module === module && root.get(top) !== undefined);
    const isLetOff = (module: Module): boolean =>
      (first === true || module.optional === true) && !hasData(module, tree) && !hasData(module, before);
    const judged = [...scope.modules.values()].filter(({ module }) => !isLetOff(module)).map(({ id }) => id);
    const letOff = [...scope.modules.keys()].filter(isLetOff).map(({ name }) => `/${name}:`);
    // References are checked in every module, those of defaults too.
    const counts = ({ path }: YangError): boolean => !letOff.some((top) => path?.startsWith(top));
    const read = (scratch: ScratchTree, copy: Copy, values: ValueChecker): Steps<boolean> =>
      findings.read(shown(scratch, copy, values, jsonTypes), tree, TOP, tops);

    if (inPlace || !scope.isLarge) {
      return this.withCopy(scope, false, (scratch, copy, modules) => {
        const errors = scratch.resolveConditions(modules);
        atOnce(read(scratch, copy, this.libyang.values));
        return conditionsOnly || findings.changesData ? errors : errors.concat(scratch.validate(judged).filter(counts));
      });
    }
    // The same, but in steps, and with libyang's two long calls on a thread of their own.
    const { scratch, values, aside } = this.libyang.lastingTree();
    const copy = new Copy(scratch, scope);
    const modules = yield* copy.addRoot();
    const errors = yield* outcomeOf(aside('resolveConditions', modules));
    yield* read(scratch, copy, values);
    if (conditionsOnly || findings.changesData) return errors;
    return errors.concat((yield* outcomeOf(aside('validate', judged))).filter(counts));
  }
}

function placeOf(root: Place, node: SchemaNode, entries: readonly Keys[]): Place {
  return node.lists.reduce(
    (parent, list, depth) => ({ branch: entriesIn(parent.branch, list)!.find(entries[depth]!)!, parent }),
    root,
  );
}

function shown(scratch: ScratchTree, { given }: Copy, values: ValueChecker, jsonTypes?: boolean): ShownByConditions {
  return { scratch, given, unions: new Unions(scratch, values, jsonTypes) };
}
