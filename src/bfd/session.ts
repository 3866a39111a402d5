/** One session: its state, its timers and the packets it sends (RFC 5880 §6.8, RFC 9747). */
import { Authenticator, AuthType } from './authentication.js';
import type { Liveness } from './client.js';
import type { DropReason } from './drops.js';
import { EchoFunction } from './echo.js';
import type { Alarm, Transport } from './environment.js';
import { Negotiation, SLOW_INTERVAL } from './negotiation.js';
import { Diagnostic, HEADER_LENGTH, State, type ControlPacket } from './packet.js';
import type { Parameters } from './parameters.js';
import { Remote } from './remote.js';
import { nextState } from './state-machine.js';
import { newStatistics, type SessionStatus, type Statistics } from './status.js';
import type { Workspace } from './workspace.js';

export interface SessionOptions {
  readonly parameters: Parameters;
  readonly transport: Transport;
  /** Runs after the state or the liveness has changed. It may retune or close the session. */
  readonly onChange: (session: Session) => void;
  /** The peer's discriminator, where it was learned out of band: see `Session.bootstrap`. */
  readonly remoteDiscriminator?: number;
  /** RFC 9747: the packets that arrive are our own, looped back by a system that need not know BFD. */
  readonly unaffiliated?: boolean;
}

export class Session {
  state: State = State.Down;
  diagnostic: Diagnostic = Diagnostic.None;
  liveness: Liveness = 'unknown';
  parameters: Parameters;
  readonly transport: Transport;
  readonly remote = new Remote();
  readonly statistics: Statistics;

  private readonly onChange: (session: Session) => void;
  private readonly unaffiliated: boolean;
  private readonly negotiation = new Negotiation();
  private readonly alarm: Alarm;
  private authenticator: Authenticator | undefined = undefined;
  private echo: EchoFunction | undefined = undefined;
  private bootstrapped: number;

  // Derived from all of the above by `update`, so that a packet that changes nothing costs little.
  private multiplier = 0;
  private requiredMinEchoRx = 0;
  private txInterval = 0;
  private detectionTime = 0;
  private demandActive = false;

  private sentAt = -Infinity;
  private heardAt = -Infinity;
  private sendAt = Infinity;
  /** When the Detection Time ends, unless a packet comes. */
  private expireAt = Infinity;
  /** When `update` has something to do that no packet will prompt. */
  private updateAt = Infinity;
  private endAt = Infinity;
  /** The peer must acknowledge our next packet, though no interval has changed. */
  private pollWanted = false;

  /** Sessions are made by `SessionTable.create`. */
  constructor(
    private readonly workspace: Workspace,
    readonly discriminator: number,
    options: SessionOptions,
    private readonly onEnd: (session: Session) => void,
  ) {
    this.parameters = options.parameters;
    this.transport = options.transport;
    this.onChange = options.onChange;
    this.unaffiliated = options.unaffiliated ?? false;
    this.remote.discriminator = this.bootstrapped = options.remoteDiscriminator ?? 0;
    this.statistics = newStatistics(workspace.scheduler.wallTime());
    this.alarm = workspace.scheduler.alarm(() => this.wake());
    this.adopt(options.parameters);
    this.proposeValues();
    if (options.parameters.adminDown) this.enter(State.AdminDown, Diagnostic.AdminDown);
    this.update();
  }

  /** Changes the parameters of a live session, without a change of state unless `adminDown` asks for one. */
  retune(parameters: Parameters): void {
    if (this.closed) return;
    this.adopt(parameters);
    if (parameters.adminDown) this.moveTo(State.AdminDown, Diagnostic.AdminDown);
    else if (this.state === State.AdminDown) this.moveTo(State.Down, Diagnostic.None);
    this.update();
  }

  /** Sets a discriminator that was learned out of band (RFC 5884 §6). A timeout returns to it, not to zero. */
  bootstrap(remoteDiscriminator: number): void {
    this.remote.discriminator = this.bootstrapped = remoteDiscriminator;
    this.update();
  }

  /** Checks the path with a Poll Sequence (RFC 5880 §6.6). */
  poll(): void {
    this.pollWanted ||= !this.negotiation.polling;
    this.update();
  }

  /** Takes the session Down for a reason from outside BFD (RFC 5880 §6.8.15). */
  fail(diagnostic: Diagnostic): void {
    if (this.state !== State.AdminDown) this.moveTo(State.Down, diagnostic);
  }

  /** Says AdminDown for a Detection Time, so that the peer sees no failure (RFC 5880 §6.8.16), and then ends. */
  close(): void {
    if (this.closed) return;
    this.endAt = this.now() + this.multiplier * Math.max(this.txInterval, SLOW_INTERVAL);
    this.moveTo(State.AdminDown, Diagnostic.AdminDown);
    this.update();
  }

