/** The session at the start of a monitored path. When it fails, traffic moves before the main thread hears of it. */
import {
  Diagnostic,
  ECHO_PORT,
  LONGEST_PACKET,
  MULTIHOP_PORT,
  SBFD_PORT,
  SINGLE_HOP_PORT,
  SessionState,
  type Session,
} from '../../bfd/index.js';
import { causeOfFailure, EchoEnd, IngressEnd, type FailureCause } from '../../lsp-ping/index.js';
import type { MonitorSpec, OamReport } from './messages.js';
import { SbfdEnd } from './sbfd-end.js';
import { SessionSockets, transitionOf, type OamSessionHost } from './session.js';
import { departureOf, noWay, type OamWay } from './ways.js';

const lacksDiscriminator = ({ method }: MonitorSpec): boolean =>
  method.kind === 'sbfd' && method.discriminator === undefined;

export class Monitor {
  private readonly sockets: SessionSockets;
  private readonly end: IngressEnd | EchoEnd | SbfdEnd;
  private readonly session: Session;
  private way: OamWay;
  private up = false;
  private works = false;

  constructor(
    private readonly host: OamSessionHost,
    private readonly id: number,
    private spec: MonitorSpec,
  ) {
    const { method, source, parameters } = spec;
    this.sockets = new SessionSockets(host, source, method.kind, () => this.portChanged());
    this.way = this.wayOf(spec);
    this.end = this.endOf(spec);
    this.session = this.end.session = host.table.create({
      parameters,
      transport: this.end,
      unaffiliated: method.kind === 'echo',
      sbfd: method.kind === 'sbfd',
      onChange: () => this.changed(),
      onEnd: () => this.ended(),
    });
    if (spec.guards !== undefined) host.guardians.set(spec.guards, this.session.discriminator);
    this.aim();
    this.changed();
  }

  /** A session keeps its source address for life (RFC 5884 §7). */
  canBecome({ source, method }: MonitorSpec): boolean {
    return source === this.spec.source && method.kind === this.spec.method.kind;
  }

  change(spec: MonitorSpec): void {
    this.spec = spec;
    this.way = this.end.onPath = this.wayOf(spec);
    if (this.end instanceof EchoEnd && spec.method.kind === 'echo') this.end.minimumTtl = spec.method.minimumTtl;
    this.session.retune(spec.parameters);
    this.aim();
    if (!spec.route || lacksDiscriminator(spec)) this.session.fail(Diagnostic.PathDown);
  }

  /** Another discriminator than that of a session that is Up means that the egress has lost the session. */
  bootstrap(discriminator: number): void {
    if (this.up && discriminator !== this.session.remote.discriminator) this.session.fail(Diagnostic.NeighborDown);
    this.session.bootstrap(discriminator);
  }

  close(): void {
    this.session.close();
  }

  report(): OamReport {
    const { route, method } = this.spec;
    const departure = route && departureOf(this.host.forwarding, route);
    const inner = method.kind === 'echo' ? method.inner : [];
    return {
      id: this.id,
      status: this.session.status(),
      sourcePort: this.sockets.sourcePort,
      fault: this.sockets.fault ?? this.way.fault,
      departure: departure && { ...departure, labels: [...departure.labels, ...inner] },
    };
  }

  private get cause(): FailureCause {
    return this.spec.route && lacksDiscriminator(this.spec) ? 'discriminator-unknown' : causeOfFailure(this.session);
  }

  private endOf({ method, source }: MonitorSpec): IngressEnd | EchoEnd | SbfdEnd {
    const { way, sockets } = this;
    if (method.kind === 'echo') return new EchoEnd(way, method.minimumTtl);
    if (method.kind === 'sbfd') return new SbfdEnd(way, sockets.initiatorPort!, source);
    return new IngressEnd(way, (egress) => sockets.overIp(egress));
  }

  /** A session that is Up stays so if the new reflector answers in time. */
  private aim(): void {
    const { method } = this.spec;
    if (method.kind !== 'sbfd' || !(this.end instanceof SbfdEnd)) return;
    // An answer that is still under way says nothing of a path that is gone.
    this.end.hearOnly(this.spec.route ? method.answerers : []);
    this.session.bootstrap(method.discriminator ?? 0);
  }

  /** A socket that opens late has its port only then, and a reflector answers to the one in the probe. */
  private portChanged(): void {
    if (this.end instanceof SbfdEnd) this.way = this.end.onPath = this.wayOf(this.spec);
  }

  private changed(): void {
    const { session, host, spec } = this;
    if (session.closed) return;
    const failed = session.state === SessionState.Down && (this.up || (this.works && !session.reachesPeer));
    this.up = session.state === SessionState.Up;
    this.works = session.reachesPeer;
    if (spec.guards !== undefined) host.forwarding.setPathAlive(spec.guards, this.works);
    const cause = failed ? this.cause : undefined;
    host.context.emit({ ...transitionOf(host, 'monitor', this.id, session), cause });
  }

  /** The verdict is withdrawn only now, so that a path that merely lost its monitor carries traffic throughout. */
  private ended(): void {
    const { guardians, forwarding } = this.host;
    const { guards } = this.spec;
    this.sockets.release();
    if (guards === undefined || guardians.get(guards) !== this.session.discriminator) return;
    guardians.delete(guards);
    forwarding.setPathAlive(guards, false);
  }

  /** RFC 5884 §7 for BFD and RFC 7881 §5.1 for S-BFD; an echo is addressed to its own source (RFC 9747 §2). */
  private wayOf({ route, method, source }: MonitorSpec): OamWay {
    if (!route) return noWay('the path does not resolve');
    const { ways } = this.host;
    const { via, flow, destination } = route;
    if (method.kind === 'echo') {
      const header = this.sockets.header(source, ECHO_PORT);
      return 'sids' in via
        ? ways.srv6(via, header, LONGEST_PACKET)
        : ways.labelled({ via, flow, inner: method.inner }, header, LONGEST_PACKET);
    }
    const [routed, labelled] = method.kind === 'sbfd' ? [SBFD_PORT, SBFD_PORT] : [MULTIHOP_PORT, SINGLE_HOP_PORT];
    if ('sids' in via) return ways.srv6(via, this.sockets.header(destination, routed), LONGEST_PACKET);
    if (method.kind === 'bfd' && method.withoutIp) return ways.associatedChannel({ via, flow });
    return ways.labelled({ via, flow }, this.sockets.header(destination, labelled, 1), LONGEST_PACKET);
  }
}
