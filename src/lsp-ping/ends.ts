/**
 * Which way each BFD packet of a monitored path goes, and which ones an end accepts (RFC 5884 §7,
 * draft-mirsky-bfd-mpls-demand-04 §3, RFC 9747 §2). The state machine and its timers are those of bfd/.
 */
import {
  Diagnostic,
  State,
  type Arrival,
  type ControlPacket,
  type DropReason,
  type Session,
  type Transport,
} from '../bfd/index.js';
import { addressToBytes } from '../common/address.js';

/** Sends a BFD packet one way. Returns false if it could not. */
export type Carrier = (bytes: Buffer, length: number) => boolean;

export type FailureCause =
  'detection-time-expired' | 'egress-detected-failure' | 'egress-unresponsive' | 'egress-signaled-down' | 'echo-failed';

/** How an egress that was told to be silent reports that the path is broken. */
const isFailurePoll = (packet: ControlPacket): boolean =>
  packet.poll && packet.state === State.Down && packet.diagnostic === Diagnostic.DetectionTimeExpired;

/** Why a session at the ingress has just left the Up state. */
export function causeOfFailure({ diagnostic, remote, parameters }: Session): FailureCause {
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
  egress: string | undefined = undefined;
  private egressBytes: Buffer | undefined = undefined;
  private answersFailure = false;

  constructor(
    public onPath: Carrier,
    private readonly overIp: (destination: string, bytes: Buffer, length: number) => boolean,
  ) {}

  /**
   * The draft sends the Final to the destination of the echo request. That is in 127/8 and would never leave this
   * host, so it goes to where the Poll came from.
   */
  send(bytes: Buffer, packet: ControlPacket): boolean {
    return packet.final && this.answersFailure && this.egress !== undefined
      ? this.overIp(this.egress, bytes, packet.length)
      : this.onPath(bytes, packet.length);
  }

  check(arrival: Arrival, packet: ControlPacket): DropReason | undefined {
    if (arrival.channel !== 'lsp' && arrival.channel !== 'multihop') return 'wrong-path';
    const up = this.session?.state === State.Up;
    if (up && packet.myDiscriminator !== this.session?.remote.discriminator) return 'wrong-path';
    if (!this.egressBytes || !arrival.isFrom(this.egressBytes)) {
      const source = arrival.source();
      if (source !== undefined && up && this.egressBytes) return 'wrong-path';
      if (source !== undefined) [this.egress, this.egressBytes] = [source, addressToBytes(source)];
    }
    this.answersFailure = isFailurePoll(packet);
    return undefined;
  }

  provesPath(_arrival: Arrival, packet: ControlPacket): boolean {
    return !isFailurePoll(packet);
  }
}

export class EgressEnd implements Transport {
  /** The ingress sends without IP (RFC 6428), so a labelled way back does too. */
  withoutIp = false;
  private readonly ingress: Buffer;

  constructor(
    ingress: string,
    private readonly ingressDiscriminator: number,
    public wayBack: Carrier,
    private readonly overIp: Carrier,
  ) {
    this.ingress = addressToBytes(ingress);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    return (isFailurePoll(packet) ? this.overIp : this.wayBack)(bytes, packet.length);
  }

  check(arrival: Arrival, packet: ControlPacket): DropReason | undefined {
    if (packet.myDiscriminator !== this.ingressDiscriminator) return 'wrong-path';
    const fromIngress = arrival.isFrom(this.ingress);
    if (arrival.channel === 'multihop') return fromIngress && packet.final ? undefined : 'wrong-path';
    if (arrival.channel !== 'lsp' || (!fromIngress && arrival.source() !== undefined)) return 'wrong-path';
    this.withoutIp = !fromIngress;
    return undefined;
  }

  /** A Final over IP ends the failure Poll, and says nothing about the path. */
  provesPath(arrival: Arrival): boolean {
    return arrival.channel === 'lsp';
  }
}

export class EchoEnd implements Transport {
  session: Session | undefined = undefined;

  constructor(
    public onPath: Carrier,
    public minimumTtl: number,
  ) {}

  send(bytes: Buffer, packet: ControlPacket): boolean {
    return this.onPath(bytes, packet.length);
  }

  check(arrival: Arrival, packet: ControlPacket): DropReason | undefined {
    if (arrival.channel !== 'echo' || packet.myDiscriminator !== this.session?.discriminator) return 'wrong-path';
    return arrival.ttl < this.minimumTtl ? 'bad-ttl' : undefined;
  }
}
