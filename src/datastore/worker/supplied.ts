/** What plugins supply: state, outputs and notifications. None of it is trusted, and faults are thrown as an RpcError. */
import { isDeepStrictEqual } from 'node:util';
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import {
  anydataJson,
  Branch,
  FilterNames,
  isStructural,
  isWithin,
  keyLeaves,
  outputOf,
  pathText,
  route,
  RpcError,
  throwAll,
  toJson,
  type JsonObject,
  type Keys,
  type PartialKeys,
  type SchemaNode,
  type SchemaPath,
} from '../../yang/index.js';
import type { Instance } from '../binding.js';
import type { Payload, StateAnswers, SuppliedData } from '../types.js';
import type { Compiled } from './compiled.js';
import { quoted, type EditNode } from './edit/edit.js';
import type { Edit } from './edit/index.js';
import { NOT_A_CHARACTER } from './edit/values.js';
import { entriesAbove, withState } from './operations.js';
import type { StateNeeded } from './protocol.js';
import { Grafter } from './read/state.js';
import type { StateRegion } from './validation/state.js';

/** Answers in one scratch tree. */
const BATCH = 200;

export class SuppliedChecker {
  private readonly grafter = new Grafter(false);
  /** The last sound answers for each node, while running stays as it is. Much state is the same at each read. */
  private readonly judged = new WeakMap<Branch, Map<SchemaPath, { given: StateAnswers; instances: string }>>();

  constructor(
    private readonly compiled: Compiled,
    private readonly limits: Limits,
  ) {}

  canonicalKeys(node: SchemaNode, keys: PartialKeys): PartialKeys {
    const { schema, libyang } = this.compiled;
    const names = new FilterNames(schema, {}, libyang.values);
    return keys.map((text, at) => {
      if (text === undefined) return undefined;
      const leaf = keyLeaves(node)[at]!;
      const known = NOT_A_CHARACTER.test(text) ? undefined : names.canonical(leaf, text);
      if (known !== undefined) return known;
      throw new RpcError({ tag: 'invalid-value', message: `${quoted(text)} is not a valid ${leaf.name}` });
    });
  }

  /** The output of an operation, or a notification, with canonical values. */
  *message(
    running: Branch,
    node: SchemaNode,
    data: SuppliedData,
    read: readonly string[] | undefined,
  ): Steps<{ value: JsonObject } | StateNeeded> {
    const { validator } = this.compiled;
    const at = node.kind === 'notification' ? node : outputOf(node);
    const { edit, target, content } = yield* this.read(at, data);
    const needs = read ? [] : validator.stateReadBy(content, data.keys);
    if (needs.length > 0) return { needs };
    const { tree, state } = withState(running, read);
    throwAll(validator.validateMessage(yield* edit.applyTo(tree), content, entriesAbove(target), state));
    return { value: toJson(content) };
  }

  /** The instances that the answers come to, as JSON. */
  *state(running: Branch, given: StateAnswers): Steps<string> {
    if (!this.judged.has(running)) this.judged.set(running, new Map());
    const known = this.judged.get(running)!;
    const last = known.get(given.node);
    if (last && isDeepStrictEqual(last.given, given)) return last.instances;
    const instances = yield* this.judge(running, given);
    known.set(given.node, { given, instances });
    return instances;
  }

  /** A document of state, as RFC 7951 text. Only its syntax is judged. */
  *document(payload: Payload): Steps<string> {
    const { schema } = this.compiled;
    const edit = yield* this.compiled.read(payload, this.limits, { content: 'state', operation: 'replace' });
    const tree = yield* edit.applyTo(new Branch(schema.root));
    throwAll(edit.faults);
    return JSON.stringify(toJson(tree, { anydata: (xml) => anydataJson(schema, xml) }));
  }

  private *judge(running: Branch, { node: path, answers, others, alone = false }: StateAnswers): Steps<string> {
    const { schema, validator } = this.compiled;
    const node = schema.node(path);
    const parent = node.parent!;
    const region = { node, others: others.map((other) => schema.node(other)), alone };
    const texts: string[] = [];
    for (let start = 0; start < answers.length; start += BATCH) {
      const batch: Instance<JsonObject>[] = [];
      for (const { keys, json } of answers.slice(start, start + BATCH)) {
        const { content } = yield* this.read(parent, { keys, json: `{"${node.member}":${json}}` }, 'state');
        const value = toJson(content);
        if (value[node.member] === undefined) this.checkEmpty(region, keys);
        else if (keys.length === keyLeaves(parent).length) batch.push({ keys, value });
      }
      if (batch.length === 0) continue;
      const part = this.grafter.graft(new Branch(schema.root), parent, batch);
      const tree = alone ? part : this.grafter.merge(running, part);
      const exists = validator.validateState(tree, part, region, batch);
      const instances = batch.filter((_, at) => exists[at]).flatMap((each) => instancesOf(node, each));
      if (instances.length > 0) texts.push(JSON.stringify(instances).slice(1, -1));
      yield;
    }
    return `[${texts.join()}]`;
  }

  private *read(
    at: SchemaNode,
    data: SuppliedData,
    kind: 'state' | 'message' = 'message',
  ): Steps<{ edit: Edit; target: EditNode; content: Branch }> {
    const edit = yield* this.compiled.read({ at, ...data }, this.limits, { content: kind, operation: 'merge' });
    throwAll(edit.faults);
    const target = route(at).reduce((above, step) => above.children.find(({ schema }) => schema === step)!, edit.root);
    const content = yield* edit.applyTo(new Branch(at), target);
    throwAll(edit.faults);
    return { edit, target, content };
  }

  /** A tree has no place for an empty container, so libyang cannot miss anything in it. */
  private checkEmpty({ node, others }: StateRegion, keys: Keys): void {
    const { libyang } = this.compiled;
    const isRequired = (child: SchemaNode): boolean =>
      child.mandatory &&
      !others.some((other) => isWithin(other, child)) &&
      child.cases.length === 0 &&
      !libyang.constraintsOf(child.id).some(({ kind }) => kind === 'when');
    const missing = isStructural(node) && !node.config ? node.children.find(isRequired) : undefined;
    if (!missing) return;
    const message = `${missing.name} is mandatory, and is missing`;
    throw new RpcError({ tag: 'missing-element', path: pathText(missing, keys), message });
  }
}

/** From an instance of its parent. A leaf stays in that: see `Grafter`. */
function instancesOf(node: SchemaNode, { keys, value }: Instance<JsonObject>): Instance[] {
  const own = value[node.member];
  if (node.kind === 'container') return [{ keys, value: own as object }];
  if (node.kind !== 'list') return [{ keys, value: { [node.member]: own } }];
  const keyOf = (entry: JsonObject, { member }: SchemaNode): string =>
    Array.isArray(entry[member]) ? '' : String(entry[member]);
  return (own as JsonObject[]).map((entry) => ({
    keys: [...keys, ...node.keys.map((key) => keyOf(entry, key))],
    value: entry,
  }));
}
