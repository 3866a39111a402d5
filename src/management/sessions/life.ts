/** Whose a session is, and how it starts and ends. */
import { Signal } from '../../common/signal.js';
import type { Requester } from '../../datastore/index.js';
import type { DataAt, EventData, State } from '../../yang/index.js';

type SessionRow = Required<State<'/ietf-netconf-monitoring:netconf-state/sessions/session'>>;

/** Whom a front end has authenticated. */
export interface Login {
  readonly user: string;
  /** The client's IP address. */
  readonly host?: string;
  /** An identity that derives from RFC 6022's `transport`. */
  readonly transport: SessionRow['transport'];
}

export interface Ending {
  readonly reason: DataAt<EventData<'/ietf-netconf-notifications:netconf-session-end'>, 'termination-reason'>;
  readonly killedBy?: number;
  /** For the client and our log. */
  readonly complaint?: string;
}

/** RFC 6022's common-counters. */
export type Counters = Record<
  keyof Pick<SessionRow, 'in-rpcs' | 'in-bad-rpcs' | 'out-rpc-errors' | 'out-notifications'>,
  number
>;

export const newCounters = (): Counters => ({
  'in-rpcs': 0,
  'in-bad-rpcs': 0,
  'out-rpc-errors': 0,
  'out-notifications': 0,
});

export class SessionLife {
  readonly started = new Signal();
  /** Whoever ended it. The front end then closes its connection. */
  readonly ended = new Signal<Ending>();
  readonly user: string;
  readonly host: string | undefined;
  readonly transport: SessionRow['transport'];
  /** The owner of its locks and of its confirmed commit, as the datastore knows it. */
  readonly requester: Requester;
  /** The front end counts, since only it sees the messages. */
  readonly counters = newCounters();
  private readonly gone = new AbortController();
  private isStarted = false;

  constructor(
    readonly id: number,
    { user, host, transport }: Login,
    /** Milliseconds since 1970. */
    readonly loginTime: number,
  ) {
    this.user = user;
    this.host = host;
    this.transport = transport;
    this.requester = { sessionId: id, user, sourceHost: host };
  }

  /** Aborts when the session ends. */
  get signal(): AbortSignal {
    return this.gone.signal;
  }

  get hasStarted(): boolean {
    return this.isStarted;
  }

  /** The front end's handshake is over. Until now the session has only held a place, and no event has told of it. */
  start(): void {
    if (this.isStarted || this.signal.aborted) return;
    this.isStarted = true;
    this.started.emit();
  }

  /** Its subscriptions end at once. Its locks and its confirmed commit go after the changes that are under way. */
  end(ending: Ending): void {
    if (this.signal.aborted) return;
    this.gone.abort();
    this.ended.emit(ending);
  }
}
