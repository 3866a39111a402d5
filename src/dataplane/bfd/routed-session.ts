/** A session that the main thread asked for, joined to the carrier of its present route. */
import { isDeepStrictEqual } from 'node:util';
import { Diagnostic } from '../../bfd/index.js';
import type {
  BfdArrival,
  ControlPacket,
  BfdDropReason,
  BfdParameters,
  Session,
  SessionOptions,
  SessionTable,
  Transport,
} from '../../bfd/index.js';
import { microseconds } from '../../common/units.js';
import type { WithForwarding } from '../mpls/api.js';
import type { ServiceContext } from '../service.js';
import type { BfdCarrier } from './carrier.js';
import type { Carriers } from './carriers.js';
import type { EchoCarrier } from './echo-carrier.js';
import type { BfdEvent, BfdReport, SessionSpec } from './messages.js';
import type { User } from './shared.js';

export interface RoutedSessionHost {
  readonly context: ServiceContext<BfdEvent, WithForwarding>;
  readonly table: SessionTable;
  readonly carriers: Carriers;
}

const sendsEcho = ({ parameters }: SessionSpec): boolean => Boolean(parameters.desiredMinEchoTx);
const loopsEcho = ({ parameters }: SessionSpec): boolean => Boolean(parameters.requiredMinEchoRx);
const socketNeeds = (spec: SessionSpec): unknown => [spec.route, sendsEcho(spec), loopsEcho(spec)];

export class RoutedSession implements SessionOptions, Transport, User {
  readonly session: Session;
  private carrier: BfdCarrier;
  private echoCarrier: EchoCarrier | undefined;
  private reportedFault: string | undefined = undefined;
  private reportIsCurrent = false;
  /** What forwarding has been told to avoid. */
  private blocked: SessionSpec['guards'] = undefined;
  private ended: (() => void) | undefined = undefined;

  constructor(
    private readonly host: RoutedSessionHost,
    readonly index: number,
    public spec: SessionSpec,
  ) {
    this.carrier = host.carriers.open(spec, this);
    this.echoCarrier = this.openEcho();
    this.session = host.table.create(this);
    this.carrier.attach(this.session);
    this.reportFault();
  }

  get transport(): Transport {
    return this;
  }

  get unaffiliated(): boolean {
    return this.spec.unaffiliated;
  }

  get sbfd(): boolean {
    return this.spec.reflector !== undefined;
  }

  get remoteDiscriminator(): number | undefined {
    return this.spec.reflector;
  }

  get echo(): EchoCarrier | undefined {
    return this.echoCarrier?.fault === undefined ? this.echoCarrier : undefined;
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    return this.carrier.send(bytes, packet);
  }

  check(arrival: BfdArrival): BfdDropReason | undefined {
    return this.carrier.check(arrival);
  }

  change(spec: SessionSpec): void {
    const moved = !isDeepStrictEqual(socketNeeds(spec), socketNeeds(this.spec));
    this.spec = spec;
    if (moved) this.reopen();
    if (spec.reflector) this.session.bootstrap(spec.reflector);
    this.faultChanged();
    if (spec.route.type === 'none') this.session.fail(Diagnostic.PathDown);
    this.guardLink();
  }

  close(ended: () => void): void {
    this.ended = ended;
    this.session.close();
    this.guardLink();
  }

  faultChanged(): void {
    if (this.session.closed) return;
    this.session.retune(this.parameters);
    this.reportFault();
  }

  report(): BfdReport {
    const { index, carrier } = this;
    this.reportIsCurrent = true;
    return { index, status: this.session.status(), sourcePort: carrier.sourcePort, echoFault: this.echoFault() };
  }

  /** The new carriers open first, so that a socket that both use stays open. */
  private reopen(): void {
    const { carrier, echoCarrier } = this;
    this.carrier = this.host.carriers.open(this.spec, this, carrier.sourcePort);
    this.echoCarrier = this.openEcho();
    carrier.close();
    echoCarrier?.close();
    this.carrier.attach(this.session);
  }

  private openEcho(): EchoCarrier | undefined {
    const { spec } = this;
    if (spec.route.type !== 'single-hop' || !(sendsEcho(spec) || loopsEcho(spec))) return undefined;
    return this.host.carriers.openEcho(spec.route, loopsEcho(spec), this);
  }

  /** We must not invite Echo packets that would be lost: the peer would take that for a failure. */
  get parameters(): BfdParameters {
    const { spec, echoCarrier } = this;
    const lost = loopsEcho(spec) && (!echoCarrier || echoCarrier.loopFault !== undefined);
    return lost ? { ...spec.parameters, requiredMinEchoRx: microseconds(0) } : spec.parameters;
  }

  private echoFault(): string | undefined {
    const { spec, echoCarrier } = this;
    if (!sendsEcho(spec) && !loopsEcho(spec)) return undefined;
    if (spec.route.type === 'link') return 'an MPLS-in-UDP link does not carry Echo packets';
    return (sendsEcho(spec) ? echoCarrier?.fault : undefined) ?? (loopsEcho(spec) ? echoCarrier?.loopFault : undefined);
  }

  private reportFault(): void {
    const { fault } = this.carrier;
    if (fault !== this.reportedFault) this.host.context.emit({ type: 'fault', index: this.index, fault });
    this.reportedFault = fault;
  }

  onUpdate(): void {
    if (this.reportIsCurrent) this.host.context.emit({ type: 'outdated', index: this.index });
    this.reportIsCurrent = false;
  }

  onChange(): void {
    const { session, index } = this;
    const { context } = this.host;
    this.guardLink();
    context.emit({
      type: 'transition',
      index,
      time: context.clock.wallTime(),
      state: session.state,
      diagnostic: session.diagnostic,
      liveness: session.liveness,
      localDiscriminator: session.discriminator,
      remoteDiscriminator: session.remote.discriminator,
    });
  }

  private guardLink(): void {
    const { blocked, host } = this;
    const wanted = this.session.liveness === 'failed' ? this.spec.guards : undefined;
    if (isDeepStrictEqual(wanted, blocked)) return;
    const forwarding = host.context.service('mpls');
    for (const address of wanted?.addresses ?? []) forwarding.setLinkAlive(wanted!.interface, false, address);
    for (const address of blocked?.addresses ?? []) forwarding.setLinkAlive(blocked!.interface, true, address);
    this.blocked = wanted;
  }

  onEnd(): void {
    this.carrier.close();
    this.echoCarrier?.close();
    this.ended?.();
  }
}
