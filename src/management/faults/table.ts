/** The faults of one node, oldest first. It is no part of the node, and serves each of its starts. */
import { silentLogger, type Logger } from '../../common/log.js';
import type { Datastore, RequestSubject } from '../../datastore/index.js';
import { RpcError } from '../../yang/index.js';
import type { Accounts } from '../accounts/index.js';
import { checkFault, type CheckedFault, type Effect, type FaultyNode } from './check.js';
import { refuse } from './given.js';
import { APPLY, LOGIN } from './operations.js';
import type { InjectedFault, RpcFaultMethods } from './types.js';

const MOST_FAULTS = 1000;

interface Entry extends CheckedFault {
  readonly id: number;
  fired: number;
}

/** Whose request it is. */
interface Asker {
  readonly id: number;
  readonly user: string;
  readonly signal: AbortSignal;
}

export class FaultTable {
  readonly methods: RpcFaultMethods = {
    inject: (fault) => this.inTurn(() => this.add(fault)),
    injected: () => this.inTurn(() => Array.from(this.all.values(), describe)),
    clearInjected: (id) => this.inTurn(() => this.clear(id)),
  };

  private readonly all = new Map<number, Entry>();
  /** Those that are not spent. */
  private readonly armed = new Set<Entry>();
  private node: FaultyNode | undefined;
  private log = silentLogger;
  private lastId = 0;
  private last: Promise<unknown> = Promise.resolve();

  /** All that a request has to ask while there is no fault. */
  get isIdle(): boolean {
    return this.armed.size === 0;
  }

  get inForce(): InjectedFault[] {
    return Array.from(this.armed, describe);
  }

  /** For each start of the node. Returns the function to call when it stops. */
  attach(datastore: Datastore, accounts: Accounts, log: Logger): () => void {
    const stopped = { schema: datastore.schema, accounts };
    const running = (this.node = { ...stopped, datastore });
    this.log = log;
    return () => {
      if (this.node === running) this.node = stopped;
    };
  }

  has(operation: string, user: string): boolean {
    return this.candidates(operation, user).length > 0;
  }

  /** Fires the oldest fault that matches a request, if one does. A request without a subject touches no path. */
  async take(operation: string, { id, user, signal }: Asker, subject?: RequestSubject): Promise<Effect | undefined> {
    const candidates = this.candidates(operation, user);
    const touched = await this.touchedBy(subject, candidates);
    // Another request may have spent one meanwhile.
    const entry = candidates.find((each) => this.armed.has(each) && (!each.pattern || touched.includes(each)));
    // The end of its session stops a request that has not begun, but not one that is about to change running.
    const goesAhead = operation === APPLY || !signal.aborted;
    return entry && goesAhead ? this.fire(entry, { user, session: id }) : undefined;
  }

  /** For a user who has shown the right credentials. */
  takeLogin(user: string): Effect | undefined {
    const [entry] = this.candidates(LOGIN, user);
    return entry && this.fire(entry, { user });
  }

  private candidates(operation: string, user: string): Entry[] {
    return [...this.armed].filter((entry) => entry.operation === operation && (entry.given.user ?? user) === user);
  }

  private async touchedBy(subject: RequestSubject | undefined, candidates: readonly Entry[]): Promise<Entry[]> {
    const asked = candidates.filter(({ pattern }) => pattern);
    const datastore = this.node?.datastore;
    if (!subject || !datastore || asked.length === 0) return [];
    try {
      const verdicts = await datastore.touches(
        subject,
        asked.map(({ pattern }) => pattern!),
      );
      return asked.filter((_entry, at) => verdicts[at]);
    } catch (error) {
      // A request that cannot be read gets its own refusal.
      if (error instanceof RpcError) return [];
      throw error;
    }
  }

  private fire(entry: Entry, who: object): Effect {
    if (++entry.fired === entry.times) this.armed.delete(entry);
    this.log.warn({ ...fieldsOf(entry), ...who, fired: entry.fired }, 'injected fault fired');
    return entry.effect;
  }

  /** Calls keep their order, also if the caller does not wait for each. */
  private inTurn<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }

  private async add(fault: unknown): Promise<InjectedFault> {
    const checked = await checkFault(this.node ?? refuse('the node has not started yet'), fault);
    if (this.all.size >= MOST_FAULTS) {
      const spent = [...this.all.values()].find((entry) => !this.armed.has(entry));
      this.all.delete(spent?.id ?? refuse(`a node takes at most ${MOST_FAULTS} faults; clear some first`));
    }
    const entry = { ...checked, id: ++this.lastId, fired: 0 };
    this.all.set(entry.id, entry);
    this.armed.add(entry);
    this.log.info({ ...fieldsOf(entry), times: describe(entry).times }, 'fault injected');
    return describe(entry);
  }

  private clear(id: number | undefined): void {
    const ids = [...this.all.keys()];
    if (id !== undefined && !this.all.has(id))
      refuse(`there is no injected fault with that id${ids.length > 0 ? `, only ${ids.join(', ')}` : ''}`);
    const cleared = id === undefined ? ids : [id];
    for (const each of cleared) {
      this.armed.delete(this.all.get(each)!);
      this.all.delete(each);
    }
    if (cleared.length > 0) this.log.info({ faults: cleared }, 'injected faults cleared');
  }
}

function describe({ id, given, times, fired }: Entry): InjectedFault {
  return { id, ...structuredClone(given), times: times === Infinity ? 'always' : times, fired };
}

function fieldsOf({ id, given: { operation, user, path }, effect: { error, delay, drop } }: Entry): object {
  return { fault: id, operation, user, path, tag: error?.tag, delay, drop };
}
