/**
 * Which way each BFD packet of a monitored path goes, and which ones an end accepts (RFC 5884 §7,
 * draft-mirsky-bfd-mpls-demand-04 §3, RFC 9747 §2). The state machine and its timers are those of bfd/.
 */
import {
  Diagnostic,
  SessionState,
  type BfdArrival,
  type ControlPacket,
  type BfdDropReason,
  type Session,
  type Transport,
} from '../bfd/index.js';
import { addressToBytes } from '../common/address.js';

/** Sends the first `length` bytes one way. Returns false if it could not. */
export interface PacketSender {
  send(bytes: Buffer, length: number): boolean;
}

export type FailureCause =
  | 'detection-time-expired'
  | 'egress-detected-failure'
  | 'egress-unresponsive'
  | 'egress-signaled-down'
  | 'echo-failed'
  | 'path-unresolved'
  | 'discriminator-unknown';

/** How an egress that was told to be silent reports that the path is broken. */
const isFailurePoll = (packet: ControlPacket): boolean =>
  packet.poll && packet.state === SessionState.Down && packet.diagnostic === Diagnostic.DetectionTimeExpired;

/** Why a session at the ingress has just left the Up state. */
export function causeOfFailure({ diagnostic, remote, parameters }: Session): FailureCause {
  if (diagnostic === Diagnostic.PathDown) return 'path-unresolved';
  if (diagnostic === Diagnostic.EchoFailed) return 'echo-failed';
  if (diagnostic === Diagnostic.DetectionTimeExpired) {
    return parameters.demand ? 'egress-unresponsive' : 'detection-time-expired';
  }
  return remote.diagnostic === Diagnostic.DetectionTimeExpired ? 'egress-detected-failure' : 'egress-signaled-down';
}

export class IngressEnd implements Transport {
  /** Set by the owner, since a session is made with its transport. */
  session: Session | undefined = undefined;
  /** The source of the packets of the egress. */
  private egress: { readonly address: string; readonly bytes: Buffer } | undefined = undefined;
  private answersFailure = false;

  constructor(
    public onPath: PacketSender,
    private readonly overIp: (egress: string) => PacketSender,
  ) {}

  /**
   * The draft sends the Final to the destination of the echo request. That is in 127/8 and would never leave this
   * host, so it goes to where the Poll came from.
   */
  send(bytes: Buffer, packet: ControlPacket): boolean {
    const carrier = packet.final && this.answersFailure && this.egress ? this.overIp(this.egress.address) : this.onPath;
    return carrier.send(bytes, packet.length);
  }

  check(arrival: BfdArrival, packet: ControlPacket): BfdDropReason | undefined {
    if (arrival.channel !== 'lsp' && arrival.channel !== 'multihop') return 'wrong-path';
    if (this.session?.state !== SessionState.Up) return undefined;
    if (packet.myDiscriminator !== this.session.remote.discriminator) return 'wrong-path';
    return this.egress && this.newSourceOf(arrival) !== undefined ? 'wrong-path' : undefined;
  }

  accept(arrival: BfdArrival, packet: ControlPacket): boolean {
    const address = this.newSourceOf(arrival);
    if (address !== undefined) this.egress = { address, bytes: addressToBytes(address) };
    this.answersFailure =
      this.session?.parameters.demand === true && arrival.channel === 'multihop' && isFailurePoll(packet);
    return true;
  }

  /** Undefined if the packet is from the known egress, or has no IP header. */
  private newSourceOf(arrival: BfdArrival): string | undefined {
    return this.egress && arrival.isFrom(this.egress.bytes) ? undefined : arrival.source?.();
  }
}

export interface WaysBack<Way extends PacketSender = PacketSender> {
  readonly overIp: Way;
  /** The reverse path, or IP routing if there is none. */
  readonly directed: Way;
  /** The same labels with the associated channel, for an ingress that uses it (RFC 6428). */
  readonly withoutIp?: Way;
}

interface Peer {
  readonly ingress: string;
  readonly ingressDiscriminator: number;
  /** Its packets come over IP, and not out of a label stack. */
  readonly routed: boolean;
}

export class EgressEnd implements Transport {
  private readonly ingress: Buffer;
  private withoutIp = false;
  /** The last packet on the path asked for silence. */
  private silenced = false;

  constructor(
    private readonly peer: Peer,
    public ways: WaysBack,
  ) {
    this.ingress = addressToBytes(peer.ingress);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    const { overIp, directed, withoutIp = directed } = this.ways;
    const carrier = this.silenced && isFailurePoll(packet) ? overIp : this.withoutIp ? withoutIp : directed;
    return carrier.send(bytes, packet.length);
  }

  check(arrival: BfdArrival, packet: ControlPacket): BfdDropReason | undefined {
    if (packet.myDiscriminator !== this.peer.ingressDiscriminator) return 'wrong-path';
    if (!arrival.isFrom(this.ingress) && arrival.source?.() !== undefined) return 'wrong-path';
    if (this.endsFailurePoll(arrival, packet)) return undefined;
    return arrival.channel === (this.peer.routed ? 'multihop' : 'lsp') ? undefined : 'wrong-path';
  }

  /** The Final over IP says nothing about the path, so it must not begin to bring the session up. */
  accept(arrival: BfdArrival, packet: ControlPacket): boolean {
    if (this.endsFailurePoll(arrival, packet)) return false;
    this.withoutIp = !arrival.isFrom(this.ingress);
    this.silenced = packet.demand;
    return true;
  }

  private endsFailurePoll(arrival: BfdArrival, packet: ControlPacket): boolean {
    return this.silenced && arrival.channel === 'multihop' && packet.final && packet.state !== SessionState.Up;
  }
}

export class EchoEnd implements Transport {
  session: Session | undefined = undefined;

  constructor(
    public onPath: PacketSender,
    public minimumTtl: number,
  ) {}

  send(bytes: Buffer, packet: ControlPacket): boolean {
    return this.onPath.send(bytes, packet.length);
  }

  check(arrival: BfdArrival, packet: ControlPacket): BfdDropReason | undefined {
    if (arrival.channel !== 'echo' || packet.myDiscriminator !== this.session?.discriminator) return 'wrong-path';
    return arrival.ttl < this.minimumTtl ? 'bad-ttl' : undefined;
  }
}
