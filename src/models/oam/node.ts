/** One node's LSP ping: joins the initiator, the responder and the egress to the packet thread. */
import { isDeepStrictEqual } from 'node:util';
import { State, type Parameters } from '../../bfd/index.js';
import { familyOf, type Family } from '../../common/address.js';
import type { Timer } from '../../common/clock.js';
import { Signal } from '../../common/signal.js';
import { microseconds } from '../../common/units.js';
import type { Channel, Dataplane } from '../../dataplane/index.js';
import type { Event, Report, Settings, Sources, Transition } from '../../dataplane/oam/messages.js';
import { cameOverIp, Egress, Initiator, Responder, type EgressSession } from '../../lsp-ping/index.js';
import type { PathService } from '../../sr/paths/types.js';
import type { AreaContext } from '../area.js';
import type { InterfaceTable } from '../../engine/interfaces/index.js';
import { NodeControlPlane } from './control-plane.js';
import { settingsOf, type NodeSettings } from './settings.js';

export interface OamContext extends AreaContext {
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly paths: PathService;
}

export class OamNode {
  readonly channel: Channel<'oam'>;
  readonly plane: NodeControlPlane;
  readonly initiator: Initiator;
  readonly responder: Responder;
  readonly egress: Egress;
  /** The addresses, the routes or the code points may have changed, and with them what monitors should send. */
  readonly refreshed = new Signal();
  readonly monitorChanged = new Signal<Transition>();
  /** A session that another node has set up began, changed or ended. */
  readonly egressChanged = new Signal<EgressSession>();
  readonly egressStates = new Map<number, State>();

  private settings = settingsOf();
  /** Those of ietf-bfd-mpls, while its egress is enabled. */
  private standardEgress: Parameters | undefined = undefined;
  private egressBasis: unknown = undefined;
  private sources: Sources = {};
  private preferredSource: string | undefined = undefined;
  private sent: Settings | undefined = undefined;
  /** The addresses of all nodes. They are many, and one changed SID must not cost a walk through them. */
  private known: { readonly local: readonly string[]; readonly all: readonly string[] } | undefined = undefined;
  private sends = false;
  private readonly links = new Set<string>();
  private pendingRefresh: Timer | undefined = undefined;
  private readonly stops: (() => void)[];

  constructor(readonly context: OamContext) {
    const { clock, paths, interfaces, dataplane, limits } = context;
    const { codePoints } = this.settings;
    this.channel = dataplane.channel('oam');
    this.plane = new NodeControlPlane(paths, interfaces, () => this.sourceFor(6) !== undefined);
    this.initiator = new Initiator(
      clock,
      this.plane,
      (transmission) => this.channel.send({ type: 'request', transmission }),
      codePoints,
    );
    this.egress = new Egress(
      clock,
      this.plane,
      { run: (session) => this.runEgress(session), end: (session) => this.endEgress(session) },
      { ...this.settings.egress, sessionLimit: 0 },
    );
    const dialect = { codePoints, subTlvLimit: limits['reverse-path-sub-tlvs'] };
    this.responder = new Responder(clock, this.plane, this.egress, dialect);
    this.stops = [
      this.channel.events.on((event) => this.handle(event)),
      dataplane.faultChanged.on((fault) => fault === undefined || this.initiator.abandon(fault)),
      paths.routesChanged.on(({ topology }) => {
        if (topology) this.known = undefined;
        this.refreshSoon();
      }),
      interfaces.changed.on((name) => {
        if (interfaces.get(name)?.link) this.links.add(name);
        else this.links.delete(name);
        this.refreshSoon();
      }),
    ];
  }

  /** Whether the packet thread can be asked, without starting it for nothing. */
  get running(): boolean {
    return this.sent !== undefined && this.context.dataplane.fault === undefined;
  }

  configure(settings: NodeSettings): void {
    this.settings = settings;
    this.refreshSoon();
  }

  setStandardEgress(parameters: Parameters | undefined): void {
    this.standardEgress = parameters;
    this.refreshSoon();
  }

  /** Call it before the first ping or monitor. */
  prepareToSend(): void {
    if (this.sends) return;
    this.sends = true;
    this.publish();
  }

  /** Of any family if none is given. */
  sourceFor(family?: Family): string | undefined {
    return family === undefined ? this.preferredSource : this.sources[family];
  }

