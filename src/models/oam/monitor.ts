/** One monitored path on the main thread: keeps its session on the packet thread and its pings in step with a plan. */
import { randomInt } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { State } from '../../bfd/index.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import type { MonitorSpec, Transition } from '../../dataplane/oam/messages.js';
import {
  flowOf,
  Ingress,
  type FailureCause,
  type IngressTarget,
  type NamedReversePath,
  type Redirect,
  type ReturnPath,
} from '../../lsp-ping/index.js';
import type { OamNode } from './node.js';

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
  changed(transition: Transition | undefined, wasUp: boolean): void;
  redirected(redirect: Redirect): void;
  verificationFailed(problem: string): void;
}

/** Monitors that start together ping this far apart, so that they stay under a responder's default rate limit. */
const PING_SPACING = 1000;

export class Monitor {
  readonly flow = flowOf(randomInt(2 ** 31));
  plan: Plan = { spec: undefined };
  state: State = State.Down;
  lastFailure: { readonly time: number; readonly cause: FailureCause } | undefined = undefined;
  private discriminator: number | undefined = undefined;
  private readonly ingress: Ingress;

  constructor(
    private readonly monitors: Monitors,
    readonly id: number,
    private readonly listener: MonitorListener,
  ) {
    const { context, initiator, channel } = monitors.node;
    this.ingress = new Ingress(context.clock, initiator, {
      redirected: (redirect) => listener.redirected(redirect),
      verificationFailed: (problem) => listener.verificationFailed(problem),
      problemChanged: () => listener.changed(undefined, this.up),
      egressKnown: (discriminator) => channel.send({ type: 'bootstrap', id, discriminator }),
    });
  }

  get up(): boolean {
    return this.state === State.Up;
  }

  get problem(): string | undefined {
    return this.monitors.node.context.dataplane.fault ?? this.plan.problem ?? this.ingress.problem;
  }

  get reversePath(): NamedReversePath | undefined {
    return this.plan.spec?.method.kind === 'bfd' ? this.ingress.reversePath : undefined;
  }

  /** `restacked` says that the same route now gives other labels, which a ping must announce. */
  follow(plan: Plan, restacked = false): void {
    const before = this.plan;
    this.plan = plan;
    if (!isDeepStrictEqual(plan.spec, before.spec)) this.send(plan.spec);
    if (before.spec && !plan.spec) this.lose();
    if (restacked || !isDeepStrictEqual(plan.pings, before.pings)) this.aim();
  }

  changed(transition: Transition): void {
    if (!this.plan.spec) return;
    const wasUp = this.up;
    const { state, cause, time, localDiscriminator } = transition;
    this.state = state;
    if (cause) this.lastFailure = { time, cause };
    this.ingress.sessionChanged(this.up);
    if (localDiscriminator !== this.discriminator) {
      this.discriminator = localDiscriminator;
      this.aim();
    }
    this.listener.changed(transition, wasUp);
  }

  /** The session is gone without a word from the packet thread. */
  lose(): void {
    const wasUp = this.up;
    this.state = State.Down;
    this.discriminator = undefined;
    this.ingress.aim(undefined);
    this.ingress.sessionChanged(false);
    this.listener.changed(undefined, wasUp);
  }

  stop(): void {
    this.ingress.aim(undefined);
    if (this.plan.spec) this.send(undefined);
  }

  private send(spec: MonitorSpec | undefined): void {
    this.monitors.node.channel.send({ type: 'monitor', id: this.id, spec });
  }

  private aim(): void {
    const { discriminator, plan } = this;
    if (!plan.pings || discriminator === undefined) this.ingress.aim(undefined);
    else this.ingress.aim({ ...plan.pings, discriminator }, this.monitors.nextTurn());
  }
}

/** All of a node's monitors, whichever module configures them. */
export class Monitors {
  private readonly byId = new Map<number, Monitor>();
  private lastId = 0;
  private lastTurn = -Infinity;

  constructor(readonly node: OamNode) {
    node.monitorChanged.on((transition) => this.byId.get(transition.id)?.changed(transition));
    node.context.dataplane.faultChanged.on(() => this.byId.forEach((monitor) => monitor.lose()));
  }

  add(listener: MonitorListener): Monitor {
    const monitor = new Monitor(this, ++this.lastId, listener);
    this.byId.set(monitor.id, monitor);
    return monitor;
  }

  remove(monitor: Monitor): void {
    this.byId.delete(monitor.id);
    monitor.stop();
  }

  states(): State[] {
    return [...this.byId.values()].map(({ state }) => state);
  }

  /** The delay before the next monitor may send its first ping. */
  nextTurn(): Microseconds {
    const now = this.node.context.clock.now();
    this.lastTurn = Math.max(now, this.lastTurn + PING_SPACING);
    return microseconds(this.lastTurn - now);
  }

  close(): void {
    for (const monitor of this.byId.values()) this.remove(monitor);
  }
}
