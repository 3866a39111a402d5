/** One session: its state, its timers and the packets it sends (RFC 5880 §6.8). */
import type { Alarm } from '../common/alarm.js';
import { Authenticator, AuthType } from './authentication.js';
import type { Liveness } from './client.js';
import type { BfdDropReason } from './drops.js';
import { EchoFunction } from './echo.js';
import type { BfdArrival, Transport } from './environment.js';
import { Negotiation, SLOW_INTERVAL, type Proposal } from './negotiation.js';
import { Diagnostic, HEADER_LENGTH, SessionState, type ControlPacket } from './packet.js';
import type { Authentication, BfdParameters } from './parameters.js';
import { Remote } from './remote.js';
import { diagnosticOnReceipt, livenessOnEntry, nextState } from './state-machine.js';
import { countEntry, newStatistics, type SessionStatus, type Statistics } from './status.js';
import { Pacer, Watchdog } from './timers.js';
import type { Workspace } from './workspace.js';

export interface SessionOptions {
  readonly parameters: BfdParameters;
  readonly transport: Transport;
  /** Runs after the state or the liveness has changed. It may retune or close the session. */
  readonly onChange: (session: Session) => void;
  /** Runs when anything in its status but a counter may have changed. It must not call the session. */
  readonly onUpdate?: () => void;
  /** Runs when the session leaves its table: from then on it does not use its transport. */
  readonly onEnd?: (session: Session) => void;
  /** The peer's discriminator, where it was learned out of band: see `Session.bootstrap`. */
  readonly remoteDiscriminator?: number;
  /** Makes it an Unaffiliated Echo session (RFC 9747). */
  readonly unaffiliated?: boolean;
  /** Makes it an S-BFD initiator (RFC 7880), to the reflector that has `remoteDiscriminator`. */
  readonly sbfd?: boolean;
}

export class Session {
  private static readonly onPace = (session: Session): void => session.sendPeriodic();
  private static readonly onSilence = (session: Session): void => session.expire();

  state: SessionState = SessionState.Down;
  diagnostic: Diagnostic = Diagnostic.None;
  liveness: Liveness = 'unknown';
  parameters: BfdParameters;
  readonly transport: Transport;
  readonly remote = new Remote();
  readonly statistics: Statistics;

  protected readonly watchdog: Watchdog;
  protected heardAt = -Infinity;
  private life: 'open' | 'closing' | 'ended' = 'open';
  private bootstrapped: number;
  private demandActive = false;
  private detectionTime = 0;
  /** Whether silence counts. Kept here, so that a packet that says nothing new touches few objects. */
  private expectsPackets = true;
  private readonly negotiation: Negotiation;
  private readonly pacer: Pacer;
  private authenticator: Authenticator | undefined = undefined;
  private echo: EchoFunction | undefined = undefined;
  private nextPoll: Alarm | undefined = undefined;

  /** Sessions are made by `SessionTable.create`. */
  constructor(
    private readonly workspace: Workspace,
    readonly discriminator: number,
    protected readonly options: SessionOptions,
    private readonly leaveTable: (session: Session) => void,
  ) {
    const { clock } = workspace;
    this.parameters = options.parameters;
    this.transport = options.transport;
    this.remote.discriminator = this.bootstrapped = options.remoteDiscriminator ?? 0;
    this.statistics = newStatistics(clock.wallTime());
    this.negotiation = new Negotiation(this.proposal());
    this.pacer = new Pacer(workspace, clock.alarm(Session.onPace, this));
    this.watchdog = new Watchdog(clock, clock.timeout(Session.onSilence, this));
    this.adoptKeys();
    if (options.parameters.adminDown) this.enter(SessionState.AdminDown, Diagnostic.AdminDown);
    this.update();
  }

  get closed(): boolean {
    return this.life !== 'open';
  }

  /** Whether the path is known to work. */
  get reachesPeer(): boolean {
    return this.state === SessionState.Up;
  }

