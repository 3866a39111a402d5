/**
 * Follows what a filter selects, for YANG-Push. This side, on the main thread, notes which state may have changed and
 * reads only that again. Its Observer, on the datastore thread, compares each sample with the one before.
 */
import { Signal } from '../../common/signal.js';
import { keyLeaves, type InstancePath, type Keys, type SchemaPath } from '../../yang/index.js';
import type { Instances, StateQuery } from '../binding.js';
import type { Questions, Refresh, Slice } from '../worker/protocol.js';
import { StateUnavailable } from './cursor.js';
import type { ReadLink } from './link.js';
import type { PatchEdit } from './request.js';
import type { EarlyAnswers } from './state-stream.js';

/** Past this many changed instances of one provider, all of them are read again. */
const MOST_NAMED = 256;

/** The instances of one provider that may have changed, by the start of their keys. */
interface Followed {
  readonly provider: number;
  readonly path: SchemaPath;
  readonly queries: readonly StateQuery[];
  readonly stale: Map<string, Keys>;
  /** Samples keep what it last gave meanwhile. They do not wait for it, since it may hang. */
  failure?: StateUnavailable;
  /** The next try of one that has failed, and then its answers. */
  retry?: 'waiting' | readonly Asked[];
}

interface Asked extends Refresh {
  readonly query: StateQuery;
  /** Users' state answers before the thread drops what it has of it. */
  readonly answer?: Promise<Instances>;
}

interface WatchDemand {
  readonly questions: Questions;
  /** How many providers there were. */
  readonly known: number;
  askAgain(): Promise<Questions>;
  /** The subscriber may read no instance of the node. */
  isHidden(path: SchemaPath): boolean;
}

const isAtOrBelow = (path: SchemaPath, above: SchemaPath): boolean => `${path}/`.startsWith(`${above}/`);

export class DataWatch {
  /** Something may have changed: take a `sample`. */
  readonly stirred = new Signal();
  private followed: readonly Followed[] = [];
  private known: number;
  private polling: NodeJS.Timeout | undefined;
  private readonly closing = new AbortController();
  private readonly unsubscribe: readonly (() => void)[];

  constructor(
    private readonly link: ReadLink,
    private readonly id: number,
    private readonly demand: WatchDemand,
    private readonly pour: (questions: Questions, signal: AbortSignal, answers: EarlyAnswers) => Promise<Slice>,
    private readonly forget: () => void,
  ) {
    this.known = demand.known;
    this.follow(demand.questions);
    this.unsubscribe = [
      link.stateChanges.on(({ node, keys }) => {
        const noted = this.followed.filter((each) => each.path === node && this.note(each, keys));
        if (noted.length > 0 || this.known < link.providers.length) this.stirred.emit();
      }),
      link.committed.on(({ edits }) => {
        for (const { path } of edits) this.noteStateAround(path);
        // Their constraints may read any of the configuration.
        for (const each of this.followed) if (link.providers[each.provider]!.supplied) this.note(each, []);
        this.stirred.emit();
      }),
    ];
  }

  /** Why the last sample is behind in some of users' state. */
  get failure(): StateUnavailable | undefined {
    return this.followed.find(({ failure }) => failure)?.failure;
  }

  /** Says whether there are edits to take. Calls of this and the next two must not overlap. */
  async sample(): Promise<boolean> {
    const { service, providers } = this.link;
    if (this.known < providers.length) {
      this.known = providers.length;
      this.follow(await this.demand.askAgain());
    }
    const asked = (await Promise.all(this.followed.map((each) => this.due(each)))).flat();
    if (asked.length === 0) return service.sample(this.id, []);
    try {
      // Calls arrive in their order, so the slices need not wait for this one.
      const [, last] = await Promise.all([
        service.refresh(
          this.id,
          asked.map(({ provider, keys }) => ({ provider, keys })),
        ),
        this.pour(
          asked.map(({ provider, query }) => [provider, query]),
          this.closing.signal,
          asked.map(({ answer }) => answer),
        ),
      ]);
      return await service.sample(this.id, last);
    } catch (error) {
      // The thread now holds only a part of that state.
      for (const each of this.followed) this.note(each, []);
      throw error;
    }
  }

  /** What the samples have found since the last time that edits or contents were taken. */
  takeEdits(): Promise<PatchEdit[]> {
    return this.link.service.takeEdits(this.id);
  }

