/** Takes what a provider answers to one question, a few instances at a time. */
import { messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import { keyLeaves, route, RpcError, subtree, type Rights, type SchemaNode } from '../../yang/index.js';
import type { Instance, Instances, StateProvider, StateQuery } from '../binding.js';

/** A provider of fewer than these is never interrupted, unless it waits itself. */
const BATCH = 32;

/** A provider of users' state has failed. It may well answer the next time. */
export class StateUnavailable extends RpcError {
  /** `source` is what failed, as in `the plugin fan.js`. */
  constructor(
    readonly node: SchemaNode,
    readonly source: string,
    ...details: RpcError['details']
  ) {
    super(...details);
  }

  /** Its reason may quote any key above the node and any value in it. */
  shownTo(rights: Rights | undefined): StateUnavailable {
    const { node, source } = this;
    const quoted = [...route(node), ...keyLeaves(node), ...subtree(node)];
    if (!rights || quoted.every((each) => rights.permitsAll('read', each))) return this;
    const message = `${source} failed at ${node.path}; the reason is told only to those who may read all of that`;
    return new StateUnavailable(node, source, { tag: 'operation-failed', message });
  }
}

export class Cursor {
  done = false;
  /** How many instances it has given. */
  taken = 0;
  private instances: Iterator<Instance> | undefined;
  private stream: AsyncIterator<Instance> | undefined;
  private promised: Promise<Instances> | undefined;

  /** Asks at once, so that providers that wait for something do so side by side. */
  constructor(
    private readonly provider: StateProvider,
    query: StateQuery,
    private readonly log: Logger,
    isCount = false,
    given?: Promise<Instances>,
  ) {
    try {
      const answer = given ?? (isCount ? provider.counter!.count(query) : provider.read(query));
      if (Symbol.iterator in answer || Symbol.asyncIterator in answer) this.open(answer);
      // It may fail before it is its turn.
      else (this.promised = answer).catch(() => undefined);
    } catch (error) {
      this.fail(error);
    }
  }

  /** The next instances as JSON with commas between them. That is empty if there were none left. Throws an RpcError. */
  take(): string | Promise<string> {
    try {
      return this.instances ? this.takeFrom(this.instances) : this.takeLater().catch((error) => this.fail(error));
    } catch (error) {
      return this.fail(error);
    }
  }

  /** Lets a provider that is not at its end clean up. One that is waiting does so when it next yields. */
  close(): void {
    if (this.done) return;
    this.done = true;
    const end = async (): Promise<unknown> => (this.instances ?? this.stream)?.return?.();
    end().catch((error: unknown) =>
      this.log.error({ err: error, path: this.provider.path }, 'state could not be read'),
    );
  }

  private open(instances: Instances): void {
    if (Symbol.iterator in instances) this.instances = instances[Symbol.iterator]();
    else this.stream = instances[Symbol.asyncIterator]();
  }

  private takeFrom(instances: Iterator<Instance>): string {
    const batch = [];
    while (!this.done && batch.length < BATCH) {
      const next = instances.next();
      if (next.done) this.done = true;
      else batch.push(next.value);
    }
    this.taken += batch.length;
    return batch.length > 0 ? JSON.stringify(batch).slice(1, -1) : '';
  }

  private async takeLater(): Promise<string> {
    if (!this.stream) this.open(await this.promised!);
    if (this.instances) return this.takeFrom(this.instances);
    const batch = [];
    while (!this.done && batch.length < BATCH) {
      const next = await this.stream!.next();
      if (next.done) this.done = true;
      // At once, since it may change while the next is awaited.
      else batch.push(JSON.stringify(next.value));
    }
    this.taken += batch.length;
    return batch.join();
  }

  private fail(error: unknown): never {
    if (error instanceof RpcError) throw error;
    const { path } = this.provider;
    this.log.error({ err: error, path }, 'state could not be read');
    throw new RpcError({
      tag: 'operation-failed',
      message: `the state at ${path} could not be read: ${messageOf(error)}`,
    });
  }
}
