/** The session at the start of a monitored path. When it fails, traffic moves before the main thread hears of it. */
import {
  Diagnostic,
  ECHO_PORT,
  LONGEST_PACKET,
  MULTIHOP_PORT,
  SINGLE_HOP_PORT,
  SessionState,
  type Session,
} from '../../bfd/index.js';
import { causeOfFailure, EchoEnd, IngressEnd } from '../../lsp-ping/index.js';
import type { MonitorSpec, OamReport } from './messages.js';
import { SessionSockets, transitionOf, type OamSessionHost } from './session.js';
import { departureOf, noWay, type OamWay } from './ways.js';

export class Monitor {
  private readonly sockets: SessionSockets;
  private readonly end: IngressEnd | EchoEnd;
  private readonly session: Session;
  private way: OamWay;
  private up = false;

  constructor(
    private readonly host: OamSessionHost,
    private readonly id: number,
    private spec: MonitorSpec,
  ) {
    const { method, source, parameters } = spec;
    const sockets = (this.sockets = new SessionSockets(host, source, method.kind));
    this.way = this.wayOf(spec);
    this.end =
      method.kind === 'echo'
        ? new EchoEnd(this.way, method.minimumTtl)
        : new IngressEnd(this.way, (egress) => sockets.overIp(egress));
    this.session = this.end.session = host.table.create({
      parameters,
      transport: this.end,
      unaffiliated: method.kind === 'echo',
      onChange: () => this.changed(),
      onEnd: () => this.ended(),
    });
    if (spec.guards !== undefined) host.guardians.set(spec.guards, this.session.discriminator);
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
    if (!spec.route) this.session.fail(Diagnostic.PathDown);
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

  private changed(): void {
    const { session, host, spec } = this;
    if (session.closed) return;
    const failed = this.up && session.state === SessionState.Down;
    this.up = session.state === SessionState.Up;
    if (spec.guards !== undefined) host.forwarding.setPathAlive(spec.guards, this.up);
    const cause = failed ? causeOfFailure(session) : undefined;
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

  /** RFC 5884 §7 for BFD; an echo is addressed to its own source (RFC 9747 §2). */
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
    if ('sids' in via) return ways.srv6(via, this.sockets.header(destination, MULTIHOP_PORT), LONGEST_PACKET);
    if (method.withoutIp) return ways.associatedChannel({ via, flow });
    return ways.labelled({ via, flow }, this.sockets.header(destination, SINGLE_HOP_PORT, 1), LONGEST_PACKET);
  }
}
