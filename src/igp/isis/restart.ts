/** The helper's side of restart signalling (RFC 8706). We never restart gracefully ourselves. */
import { join, u16, u8, type Reader } from '../../common/bytes.js';
import type { Clock } from '../../common/clock.js';
import { SECOND, type Countdown } from '../countdown.js';
import { reject } from '../rejection.js';
import { idBytes, TLV, tlv } from './pdu.js';

const FLAG = { RR: 0x01, RA: 0x02, SA: 0x04, PR: 0x08, PA: 0x10 };
const KNOWN_FLAGS = 0x1f;

/** What a neighbour's Restart TLV asks of us. */
export interface RestartSignal {
  readonly requested: boolean;
  readonly suppress: boolean;
  /** It plans a restart, and wants to be kept for so many seconds. */
  readonly planned?: number;
}

export interface RestartAcknowledgement {
  readonly flag: 'RA' | 'PA';
  readonly remainingTime: number;
  readonly neighborId: string;
}

/** §3.2: a helper has it in every hello. */
export function restartTlv(answer: RestartAcknowledgement | undefined): Buffer {
  return tlv(
    TLV.restart,
    answer ? join(u8(FLAG[answer.flag]), u16(answer.remainingTime), idBytes(answer.neighborId)) : u8(0),
  );
}

export function readRestart(value: Reader): RestartSignal {
  const flags = value.u8() & KNOWN_FLAGS;
  const isSingle = (flags & (flags - 1)) === 0;
  if (!isSingle && flags !== (FLAG.RR | FLAG.SA)) reject('malformed-tlv', 'restart flags that exclude each other');
  const planned = flags === FLAG.PR ? value.u16() : undefined;
  return { requested: (flags & FLAG.RR) !== 0, suppress: (flags & FLAG.SA) !== 0, planned };
}

interface Held {
  readonly id: string;
  readonly hold: Countdown;
  holdFor(seconds: number): void;
}

/** The restart state of one adjacency, which decides how its hellos move the holding time. */
export class NeighborRestart {
  /** "Restart mode" and "Planned Restart State". */
  mode: 'restarting' | 'planned' | undefined;
  /** §3.2.2: the adjacency is neither advertised nor used. */
  suppressed = false;
  /** Its hellos have the TLV. */
  capable = false;
  private owed: RestartAcknowledgement['flag'] | undefined;
  /** When the adjacency would end without a planned restart, and whether it has to. */
  private usualExpiry = 0;
  private curtailed = false;

  constructor(
    private readonly adjacency: Held,
    private readonly clock: Clock,
  ) {}

  /** Takes each hello. `staysUp`: the adjacency was up, and the hello leaves it so. */
  hear(signal: RestartSignal | undefined, holdTime: number, staysUp: boolean): void {
    const { mode } = this;
    const { requested = false, suppress = false, planned } = signal ?? {};
    const wanted = planned === undefined ? undefined : 'planned';
    this.mode = staysUp ? (requested ? 'restarting' : wanted) : undefined;
    this.curtailed &&= this.mode === 'planned';
    [this.capable, this.suppressed] = [signal !== undefined, suppress];
    this.usualExpiry = this.clock.now() + holdTime * SECOND;
    // §3.2.1 a and §3.2.3 a: only the first counts, so that a router that keeps restarting is not kept for ever.
    if (this.mode === undefined || this.curtailed) this.adjacency.holdFor(holdTime);
    else if (this.mode !== mode) this.adjacency.holdFor(planned === undefined || planned === 0 ? holdTime : planned);
    if (requested) this.owed = 'RA';
    else this.owed = this.mode === 'planned' ? 'PA' : undefined;
  }

  get awaitsAnswer(): boolean {
    return this.owed !== undefined;
  }

  /** What our next hello has to say to it, once. */
  takeAnswer(): RestartAcknowledgement | undefined {
    const { owed: flag, adjacency } = this;
    this.owed = undefined;
    const remainingTime = Math.max(0, Math.floor((adjacency.hold.due - this.clock.now()) / SECOND));
    return flag && { flag, remainingTime, neighborId: adjacency.id };
  }

  /** Takes back the extra time of a planned restart: the adjacency lasts only while hellos come. */
  curtail(): void {
    if (this.mode !== 'planned' || this.curtailed) return;
    this.curtailed = true;
    this.adjacency.holdFor(Math.max(0, this.usualExpiry - this.clock.now()) / SECOND);
  }
}
