import { SLOW_INTERVAL, type Proposal } from './negotiation.js';
import { SessionState, type ControlPacket } from './packet.js';
import type { BfdParameters } from './parameters.js';
import { Session } from './session.js';

/** After jitter, no more than one packet a second. */
const INTERVAL_WHILE_DOWN = Math.ceil(SLOW_INTERVAL / 0.75);
/** No answer is expected to take longer. */
export const LONGEST_ROUND_TRIP = 2_000_000;
const NOTHING_TO_AGREE: Proposal = { desiredMinTx: SLOW_INTERVAL, requiredMinRx: SLOW_INTERVAL, demand: false };

/** A session whose far end has no timer: each packet that arrives was prompted by one of ours. */
export abstract class RoundTripSession extends Session {
  /** When the last slow packet left, or else when the silence began that took the session Down. */
  private askedAt = -Infinity;
  /** Of the packet that brought the session Up. */
  private roundTrip = 0;
  /** Until then, silence is no failure. */
  private patientUntil = -Infinity;

  override retune(parameters: BfdParameters): void {
    const before = this.detectionTimeOfSilence();
    super.retune(parameters);
    if (this.detectionTimeOfSilence() < before) this.awaitRoundTrip();
  }

  protected override proposal(): Proposal {
    return NOTHING_TO_AGREE;
  }

  protected override negotiate(): void {}

  protected override expire(): void {
    if (this.now() < this.patientUntil) this.watchdog.expireAt(this.patientUntil);
    else super.expire();
  }

  protected override txInterval(): number {
    const { desiredMinTx } = this.parameters;
    return this.state === SessionState.Up ? desiredMinTx : Math.max(desiredMinTx, INTERVAL_WHILE_DOWN);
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

  protected override maySend(): boolean {
    return this.state !== SessionState.AdminDown;
  }

  /** There is nobody to tell, but Up brings the fast rate. */
  protected override announce(): void {
    if (this.state === SessionState.Up) {
      this.roundTrip = Math.min(this.now() - this.askedAt, LONGEST_ROUND_TRIP);
      this.awaitRoundTrip();
    } else if (this.state === SessionState.Down) {
      // A late answer to a fast packet may bring it Up again before any slow one has left.
      this.askedAt = Math.max(this.askedAt, this.heardAt);
    }
  }

  protected override advertise(packet: ControlPacket): void {
    if (this.state !== SessionState.Up) this.askedAt = this.now();
    packet.requiredMinEchoRx = 0;
  }

  /** A change shows in what returns only after a round trip, which on a long path exceeds the Detection Time. */
  protected awaitRoundTrip(): void {
    this.patientUntil = this.now() + this.roundTrip + this.detectionTimeOfSilence();
  }
}
