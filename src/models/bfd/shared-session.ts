import { State, type Liveness, type Path } from '../../bfd/index.js';
import type { Request, Settings } from './request.js';

export type Kind = 'single-hop' | 'multihop' | 'link' | 'unaffiliated-echo';

/** The main thread's view of one session, which all the requests for its path share (RFC 5882 §2). */
export class SharedSession {
  /** The configuration's come first. Empty only until the session is removed. */
  requests: readonly Request[] = [];
  /** What the packet thread runs it as, if it does. */
  runningAs: Kind | undefined = undefined;
  /** The path's, or else the one that was chosen for it. */
  source: string | undefined = undefined;
  state: State = State.Down;
  liveness: Liveness = 'unknown';
  fault: string | undefined = undefined;

  constructor(
    public index: number,
    readonly key: string,
    public path: Path,
    /** It runs in the control channel of an MPLS-in-UDP link. */
    readonly onLink: boolean,
  ) {}

  get settings(): Settings | undefined {
    return this.requests[0]?.settings;
  }

  get kind(): Kind {
    if (this.onLink) return 'link';
    return this.settings?.unaffiliated ? 'unaffiliated-echo' : this.path.type;
  }

  get interface(): string | undefined {
    return this.path.type === 'single-hop' ? this.path.interface : undefined;
  }

  get destination(): string | undefined {
    return this.path.destination;
  }

  add(request: Request): void {
    this.requests = this.requests.toSpliced(request.settings ? 0 : Infinity, 0, request);
  }

  remove(request: Request): void {
    this.requests = this.requests.filter((other) => other !== request);
  }

  tellClients(liveness: Liveness): void {
    if (liveness === this.liveness) return;
    this.liveness = liveness;
    // A listener may release another guard.
    for (const request of this.requests) if (this.requests.includes(request)) request.listener?.(liveness);
  }
}
