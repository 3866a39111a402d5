import { Signal } from '../../common/signal.js';
import type { Task, Tasks } from '../../common/task.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { ManagedSession, SessionCategory, SessionKind, StateCounts } from './kind.js';
import { BfdSessions, type StateReport } from './sessions.js';

const SESSIONS_IN_A_STEP = 256;

interface ManagerContext {
  readonly scheduler: Tasks;
  readonly dataplane: Pick<Dataplane, 'fault' | 'faultChanged' | 'answerTo'>;
}

interface AnySessions {
  all(): Iterable<ManagedSession>;
  send(most: number): boolean;
  loseAll(): void;
}

/** Every BFD session of a node, of whatever kind. */
export class SessionManager {
  /** A session of any kind came, went or changed. */
  readonly changed = new Signal<ManagedSession>();

  private readonly kinds: AnySessions[] = [];
  private readonly sending: Task;
  private readonly waiting: Task;

  constructor(private readonly context: ManagerContext) {
    this.sending = context.scheduler.task(() => this.send());
    // Made second, so every other task has its turn between the two: one may ask for a session that was just released.
    this.waiting = context.scheduler.task(() => this.sending.request());
    context.dataplane.faultChanged.on(() => this.kinds.forEach((sessions) => sessions.loseAll()));
  }

  manage<Request, Session extends ManagedSession<Request>, Transition extends StateReport, Report>(
    kind: SessionKind<Request, Session, Transition, Report>,
  ): BfdSessions<Request, Session, Transition, Report> {
    const sessions = new BfdSessions(kind, this.context.dataplane, this.waiting);
    sessions.changed.on((session) => this.changed.emit(session));
    this.kinds.push(sessions);
    return sessions;
  }

  count(categories: readonly SessionCategory[]): StateCounts {
    const counts: StateCounts = [0, 0, 0, 0];
    for (const sessions of this.kinds) {
      for (const { category, state } of sessions.all()) if (categories.includes(category)) counts[state]++;
    }
    return counts;
  }

  close(): void {
    this.waiting.close();
    this.sending.close();
  }

  private *send(): Iterable<void> {
    for (const sessions of this.kinds) while (sessions.send(SESSIONS_IN_A_STEP)) yield;
  }
}
