/** RFC 7880 §11: the sequence numbers are the initiator's alone, and the reflector returns them. */
import type { KeyChain } from '../../common/key-chain.js';
import { Authenticator, isMeticulous } from '../authentication.js';
import type { ControlPacket } from '../packet.js';
import type { Authentication } from '../parameters.js';
import type { Workspace } from '../workspace.js';

export class InitiatorAuthenticator extends Authenticator {
  constructor(
    workspace: Workspace,
    settings: Authentication,
    /** How many of the packets that were sent last may still be answered. */
    private readonly underWay: () => number,
  ) {
    super(workspace, settings);
    this.receivedSequence = (this.nextSequence - 1) | 0;
  }

  /** One that we sent lately, and after the last that was answered. */
  protected override expects(sequence: number): boolean {
    const age = (this.nextSequence - sequence) | 0;
    return age > 0 && age <= this.underWay() && ((sequence - this.receivedSequence) | 0) > 0;
  }
}

/** It remembers one packet, from `verify` to `encodeAnswer`. */
export class ReflectorAuthenticator extends Authenticator {
  constructor(workspace: Workspace, keys: KeyChain) {
    super(workspace, { keys, meticulous: false });
  }

  /** With the key, the type and the number of the request, so an answer is never the longer of the two. */
  encodeAnswer(packet: ControlPacket, bytes: Buffer): void {
    this.sign(packet, bytes, this.remoteKey!, this.remoteType, this.receivedSequence);
  }

  protected override expectsMeticulous(type: number): boolean {
    return isMeticulous(type);
  }

  protected override expects(): boolean {
    return true;
  }
}