  /** Changes the parameters of a live session, without a change of state unless `adminDown` asks for one. */
  retune(parameters: BfdParameters): void {
    if (this.closed) return;
    const { multiplier, requiredMinEchoRx } = this.parameters;
    // RFC 5880 §6.6: in Demand mode, only a Poll Sequence makes sure that a change arrives.
    if (this.demandActive || this.remoteDemandActive()) {
      this.negotiation.pollWanted ||=
        parameters.multiplier !== multiplier || parameters.requiredMinEchoRx !== requiredMinEchoRx;
    }
    this.parameters = parameters;
    this.adoptKeys();
    if (parameters.adminDown) this.moveTo(SessionState.AdminDown, Diagnostic.AdminDown);
    else if (this.state === SessionState.AdminDown) this.moveTo(SessionState.Down, Diagnostic.None);
    this.update();
  }

  /** Sets a discriminator that was learned out of band (RFC 5884 §6). A timeout returns to it, not to zero. */
  bootstrap(remoteDiscriminator: number): void {
    this.remote.discriminator = this.bootstrapped = remoteDiscriminator;
    this.update();
  }

  /** Checks the path with a Poll Sequence (RFC 5880 §6.6). */
  poll(): void {
    this.negotiation.pollWanted ||= !this.negotiation.poll;
    this.update();
  }

  /** Takes the session Down for a reason from outside BFD (RFC 5880 §6.8.15). */
  fail(diagnostic: Diagnostic): void {
    if (this.state !== SessionState.AdminDown) this.moveTo(SessionState.Down, diagnostic);
  }

  /** Says AdminDown for a Detection Time, so that the peer sees no failure (RFC 5880 §6.8.16), and then ends. */
  close(): void {
    if (this.closed) return;
    this.life = 'closing';
    this.moveTo(SessionState.AdminDown, Diagnostic.AdminDown);
    const end = this.workspace.clock.alarm((session) => session.destroy(), this);
    end.start(this.parameters.multiplier * this.txInterval());
  }

  /** Ends at once and without a word. */
  destroy(): void {
    if (this.life === 'ended') return;
    this.life = 'ended';
    this.state = SessionState.AdminDown;
    this.pacer.stop();
    this.watchdog.stop();
    this.nextPoll?.cancel();
    this.echo?.tune(0, 0);
    this.leaveTable(this);
    this.options.onEnd?.(this);
  }

  /** RFC 5880 §6.8.6, from the authentication checks on. The table has done the rest. */
  receive(packet: ControlPacket, bytes: Buffer, offset: number, arrival: BfdArrival): BfdDropReason | undefined {
    const fault = this.authenticate(packet, bytes, offset);
    if (fault) return fault;
    if (this.transport.accept?.(arrival, packet) === false) {
      if (packet.final) this.negotiation.finalReceived(this.now());
      return void this.update();
    }
    this.heardAt = this.now();
    const next = this.stateAfter(packet.state);
    if (next !== this.state || packet.poll || packet.final || !this.remote.repeats(packet)) this.react(packet, next);
    else if (this.expectsPackets) this.watchdog.restart(this.detectionTime);
    return next === SessionState.AdminDown ? 'admin-down' : undefined;
  }

