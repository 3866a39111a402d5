/** Gives each request its session, keeps the packet thread in step with them, and passes on what it reports. */
import { noDrops, State } from '../../bfd/index.js';
import type { BfdClients, DropCounts, Guard, GuardRequest, Liveness, Path } from '../../bfd/index.js';
import { Pool } from '../../common/pool.js';
import { Signal } from '../../common/signal.js';
import type { Event, Report, SessionSpec, Transition } from '../../dataplane/bfd/messages.js';
import type { Channel, Dataplane } from '../../dataplane/index.js';
import type { InterfaceTable } from '../../engine/interfaces/index.js';
import type { BoundKeyChains as KeyChains } from '../key-chain/index.js';
import type { ChainUse } from './groupings.js';
import { fastest, keyOfPath, type Request } from './request.js';
import { routeOf } from './routes.js';
import { SharedSession } from './shared-session.js';

export interface Surroundings {
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly keyChains: KeyChains;
}

export class Sessions implements BfdClients {
  /** A session came or went, or something in its state has changed. */
  readonly changed = new Signal<SharedSession>();
  readonly stateChanged = new Signal<{ session: SharedSession; transition: Transition }>();
  readonly faultChanged = new Signal<SharedSession>();

  private readonly channel: Channel<'bfd'>;
  private readonly byKey = new Map<string, SharedSession>();
  private readonly byIndex = new Map<number, SharedSession>();
  private readonly byInterface = new Map<string, Set<Request>>();
  private readonly interfaceAuthentication = new Map<string, ChainUse>();
  private readonly stale = new Set<SharedSession>();
  /** Each event brings its own copy of the string. */
  private readonly livenesses = new Pool<Liveness>();
  private lastIndex = 0;

  constructor(private readonly around: Surroundings) {
    this.channel = around.dataplane.channel('bfd');
    this.channel.events.on((event) => this.receive(event));
    around.dataplane.faultChanged.on(() => {
      for (const session of this.all()) {
        if (session.state !== State.AdminDown) this.reset(session);
        this.faultChanged.emit(session);
        this.changed.emit(session);
      }
    });
    around.interfaces.changed.on((name) => this.interfaceChanged(name));
    around.keyChains.changed.on((name) => {
      for (const session of this.all()) if (this.authenticationOf(session)?.chain === name) this.touch(session);
    });
  }

  all(): IterableIterator<SharedSession> {
    return this.byIndex.values();
  }

  withIndex(index: number): SharedSession | undefined {
    return this.byIndex.get(index);
  }

  onPath(path: Path): SharedSession | undefined {
    return this.byKey.get(this.locate(path).key);
  }

  guard(wanted: GuardRequest, listener: (liveness: Liveness) => void): Guard {
    const request: Request = { ...wanted, listener, session: undefined };
    this.add(request);
    return {
      get liveness() {
        return request.session?.liveness ?? 'unknown';
      },
      retune: (timing) => {
        request.timing = timing;
        this.touch(request.session);
      },
      release: () => this.remove(request),
    };
  }

  add(request: Request): void {
    const { key, path, onLink } = this.locate(request.path);
    const session = this.byKey.get(key) ?? new SharedSession(++this.lastIndex, key, path, onLink);
    session.add(request);
    this.byKey.set(key, session);
    this.byIndex.set(session.index, session);
    request.session = session;
    if (path.type === 'single-hop') {
      this.byInterface.set(path.interface, (this.byInterface.get(path.interface) ?? new Set()).add(request));
    }
    this.touch(session);
  }

  remove(request: Request): void {
    const { session } = request;
    if (!session) return;
    session.remove(request);
    request.session = undefined;
    if (session.interface !== undefined) {
      const requests = this.byInterface.get(session.interface)!;
      if (requests.delete(request) && requests.size === 0) this.byInterface.delete(session.interface);
    }
    this.touch(session);
  }

  /** For the sessions on an interface that have no authentication of their own. */
  authenticateInterface(name: string, use: ChainUse | undefined): void {
    if (use) this.interfaceAuthentication.set(name, use);
    else this.interfaceAuthentication.delete(name);
    this.interfaceChanged(name);
  }

  /** What keeps the session from sending or receiving, in words for the user. */
  faultOf(session: SharedSession, report?: Report): string | undefined {
    const fault = this.around.dataplane.fault ?? session.fault;
    if (fault !== undefined || !report?.status.lacksKey) return fault;
    return `no key of the key chain ${this.authenticationOf(session)?.chain} may be sent now`;
  }

  /** By index. There are none without packet I/O. */
  async reports(sessions: Iterable<SharedSession>): Promise<ReadonlyMap<number, Report>> {
    const indexes = Array.from(sessions, ({ index }) => index);
    if (indexes.length === 0) return new Map();
    const reports = await this.around.dataplane.answerTo(this.channel.ask('reports', indexes));
    return new Map(reports?.map((report) => [report.index, report]));
  }