  async reports(kind: 'monitors' | 'egresses', ids: readonly number[]): Promise<Map<number, Report>> {
    const reports =
      this.running && ids.length > 0 ? await this.context.dataplane.answerTo(this.channel.ask(kind, ids)) : [];
    return new Map(reports?.map((report) => [report.id, report]));
  }

  /** Takes in what has changed, now instead of in a moment. */
  settle(): void {
    if (!this.pendingRefresh) return;
    this.pendingRefresh.cancel();
    this.pendingRefresh = undefined;
    if (!this.sent && !this.serves()) return;
    this.publish();
    this.refreshEgress();
    this.refreshed.emit();
  }

  close(): void {
    for (const stop of this.stops) stop();
    this.pendingRefresh?.cancel();
    this.initiator.abandon('the node has stopped');
    this.egress.close();
  }

  private refreshSoon(): void {
    this.pendingRefresh ??= this.context.clock.after(microseconds(0), () => this.settle());
  }

  /** No port is opened until the configuration gives packets a way to come here. */
  private serves(): boolean {
    const { source, egress } = this.settings;
    return this.links.size > 0 || source !== undefined || egress.enabled || this.standardEgress !== undefined;
  }

  private publish(): void {
    const { source, responds, allowed, requestsPerSecond, codePoints } = this.settings;
    const known = this.knownAddresses();
    const own = [...(source ? [source] : []), ...known.local];
    this.preferredSource = own[0];
    this.sources = Object.fromEntries(own.toReversed().map((address) => [familyOf(address), address]));
    this.initiator.codePoints = codePoints;
    this.responder.dialect = { ...this.responder.dialect, codePoints };
    const settings = {
      sources: this.sources,
      responds: responds && this.serves(),
      allowed: allowed ?? known.all,
      requestsPerSecond,
    };
    if (!isDeepStrictEqual(settings, this.sent)) this.channel.send({ type: 'settings', settings });
    this.sent = settings;
  }

  private knownAddresses(): NonNullable<OamNode['known']> {
    const { paths } = this.context;
    const local = [];
    for (const each of paths.addresses()) {
      if (!each.local) break;
      local.push(each.address);
    }
    if (this.known && isDeepStrictEqual(local, this.known.local)) return this.known;
    return (this.known = { local, all: Array.from(paths.addresses(), ({ address }) => address) });
  }

  private refreshEgress(): void {
    const { egress, egressParameters } = this.settings;
    const enabled = egress.enabled || this.standardEgress !== undefined;
    this.egress.configure({ ...egress, enabled, sessionLimit: this.context.limits['remote-bfd-sessions'] });
    const basis = [this.standardEgress ?? egressParameters, this.sources];
    if (!isDeepStrictEqual(basis, this.egressBasis)) for (const each of this.egress.sessions()) this.runEgress(each);
    this.egressBasis = basis;
  }

  private runEgress(session: EgressSession): void {
    const { id, bootstrap, wayBack } = session;
    const { ingress, discriminator: ingressDiscriminator } = bootstrap;
    const source = this.sources[familyOf(ingress)];
    const parameters = this.standardEgress ?? this.settings.egressParameters;
    const routed = cameOverIp(bootstrap);
    const spec = source ? { source, ingress, ingressDiscriminator, routed, wayBack, parameters } : undefined;
    this.channel.send({ type: 'egress', id, spec });
    if (!spec) this.egress.sessionChanged(id, false, false);
    if (!spec || !this.egressStates.has(id)) this.egressStates.set(id, State.Down);
    this.egressChanged.emit(session);
  }

  private endEgress(session: EgressSession): void {
    this.channel.send({ type: 'egress', id: session.id, spec: undefined });
    this.egressStates.delete(session.id);
    this.egressChanged.emit(session);
  }

  private handle(event: Event): void {
    switch (event.type) {
      case 'request': {
        const response = this.responder.respond(event.datagram);
        return response && this.channel.send({ type: 'reply', response });
      }
      case 'reply':
        return this.initiator.receive(event.datagram);
      case 'unsent':
        return this.initiator.unsent(event.ticket, event.cause);
      case 'monitor':
        return this.monitorChanged.emit(event);
      case 'egress': {
        const session = this.egress.get(event.id);
        if (!session) return;
        this.egressStates.set(event.id, event.state);
        this.egressChanged.emit(session);
        return this.egress.sessionChanged(event.id, event.state === State.Up, event.remoteState === State.AdminDown);
      }
    }
  }
}