  /** The last sample in the watch's format, or as much as shows that it is longer than `most`. */
  takeContents(most: number): Promise<string> {
    return this.link.service.takeContents(this.id, most);
  }

  close(): void {
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    clearInterval(this.polling);
    this.closing.abort();
    this.forget();
  }

  private async due(each: Followed): Promise<readonly Asked[]> {
    if (this.link.providers[each.provider]!.supplied && this.demand.isHidden(each.path)) {
      // The commit that changes the rules makes it stale again.
      each.stale.clear();
      each.failure = each.retry = undefined;
      return [];
    }
    const { failure, retry } = each;
    if (!failure) return this.ask(each);
    if (retry === undefined) void this.tryAgain(each);
    if (typeof retry !== 'object') return [];
    each.failure = each.retry = undefined;
    if (each.stale.size > 0) this.stirred.emit();
    return retry;
  }

  private async tryAgain(each: Followed): Promise<void> {
    each.retry = 'waiting';
    const asked = await this.ask(each);
    each.retry = asked.length > 0 ? asked : undefined;
    if (each.retry) this.stirred.emit();
  }

  /** None if users' state fails. It then stays stale. */
  private async ask(each: Followed): Promise<readonly Asked[]> {
    const provider = this.link.providers[each.provider]!;
    const questions = takeQuestions(each);
    if (!provider.supplied) return questions;
    const read = async (query: StateQuery): Promise<Instances> => provider.read(query);
    const asked = questions.map((question) => ({ ...question, answer: read(question.query) }));
    for (const outcome of await Promise.allSettled(asked.map(({ answer }) => answer))) {
      if (outcome.status === 'fulfilled' || !(outcome.reason instanceof StateUnavailable)) continue;
      each.failure = outcome.reason;
      this.note(each, []);
      return [];
    }
    return asked;
  }

  private follow(questions: Questions): void {
    const { providers, options } = this.link;
    this.followed = Array.from(new Set(questions.map(([provider]) => provider)), (provider) => ({
      provider,
      path: providers[provider]!.path,
      queries: questions.filter(([each]) => each === provider).map(([, query]) => query),
      stale: new Map([['[]', []]]),
    }));
    if (!this.closing.signal.aborted && this.followed.some(({ provider }) => providers[provider]!.supplied))
      this.polling ??= setInterval(() => this.poll(), options.limits['plugin-poll-seconds'] * 1000);
  }

  /** Also tries again after a sample that failed. */
  private poll(): void {
    for (const each of this.followed)
      if (this.link.providers[each.provider]!.supplied?.isVolatile()) this.note(each, []);
    if (this.followed.some(({ stale }) => stale.size > 0)) this.stirred.emit();
  }

  /** State comes and goes with the configuration that it is in. */
  private noteStateAround({ node, keys }: InstancePath): void {
    for (const each of this.followed) {
      if (isAtOrBelow(each.path, node) || isAtOrBelow(node, each.path)) this.note(each, keys);
    }
  }

  private note({ path, queries, stale }: Followed, given: Keys): boolean {
    const keys = given.slice(0, keyLeaves(this.link.schema.node(path)).length);
    if (!queries.some((query) => agrees(query, keys))) return false;
    if (stale.has('[]')) return true;
    const everything = keys.length === 0 || stale.size >= MOST_NAMED;
    if (everything) stale.clear();
    stale.set(everything ? '[]' : JSON.stringify(keys), everything ? [] : keys);
    return true;
  }
}

/** No instance is under two sets of keys, or the entries of a list without keys would come twice. */
function takeQuestions({ provider, queries, stale }: Followed): Asked[] {
  const isCovered = (keys: Keys): boolean => keys.some((_, end) => stale.has(JSON.stringify(keys.slice(0, end))));
  const widest = [...stale.values()].filter((keys) => !isCovered(keys));
  stale.clear();
  return widest.flatMap((keys) =>
    queries.filter((query) => agrees(query, keys)).map((query) => ({ provider, keys, query: narrow(query, keys) })),
  );
}

const agrees = (query: StateQuery, keys: Keys): boolean => keys.every((text, at) => (query.keys[at] ?? text) === text);

const narrow = (query: StateQuery, keys: Keys): StateQuery => ({
  ...query,
  keys: query.keys.map((text, at) => keys[at] ?? text),
});
