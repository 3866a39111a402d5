/** The session at the start of one monitored path, with the pings that set it up and verify the path. */
import { randomInt } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { SessionState, type SessionStatus } from '../../bfd/index.js';
import { seconds, type Microseconds } from '../../common/units.js';
import type { MonitorSpec, OamTransition } from '../../dataplane/oam/messages.js';
import {
  flowOf,
  Ingress,
  type FailureCause,
  type IngressTarget,
  type NamedReversePath,
  type Redirect,
  type ReturnPath,
} from '../../lsp-ping/index.js';
import { ManagedSession, type SessionCategory } from '../bfd/index.js';
import type { Outages } from '../outages.js';
import type { OamNode } from './node.js';

/** In a network that has converged: a ping each second, and then BFD's slow handshake. */
const TIME_TO_COME_UP = seconds(4);

export interface Plan {
  /** Undefined if there can be no session. */
  readonly spec: MonitorSpec | undefined;
  /** Undefined for no pings. */
  readonly pings?: Omit<IngressTarget, 'discriminator'>;
  /** The FECs or SIDs of the way out, in words. */
  readonly segments?: readonly string[];
  /** An echo's way back, unless that is IP routing. */
  readonly echoPath?: ReturnPath;
  readonly problem?: string;
}

export interface MonitorListener {
  /** `transition` is undefined if the session is gone, or the pings have something new to say. */
  changed(transition: OamTransition | undefined, before: SessionState): void;
  redirected(redirect: Redirect): void;
  verificationFailed(problem: string): void;
}

export interface MonitorRequest {
  readonly category: Extract<SessionCategory, 'monitor' | 'lsp-ingress'>;
  readonly listener: MonitorListener;
}

export interface MonitorHost {
  readonly node: OamNode;
  specChanged(monitor: PathMonitor): void;
  /** The delay before the next monitor may send its first ping. */
  nextTurn(): Microseconds;
}

export class PathMonitor extends ManagedSession<MonitorRequest> {
  readonly category: SessionCategory;
  readonly flow = flowOf(randomInt(2 ** 31));
  plan: Plan = { spec: undefined };
  lastFailure: { readonly time: number; readonly cause: FailureCause } | undefined = undefined;
  /** Its path may carry traffic: it is up, or its S-BFD reflector answers AdminDown (RFC 7880 §7.3.3). */
  works = false;
  private discriminator: number | undefined = undefined;
  /** When it last got another path, or went down. */
  private tryingSince = -Infinity;
  private readonly listener: MonitorListener;
  private readonly ingress: Ingress;

  constructor(
    id: number,
    { category, listener }: MonitorRequest,
    private readonly host: MonitorHost,
  ) {
    super(id);
    this.category = category;
    this.listener = listener;
    const { context, initiator, channel } = host.node;
    this.ingress = new Ingress(context.clock, initiator, {
      redirected: (redirect) => listener.redirected(redirect),
      verificationFailed: (problem) => listener.verificationFailed(problem),
      problemChanged: () => listener.changed(undefined, this.state),
      egressKnown: (discriminator) => channel.send({ type: 'bootstrap', id, discriminator }),
    });
  }

  get problem(): string | undefined {
    return this.host.node.context.dataplane.fault ?? this.plan.problem ?? this.ingress.problem ?? this.silence;
  }

  get reversePath(): NamedReversePath | undefined {
    return this.plan.spec?.method.kind === 'bfd' ? this.ingress.reversePath : undefined;
  }

  /** Why a lab waits for it, if it does. Under faults, only time tells whether its path still works. */
  doubt(outages: Outages | undefined, status: SessionStatus | undefined): string | undefined {
    const { spec } = this.plan;
    if (!this.works) {
      const isHopeless = outages && !outages.isWhole && !this.mayComeUp(outages);
      return isHopeless ? undefined : (this.problem ?? 'not up');
    }
    if (!outages || !status || !spec) return undefined;
    const { multiplier, demandPoll } = spec.parameters;
    // The egress may be the one to notice, and tells with its next packet.
    const detection = Math.max(status.detectionTime, multiplier * status.txInterval) + status.rxInterval;
    const longest =
      status.demandActive && demandPoll ? demandPoll.interval + (demandPoll.tries ?? 1) * detection : detection;
    return outages.age < longest ? 'it may have yet to notice a fault' : undefined;
  }

  /** `restacked` says that the same route now gives other labels, which a ping must announce. */
  follow(plan: Plan, restacked = false): void {
    const before = this.plan;
    this.plan = plan;
    if (!isDeepStrictEqual(plan.spec, before.spec)) {
      this.tryingSince = this.now;
      this.host.specChanged(this);
    }
    if (restacked || !isDeepStrictEqual(plan.pings, before.pings)) this.aim();
  }

  heard(transition: OamTransition, before: SessionState): void {
    const { cause, time, localDiscriminator } = transition;
    if (cause) [this.lastFailure, this.tryingSince] = [{ time, cause }, this.now];
    this.works = transition.reachesPeer;
    this.ingress.sessionChanged(this.up);
    if (localDiscriminator !== this.discriminator) {
      this.discriminator = localDiscriminator;
      this.aim();
    }
    this.listener.changed(transition, before);
  }

  lost(before: SessionState): void {
    this.discriminator = undefined;
    this.works = false;
    this.stopPings();
    this.ingress.sessionChanged(false);
    this.listener.changed(undefined, before);
  }

  stopPings(): void {
    this.ingress.aim(undefined);
  }

  /** No ping tells what keeps an S-BFD session down. */
  private get silence(): string | undefined {
    const { method, source } = this.plan.spec ?? {};
    if (this.up || method?.kind !== 'sbfd') return undefined;
    if (this.works) return 'the reflector answers that it is out of service; the path stays in use while it answers';
    const needs = `it must be on, have the discriminator ${method.discriminator}, and allow and reach ${source}`;
    return `no answer from the reflector; if the path works, ${needs}`;
  }

  private get now(): Microseconds {
    return this.host.node.context.clock.now();
  }

  /** An edit may have made it long after the fault, so it has a time of its own. */
  private mayComeUp({ calm }: Outages): boolean {
    if (!this.plan.spec?.route || calm === undefined) return false;
    return Math.min(calm, this.now - this.tryingSince) < TIME_TO_COME_UP;
  }

  private aim(): void {
    const { discriminator, plan } = this;
    if (!plan.pings || discriminator === undefined) this.stopPings();
    else this.ingress.aim({ ...plan.pings, discriminator }, this.host.nextTurn());
  }
}