  /** Ends at once and without a word. */
  destroy(): void {
    this.endAt = -Infinity;
    this.state = State.AdminDown;
    this.alarm.cancel();
    this.echo?.tune(0, 0);
    this.onEnd(this);
  }

  get closed(): boolean {
    return this.endAt !== Infinity;
  }

  /** RFC 5880 §6.8.6, from the authentication checks on. The table has done the rest. */
  receive(packet: ControlPacket, bytes: Buffer, offset: number): DropReason | undefined {
    const fault = this.authenticate(packet, bytes, offset);
    if (fault) return fault;
    this.heardAt = this.now();
    const next = nextState(this.state, packet.state);
    if (
      next === this.state &&
      !packet.poll &&
      !packet.final &&
      this.remote.repeats(packet) &&
      this.expireAt !== Infinity
    ) {
      if (!this.demandActive) this.expireAt = this.heardAt + this.detectionTime;
    } else this.react(packet, next);
    return this.state === State.AdminDown && next === State.AdminDown ? 'admin-down' : undefined;
  }

  receiveEcho(bytes: Buffer, offset: number): DropReason | undefined {
    if (!this.echo?.receive(bytes, offset)) return 'bad-echo';
    this.statistics.echoesReceived++;
    return undefined;
  }

  status(): SessionStatus {
    const { remote, authenticator } = this;
    return {
      state: this.state,
      diagnostic: this.diagnostic,
      liveness: this.liveness,
      localDiscriminator: this.discriminator,
      remoteDiscriminator: remote.discriminator,
      remoteState: remote.state,
      remoteDiagnostic: remote.diagnostic,
      remoteMultiplier: remote.multiplier,
      remoteDemand: remote.demand,
      remoteAuthType: authenticator?.remoteType ?? AuthType.None,
      lacksKey: authenticator !== undefined && !authenticator.key,
      demandActive: this.demandActive,
      txInterval: this.txInterval,
      rxInterval: this.rxInterval(),
      detectionTime: this.demandActive ? this.pollTimeout() : this.detectionTime,
      echoInterval: this.echo?.interval ?? 0,
      statistics: { ...this.statistics },
    };
  }

  private now(): number {
    return this.workspace.scheduler.now();
  }

  private adopt(parameters: Parameters): void {
    const { multiplier, authentication } = parameters;
    const requiredMinEchoRx = parameters.requiredMinEchoRx ?? 0;
    // RFC 5880 §6.6: in Demand mode, only a Poll Sequence makes sure that a change arrives.
    const changed = multiplier !== this.multiplier || requiredMinEchoRx !== this.requiredMinEchoRx;
    if (changed && (this.demandActive || this.remoteDemandActive())) this.pollWanted = true;
    this.parameters = parameters;
    this.multiplier = multiplier;
    this.requiredMinEchoRx = requiredMinEchoRx;
    if (authentication && this.authenticator) this.authenticator.settings = authentication;
    else this.authenticator = authentication && new Authenticator(this.workspace, authentication);
  }

  private authenticate(packet: ControlPacket, bytes: Buffer, offset: number): DropReason | undefined {
    const { authenticator } = this;
    if (!authenticator) return packet.authenticated ? 'unexpected-authentication' : undefined;
    if (!packet.authenticated) return 'missing-authentication';
    // RFC 5880 §6.8.1: the peer may have restarted. In Demand mode silence is normal, until the session fails.
    if (!this.demandActive && this.now() - this.heardAt >= 2 * this.detectionTime) authenticator.sequenceKnown = false;
    return authenticator.verify(packet, bytes, offset);
  }

  private react(packet: ControlPacket, next: State): void {
    const { state, liveness } = this;
    const mustAnswer = packet.poll && state !== State.AdminDown;
    this.remote.learn(packet);
    if (packet.final) this.negotiation.finalReceived(this.heardAt);
    if (next !== state) this.enter(next, diagnosticOnReceipt(next, this.diagnostic));
    if (packet.state === State.AdminDown) this.liveness = 'unknown';
    this.update();
    if (mustAnswer) this.transmit(true);
    else if (next !== state) this.announce();
    if (next !== state || this.liveness !== liveness) this.report();
  }

  private moveTo(state: State, diagnostic: Diagnostic): void {
    if (state === this.state) return;
    this.enter(state, diagnostic);
    this.update();
    this.announce();
    this.report();
  }

