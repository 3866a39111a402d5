/** The session at the end of another node's path. */
import { LONGEST_PACKET, MULTIHOP_PORT, SINGLE_HOP_PORT, SessionState, type Session } from '../../bfd/index.js';
import { EgressEnd, flowOf, loopbackFor, type WaysBack } from '../../lsp-ping/index.js';
import type { EgressSpec, OamReport } from './messages.js';
import { SessionSockets, transitionOf, type OamSessionHost } from './session.js';
import { noWay, type OamWay } from './ways.js';

export class EgressSession {
  readonly session: Session;
  private readonly sockets: SessionSockets;
  private readonly end: EgressEnd;
  private ways: WaysBack<OamWay>;

  constructor(
    private readonly host: OamSessionHost,
    private readonly id: number,
    public spec: EgressSpec,
  ) {
    const sockets = (this.sockets = new SessionSockets(host, spec.source, 'bfd'));
    this.ways = this.waysOf(spec);
    this.end = new EgressEnd(spec, this.ways);
    this.session = host.table.create({
      parameters: spec.parameters,
      transport: this.end,
      remoteDiscriminator: spec.ingressDiscriminator,
      onChange: (session) => host.context.emit(transitionOf(host, 'egress', id, session)),
      onEnd: () => sockets.release(),
    });
  }

  canBecome({ source, routed }: EgressSpec): boolean {
    return source === this.spec.source && routed === this.spec.routed;
  }

  change(spec: EgressSpec): void {
    this.spec = spec;
    this.ways = this.end.ways = this.waysOf(spec);
    this.session.retune(spec.parameters);
  }

  /**
   * An ingress that has ended the session needs no word of it. Only a session that is Up stays for a Detection Time:
   * the ingress can make that last for days, and the limit on sessions no longer counts this one.
   */
  close(): void {
    const { session } = this;
    const wasUp = session.state === SessionState.Up;
    if (session.remote.state !== SessionState.AdminDown) session.close();
    if (!wasUp) session.destroy();
  }

  report(): OamReport {
    const { id, session, sockets, ways } = this;
    return {
      id,
      status: session.status(),
      sourcePort: sockets.sourcePort,
      fault: sockets.fault ?? ways.directed.fault,
    };
  }

  /** RFC 5884 §7. */
  private waysOf({ wayBack, source, ingress, ingressDiscriminator }: EgressSpec): WaysBack<OamWay> {
    const { sockets, host } = this;
    const overIp = sockets.overIp(ingress);
    switch (wayBack.kind) {
      case 'ip':
        return { overIp, directed: overIp };
      case 'lost':
        return { overIp, directed: noWay('the reverse path is not found') };
      case 'srv6':
        return { overIp, directed: host.ways.srv6(wayBack, sockets.header(ingress, MULTIHOP_PORT), LONGEST_PACKET) };
      case 'labels': {
        const stack = { via: { labels: wayBack.labels }, flow: flowOf(ingressDiscriminator) };
        const header = sockets.header(loopbackFor(source, stack.flow), SINGLE_HOP_PORT, 1);
        const directed = host.ways.labelled(stack, header, LONGEST_PACKET);
        return { overIp, directed, withoutIp: host.ways.associatedChannel(stack) };
      }
    }
  }
}
