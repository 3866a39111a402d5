import { SessionState, type ControlPacket } from './packet.js';

/** What the peer said last, with the initial values of RFC 5880 §6.8.1. */
export class Remote {
  discriminator = 0;
  state: SessionState = SessionState.Down;
  diagnostic = 0;
  demand = false;
  multiplier = 0;
  desiredMinTx = 0;
  requiredMinRx = 1;
  requiredMinEchoRx = 0;

  /** Whether the packet says the same again, as nearly all do. */
  repeats(packet: ControlPacket): boolean {
    return (
      packet.myDiscriminator === this.discriminator &&
      packet.state === this.state &&
      packet.diagnostic === this.diagnostic &&
      packet.demand === this.demand &&
      packet.multiplier === this.multiplier &&
      packet.desiredMinTx === this.desiredMinTx &&
      packet.requiredMinRx === this.requiredMinRx &&
      packet.requiredMinEchoRx === this.requiredMinEchoRx
    );
  }

  learn(packet: ControlPacket): void {
    this.discriminator = packet.myDiscriminator;
    this.state = packet.state;
    this.diagnostic = packet.diagnostic;
    this.demand = packet.demand;
    this.multiplier = packet.multiplier;
    this.desiredMinTx = packet.desiredMinTx;
    this.requiredMinRx = packet.requiredMinRx;
    this.requiredMinEchoRx = packet.requiredMinEchoRx;
  }

  /** After a Detection Time of silence (RFC 5880 §6.8.1, §6.8.18). A peer that said AdminDown may fall silent. */
  forget(discriminator: number): void {
    this.discriminator = discriminator;
    if (this.state !== SessionState.AdminDown) this.state = SessionState.Down;
    this.demand = false;
    this.requiredMinRx = 1;
  }
}
