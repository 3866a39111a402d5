/** The open sessions of all front ends. They share the ids, and the limit on their number. */
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import { RpcError } from '../../yang/index.js';
import type { Ending, Login } from './life.js';
import { ManagementSession, type SessionServices } from './session.js';

const LARGEST_SESSION_ID = 2 ** 32 - 1;
const STOPPING = 'the agent is stopping';

export class Sessions implements Iterable<ManagementSession> {
  readonly started = new Signal<ManagementSession>();
  /** Only of those that had started. */
  readonly ended = new Signal<{ session: ManagementSession; ending: Ending }>();
  private readonly byId = new Map<number, ManagementSession>();
  private readonly releasing = new Set<Promise<void>>();
  private lastId = 0;
  private closing = false;

  constructor(private readonly context: SessionServices & { readonly limits: Limits; readonly log: Logger }) {}

  [Symbol.iterator](): Iterator<ManagementSession> {
    return this.byId.values();
  }

  find(id: number): ManagementSession | undefined {
    return this.byId.get(id);
  }

  /** Throws an RpcError if there is no room. The session takes requests after its `start`. */
  admit(login: Login): ManagementSession {
    const { limits, log } = this.context;
    const { user, host } = login;
    if (this.closing) throw new RpcError({ type: 'transport', tag: 'resource-denied', message: STOPPING });
    if (this.byId.size >= limits.sessions) {
      const reason = pastLimit('another session', limits, 'sessions');
      log.warn({ user, host, reason }, 'session refused');
      throw new RpcError({ type: 'transport', tag: 'resource-denied', message: reason });
    }
    const session = new ManagementSession(this.nextId(), login, this.context, this);
    this.byId.set(session.id, session);
    session.started.on(() => {
      log.debug({ session: session.id, user, host }, 'session started');
      this.started.emit(session);
    });
    session.ended.on((ending) => this.forget(session, ending));
    return session;
  }

  /** Resolves when the sessions that have ended hold nothing any more. */
  async released(): Promise<void> {
    await Promise.all(this.releasing);
  }

  async close(): Promise<void> {
    this.closing = true;
    for (const session of this) session.end({ reason: 'other', complaint: STOPPING });
    await this.released();
  }

  private nextId(): number {
    do this.lastId = (this.lastId % LARGEST_SESSION_ID) + 1;
    while (this.byId.has(this.lastId));
    return this.lastId;
  }

  private forget(session: ManagementSession, ending: Ending): void {
    const { datastore, log } = this.context;
    this.byId.delete(session.id);
    const level = ending.complaint === undefined || this.closing ? 'debug' : 'warn';
    log[level]({ session: session.id, user: session.user, ...ending }, 'session ended');
    if (!session.hasStarted) return;
    const release = datastore.endSession(session.id).finally(() => this.releasing.delete(release));
    this.releasing.add(release);
    this.ended.emit({ session, ending });
  }
}
