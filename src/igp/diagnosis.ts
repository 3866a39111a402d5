/** Why an interface shows us nothing of the network, in words for the operator. */
import type { Clock } from '../common/clock.js';
import { Countdown, SECOND } from './countdown.js';
import { Misfits } from './misfits.js';
import type { IgpDropReason, Rejection } from './rejection.js';

/** How long a router may take to advertise a change. FRR's default of 30 s between LSPs is the slowest in common use. */
export const PATIENCE = 40 * SECOND;
/** A neighbour that goes on as before repeats itself within this, whatever our own timers are. */
const MISMATCH_LIFETIME = 120 * SECOND;

/** These come of a difference in configuration, so they last until someone mends it. */
const MISMATCHES: readonly IgpDropReason[] = [
  'authentication-type',
  'authentication-failure',
  'id-length-mismatch',
  'max-area-addresses-mismatch',
  'area-mismatch',
  'level-mismatch',
  'protocols-mismatch',
  'hello-interval-mismatch',
  'dead-interval-mismatch',
  'option-mismatch',
  'mtu-mismatch',
  'mask-mismatch',
  'network-type-mismatch',
  'not-point-to-point',
  'too-many-neighbors',
  'duplicate-id',
  'too-big',
];

export class Diagnosis {
  /** On a LAN. */
  readonly misfits: Misfits;
  private mismatch: string | undefined;
  private symptom: string | undefined;
  /** A router of another OSPFv3 instance, which may well share the link. It explains only why no neighbour is heard. */
  private stranger: string | undefined;
  private overdue = false;
  private readonly forgetting: Countdown;
  private readonly forgettingStranger: Countdown;
  private readonly waiting: Countdown;

  constructor(
    clock: Clock,
    private readonly changed: () => void,
  ) {
    this.misfits = new Misfits(clock, MISMATCH_LIFETIME, changed);
    this.forgetting = new Countdown(clock, () => this.forgetMismatch());
    this.forgettingStranger = new Countdown(clock, () => this.setStranger(undefined));
    this.waiting = new Countdown(clock, () => {
      this.overdue = true;
      changed();
    });
  }

  /** A known cause at once; a symptom only when it has lasted too long to be part of coming up. */
  get fault(): string | undefined {
    return this.overdue || this.symptom === undefined ? this.finding : this.cause;
  }

  /** The same, without the wait. */
  get finding(): string | undefined {
    return this.cause ?? this.symptom ?? this.stranger;
  }

  private get cause(): string | undefined {
    return this.misfits.fault ?? this.mismatch;
  }

  /** Of one router on a LAN. Returns whether that makes it a misfit. */
  noteDropFrom(source: string, rejection: Rejection): boolean {
    const isMismatch = MISMATCHES.includes(rejection.reason);
    if (isMismatch) this.misfits.note(source, rejection);
    return isMismatch;
  }

  noteDrop({ reason, message }: Rejection): void {
    if (MISMATCHES.includes(reason)) this.noteMismatch(message);
    else if (reason === 'instance-mismatch') this.setStranger(message);
  }

  noteMismatch(message: string): void {
    this.forgetting.start(MISMATCH_LIFETIME);
    this.setMismatch(message);
  }

  forgetMismatch(): void {
    this.forgetting.cancel();
    this.setMismatch(undefined);
    this.setStranger(undefined);
  }

  /** What is amiss with a neighbour that we hear. The wait goes on from one symptom to the next. */
  setSymptom(symptom: string | undefined): void {
    if (symptom === this.symptom) return;
    if (this.symptom === undefined) this.waiting.start(PATIENCE);
    this.symptom = symptom;
    if (symptom === undefined) {
      this.waiting.cancel();
      this.overdue = false;
    }
    this.changed();
  }

  /** The first one stays, so that several do not take turns in the log. */
  private setStranger(stranger: string | undefined): void {
    const before = this.stranger;
    if (stranger === undefined) this.forgettingStranger.cancel();
    else if (stranger === (before ?? stranger)) this.forgettingStranger.start(MISMATCH_LIFETIME);
    else return;
    this.stranger = stranger;
    if (stranger !== before) this.changed();
  }

  private setMismatch(mismatch: string | undefined): void {
    if (mismatch === this.mismatch) return;
    this.mismatch = mismatch;
    this.changed();
  }
}
