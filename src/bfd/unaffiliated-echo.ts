import { SLOW_INTERVAL } from './negotiation.js';
import { Diagnostic, State, type ControlPacket } from './packet.js';
import { Session } from './session.js';

/** After jitter, no more than one packet a second. */
const INTERVAL_WHILE_DOWN = Math.ceil(SLOW_INTERVAL / 0.75);

/**
 * RFC 9747: the packets that arrive are our own, looped back by a system that need not know BFD. They drive the same
 * state machine, but there is nobody to negotiate with.
 */
export class UnaffiliatedEchoSession extends Session {
  protected override negotiate(): void {}

  protected override txInterval(): number {
    const { desiredMinTx } = this.parameters;
    return this.state === State.Up ? desiredMinTx : Math.max(desiredMinTx, INTERVAL_WHILE_DOWN);
  }

  protected override rxInterval(): number {
    return this.txInterval();
  }

  protected override detectionTimeOfSilence(): number {
    return this.parameters.multiplier * this.txInterval();
  }

  protected override dependsOnOwnPackets(): boolean {
    return true;
  }

  protected override diagnosticOfSilence(): Diagnostic {
    return Diagnostic.EchoFailed;
  }

  protected override maySend(): boolean {
    return this.state !== State.AdminDown;
  }

  protected override announce(): void {}

  protected override advertise(packet: ControlPacket): void {
    packet.desiredMinTx = SLOW_INTERVAL;
    packet.requiredMinRx = SLOW_INTERVAL;
    packet.requiredMinEchoRx = 0;
  }

  /** The last packet at the old rate may be older than the new Detection Time. */
  override retune(parameters: Session['parameters']): void {
    const faster = parameters.desiredMinTx * parameters.multiplier < this.detectionTimeOfSilence();
    if (faster && this.state === State.Up) this.heardAt = this.now();
    super.retune(parameters);
  }
}
