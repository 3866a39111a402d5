/** The open sessions, and RFC 6022's statistics of all that there have been. */
import { pastLimit } from '../common/limits.js';
import { Signal } from '../common/signal.js';
import type { Channel } from '../ssh/index.js';
import { newCounters, Session, type Ending, type SessionContext } from './session.js';

const LARGEST_SESSION_ID = 2 ** 32 - 1;

export interface SessionsOptions extends Omit<SessionContext, 'totals'> {
  /** Frees a session's locks, and undoes what it had not confirmed. */
  release(session: Session): Promise<void>;
}

export class Sessions implements Iterable<Session> {
  readonly started = new Signal<Session>();
  /** Only of those that had started. */
  readonly ended = new Signal<{ session: Session; ending: Ending }>();
  readonly statistics = { 'in-bad-hellos': 0, 'in-sessions': 0, 'dropped-sessions': 0, ...newCounters() };
  private readonly byId = new Map<number, Session>();
  private readonly releasing = new Set<Promise<void>>();
  private readonly context: SessionContext;
  private lastId = 0;
  private closing = false;

  constructor(private readonly options: SessionsOptions) {
    this.context = { ...options, totals: this.statistics };
  }

  get size(): number {
    return this.byId.size;
  }

  [Symbol.iterator](): Iterator<Session> {
    return this.byId.values();
  }

  find(id: number): Session | undefined {
    return this.byId.get(id);
  }

  accept(channel: Channel): void {
    const { limits, log } = this.options;
    if (this.closing) return channel.end('the agent is stopping');
    if (this.size >= limits.sessions) {
      const reason = pastLimit('another session', limits, 'sessions');
      log.warn({ user: channel.user, host: channel.host, reason }, 'session refused');
      return channel.end(reason);
    }
    const session = new Session(this.nextId(), channel, this.context);
    this.byId.set(session.id, session);
    this.statistics['in-sessions']++;
    session.started.on(() => {
      log.debug({ session: session.id, user: channel.user, host: channel.host }, 'session started');
      this.started.emit(session);
    });
    session.ended.on((ending) => this.forget(session, ending));
  }

  /** Resolves when the sessions that have ended hold nothing any more. */
  async released(): Promise<void> {
    await Promise.all(this.releasing);
  }

  async close(): Promise<void> {
    this.closing = true;
    for (const session of this) session.end({ reason: 'other', complaint: 'the agent is stopping' });
    await this.released();
  }

  private nextId(): number {
    do this.lastId = (this.lastId % LARGEST_SESSION_ID) + 1;
    while (this.byId.has(this.lastId));
    return this.lastId;
  }

  private forget(session: Session, ending: Ending): void {
    const { log } = this.options;
    this.byId.delete(session.id);
    if (ending.reason === 'bad-hello') this.statistics['in-bad-hellos']++;
    else if (ending.reason !== 'closed' && ending.reason !== 'killed') this.statistics['dropped-sessions']++;
    const level = ending.complaint === undefined || this.closing ? 'debug' : 'warn';
    log[level]({ session: session.id, user: session.user, ...ending }, 'session ended');
    if (!session.hasStarted) return;
    const release = this.options.release(session).finally(() => this.releasing.delete(release));
    this.releasing.add(release);
    this.ended.emit({ session, ending });
  }
}
