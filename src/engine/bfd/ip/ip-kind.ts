/** The kind of the sessions over IP and on links, which the packet thread's BFD service runs. */
import { SessionState, type Liveness } from '../../../bfd/index.js';
import { Pool } from '../../../common/pool.js';
import { Signal } from '../../../common/signal.js';
import type { BfdReport, SessionSpec, BfdTransition } from '../../../dataplane/bfd/messages.js';
import type { ServiceChannel, Dataplane } from '../../../dataplane/index.js';
import type { InterfaceTable } from '../../interfaces/index.js';
import type { KeyChainTable } from '../../key-chain/index.js';
import { authenticationOf } from '../authentication.js';
import type { ChainUse } from '../intent.js';
import type { SessionKind } from '../kind.js';
import { fastest } from '../timing.js';
import { IpSession, type IpRequest } from './ip-session.js';
import { keyApart, locate } from './location.js';
import { bfdRouteOf } from './routes.js';

export interface IpContext {
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly keyChains: KeyChainTable;
}

export class IpKind implements SessionKind<IpRequest, IpSession, BfdTransition, BfdReport> {
  readonly channel: ServiceChannel<'bfd'>;
  /** What keeps a session from running may have changed. */
  readonly faultChanged = new Signal<IpSession>();
  /** For the sessions on an interface that have no authentication of their own. */
  readonly interfaceChains = new Map<string, ChainUse>();
  /** Each event brings its own copy of the string. */
  private readonly livenesses = new Pool<Liveness>();

  constructor(private readonly context: IpContext) {
    this.channel = context.dataplane.channel('bfd');
  }

  keyOf({ path, settings }: IpRequest): string {
    const { key, onLink } = locate(path, this.context.interfaces);
    return onLink && (settings?.unaffiliated || settings?.reflector !== undefined) ? keyApart(path) : key;
  }

  leads({ settings }: IpRequest): boolean {
    return settings !== undefined;
  }

  create(request: IpRequest, id: number): IpSession {
    const { path, onLink } = locate(request.path, this.context.interfaces);
    return new IpSession(id, path, onLink);
  }

  restingState({ settings }: IpSession): SessionState {
    return settings?.parameters.adminDown ? SessionState.AdminDown : SessionState.Down;
  }

  /** To become an Unaffiliated Echo or an S-BFD session, or to cease to be one, is to start again. */
  mustRestart({ sentAs, type }: IpSession): boolean {
    return sentAs !== type;
  }

  run(session: IpSession): boolean {
    session.path = locate(session.requests[0]!.path, this.context.interfaces).path;
    const spec = this.specOf(session);
    session.sentAs = session.type;
    session.source = spec.route.type === 'single-hop' ? spec.route.source : session.path.source;
    if (!session.running && this.context.dataplane.fault !== undefined) this.faultChanged.emit(session);
    this.send(session, spec);
    return true;
  }

  end(session: IpSession): void {
    this.send(session, undefined);
  }

  heard(session: IpSession, { liveness }: BfdTransition): void {
    session.tellClients(this.livenesses.share(liveness));
  }

  lost(session: IpSession): void {
    session.fault = undefined;
    session.tellClients('unknown');
    this.faultChanged.emit(session);
  }

  async reports(ids: readonly number[]): Promise<Map<number, BfdReport>> {
    return new Map((await this.channel.ask('reports', ids)).map((report) => [report.index, report]));
  }

  chainOf({ settings, interface: name }: IpSession): ChainUse | undefined {
    return settings?.authentication ?? (name === undefined ? undefined : this.interfaceChains.get(name));
  }

  private send({ id, key, sentAs }: IpSession, spec: SessionSpec | undefined): void {
    this.channel.send({ index: id, key: `${sentAs} ${key}`, spec });
  }

  private specOf(session: IpSession): SessionSpec {
    const { path, settings, requests } = session;
    const { interfaces, keyChains } = this.context;
    const authentication = authenticationOf(this.chainOf(session), keyChains);
    return {
      route: bfdRouteOf(path, settings, interfaces),
      parameters: { ...fastest(requests), authentication, ...settings?.parameters },
      unaffiliated: settings?.unaffiliated ?? false,
      reflector: settings?.reflector,
      guards: requests.some(({ guardsLink }) => guardsLink) ? this.guardedBy(session) : undefined,
    };
  }

  /** Where a link has only one neighbour, all of it fails with the session. */
  private guardedBy({ path, requests }: IpSession): SessionSpec['guards'] {
    if (path.type === 'multihop') return undefined;
    const link = this.context.interfaces.get(path.interface)?.link;
    const whole = link?.kind === 'udp' || (link?.kind === 'ethernet' && link.neighborMac !== undefined);
    if (whole || path.destination === undefined) return { interface: path.interface, addresses: [undefined] };
    const others = requests.flatMap(({ alsoGuards = [] }) => alsoGuards);
    return { interface: path.interface, addresses: [...new Set([path.destination, ...others])] };
  }
}
