/** What the manager knows of any session, and what it leaves to each kind. */
import { SessionState } from '../../bfd/index.js';

/** What a session is counted as, in summaries and metrics. */
export type SessionCategory =
  | 'single-hop'
  | 'multihop'
  /** Only clients ask for it, and it has no IP destination: it is on a link, or its neighbour is not known. */
  | 'unaddressed'
  /** It watches a tunnel or a segment list. */
  | 'monitor'
  /** It watches one next hop to a prefix's SID. */
  | 'lsp-ingress'
  /** Another node has set it up by LSP ping. */
  | 'lsp-egress';

/** The number of sessions in each `SessionState`, by its code. */
export type StateCounts = [adminDown: number, down: number, init: number, up: number];

/** The main thread's view of a session that the packet thread runs. Only the manager writes these fields. */
export abstract class ManagedSession<Request = unknown> {
  /** The reasons for it to exist. Empty only until it is removed. */
  requests: readonly Request[] = [];
  /** By which it is shared, if it can be. */
  key: string | undefined = undefined;
  /** The packet thread has been told of it. */
  running = false;
  state: SessionState = SessionState.Down;
  abstract readonly category: SessionCategory;

  /** `id` names it to the packet thread, among the sessions of its kind. */
  constructor(public id: number) {}

  get up(): boolean {
    return this.state === SessionState.Up;
  }
}

/** How the sessions of one kind are made, and what is said of them to the packet thread. */
export interface SessionKind<Request, Session extends ManagedSession<Request>, Transition, Report> {
  /** Requests with equal keys share a session (RFC 5882 §2). Without it, each has its own. */
  keyOf?(request: Request): string;
  /** Whether a request goes before those that its session has. */
  leads?(request: Request): boolean;
  /** `id` is the kind's next, from 1. A kind whose sessions are numbered elsewhere may ignore it. */
  create(request: Request, id: number): Session;
  /** The state while the packet thread has said nothing. Down if left out. */
  restingState?(session: Session): SessionState;
  /** The running session cannot become what is now asked for. It is ended, and starts again with a new id. */
  mustRestart?(session: Session): boolean;
  /** Starts or changes it on the packet thread. Returns false, and sends nothing, if it cannot run now. */
  run(session: Session): boolean;
  /** Deletes it on the packet thread. */
  end(session: Session): void;
  /** The packet thread has reported its state, which may be the same as `before`. */
  heard(session: Session, transition: Transition, before: SessionState): void;
  /** It is back in its resting state, without a word from the packet thread. */
  lost(session: Session, before: SessionState): void;
  /** By id. */
  reports(ids: readonly number[]): Promise<ReadonlyMap<number, Report>>;
}
