import { SLOW_INTERVAL } from './negotiation.js';
import { Diagnostic, type ControlPacket } from './packet.js';
import { RoundTripSession } from './round-trip.js';

/**
 * RFC 9747: the packets that arrive are our own, looped back by a system that need not know BFD. They drive the same
 * state machine, but there is nobody to negotiate with.
 */
export class UnaffiliatedEchoSession extends RoundTripSession {
  protected override diagnosticOfSilence(): Diagnostic {
    return Diagnostic.EchoFailed;
  }

  protected override advertise(packet: ControlPacket): void {
    super.advertise(packet);
    packet.desiredMinTx = SLOW_INTERVAL;
    packet.requiredMinRx = SLOW_INTERVAL;
  }
}