  /** Of the whole node, with those of the sessions that monitor paths. */
  async drops(): Promise<DropCounts> {
    const { dataplane } = this.around;
    return (dataplane.started && (await dataplane.answerTo(this.channel.ask('drops')))) || noDrops();
  }

  /** An MPLS-in-UDP link has one session, whatever the addresses. An Ethernet link may know its neighbour's. */
  private locate(path: Path): { key: string; path: Path; onLink: boolean } {
    if (path.type === 'multihop') return { key: keyOfPath(path), path, onLink: false };
    const link = this.around.interfaces.get(path.interface)?.link;
    if (link?.kind === 'udp') {
      const ends = { source: link.localAddress, destination: link.remoteAddress };
      return { key: `link ${path.interface}`, path: { ...path, ...ends }, onLink: true };
    }
    const neighbor = link?.kind === 'ethernet' ? link.neighborAddress : undefined;
    const full = { ...path, destination: path.destination ?? neighbor };
    return { key: keyOfPath(full), path: full, onLink: false };
  }

  private interfaceChanged(name: string): void {
    for (const request of [...(this.byInterface.get(name) ?? [])]) {
      const before = request.session;
      this.touch(before);
      if (!before || before.key === this.locate(request.path).key) continue;
      this.remove(request);
      this.add(request);
      const { liveness } = request.session!;
      if (liveness !== before.liveness) request.listener?.(liveness);
    }
  }

  /** Waits for the caller to finish, so that a request that is replaced by another keeps its session. */
  private touch(session: SharedSession | undefined): void {
    if (!session) return;
    if (this.stale.size === 0) queueMicrotask(() => this.flush());
    this.stale.add(session);
  }

  private flush(): void {
    for (const session of this.stale) {
      this.stale.delete(session);
      if (session.requests.length > 0) this.update(session);
      else this.delete(session);
      this.changed.emit(session);
    }
  }

  private update(session: SharedSession): void {
    session.path = this.locate(session.requests[0]!.path).path;
    const spec = this.specOf(session);
    // To become an Unaffiliated Echo session, or to cease to be one, is to start again.
    if (session.runningAs && session.runningAs !== session.kind) {
      this.delete(session);
      this.changed.emit(session);
      session.index = ++this.lastIndex;
      this.byKey.set(session.key, session);
      this.byIndex.set(session.index, session);
      this.reset(session);
    }
    const unheard = this.around.dataplane.fault !== undefined;
    if (!session.runningAs || unheard) session.state = spec.parameters.adminDown ? State.AdminDown : State.Down;
    if (!session.runningAs && unheard) this.faultChanged.emit(session);
    session.runningAs = session.kind;
    session.source = spec.route.type === 'single-hop' ? spec.route.source : session.path.source;
    this.send(session, spec);
  }

  private delete(session: SharedSession): void {
    this.byKey.delete(session.key);
    this.byIndex.delete(session.index);
    if (session.runningAs) this.send(session, undefined);
    session.runningAs = undefined;
  }

  private send({ index, key, runningAs }: SharedSession, spec: SessionSpec | undefined): void {
    this.channel.send({ index, key: `${runningAs} ${key}`, spec });
  }

  private reset(session: SharedSession): void {
    session.state = State.Down;
    session.fault = undefined;
    session.tellClients('unknown');
    this.changed.emit(session);
  }

  private specOf(session: SharedSession): SessionSpec {
    const { path, settings, requests } = session;
    const { interfaces, keyChains } = this.around;
    const use = this.authenticationOf(session);
    const authentication = use && { keys: keyChains.get(use.chain), meticulous: use.meticulous };
    return {
      route: routeOf(path, settings, interfaces),
      parameters: { ...fastest(requests), authentication, ...settings?.parameters },
      unaffiliated: settings?.unaffiliated ?? false,
      guards: requests.some(({ guardsLink }) => guardsLink) ? this.guardedBy(session) : undefined,
    };
  }

  /** Where a link has only one neighbour, all of it fails with the session. */
  private guardedBy({ path, onLink }: SharedSession): SessionSpec['guards'] {
    if (path.type === 'multihop') return undefined;
    const link = this.around.interfaces.get(path.interface)?.link;
    const whole = onLink || (link?.kind === 'ethernet' && link.neighborMac !== undefined);
    return { interface: path.interface, address: whole ? undefined : path.destination };
  }

  private authenticationOf({ settings, interface: name }: SharedSession): ChainUse | undefined {
    return settings?.authentication ?? (name === undefined ? undefined : this.interfaceAuthentication.get(name));
  }

  private receive(event: Event): void {
    const session = this.byIndex.get(event.index);
    if (!session) return;
    if (event.type === 'fault') {
      session.fault = event.fault;
      this.faultChanged.emit(session);
    } else if (event.type === 'transition') {
      const moved = session.state !== event.state;
      session.state = event.state;
      // Its notification comes before those of the adjacencies and paths that it takes down.
      if (moved) this.stateChanged.emit({ session, transition: event });
      session.tellClients(this.livenesses.share(event.liveness));
    }
    this.changed.emit(session);
  }
}
