/**
 * The read side of one datastore, on the main thread. A read runs on the datastore thread (worker/read/), on a snapshot:
 * its filter says which state it can select, the providers here stream that in (state-stream.ts), their instances join
 * the configuration, the filter marks nodes in a view of that tree, and the reply is printed piece by piece.
 * A list too long for that stays out of the tree, and flows through the filter as the reply is sent (reply-stream.ts).
 */
import { NACM } from '../../yang/index.js';
import { NacmBinding } from '../access/binding.js';
import type { AccessControl } from '../access/index.js';
import type { Binding, StateProvider } from '../binding.js';
import type { Requester } from '../types.js';
import type { Questions, Slice } from '../worker/protocol.js';
import { StateUnavailable } from './cursor.js';
import { Library } from './library.js';
import type { ReadLink } from './link.js';
import { ReplyStream } from './reply-stream.js';
import type { ReadReply, ReadRequest, WatchRequest } from './request.js';
import { StateStream, type EarlyAnswers } from './state-stream.js';
import { DataWatch } from './watch.js';

export class DataReader {
  readonly access: AccessControl;
  readonly library: Library;
  readonly bindings: readonly Binding[];
  /** Frees a reply that was dropped without being read to its end. */
  private readonly dropped = new FinalizationRegistry<ReplyStream>((reply) => reply.abandon());
  private readonly underWay = new Set<ReplyStream | StateStream>();
  /** See `Supply.beforeReading`. */
  refresh: (() => Promise<void> | undefined) | undefined;
  /** How many of the providers the thread was told of. */
  private introducedCount: number | undefined;
  private lastId = 0;
  private closed = false;

  constructor(private readonly link: ReadLink) {
    const { schema, service, options } = link;
    const nacm = new NacmBinding(schema, () => service.denials());
    this.access = nacm.access;
    this.library = new Library(schema, options.startup ?? false);
    this.bindings = schema.find(NACM) ? [nacm, this.library] : [this.library];
  }

  add(provider: StateProvider): void {
    this.link.providers.push(provider);
  }

  async read({ user }: Pick<Requester, 'user'>, request: ReadRequest, signal?: AbortSignal): Promise<ReadReply> {
    const { service } = this.link;
    if (this.refresh && ['operational', 'running-and-state'].includes(request.source)) await this.refresh();
    const id = ++this.lastId;
    const reply: ReplyStream = new ReplyStream(this.link, id, this.unlessClosed(signal), (isUnfinished) => {
      this.underWay.delete(reply);
      if (isUnfinished) this.forget(id);
    });
    this.underWay.add(reply);
    const first = await reply
      .first(() => this.introduced(() => service.begin(id, user, request), reply))
      .catch((error: unknown) => {
        throw error instanceof StateUnavailable ? error.shownTo(this.access.rightsOf(user)) : error;
      });
    return { first, rest: reply.hasMore ? this.rest(reply) : undefined };
  }

  /** Follows what a filter selects, for an on-change subscription. Throws an RpcError if the filter is at fault. */
  async watch(user: string, request: WatchRequest): Promise<DataWatch> {
    const id = ++this.lastId;
    const { schema, service, providers } = this.link;
    if (this.refresh) await this.refresh();
    const known = providers.length;
    const questions = await this.introduced(() => service.observe(id, user, request));
    const watch = new DataWatch(
      this.link,
      id,
      {
        questions,
        known,
        askAgain: () => this.introduced(() => service.observeAgain(id)),
        isHidden: (path) => this.access.rightsOf(user)?.deniesAll('read', schema.node(path)) ?? false,
      },
      (questions, signal, answers) => this.pour(id, questions, signal, answers),
      () => this.forget(id),
    );
    try {
      await watch.sample();
      if (watch.failure) throw watch.failure.shownTo(this.access.rightsOf(user));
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
    for (const each of this.underWay) each.abandon();
  }

  private async introduced<Result>(call: () => Promise<Result | undefined>, reply?: ReplyStream): Promise<Result> {
    const { service, providers } = this.link;
    const isCurrent = (this.introducedCount ?? providers.length) === providers.length;
    const result = isCurrent ? await call() : undefined;
    if (result) return result;
    this.introducedCount = providers.length;
    await service.introduce(
      providers.map(({ path, members, parents, counter, supplied }) => ({
        path,
        members,
        streams: !!parents,
        countsBy: counter?.leaves,
        isSupplied: !!supplied,
      })),
    );
    // The thread would begin a read that it has been told to forget.
    reply?.check();
    return this.introduced(call, reply);
  }

  private async pour(id: number, questions: Questions, signal: AbortSignal, answers: EarlyAnswers): Promise<Slice> {
    const stream = new StateStream(this.link, id, this.unlessClosed(signal));
    this.underWay.add(stream);
    try {
      return await stream.pour(questions, [], answers);
    } finally {
      stream.close();
      this.underWay.delete(stream);
    }
  }

  private unlessClosed(signal: AbortSignal | undefined): AbortSignal | undefined {
    return this.closed ? AbortSignal.abort() : signal;
  }

  /** One piece is made ahead, so that the two threads work at the same time. */
  private rest(reply: ReplyStream): AsyncIterable<string> {
    const ahead = (): Promise<string> => {
      const text = reply.more();
      text.catch(() => undefined);
      return text;
    };
    let coming: Promise<string> | undefined = ahead();
    const iterator: AsyncIterableIterator<string, undefined> = {
      next: async () => {
        const text = await coming;
        coming = coming && reply.hasMore ? ahead() : undefined;
        return text ? { value: text } : { done: true, value: undefined };
      },
      return: () => {
        coming = undefined;
        reply.abandon();
        return Promise.resolve({ done: true, value: undefined });
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    this.dropped.register(iterator, reply);
    return iterator;
  }

  private forget(id: number): void {
    if (!this.closed) this.link.service.forget(id).catch(() => undefined);
  }
}
