import type { BfdClients, BfdGuard, GuardRequest, Liveness, BfdPath } from '../../../bfd/index.js';
import type { Signal } from '../../../common/signal.js';
import type { BfdEvent, BfdReport, BfdTransition } from '../../../dataplane/bfd/messages.js';
import { put } from '../../changes.js';
import type { ChainUse } from '../intent.js';
import type { SessionManager } from '../manager.js';
import type { BfdSessions } from '../sessions.js';
import { IpKind, type IpContext } from './ip-kind.js';
import type { IpRequest, IpSession } from './ip-session.js';
import { keyApart, locate } from './location.js';

/** Takes the requests for sessions over IP and on links, and has them follow the interfaces and the key chains. */
export class IpSessions implements BfdClients {
  readonly sessions: BfdSessions<IpRequest, IpSession, BfdTransition, BfdReport>;
  readonly faultChanged: Signal<IpSession>;

  private readonly kind: IpKind;
  private readonly byInterface = new Map<string, Set<IpRequest>>();

  constructor(
    manager: SessionManager,
    private readonly context: IpContext,
  ) {
    this.kind = new IpKind(context);
    this.sessions = manager.manage(this.kind);
    this.faultChanged = this.kind.faultChanged;
    this.kind.channel.events.on((event) => this.receive(event));
    context.interfaces.changed.on((name) => this.interfaceChanged(name));
    context.keyChains.changed.on((name) => {
      for (const each of this.sessions.all()) if (this.kind.chainOf(each)?.chain === name) this.sessions.touch(each);
    });
  }

  get interfaceChains(): ReadonlyMap<string, ChainUse> {
    return this.kind.interfaceChains;
  }

  onPath(path: BfdPath): IpSession | undefined {
    return this.sessions.withKey(keyApart(path)) ?? this.sessions.withKey(locate(path, this.context.interfaces).key);
  }

  guard(wanted: GuardRequest, listener: (liveness: Liveness) => void): BfdGuard {
    const request: IpRequest = { ...wanted, listener, session: undefined };
    this.add(request);
    return {
      get liveness() {
        return request.session?.liveness ?? 'unknown';
      },
      retune: (timing, alsoGuards) => {
        [request.timing, request.alsoGuards] = [timing, alsoGuards];
        if (request.session) this.sessions.touch(request.session);
      },
      release: () => this.remove(request),
    };
  }

  add(request: IpRequest): void {
    const { path } = request;
    request.session = this.sessions.request(request);
    if (path.type === 'single-hop') {
      this.byInterface.set(path.interface, (this.byInterface.get(path.interface) ?? new Set()).add(request));
    }
  }

  remove(request: IpRequest): void {
    const { session, path } = request;
    if (!session) return;
    this.sessions.release(session, request);
    request.session = undefined;
    if (path.type === 'single-hop') {
      const requests = this.byInterface.get(path.interface)!;
      if (requests.delete(request) && requests.size === 0) this.byInterface.delete(path.interface);
    }
  }

  authenticateInterface(name: string, use: ChainUse | undefined): void {
    put(this.kind.interfaceChains, name, use);
    this.interfaceChanged(name);
  }

  /** What keeps the session from sending or receiving, in words for the user. */
  faultOf(session: IpSession, report?: BfdReport): string | undefined {
    const fault = this.context.dataplane.fault ?? session.fault;
    if (fault !== undefined || !report?.status.lacksKey) return fault;
    return `no key of the key chain ${this.kind.chainOf(session)?.chain} may be sent now`;
  }

  private interfaceChanged(name: string): void {
    for (const request of [...(this.byInterface.get(name) ?? [])]) {
      const before = request.session;
      if (!before) continue;
      this.sessions.touch(before);
      if (before.key === this.kind.keyOf(request)) continue;
      this.remove(request);
      this.add(request);
      const { liveness } = request.session!;
      if (liveness !== before.liveness) request.listener?.(liveness);
    }
  }

  private receive(event: BfdEvent): void {
    if (event.type === 'transition') return this.sessions.hear(event.index, event);
    const session = this.sessions.get(event.index);
    if (!session) return;
    if (event.type === 'fault') {
      session.fault = event.fault;
      this.faultChanged.emit(session);
    }
    this.sessions.changed.emit(session);
  }
}
