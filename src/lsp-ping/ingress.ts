/**
 * The pings that go with a BFD session at the start of a path. They set the session up at the egress (RFC 5884 §6),
 * verify both directions now and then, and after a failure look for a reverse path that works (RFC 9612 §3.3 and §5).
 */
import type { Clock, Timer } from '../common/clock.js';
import { microseconds, seconds, type Microseconds } from '../common/units.js';
import { ReturnCode } from './codes.js';
import type { EchoRoute } from './control-plane.js';
import type { Fec } from './fec.js';
import { Series, type EchoAnswer, type Initiator, type Result } from './initiator.js';
import { describeReply, isTheEgress } from './outcome.js';
import type { ReturnPath } from './return-path.js';

export interface NamedReversePath {
  readonly name: string;
  readonly path: ReturnPath;
  readonly nonFec: boolean;
}

export interface IngressTarget {
  readonly route: EchoRoute;
  /** Of the monitored segment. */
  readonly fec: Fec;
  readonly discriminator: number;
  /** The preferred one first. None for IP routing. */
  readonly reversePaths: readonly NamedReversePath[];
  /** Zero for never. */
  readonly verificationInterval: Microseconds;
}

export interface Redirect {
  readonly from: string;
  readonly to: string;
  readonly reason: 'not-found' | 'broken' | 'restored';
}

interface IngressOwner {
  redirected(redirect: Redirect): void;
  /** The session is Up, and a ping has begun to say otherwise. */
  verificationFailed(problem: string): void;
  problemChanged(): void;
  /** A reply has named the discriminator of the egress. */
  egressKnown(discriminator: number): void;
}

/** While the session is not Up, a round of pings starts this often. It is also how long a reply may take. */
const RETRY_INTERVAL = seconds(1);
/** Pings in a row that may be lost before that says something about a session that is Up. */
const LOSSES_TO_REPORT = 3;

export class Ingress {
  /** What the last round of pings found wrong. */
  problem: string | undefined = undefined;
  reversePath: NamedReversePath | undefined = undefined;