  private enter(state: State, diagnostic: Diagnostic): void {
    const { statistics } = this;
    const wasUp = this.state === State.Up;
    this.state = state;
    this.diagnostic = diagnostic;
    if (state === State.Up) {
      this.liveness = 'up';
      statistics.lastUpAt = this.workspace.scheduler.wallTime();
    } else if (state === State.AdminDown) {
      this.liveness = 'unknown';
      statistics.adminDowns++;
    } else if (state === State.Down) {
      if (wasUp) this.liveness = 'failed';
      statistics.downs++;
      statistics.lastDownAt = this.workspace.scheduler.wallTime();
    }
    // These changes cannot wait for a sequence that is under way, and no Final can make them unsafe.
    if (wasUp || state === State.Up) {
      if (this.proposeValues() || (wasUp && this.remote.demand)) this.startPoll();
    }
  }

  private report(): void {
    if (!this.closed) this.onChange(this);
  }

  /** Returns whether any value is new. With `dryRun`, that is all it does. */
  private proposeValues(dryRun = false): boolean {
    const { parameters, negotiation } = this;
    const up = this.state === State.Up;
    const tx = up ? parameters.desiredMinTx : Math.max(parameters.desiredMinTx, SLOW_INTERVAL);
    const rx = this.echoInterval() > 0 ? Math.max(parameters.requiredMinRx, SLOW_INTERVAL) : parameters.requiredMinRx;
    const demand = up && parameters.demand === true && this.remote.state === State.Up && !this.unaffiliated;
    if (!negotiation.differs(tx, rx, demand)) return false;
    if (!dryRun) negotiation.propose(tx, rx, demand, up && !this.unaffiliated);
    return true;
  }

  private startPoll(): void {
    this.pollWanted = false;
    if (!this.unaffiliated) this.negotiation.startPoll();
  }

  /** Starts a Poll Sequence if one is due. Returns when to look again. */
  private negotiate(now: number): number {
    const { negotiation } = this;
    if (this.state !== State.Up) {
      if (this.proposeValues()) this.startPoll();
      return Infinity;
    }
    if (negotiation.polling) return Infinity;
    const pause = this.demandActive ? (this.parameters.demandPoll?.interval ?? Infinity) : Infinity;
    const wanted = this.pollWanted || this.proposeValues(true);
    const startAt = Math.max(negotiation.quietAt, wanted ? now : negotiation.endedAt + pause);
    if (startAt > now) return startAt;
    this.proposeValues();
    this.startPoll();
    return Infinity;
  }

  /** Brings the negotiation and every timer into line with the state, the parameters and the peer's values. */
  private update(): void {
    if (this.endAt === -Infinity) return;
    const { negotiation, remote } = this;
    const now = this.now();
    this.updateAt = this.negotiate(now);

    const demandActive = negotiation.demand && remote.state === State.Up;
    // The peer was silent at our request, so its Detection Time starts now.
    if (this.demandActive && !demandActive && this.state === State.Up) this.heardAt = now;
    this.demandActive = demandActive;

    const txInterval = Math.max(negotiation.activeMinTx, this.unaffiliated ? 0 : remote.requiredMinRx);
    const retimed = txInterval !== this.txInterval;
    this.txInterval = txInterval;
    if (!this.sendsPeriodically()) this.sendAt = Infinity;
    else if (retimed || this.sendAt === Infinity) this.sendAt = Math.max(now, this.sentAt + this.nextInterval());

    const detectionTime = this.rxInterval() * (this.unaffiliated ? this.multiplier : remote.multiplier);
    if (this.unaffiliated && detectionTime < this.detectionTime && this.state === State.Up) this.heardAt = now;
    this.detectionTime = detectionTime;
    if (!demandActive) this.expireAt = this.expiryOfSilence(now);
    else this.expireAt = negotiation.polling ? negotiation.firstPollAt + this.pollTimeout() : Infinity;

    this.tuneEcho();
    this.setAlarm();
  }

  private expiryOfSilence(now: number): number {
    const expireAt = this.heardAt + this.detectionTime;
    return expireAt > now || this.state > State.Down || this.remote.discriminator !== this.bootstrapped
      ? expireAt
      : Infinity;
  }

  private rxInterval(): number {
    return this.unaffiliated ? this.txInterval : Math.max(this.negotiation.activeMinRx, this.remote.desiredMinTx);
  }

  private pollTimeout(): number {
    const { interval = 0, tries } = this.parameters.demandPoll ?? {};
    return tries === undefined ? this.multiplier * this.txInterval : tries * interval;
  }

  private nextInterval(): number {
    // RFC 9747 §2: at most one packet a second until the session is Up.
    if (this.unaffiliated && this.state !== State.Up) return this.txInterval;
    return this.workspace.jitter(this.txInterval, this.multiplier);
  }

  private remoteDemandActive(): boolean {
    return this.remote.demand && this.state === State.Up && this.remote.state === State.Up;
  }

