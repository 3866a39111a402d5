/**
 * The read side of one datastore, on the main thread. A read runs on the datastore thread (worker/read/), on a snapshot:
 * its filter says which state it can select, the providers here stream that in (state-stream.ts), their instances join
 * the configuration, the filter marks nodes in a view of that tree, and the reply is printed piece by piece.
 */
import { NACM } from '../../yang/index.js';
import { NacmBinding } from '../access/binding.js';
import type { AccessControl } from '../access/index.js';
import type { Binding } from '../binding.js';
import type { Requester } from '../types.js';
import type { Piece, Questions, Slice, Waiting } from '../worker/protocol.js';
import { Library } from './library.js';
import type { ReadLink } from './link.js';
import type { ReadReply, ReadRequest, WatchRequest } from './request.js';
import { StateStream } from './state-stream.js';
import { DataWatch } from './watch.js';

export class DataReader {
  readonly access: AccessControl;
  readonly library: Library;
  readonly bindings: readonly Binding[];
  /** Frees a reply that was dropped without being read to its end. */
  private readonly dropped = new FinalizationRegistry<number>((id) => this.forget(id));
  private readonly streams = new Set<StateStream>();
  private closed = false;

  constructor(private readonly link: ReadLink) {
    const { schema, service, options } = link;
    const nacm = new NacmBinding(schema, () => service.denials());
    this.access = nacm.access;
    this.library = new Library(schema, options.startup ?? false);
    this.bindings = schema.find(NACM) ? [nacm, this.library] : [this.library];
  }

  async read({ user }: Pick<Requester, 'user'>, request: ReadRequest, signal?: AbortSignal): Promise<ReadReply> {
    const { service } = this.link;
    const begun = await this.introduced(() => service.begin(user, request));
    const { text, id } = 'questions' in begun ? await this.withState(begun, signal) : begun;
    return { first: text, rest: id === undefined ? undefined : this.rest(id) };
  }

  /** Follows what a filter selects, for an on-change subscription. Throws an RpcError if the filter is at fault. */
  async watch(user: string, request: WatchRequest): Promise<DataWatch> {
    const observed = await this.introduced(() => this.link.service.observe(user, request));
    const forget = (): void => this.forget(observed.id);
    const watch = new DataWatch(
      this.link,
      observed,
      (questions, signal) => this.pour(observed.id, questions, signal),
      forget,
    );
    try {
      await watch.sample();
      return watch;
    } catch (error) {
      watch.close();
      throw error;
    }
  }

  /** The text of a module or submodule in the library. */
  moduleText(name: string, revision?: string): Promise<string | undefined> {
    return this.link.service.moduleText(name, revision);
  }

  close(): void {
    this.closed = true;
    for (const stream of this.streams) stream.abandon();
  }

  private async introduced<Result>(call: () => Promise<Result | undefined>): Promise<Result> {
    const result = await call();
    if (result) return result;
    await this.link.service.introduce(this.link.providers.map(({ path, members }) => ({ path, members })));
    return this.introduced(call);
  }

  private async withState({ id, questions }: Waiting, signal: AbortSignal | undefined): Promise<Piece> {
    try {
      return await this.link.service.finish(id, await this.pour(id, questions, signal));
    } catch (error) {
      this.forget(id);
      throw error;
    }
  }

  private async pour(id: number, questions: Questions, signal: AbortSignal | undefined): Promise<Slice> {
    const stream = new StateStream(this.link, id, this.closed ? AbortSignal.abort() : signal);
    this.streams.add(stream);
    try {
      return await stream.pour(questions);
    } finally {
      this.streams.delete(stream);
    }
  }

  /** One piece is made ahead, so that the two threads work at the same time. */
  private rest(id: number): AsyncIterable<string> {
    const ahead = (): Promise<Piece> => {
      const piece = this.link.service.more(id);
      piece.catch(() => undefined);
      return piece;
    };
    let coming: Promise<Piece> | undefined = ahead();
    const iterator: AsyncIterableIterator<string, undefined> = {
      next: async () => {
        const piece = await coming;
        coming = coming && piece?.id !== undefined ? ahead() : undefined;
        return piece ? { value: piece.text } : { done: true, value: undefined };
      },
      return: () => {
        coming = undefined;
        this.forget(id);
        return Promise.resolve({ done: true, value: undefined });
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    this.dropped.register(iterator, id);
    return iterator;
  }

  private forget(id: number): void {
    if (!this.closed) this.link.service.forget(id).catch(() => undefined);
  }
}
