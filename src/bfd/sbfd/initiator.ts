import type { Authenticator } from '../authentication.js';
import type { BfdDropReason } from '../drops.js';
import type { BfdArrival } from '../environment.js';
import { SLOW_INTERVAL } from '../negotiation.js';
import { Diagnostic, SessionState, type ControlPacket } from '../packet.js';
import type { Authentication } from '../parameters.js';
import { LONGEST_ROUND_TRIP, RoundTripSession } from '../round-trip.js';
import type { Workspace } from '../workspace.js';
import { InitiatorAuthenticator } from './authentication.js';

const { AdminDown, Down, Up } = SessionState;

/**
 * RFC 7880 §7.3. Its remote discriminator is the reflector's: see `bootstrap`. While that is zero it sends nothing.
 * `onChange` also runs when the reflector starts or ceases to answer AdminDown.
 */
export class SbfdInitiator extends RoundTripSession {
  private owesFinal = false;

  /** §7.3.3: a reflector that is out of service can still be reached. */
  override get reachesPeer(): boolean {
    return super.reachesPeer || (this.state === Down && this.remote.state === AdminDown);
  }

  override fail(diagnostic: Diagnostic): void {
    if (this.remote.state === AdminDown) this.loseReflector(diagnostic);
    else super.fail(diagnostic);
  }

  override bootstrap(remoteDiscriminator: number): void {
    if (remoteDiscriminator === this.remote.discriminator) return;
    super.bootstrap(remoteDiscriminator);
    this.awaitRoundTrip();
  }

  override receive(
    packet: ControlPacket,
    bytes: Buffer,
    offset: number,
    arrival: BfdArrival,
  ): BfdDropReason | undefined {
    // §5 and appendix A.
    if (packet.demand || (packet.state !== Up && packet.state !== AdminDown)) return 'not-a-reflection';
    if (packet.myDiscriminator !== this.remote.discriminator) return 'wrong-reflector';
    return super.receive(packet, bytes, offset, arrival);
  }

  protected override newAuthenticator(workspace: Workspace, settings: Authentication): Authenticator {
    const underWay = (): number => this.parameters.multiplier + LONGEST_ROUND_TRIP / this.txInterval();
    return new InitiatorAuthenticator(workspace, settings, underWay);
  }

  /** §7.3.1. */
  protected override stateAfter(received: SessionState): SessionState {
    if (this.state === AdminDown) return AdminDown;
    return received === Up ? Up : Down;
  }

  protected override learn(packet: ControlPacket): boolean {
    const [state, detectionTime] = [this.remote.state, this.detectionTimeOfSilence()];
    super.learn(packet);
    if (this.detectionTimeOfSilence() < detectionTime) this.awaitRoundTrip();
    return this.state !== AdminDown && packet.state !== state;
  }

  /** §7.5: in the next packet. A Final at once would race with a reflector that polls in every answer. */
  protected override answerPoll(): boolean {
    this.owesFinal = true;
    return false;
  }

  /** §7.3.3: a reflector that is out of service still answers, so its silence is a loss like any other. */
  protected override expire(): void {
    if (this.remote.state === AdminDown) this.loseReflector(Diagnostic.DetectionTimeExpired);
    super.expire();
  }

  protected override txInterval(): number {
    return Math.max(super.txInterval(), this.remote.requiredMinRx);
  }

  /** FRR's reflector returns our own Required Min RX of zero, and does not mean that we should stop. */
  protected override isSilenced(): boolean {
    return false;
  }

  protected override maySend(): boolean {
    return super.maySend() && this.remote.discriminator !== 0;
  }

  /** §7.3.2. */
  protected override advertise(packet: ControlPacket): void {
    const { desiredMinTx } = this.parameters;
    super.advertise(packet);
    packet.demand = true;
    packet.final = this.owesFinal;
    packet.desiredMinTx = this.state === Up ? desiredMinTx : Math.max(desiredMinTx, SLOW_INTERVAL);
    packet.requiredMinRx = 0;
    this.owesFinal = false;
  }

  /** One that answered AdminDown, so the state stays as it is. */
  private loseReflector(diagnostic: Diagnostic): void {
    this.remote.state = Down;
    if (this.state !== Down) return;
    [this.liveness, this.diagnostic] = ['failed', diagnostic];
    this.options.onUpdate?.();
    this.options.onChange(this);
  }
}
