import { Signal } from '../../common/signal.js';
import type { Task, Tasks } from '../../common/task.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { ManagedSession, SessionCategory, SessionKind, StateCounts } from './kind.js';
import { Sessions, type StateReport } from './sessions.js';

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

  constructor(private readonly context: ManagerContext) {
    this.sending = context.scheduler.task(() => this.send());
    context.dataplane.faultChanged.on(() => this.kinds.forEach((sessions) => sessions.loseAll()));
  }

  manage<Request, Session extends ManagedSession<Request>, Transition extends StateReport, Report>(
    kind: SessionKind<Request, Session, Transition, Report>,
  ): Sessions<Request, Session, Transition, Report> {
    const sessions = new Sessions(kind, this.context.dataplane, this.sending);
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
    this.sending.close();
  }

  private *send(): Iterable<void> {
    // The other tasks have their turn first: one of them may ask for a session that has just been released.
    yield;
    for (const sessions of this.kinds) while (sessions.send(SESSIONS_IN_A_STEP)) yield;
  }
}