  receiveEcho(bytes: Buffer, offset: number): BfdDropReason | undefined {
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
      txInterval: this.txInterval(),
      rxInterval: this.rxInterval(),
      detectionTime: this.demandActive ? this.detectionTimeOfPoll() : this.detectionTime,
      echoInterval: this.echoInterval(),
      statistics: { ...this.statistics },
    };
  }

  protected now(): number {
    return this.workspace.clock.now();
  }

  // Reception and changes of state

  private adoptKeys(): void {
    const { authentication } = this.parameters;
    if (authentication && this.authenticator) this.authenticator.settings = authentication;
    else this.authenticator = authentication && this.newAuthenticator(this.workspace, authentication);
  }

  protected newAuthenticator(workspace: Workspace, settings: Authentication): Authenticator {
    return new Authenticator(workspace, settings);
  }

  private authenticate(packet: ControlPacket, bytes: Buffer, offset: number): BfdDropReason | undefined {
    const { authenticator } = this;
    if (!authenticator) return packet.authenticated ? 'unexpected-authentication' : undefined;
    if (!packet.authenticated) return 'missing-authentication';
    // RFC 5880 §6.8.1: the peer may have restarted. In Demand mode silence is normal, until the session fails.
    if (!this.demandActive && this.now() - this.heardAt >= 2 * this.detectionTime) authenticator.sequenceKnown = false;
    return authenticator.verify(packet, bytes, offset);
  }

  protected stateAfter(received: SessionState): SessionState {
    return nextState(this.state, received);
  }

  /** Returns whether the owner must hear of it, even if the state and the liveness stay as they are. */
  protected learn(packet: ControlPacket): boolean {
    this.remote.learn(packet);
    return false;
  }

  /** Returns whether a packet has left. */
  protected answerPoll(): boolean {
    this.transmit(true);
    return true;
  }

  private react(packet: ControlPacket, next: SessionState): void {
    const { state, liveness } = this;
    const isNews = this.learn(packet);
    if (packet.final) this.negotiation.finalReceived(this.heardAt);
    if (next !== state) this.enter(next, diagnosticOnReceipt(next, this.diagnostic));
    if (packet.state === SessionState.AdminDown) this.liveness = 'unknown';
    this.update();
    const answered = packet.poll && next !== SessionState.AdminDown && this.answerPoll();
    if (!answered && next !== state) this.announce();
    if (isNews || next !== state || this.liveness !== liveness) this.options.onChange(this);
  }

  protected expire(): void {
    // A peer in Demand mode expects no packet, so it must acknowledge this news (RFC 5880 §6.6).
    this.negotiation.pollWanted ||= this.remoteDemandActive();
    this.remote.forget(this.bootstrapped);
    if (this.state > SessionState.Down) this.moveTo(SessionState.Down, this.diagnosticOfSilence());
    else this.update();
  }

  protected diagnosticOfSilence(): Diagnostic {
    return Diagnostic.DetectionTimeExpired;
  }

  private moveTo(state: SessionState, diagnostic: Diagnostic): void {
    if (state === this.state) return;
    this.enter(state, diagnostic);
    this.update();
    this.announce();
    if (!this.closed) this.options.onChange(this);
  }

  private enter(state: SessionState, diagnostic: Diagnostic): void {
    this.liveness = livenessOnEntry(state, this.liveness);
    this.state = state;
    this.diagnostic = diagnostic;
    countEntry(this.statistics, state, this.workspace.clock.wallTime());
    if (state === SessionState.Up) this.negotiate(true);
  }

  // Timers

  /** Brings the negotiation and every timer into line with the state, the parameters and the peer's values. */
  private update(): void {
    if (this.life === 'ended') return;
    const { negotiation, remote } = this;
    this.negotiate(this.state !== SessionState.Up);
    const demandActive = negotiation.activeDemand && remote.state === SessionState.Up;
    // The peer was silent at our request, so its Detection Time starts now.
    if (this.demandActive && !demandActive && this.state === SessionState.Up) this.heardAt = this.now();
    this.demandActive = demandActive;

    if (this.maySend() && !this.isSilenced()) this.pacer.run(this.txInterval(), this.parameters.multiplier);
    else this.pacer.stop();

    this.detectionTime = this.detectionTimeOfSilence();
    // With a Required Min RX of zero we have asked for no periodic packets, so their absence is no failure.
    this.expectsPackets = !demandActive && (this.state !== SessionState.Up || negotiation.requiredMinRx > 0);
    this.watchdog.expireAt(this.expiry());
    this.tuneEcho();
    this.options.onUpdate?.();
  }

  protected negotiate(atOnce: boolean): void {
    if (atOnce) return this.negotiation.impose(this.proposal());
    const pause = this.demandActive ? (this.parameters.demandPoll?.interval ?? Infinity) : Infinity;
    const delay = this.negotiation.propose(this.proposal(), this.now(), pause) - this.now();
    if (delay === Infinity) return;
    this.nextPoll ??= this.workspace.clock.alarm((session) => session.update(), this);
    this.nextPoll.start(delay);
  }

  /** RFC 5880 §6.8.3. */
  protected proposal(): Proposal {
    const { desiredMinTx, requiredMinRx, demand = false } = this.parameters;
    const up = this.state === SessionState.Up;
    return {
      desiredMinTx: up ? desiredMinTx : Math.max(desiredMinTx, SLOW_INTERVAL),
      requiredMinRx: this.echoInterval() > 0 ? Math.max(requiredMinRx, SLOW_INTERVAL) : requiredMinRx,
      demand: demand && up && this.remote.state === SessionState.Up,
    };
  }

  private expiry(): number {
    if (this.demandActive) return (this.negotiation.poll?.firstAt ?? Infinity) + this.detectionTimeOfPoll();
    const expiry = this.heardAt + this.detectionTime;
    // A session that is Down has only the peer's values to forget, and only once.
    const awaited = this.state > SessionState.Down || expiry > this.now() || this.watchdog.running;
    return awaited && this.expectsPackets ? expiry : Infinity;
  }

  protected txInterval(): number {
    return Math.max(this.negotiation.activeMinTx, this.remote.requiredMinRx);
  }

  protected rxInterval(): number {
    return Math.max(this.negotiation.activeMinRx, this.remote.desiredMinTx);
  }

  protected detectionTimeOfSilence(): number {
    return this.remote.multiplier * this.rxInterval();
  }

  private detectionTimeOfPoll(): number {
    const { multiplier, demandPoll } = this.parameters;
    return demandPoll?.tries ? demandPoll.tries * demandPoll.interval : multiplier * this.txInterval();
  }

  private remoteDemandActive(): boolean {
    return this.remote.demand && this.state === SessionState.Up && this.remote.state === SessionState.Up;
  }

  /** RFC 5880 §6.8.9. Zero if the Echo function is not active. */
  private echoInterval(): number {
    const desired = this.parameters.desiredMinEchoTx ?? 0;
    const allowed = this.remote.requiredMinEchoRx;
    return this.state === SessionState.Up && desired > 0 && allowed > 0 && this.transport.echo
      ? Math.max(desired, allowed)
      : 0;
  }

  private tuneEcho(): void {
    const interval = this.echoInterval();
    if (interval > 0) {
      this.echo ??= new EchoFunction(this.workspace, {
        discriminator: this.discriminator,
        send: (bytes, length) => {
          this.statistics.echoesSent++;
          this.transport.echo?.sendEcho(bytes, length);
        },
        failed: () => this.fail(Diagnostic.EchoFailed),
      });
    }
    this.echo?.tune(interval, this.parameters.multiplier);
  }

  // Transmission (RFC 5880 §6.8.7)

  protected maySend(): boolean {
    return !this.parameters.passive || this.remote.discriminator !== 0;
  }

  /** The peer wants no periodic packets. */
  protected isSilenced(): boolean {
    return this.remote.requiredMinRx === 0 || (this.remoteDemandActive() && !this.negotiation.poll);
  }

  protected dependsOnOwnPackets(): boolean {
    return this.demandActive;
  }

  /** A new state goes out at once. */
  protected announce(): void {
    if (this.maySend()) this.transmit(false);
  }

  private sendPeriodic(): void {
    if (this.dependsOnOwnPackets()) this.watchdog.postpone(this.pacer.stall());
    this.transmit(false);
  }

  private takePoll(): boolean {
    const { demandActive } = this;
    const { poll } = this.negotiation;
    if (!poll) return false;
    const { demandPoll } = this.parameters;
    if (demandActive && demandPoll?.tries && this.now() < poll.lastAt + demandPoll.interval) return false;
    poll.sent(this.now());
    if (demandActive && !this.watchdog.running) this.watchdog.expireAt(this.expiry());
    return true;
  }

  protected advertise(packet: ControlPacket): void {
    packet.desiredMinTx = this.negotiation.desiredMinTx;
    packet.requiredMinRx = this.negotiation.requiredMinRx;
    packet.requiredMinEchoRx = this.parameters.requiredMinEchoRx ?? 0;
  }

  private transmit(final: boolean): void {
    const { authenticator } = this;
    const { packet, bytes } = this.workspace;
    packet.diagnostic = this.diagnostic;
    packet.state = this.state;
    packet.poll = !final && this.takePoll();
    packet.final = final;
    packet.authenticated = authenticator !== undefined;
    packet.demand = this.demandActive && this.negotiation.demand;
    packet.multiplier = this.parameters.multiplier;
    packet.length = HEADER_LENGTH;
    packet.myDiscriminator = this.discriminator;
    packet.yourDiscriminator = this.remote.discriminator;
    this.advertise(packet);
    if (!final) this.pacer.sent();

    if (!authenticator) packet.encode(bytes);
    const encoded = !authenticator || authenticator.encode(packet, bytes);
    if (encoded && this.transport.send(bytes, packet)) this.statistics.sent++;
    else this.statistics.sendFailed++;
  }
}
