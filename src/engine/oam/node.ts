/** One node's LSP ping: joins the initiator, the responder and the egress to the packet thread. */
import { isDeepStrictEqual } from 'node:util';
import type { BfdParameters } from '../../bfd/index.js';
import { familyOf, type Family } from '../../common/address.js';
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import type { Task } from '../../common/task.js';
import type { ServiceChannel } from '../../dataplane/index.js';
import type { Counts, OamEvent, Settings, SourceAddresses } from '../../dataplane/oam/messages.js';
import { Initiator, Responder } from '../../lsp-ping/index.js';
import type { OamContext } from './context.js';
import { NodeControlPlane } from './control-plane.js';
import { DEFAULT_SETTINGS } from './defaults.js';
import { EgressSessions } from './egress-sessions.js';
import type { OamSettings } from './intent.js';

export type ResponderCounts = Readonly<Counts & Responder['counts']>;

interface ResponderStatus {
  readonly problem: string | undefined;
  /** Undefined without packet I/O. */
  readonly counts: ResponderCounts | undefined;
}

export class OamNode {
  readonly channel: ServiceChannel<'oam'>;
  readonly plane: NodeControlPlane;
  readonly initiator: Initiator;
  readonly responder: Responder;
  readonly egress: EgressSessions;
  /** The addresses, the routes or the code points may have changed, and with them what monitors should send. */
  readonly refreshed = new Signal();

  private settings = DEFAULT_SETTINGS;
  /** Those of RFC 9314's egress, while it is enabled. */
  private standardEgress: BfdParameters | undefined = undefined;
  private sources: SourceAddresses = {};
  private preferredSource: string | undefined = undefined;
  private sent: Settings | undefined = undefined;
  private sends = false;
  private readonly links = new Set<string>();
  private readonly refreshing: Task;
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
    this.egress = new EgressSessions(context, this.plane);
    this.refreshing = context.scheduler.task(() => this.refresh());
    const dialect = { codePoints, subTlvLimit: limits['reverse-path-sub-tlvs'] };
    this.responder = new Responder(clock, this.plane, this.egress.admission, dialect);
    this.stops = [
      this.channel.events.on((event) => this.handle(event)),
      dataplane.faultChanged.on((fault) => fault === undefined || this.initiator.abandon(fault)),
      paths.routesChanged.on(() => this.refreshing.request()),
      context.bfd.reflector.changed.on(() => this.refreshing.request()),
      interfaces.changed.on((name) => {
        if (interfaces.get(name)?.link) this.links.add(name);
        else this.links.delete(name);
        this.refreshing.request();
      }),
    ];
  }

  configure(settings: OamSettings): void {
    this.settings = settings;
    this.refreshing.request();
  }

  setStandardEgress(parameters: BfdParameters | undefined): void {
    this.standardEgress = parameters;
    this.refreshing.request();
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

  /** Undefined until the node has had a use for the packet thread. */
  async responderStatus(): Promise<ResponderStatus | undefined> {
    const { dataplane } = this.context;
    const report = this.sent && (await dataplane.answerTo(this.channel.ask('responder')));
    if (!report) return dataplane.fault === undefined ? undefined : { problem: dataplane.fault, counts: undefined };
    const { fault, ...counts } = report;
    return {
      problem:
        this.sourceFor() === undefined ? 'this node has no address to send from; set /oam/source-address' : fault,
      counts: { ...counts, ...this.responder.counts },
    };
  }

  close(): void {
    for (const stop of this.stops) stop();
    this.refreshing.close();
    this.initiator.abandon('the node has stopped');
    this.egress.admission.close();
  }

  private *refresh(): Steps {
    if (!this.sent && !this.serves()) return;
    // One by one, as the packet thread cannot interrupt the reading of a message.
    yield* each(this.context.paths.takeAddressChanges(), ([address, isKnown]) =>
      this.channel.send({ type: 'address', address, isKnown }),
    );
    this.publish();
    const { egress, egressParameters } = this.settings;
    const enabled = egress.enabled || this.standardEgress !== undefined;
    this.egress.configure({ ...egress, enabled }, this.standardEgress ?? egressParameters, this.sources);
    this.refreshed.emit();
  }

  /** No port is opened until the configuration gives packets a way to come here. */
  private serves(): boolean {
    const { source, egress } = this.settings;
    return this.links.size > 0 || source !== undefined || egress.enabled || this.standardEgress !== undefined;
  }

  private publish(): void {
    const { source, responds, allowed, requestsPerSecond, codePoints } = this.settings;
    const local = this.context.paths.ownAddresses();
    const own = [...(source ? [source] : []), ...local];
    this.preferredSource = own[0];
    this.sources = Object.fromEntries(own.toReversed().map((address) => [familyOf(address), address]));
    this.initiator.codePoints = codePoints;
    this.responder.dialect = { ...this.responder.dialect, codePoints };
    const settings = {
      sources: this.sources,
      responds: responds && this.serves(),
      allowed: allowed ?? local,
      allowsKnown: allowed === undefined,
      requestsPerSecond,
    };
    if (!isDeepStrictEqual(settings, this.sent)) this.channel.send({ type: 'settings', settings });
    this.sent = settings;
  }

  private handle(event: OamEvent): void {
    switch (event.type) {
      case 'request': {
        const response = this.responder.respond(event.datagram);
        // The reply carries the discriminator of the session that the request has set up.
        this.egress.sessions.send();
        return response && this.channel.send({ type: 'reply', response });
      }
      case 'reply':
        return this.initiator.receive(event.datagram);
      case 'unsent':
        return this.initiator.unsent(event.ticket, event.cause);
    }
  }
}
