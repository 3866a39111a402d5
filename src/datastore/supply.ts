/**
 * What the datastore offers to code that it cannot trust, such as a plugin: to join while it runs, and to have its data
 * judged. Methods refuse by rejecting with an RpcError.
 */
import {
  keyLeaves,
  pathText,
  type JsonObject,
  type Keys,
  type PartialKeys,
  type Schema,
  type SchemaNode,
  type SchemaPath,
} from '../yang/index.js';
import type { Instance, Operation, StateProvider } from './binding.js';
import type { DataReader } from './read/index.js';
import { filterFor, keysIn, wholeText } from './read/instances.js';
import type { ReadRequest } from './read/request.js';
import { SYSTEM, type Payload, type StateAnswers, type SuppliedData } from './types.js';
import type { RemoteCalls, StateNeeded, StoreCalls } from './worker/protocol.js';

export class Supply {
  constructor(
    private readonly schema: Schema,
    private readonly store: RemoteCalls<StoreCalls>,
    private readonly reader: DataReader,
    private readonly operations: Map<SchemaPath, Operation>,
  ) {}

  /** Undefined withdraws it. */
  offer(path: SchemaPath, operation: Operation | undefined): void {
    if (operation) this.operations.set(path, operation);
    else this.operations.delete(path);
  }

  /** On-change subscriptions take it in at the next `stateChanged`. */
  provide(provider: StateProvider): void {
    this.reader.add(provider);
  }

  /** Each read of state first waits for it, so it may still `provide`. It must not fail. */
  beforeReading(refresh: () => Promise<void> | undefined): void {
    this.reader.refresh = refresh;
  }

  async canonicalKeys(node: SchemaNode, keys: PartialKeys): Promise<PartialKeys> {
    return keys.some((key) => key !== undefined) ? this.store.canonicalKeys(node.path, keys) : keys;
  }

  /** Without those whose `when` is false. The instances of a leaf are those of its parent. */
  async checkState(answers: StateAnswers): Promise<Instance[]> {
    return JSON.parse(await this.store.checkState(answers)) as Instance[];
  }

  /** Judges only its syntax. */
  async parseState(payload: Payload): Promise<JsonObject> {
    return JSON.parse(await this.store.parseState(payload)) as JsonObject;
  }

  /** The output of an operation, or a notification. Gives it with canonical values. */
  async checkMessage(node: SchemaNode, data: SuppliedData): Promise<JsonObject> {
    return (await this.withNeededState((state) => this.store.checkMessage(node.path, data, state))).value;
  }

  /** Calls again with the state that the first call asks for, if it does. */
  async withNeededState<Result extends object>(
    call: (state?: readonly string[]) => Promise<Result | StateNeeded>,
  ): Promise<Result> {
    const result = await call();
    if (!('needs' in result)) return result;
    const state = [];
    for (const path of result.needs) {
      const filter = filterFor(this.schema, path);
      state.push(await this.read({ source: 'operational', filter, configFilter: false }));
    }
    return (await call(state)) as Result;
  }

  /** The instances that a container or a list has in operational, without asking for the state below it. */
  async instancesOf(node: SchemaNode, keys: PartialKeys): Promise<Keys[]> {
    const request = { filter: filterFor(this.schema, pathText(node, keys)), maxDepth: 1, downTo: node.path };
    const within = async (source: ReadRequest['source']): Promise<Keys[]> =>
      keysIn(await this.read({ ...request, source }), node);
    const isOne = node.config && keyLeaves(node).every((_, at) => keys[at] !== undefined);
    const configured = isOne ? await within('running') : [];
    return configured.length > 0 ? configured : within('operational');
  }

  /** As RFC 7951 text. */
  async read(request: ReadRequest): Promise<string> {
    return (await wholeText(await this.reader.read(SYSTEM, { ...request, format: 'json' }))) || '{}';
  }
}