  private readonly series = new Series();
  private target: IngressTarget | undefined = undefined;
  private timers: Timer[] = [];
  private up = false;
  private failures = 0;
  /** The empty TLV that withdraws the reverse path used before, until the egress has answered it. */
  private withdrawal: { readonly path: undefined; readonly nonFec: boolean } | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly initiator: Initiator,
    private readonly owner: IngressOwner,
  ) {}

  /** Pings after `delay`, since BFD must use the very stack of its last ping. Undefined stops the pings. */
  aim(target: IngressTarget | undefined, delay = microseconds(0)): void {
    const before = this.reversePath;
    this.target = target;
    this.problem = undefined;
    this.failures = 0;
    this.stop();
    if (!target) return;
    this.reversePath = target.reversePaths.find(({ name }) => name === before?.name) ?? target.reversePaths[0];
    if (before && !this.reversePath) this.withdrawal = { path: undefined, nonFec: before.nonFec };
    this.later(delay, () => this.bootstrap());
    if (before && this.reversePath && before.name !== this.reversePath.name) {
      this.owner.redirected({ from: before.name, to: this.reversePath.name, reason: 'not-found' });
    }
  }

  sessionChanged(up: boolean): void {
    const failed = this.up && !up;
    // What was lost while the session was down does not count against it.
    if (up && !this.up) this.failures = 0;
    this.up = up;
    if (!failed || !this.target) return;
    this.stop();
    this.verify();
  }

  private bootstrap(): void {
    this.stop();
    const startedAt = this.clock.now();
    this.send(undefined, (result) => this.conclude(result, startedAt));
  }

  /** Asks on all reverse paths at once, so that a forward path that fails or heals meanwhile cannot tell them apart. */
  private verify(): void {
    const paths = this.target!.reversePaths;
    if (paths.length === 0) return this.bootstrap();
    const startedAt = this.clock.now();
    const results = new Map<NamedReversePath, Result>();
    const decide = (): void => {
      const best = paths.find((path) => !results.has(path) || isVerified(results.get(path)));
      if (best && !results.has(best)) return;
      this.stop();
      const ofCurrent = results.get(this.reversePath!);
      const mayBeChance = this.up && ofCurrent?.kind === 'timeout' && this.failures + 1 < LOSSES_TO_REPORT;
      if (best && best !== this.reversePath && !mayBeChance) this.redirect(best, ofCurrent);
      else this.conclude(ofCurrent!, startedAt);
    };
    for (const path of paths) {
      this.send(path.path, (result) => {
        results.set(path, result);
        decide();
      });
    }
  }

  private redirect(to: NamedReversePath, oldResult: Result | undefined): void {
    const from = this.reversePath!;
    const paths = this.target!.reversePaths;
    const notFound = oldResult?.kind === 'answer' && oldResult.replyPathResult === 'not-found';
    const reason = paths.indexOf(to) < paths.indexOf(from) ? 'restored' : notFound ? 'not-found' : 'broken';
    this.reversePath = to;
    this.bootstrap();
    this.owner.redirected({ from: from.name, to: to.name, reason });
  }

  /** Every ping names the reverse path, since one that did not would withdraw it (RFC 9612 §3.1). */
  private send(replyPath: ReturnPath | undefined, done: (result: Result) => void): void {
    const { route, fec, discriminator } = this.target!;
    const request = { fecs: [fec], discriminator, reversePath: this.reversePath ?? this.withdrawal, replyPath };
    this.timers.push(this.initiator.send(this.series, { route, request, timeout: RETRY_INTERVAL }, done));
  }

  private conclude(result: Result, startedAt: Microseconds): void {
    const before = this.problem;
    this.problem = this.problemOf(result);
    if (this.problem !== before) this.owner.problemChanged();
    this.failures = this.problem ? this.failures + 1 : 0;
    if (result.kind === 'answer' && isTheEgress(result)) {
      this.withdrawal = undefined;
      if (result.discriminator) this.owner.egressKnown(result.discriminator);
    }
    if (this.up && this.problem && this.failures === LOSSES_TO_REPORT) this.owner.verificationFailed(this.problem);
    this.later(microseconds(startedAt + RETRY_INTERVAL - this.clock.now()), () => this.pause());
  }

  private pause(): void {
    this.stop();
    const interval = this.target!.verificationInterval;
    if (!this.up || (this.problem && this.failures < LOSSES_TO_REPORT)) this.verify();
    else if (interval > 0) this.later(microseconds(interval - RETRY_INTERVAL), () => this.verify());
  }

  private problemOf(result: Result): string | undefined {
    if (result.kind === 'unsent') return `a ping could not be sent: ${result.cause}`;
    if (result.kind === 'timeout') return 'a ping had no reply: a path is broken, or the egress takes no session';
    const { responder, returnCode, replyPathResult = 'verified' } = result;
    if (!isTheEgress(result)) {
      return `${responder} replied with code ${returnCode}: ${describeReply(result, this.initiator.codePoints)}`;
    }
    return replyPathResult === 'verified' ? undefined : `the reverse path is ${replyPathResult.replace('-', ' ')}`;
  }

  private later(delay: Microseconds, action: () => void): void {
    this.timers.push(this.clock.after(microseconds(Math.max(0, delay)), action));
  }

  private stop(): void {
    for (const timer of this.timers) timer.cancel();
    this.timers = [];
  }
}

/** Code 193 is about the reverse path in use, and so says nothing against another that carried the reply. */
function isVerified(result: Result | undefined): result is EchoAnswer {
  return (
    result?.kind === 'answer' &&
    result.replyPathResult === 'verified' &&
    (isTheEgress(result) || result.returnCode === ReturnCode.reversePathNotFound)
  );
}
