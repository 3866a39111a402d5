/** The values that change only through a Poll Sequence (RFC 5880 §6.5, §6.8.3), and that sequence. */

/** The least interval of a session that is not Up, and of Control packets beside the Echo function. */
export const SLOW_INTERVAL = 1_000_000;

export interface Proposal {
  readonly desiredMinTx: number;
  readonly requiredMinRx: number;
  readonly demand: boolean;
}

/** When the Poll bit was first and last sent in a sequence. */
class Poll {
  firstAt = Infinity;
  lastAt = -Infinity;

  sent(now: number): void {
    this.firstAt = Math.min(this.firstAt, now);
    this.lastAt = now;
  }
}

export class Negotiation {
  /** What our packets say. */
  desiredMinTx: number;
  requiredMinRx: number;
  demand: boolean;
  /** What our timers use: until the Final, the safer of the old value and the new. */
  activeMinTx: number;
  activeMinRx: number;
  /** The peer may be silent at our request. */
  activeDemand = false;

  /** The sequence that is under way. */
  poll: Poll | undefined = undefined;
  /** The peer must acknowledge a packet, even if the proposal stays as it is. */
  pollWanted = false;
  private endedAt = -Infinity;
  /** A Final that arrives before this time may still answer the sequence before. */
  private quietAt = -Infinity;

  constructor(proposal: Proposal) {
    this.activeMinTx = this.desiredMinTx = proposal.desiredMinTx;
    this.activeMinRx = this.requiredMinRx = proposal.requiredMinRx;
    this.demand = proposal.demand;
  }

  /** For a session that is not Up, or has just come Up: no timer of the peer's depends on the old values. */
  impose(proposal: Proposal): void {
    if (this.pollWanted || this.differs(proposal)) this.start(proposal);
    this.activate();
  }

  /**
   * For a session that is Up. One sequence runs at a time, or a Final would be ambiguous. `pause` is the longest time
   * to go without a sequence. Returns when to propose again if no packet comes first.
   */
  propose(proposal: Proposal, now: number, pause: number): number {
    if (this.poll) return Infinity;
    const wanted = this.pollWanted || this.differs(proposal);
    const startAt = Math.max(this.quietAt, wanted ? now : this.endedAt + pause);
    if (startAt > now) return startAt;
    this.start(proposal);
    this.activeMinTx = Math.min(this.activeMinTx, proposal.desiredMinTx);
    this.activeMinRx = Math.max(this.activeMinRx, proposal.requiredMinRx);
    this.activeDemand ||= proposal.demand;
    return Infinity;
  }

  /** A Final that comes before our first Poll has left answers something else. */
  finalReceived(now: number): void {
    const { poll } = this;
    if (!poll || poll.firstAt > now) return;
    this.poll = undefined;
    this.activate();
    this.endedAt = now;
    // The sequence took at least a round trip, so after as long again none of its Finals is under way.
    this.quietAt = now + Math.min(now - poll.firstAt, SLOW_INTERVAL);
  }

  private differs({ desiredMinTx, requiredMinRx, demand }: Proposal): boolean {
    return desiredMinTx !== this.desiredMinTx || requiredMinRx !== this.requiredMinRx || demand !== this.demand;
  }

  private start(proposal: Proposal): void {
    this.desiredMinTx = proposal.desiredMinTx;
    this.requiredMinRx = proposal.requiredMinRx;
    this.demand = proposal.demand;
    this.poll = new Poll();
    this.pollWanted = false;
  }

  private activate(): void {
    this.activeMinTx = this.desiredMinTx;
    this.activeMinRx = this.requiredMinRx;
    this.activeDemand = this.demand;
  }
}
