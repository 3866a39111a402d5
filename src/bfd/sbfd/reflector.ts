/** The reflector (RFC 7880 §7.2, RFC 7881 §6). It has no timer, and keeps nothing of one packet for the next. */
import type { AlarmClock } from '../../common/alarm.js';
import type { KeyChain } from '../../common/key-chain.js';
import type { Microseconds } from '../../common/units.js';
import { BFD_DROP_REASONS } from '../drops.js';
import { Diagnostic, HEADER_LENGTH, SBFD_PORT, SessionState } from '../packet.js';
import { Workspace } from '../workspace.js';
import { ReflectorAuthenticator } from './authentication.js';
import { FairRate } from './fair-rate.js';
import { MARTIANS, PrefixList, type AddressScope } from './sources.js';

const REASONS = [
  ...BFD_DROP_REASONS,
  'martian-source',
  'source-not-allowed',
  'bad-source-port',
  'reflection',
  'rate-limited',
  'send-failed',
] as const;

export type ReflectorDropReason = (typeof REASONS)[number];

export interface ReflectorParameters {
  /** A pool of their own: they are never looked up among those of sessions (RFC 7880 §4.2). */
  readonly discriminators: readonly number[];
  /** Prefixes. Without any, nobody is answered. */
  readonly allowed: readonly string[];
  readonly adminDown: boolean;
  readonly requiredMinRx: Microseconds;
  readonly answersPerSecond: number;
  readonly keys?: KeyChain | undefined;
}

/** A UDP payload for port 7784, with the address of its sender somewhere in the same bytes. */
export interface SbfdRequest {
  readonly bytes: Buffer;
  readonly offset: number;
  readonly length: number;
  readonly sourceOffset: number;
  readonly sourcePort: number;
}

/** Where a request came in, and its answer leaves. */
export interface ReflectorEnd {
  /** Of an address, in bytes. */
  readonly addressSize: number;
  /** Of the address that answers come from. */
  readonly scope: AddressScope;
  /** The buffer is valid only during the call. */
  answer(request: SbfdRequest, bytes: Buffer, length: number): void;
}

export interface ReflectorCounts {
  answered: number;
  readonly drops: Record<ReflectorDropReason, number>;
}

export class SbfdReflector {
  readonly counts: ReflectorCounts = {
    answered: 0,
    drops: Object.fromEntries(REASONS.map((reason) => [reason, 0])) as ReflectorCounts['drops'],
  };

  private readonly workspace: Workspace;
  private parameters!: ReflectorParameters;
  private allowed!: PrefixList;
  private rate: FairRate;
  private authenticator: ReflectorAuthenticator | undefined = undefined;

  constructor(clock: AlarmClock, parameters: ReflectorParameters) {
    this.workspace = new Workspace(clock);
    this.rate = new FairRate(parameters.answersPerSecond);
    this.retune(parameters);
  }

  retune(parameters: ReflectorParameters): void {
    const { allowed, answersPerSecond, keys } = parameters;
    this.parameters = parameters;
    this.allowed = new PrefixList(allowed);
    if (answersPerSecond !== this.rate.perSecond) this.rate = new FairRate(answersPerSecond);
    this.authenticator = keys && new ReflectorAuthenticator(this.workspace, keys);
  }

  /** Returns why it was dropped, if it was. */
  receive(request: SbfdRequest, end: ReflectorEnd): ReflectorDropReason | undefined {
    const reason = this.faultOfSource(request, end) ?? this.faultOfPacket(request) ?? this.answer(request, end);
    if (reason) this.counts.drops[reason]++;
    return reason;
  }

  /** An answer that was given to a `ReflectorEnd` could not leave. */
  unsent(): void {
    this.counts.answered--;
    this.counts.drops['send-failed']++;
  }

  private faultOfSource(request: SbfdRequest, { addressSize, scope }: ReflectorEnd): ReflectorDropReason | undefined {
    const { bytes, sourceOffset, sourcePort } = request;
    if (MARTIANS[scope].has(bytes, sourceOffset, addressSize)) return 'martian-source';
    if (!this.allowed.has(bytes, sourceOffset, addressSize)) return 'source-not-allowed';
    return sourcePort === SBFD_PORT || sourcePort === 0 ? 'bad-source-port' : undefined;
  }

  private faultOfPacket({ bytes, offset, length }: SbfdRequest): ReflectorDropReason | undefined {
    const { authenticator } = this;
    const { packet } = this.workspace;
    const malformed = packet.decode(bytes, offset, length);
    if (malformed) return malformed;
    // RFC 7880 appendix A.
    if (!packet.demand) return 'reflection';
    if (!this.parameters.discriminators.includes(packet.yourDiscriminator)) return 'unknown-discriminator';
    if (!authenticator) return packet.authenticated ? 'unexpected-authentication' : undefined;
    return packet.authenticated ? authenticator.verify(packet, bytes, offset) : 'missing-authentication';
  }

  /** RFC 7880 §7.2.2. The rate comes last, so that what is not answered uses none of it. */
  private answer(request: SbfdRequest, end: ReflectorEnd): ReflectorDropReason | undefined {
    const { packet, bytes, clock } = this.workspace;
    if (!this.rate.admits(clock.now(), request.bytes, request.sourceOffset, end.addressSize)) return 'rate-limited';
    const { adminDown, requiredMinRx } = this.parameters;
    const initiator = packet.myDiscriminator;
    packet.myDiscriminator = packet.yourDiscriminator;
    packet.yourDiscriminator = initiator;
    packet.state = adminDown ? SessionState.AdminDown : SessionState.Up;
    packet.diagnostic = adminDown ? Diagnostic.AdminDown : Diagnostic.None;
    packet.final = packet.poll;
    packet.poll = packet.demand = false;
    packet.length = HEADER_LENGTH;
    packet.requiredMinRx = requiredMinRx;
    packet.requiredMinEchoRx = 0;
    if (this.authenticator) this.authenticator.encodeAnswer(packet, bytes);
    else packet.encode(bytes);
    this.counts.answered++;
    end.answer(request, bytes, packet.length);
    return undefined;
  }
}
