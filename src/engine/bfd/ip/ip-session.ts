import type { GuardRequest, Liveness, BfdPath, Timing } from '../../../bfd/index.js';
import type { SessionSettings } from '../intent.js';
import { ManagedSession, type SessionCategory } from '../kind.js';

type IpSessionType = 'single-hop' | 'multihop' | 'link' | 'unaffiliated-echo' | 'sbfd';

/** One reason for a session to exist: an entry of the configuration, or a client's guard. */
export interface IpRequest extends GuardRequest {
  timing: Timing;
  alsoGuards?: readonly string[];
  readonly settings?: SessionSettings;
  readonly listener?: (liveness: Liveness) => void;
  /** The one that serves it, from `IpSessions.add` to `IpSessions.remove`. */
  session: IpSession | undefined;
}

/** A session over IP or on a link. The configuration's requests come before those of clients. */
export class IpSession extends ManagedSession<IpRequest> {
  /** What it was last sent to the packet thread as. */
  sentAs: IpSessionType | undefined = undefined;
  /** The path's, or else the one that was chosen for it. */
  source: string | undefined = undefined;
  liveness: Liveness = 'unknown';
  fault: string | undefined = undefined;

  constructor(
    id: number,
    public path: BfdPath,
    /** It runs in the control channel of an MPLS-in-UDP link. */
    readonly onLink: boolean,
  ) {
    super(id);
  }

  get settings(): SessionSettings | undefined {
    return this.requests[0]?.settings;
  }

  get category(): SessionCategory {
    return this.settings || (!this.onLink && this.destination !== undefined) ? this.path.type : 'unaddressed';
  }

  get type(): IpSessionType {
    if (this.settings?.reflector !== undefined) return 'sbfd';
    if (this.onLink) return 'link';
    return this.settings?.unaffiliated ? 'unaffiliated-echo' : this.path.type;
  }

  get interface(): string | undefined {
    return this.path.type === 'single-hop' ? this.path.interface : undefined;
  }

  get destination(): string | undefined {
    return this.path.destination;
  }

  tellClients(liveness: Liveness): void {
    if (liveness === this.liveness) return;
    this.liveness = liveness;
    // A listener may release another guard.
    for (const request of this.requests) if (this.requests.includes(request)) request.listener?.(liveness);
  }
}