  private maySend(): boolean {
    if (this.unaffiliated) return this.state !== State.AdminDown;
    return !this.parameters.passive || this.remote.discriminator !== 0;
  }

  private sendsPeriodically(): boolean {
    if (!this.maySend() || this.remote.requiredMinRx === 0) return false;
    return !this.remoteDemandActive() || this.negotiation.polling;
  }

  private echoInterval(): number {
    const desired = this.parameters.desiredMinEchoTx ?? 0;
    const allowed = this.remote.requiredMinEchoRx;
    return this.state === State.Up && desired > 0 && allowed > 0 && this.transport.sendEcho
      ? Math.max(desired, allowed)
      : 0;
  }

  private tuneEcho(): void {
    const interval = this.echoInterval();
    if (interval > 0) {
      this.echo ??= new EchoFunction(this.workspace, {
        discriminator: this.discriminator,
        send: (bytes, length) => void (this.transport.sendEcho?.(bytes, length) && this.statistics.echoesSent++),
        failed: () => this.fail(Diagnostic.EchoFailed),
      });
    }
    this.echo?.tune(interval, this.multiplier);
  }

  private setAlarm(): void {
    const due = Math.min(this.sendAt, this.expireAt, this.updateAt, this.endAt);
    if (due === Infinity) this.alarm.cancel();
    else this.alarm.set(due);
  }

  /** A received packet only moves `expireAt`, so the alarm may ring with nothing due. */
  private wake(): void {
    const now = this.now();
    if (now >= this.endAt) return this.destroy();
    // Where only our own packets prompt the answers, time in which we were late to send says nothing of the path.
    if ((this.unaffiliated || this.demandActive) && now > this.sendAt) this.expireAt += now - this.sendAt;
    if (now >= this.expireAt) return this.expire();
    if (now >= this.updateAt) this.update();
    if (now >= this.sendAt) this.transmit(false);
    else this.setAlarm();
  }

  private expire(): void {
    const wasInDemand = this.remoteDemandActive();
    this.remote.forget(this.bootstrapped);
    if (this.state <= State.Down) return this.update();
    // The peer expects no periodic packet, so it must acknowledge this news (RFC 5880 §6.6).
    if (wasInDemand) this.startPoll();
    this.moveTo(State.Down, this.unaffiliated ? Diagnostic.EchoFailed : Diagnostic.DetectionTimeExpired);
  }

  /** RFC 5880 §6.8.7: a new state goes out at once. */
  private announce(): void {
    if (!this.unaffiliated && this.maySend()) this.transmit(false);
  }

  private pollIsDue(now: number): boolean {
    const { negotiation } = this;
    if (!negotiation.polling) return false;
    const spaced = this.demandActive ? this.parameters.demandPoll : undefined;
    return spaced?.tries === undefined || now >= negotiation.lastPollAt + spaced.interval;
  }

  private transmit(final: boolean): void {
    const { packet, bytes } = this.workspace;
    const { negotiation, authenticator } = this;
    const now = this.now();
    packet.diagnostic = this.diagnostic;
    packet.state = this.state;
    packet.poll = !final && this.pollIsDue(now);
    packet.final = final;
    packet.authenticated = authenticator !== undefined;
    packet.demand = this.demandActive;
    packet.multiplier = this.multiplier;
    packet.length = HEADER_LENGTH;
    packet.myDiscriminator = this.discriminator;
    packet.yourDiscriminator = this.remote.discriminator;
    packet.desiredMinTx = this.unaffiliated ? SLOW_INTERVAL : negotiation.desiredMinTx;
    packet.requiredMinRx = this.unaffiliated ? SLOW_INTERVAL : negotiation.requiredMinRx;
    packet.requiredMinEchoRx = this.requiredMinEchoRx;

    if (packet.poll) negotiation.pollSent(now);
    if (packet.poll && this.demandActive) this.expireAt = Math.min(this.expireAt, now + this.pollTimeout());
    if (!final) {
      this.sentAt = now;
      if (this.sendAt !== Infinity) this.sendAt = now + this.nextInterval();
      this.setAlarm();
    }

    if (!authenticator) packet.encode(bytes);
    const encoded = !authenticator || authenticator.encode(packet, bytes);
    if (encoded && this.transport.send(bytes, packet)) this.statistics.sent++;
    else this.statistics.sendFailed++;
  }
}

/** The reason for a failure stays through Init, so that the peer can still learn it. */
function diagnosticOnReceipt(state: State, previous: Diagnostic): Diagnostic {
  if (state === State.Down) return Diagnostic.NeighborDown;
  return state === State.Up ? Diagnostic.None : previous;
}
