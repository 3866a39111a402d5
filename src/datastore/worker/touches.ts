/** Whether a request touches a path, found out without carrying it out. Nothing is validated, and no rights are asked for. */
import { InputError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { Pace, stepsOf, type Steps } from '../../common/steps.js';
import {
  Branch,
  compileFilter,
  Deadline,
  differences,
  FilterNames,
  isWithin,
  namingLeaves,
  textOf,
  type InstancePath,
  type Keys,
  type PathPattern,
  type SchemaNode,
  type Values,
} from '../../yang/index.js';
import type { DatastoreName, Payload, RequestSubject } from '../types.js';
import type { Compiled } from './compiled.js';
import type { EditNode } from './edit/edit.js';
import type { Stage } from './stage.js';
import type { Trees } from './trees.js';
import type { Job } from './turns.js';

/** Undefined among the keys stands for any value. */
interface Place {
  readonly node: SchemaNode;
  readonly keys: PathPattern['keys'];
}

type Test = (target: Place) => Steps<boolean>;

const agree = (a: Place, b: Place): boolean => a.keys.every((key, at) => (key ?? b.keys[at]) === (b.keys[at] ?? key));
const holds = (outer: Place, inner: Place): boolean => isWithin(inner.node, outer.node) && agree(outer, inner);

export class Touches {
  /** libyang's instance is replaced after a trap. */
  private readonly values: Values = {
    fromXml: (...value) => this.compiled.libyang.values.fromXml(...value),
    fromJson: (...value) => this.compiled.libyang.values.fromJson(...value),
  };

  constructor(
    private readonly compiled: Compiled,
    private readonly limits: Limits,
    private readonly trees: Trees,
    private readonly stage: Stage,
  ) {}

  /** With its keys as the data would hold them. Throws an InputError for a value that a key cannot have. */
  canonical({ node, keys }: PathPattern): PathPattern {
    const { schema } = this.compiled;
    const names = new FilterNames(schema, {}, this.values);
    const canonical = namingLeaves(schema.node(node)).map((leaf, at) => {
      const given = keys[at];
      const text = given === undefined ? undefined : names.canonical(leaf, given);
      if (text === undefined && given !== undefined) throw new InputError(`${leaf.name} cannot have that value`);
      return text;
    });
    return { node, keys: canonical };
  }

  /** Says it of each pattern. Throws an RpcError if the request cannot be read. */
  *judge(subject: RequestSubject, patterns: readonly PathPattern[]): Job<boolean[]> {
    const test = yield* this.testFor(subject);
    const verdicts = [];
    for (const { node: path, keys } of patterns) {
      const node = this.compiled.schema.find(path);
      verdicts.push(node !== undefined && (yield* test({ node, keys })));
    }
    return verdicts;
  }

  private *testFor(subject: RequestSubject): Job<Test> {
    const { compiled, limits, trees } = this;
    switch (subject.kind) {
      case 'edit': {
        const { target, payload, defaultOperation = 'merge' } = subject.request;
        const before = yield* trees.named(target);
        const operation = 'edits' in payload ? 'merge' : defaultOperation;
        const edit = yield* compiled.read(payload, limits, { content: 'edit', operation });
        const after = yield* edit.applyTo(before);
        return (place) => namesOrChanges(edit.root, before, after, place);
      }
      case 'copy': {
        const before = yield* trees.named(subject.target);
        const after = yield* this.treeOf(subject.source, before);
        return (place) => changes(before, after, place);
      }
      case 'rollback':
      case 'staged': {
        const { running, checkpoint } = trees;
        const after = subject.kind === 'staged' ? this.stage.tree() : (checkpoint.tree ?? running);
        return (place) => changes(running, after, place);
      }
      case 'filter': {
        const selector = compileFilter(compiled.schema, limits, subject.filter, this.values);
        const needs = yield* stepsOf(selector.needs(new Deadline(limits)));
        const reads = (place: Place): boolean =>
          needs.some(({ node, pins, whole }) => {
            const read = { node, keys: namingLeaves(node).map((leaf) => pins.get(leaf)) };
            return holds(place, read) || (whole && holds(read, place));
          });
        return (place) => stepsOf(reads(place));
      }
      case 'instance': {
        const instance = this.placeOf(subject.path);
        return (place) => stepsOf(instance !== undefined && (holds(place, instance) || holds(instance, place)));
      }
    }
  }

  private *treeOf(source: DatastoreName | Payload, similar: Branch): Job<Branch> {
    if (typeof source === 'string') return yield* this.trees.named(source);
    const edit = yield* this.compiled.read(source, this.limits, { content: 'configuration', operation: 'replace' });
    return yield* edit.applyTo(similar);
  }

  private placeOf({ node: path, keys }: InstancePath): Place | undefined {
    const { schema } = this.compiled;
    const node = schema.find(path);
    const names = new FilterNames(schema, {}, this.values);
    const leaves = node ? namingLeaves(node).slice(0, keys.length) : [];
    return node && { node, keys: leaves.map((leaf, at) => names.canonical(leaf, keys[at]!) ?? keys[at]) };
  }
}

function* namesOrChanges(root: EditNode, before: Branch, after: Branch, place: Place): Steps<boolean> {
  return (yield* names(root, place, new Pace())) || (yield* changes(before, after, place));
}

function* names(parent: EditNode, place: Place, pace: Pace): Steps<boolean> {
  for (const child of parent.children) {
    if (pace.isDue()) yield;
    const { schema: node, value } = child;
    if (!isWithin(place.node, node)) continue;
    const item = node.kind === 'leaf-list' && value !== undefined ? [textOf(value)] : [];
    if (!agree({ node, keys: [...child.allKeys, ...item] }, place)) continue;
    if (node === place.node || (yield* names(child, place, pace))) return true;
  }
  return false;
}

function* changes(
  before: Branch | undefined,
  after: Branch | undefined,
  place: Place,
  above: Keys = [],
  pace = new Pace(),
): Steps<boolean> {
  for (const difference of differences(before, after, above)) {
    if (pace.isDue()) yield;
    if (holds(place, difference)) return true;
    // An ancestor came or went, which matters only if it has the node in it.
    const whole = difference.before ?? difference.after;
    if (!(whole instanceof Branch) || !holds(difference, place)) continue;
    if (yield* changes(undefined, whole, place, difference.keys, pace)) return true;
  }
  return false;
}
