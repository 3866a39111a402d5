import { SessionState } from '../../bfd/index.js';
import { Signal } from '../../common/signal.js';
import type { Task } from '../../common/task.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { ManagedSession, SessionKind, StateCounts } from './kind.js';

/** All that the manager reads of what the packet thread reports. */
export interface StateReport {
  readonly state: SessionState;
}

/** The manager's sessions of one kind, from the first request for each to its end. */
export class BfdSessions<Request, Session extends ManagedSession<Request>, Transition extends StateReport, Report> {
  /** A session came or went, or something in its state has changed. */
  readonly changed = new Signal<Session>();
  /** Comes before the kind hears of it, so that its notification precedes those of what it takes down. */
  readonly stateChanged = new Signal<{ readonly session: Session; readonly transition: Transition }>();
  /** How often a session has entered each state. */
  readonly transitions: StateCounts = [0, 0, 0, 0];

  private readonly byKey = new Map<string, Session>();
  private readonly byId = new Map<number, Session>();
  private readonly stale = new Set<Session>();
  private lastId = 0;

  constructor(
    private readonly kind: SessionKind<Request, Session, Transition, Report>,
    private readonly dataplane: Pick<Dataplane, 'fault' | 'answerTo'>,
    private readonly sending: Pick<Task, 'request'>,
  ) {}

  *all(): Generator<Session> {
    for (const session of this.byId.values()) if (session.requests.length > 0) yield session;
  }

  /** The session with an id, or all. */
  list(id: number | undefined): Session[] {
    if (id === undefined) return [...this.all()];
    const session = this.byId.get(id);
    return session?.requests.length ? [session] : [];
  }

  /** Also one that has lost its last request, and may yet be kept. */
  get(id: number): Session | undefined {
    return this.byId.get(id);
  }

  withKey(key: string): Session | undefined {
    const session = this.byKey.get(key);
    return session?.requests.length ? session : undefined;
  }

  /** Returns the session that serves it. */
  request(request: Request): Session {
    const key = this.kind.keyOf?.(request);
    const session = (key === undefined ? undefined : this.byKey.get(key)) ?? this.create(request, key);
    session.requests = session.requests.toSpliced(this.kind.leads?.(request) ? 0 : Infinity, 0, request);
    this.touch(session);
    return session;
  }

  /** The session outlives its last request until the next batch, so that one that takes its place keeps it. */
  release(session: Session, request: Request): void {
    session.requests = session.requests.filter((other) => other !== request);
    this.touch(session);
  }

  /** Ends it now, ahead of any later command to the packet thread, such as one that takes away its path. */
  end(session: Session): void {
    session.requests = [];
    this.stale.delete(session);
    this.remove(session);
  }

  /** What it should run as may have changed. It is sent with the next batch. */
  touch(session: Session): void {
    if (session.requests.length === 0 && this.byId.get(session.id) !== session) return;
    if (this.stale.size === 0) this.sending.request();
    this.stale.add(session);
  }

  /** Sends at most so many of the sessions that wait for it. Returns whether any are left. */
  send(most = Infinity): boolean {
    for (const session of this.stale) {
      if (most-- === 0) return true;
      this.stale.delete(session);
      if (session.requests.length > 0) this.update(session);
      else this.remove(session);
    }
    return false;
  }

  hear(id: number, transition: Transition): void {
    const session = this.byId.get(id);
    if (!session?.running) return;
    const before = session.state;
    session.state = transition.state;
    if (before !== transition.state) {
      this.transitions[transition.state]++;
      this.stateChanged.emit({ session, transition });
    }
    this.kind.heard(session, transition, before);
    this.changed.emit(session);
  }

  /** Nothing has been running on the packet thread. */
  loseAll(): void {
    for (const session of this.all()) this.lose(session);
  }

  /** By id. There are none without packet I/O. */
  async reports(sessions: Iterable<Session>): Promise<ReadonlyMap<number, Report>> {
    const ids: number[] = [];
    for (const session of sessions) {
      // One without requests waits for its batch: a task that has yet to run may keep it.
      if (session.requests.length > 0 && this.stale.delete(session)) this.update(session);
      if (session.running) ids.push(session.id);
    }
    return (ids.length > 0 && (await this.dataplane.answerTo(this.kind.reports(ids)))) || new Map<number, Report>();
  }

  private create(request: Request, key: string | undefined): Session {
    const session = this.kind.create(request, ++this.lastId);
    session.key = key;
    if (key !== undefined) this.byKey.set(key, session);
    this.byId.set(session.id, session);
    return session;
  }

  private update(session: Session): void {
    if (session.running && this.kind.mustRestart?.(session)) this.renumber(session);
    // Its last client may have left on hearing of that, which has put it in line to be removed.
    if (session.requests.length === 0) return;
    if (!session.running || this.dataplane.fault !== undefined) session.state = this.restingState(session);
    if (this.kind.run(session)) session.running = true;
    else if (this.stop(session)) this.lose(session);
    this.changed.emit(session);
  }

  private renumber(session: Session): void {
    this.stop(session);
    this.byId.delete(session.id);
    this.changed.emit(session);
    session.id = ++this.lastId;
    this.byId.set(session.id, session);
    this.lose(session);
  }

  private remove(session: Session): void {
    if (session.key !== undefined) this.byKey.delete(session.key);
    this.byId.delete(session.id);
    this.stop(session);
    this.changed.emit(session);
  }

  /** Returns whether it ran. */
  private stop(session: Session): boolean {
    if (!session.running) return false;
    session.running = false;
    this.kind.end(session);
    return true;
  }

  private lose(session: Session): void {
    const before = session.state;
    session.state = this.restingState(session);
    this.kind.lost(session, before);
    this.changed.emit(session);
  }

  private restingState(session: Session): SessionState {
    return this.kind.restingState?.(session) ?? SessionState.Down;
  }
}
