/** What an interface is in either protocol and on any network: its adjacencies, its hellos, BFD and the counters. */
import { isDeepStrictEqual } from 'node:util';
import { familyOf } from '../common/address.js';
import { addressOf } from '../common/prefix.js';
import type { Adjacency } from './adjacency.js';
import { Countdown, SECOND } from './countdown.js';
import { Diagnosis } from './diagnosis.js';
import type { Environment, Received } from './environment.js';
import { Guards } from './guards.js';
import type { IgpInterfaceConfig } from './interface-config.js';
import type { NetworkType } from './network-type.js';
import type { IgpDropReason, Rejection } from './rejection.js';

/** The least gap between hellos that answer a neighbour's. */
const PROMPT_HELLO = SECOND / 100;

export abstract class IgpInterface<
  Config extends IgpInterfaceConfig = IgpInterfaceConfig,
  Own extends Adjacency = Adjacency,
> {
  /** One for each neighbour that is heard, in any state but Down. */
  readonly adjacencies = new Set<Own>();
  readonly drops = new Map<IgpDropReason, number>();
  lastDrop: string | undefined;
  /** How often an adjacency came up or went down. */
  adjacencyChanges = 0;
  readonly diagnosis: Diagnosis;
  readonly hello: Countdown;
  abstract readonly network: NetworkType;
  /** By far end. They outlive their adjacencies. */
  private readonly guards = new Map<string, Guards>();
  private readonly guardingAnew: Countdown;

  constructor(
    readonly environment: Environment,
    private readonly protocol: string,
    /** Unique in its process. */
    readonly id: number,
    public config: Config,
  ) {
    this.diagnosis = new Diagnosis(environment.clock, () => environment.report({ type: 'diagnosis' }));
    this.guardingAnew = new Countdown(environment.clock, () =>
      this.adjacencies.forEach((each) => this.updateGuards(each)),
    );
    this.hello = new Countdown(environment.clock, () => {
      // ISO 10589 §10.1: up to a quarter early, so that routers do not fall into step.
      this.hello.start(this.config.helloInterval * SECOND * (1 - environment.random() / 4));
      this.sendHello();
    });
  }

  /** Throws a Rejection, or Malformed. */
  abstract receive(packet: Received): void;
  protected abstract sendHello(): void;

  get name(): string {
    return this.config.name;
  }

  get active(): boolean {
    return this.config.up && !this.config.passive;
  }

  /** Some adjacency is up. */
  get adjacent(): boolean {
    return this.established.length > 0;
  }

  /** The adjacencies that are up. */
  get established(): Own[] {
    return [...this.adjacencies].filter(({ up }) => up);
  }

  /** The levels or the area in which some adjacency is up. */
  get scopes(): string[] {
    return [...new Set(this.established.flatMap(({ scopes }) => scopes))];
  }

  /** The scopes in which no path leads to any neighbour, and so none to a router behind one. */
  get deadEnds(): string[] {
    const { established } = this;
    const leadsOn = (scope: string): boolean =>
      established.some(({ scopes, deadEnds }) => scopes.includes(scope) && !deadEnds.includes(scope));
    return this.scopes.filter((scope) => !leadsOn(scope));
  }

  /** The network can be seen through it. */
  get works(): boolean {
    return this.adjacent && this.deadEnds.length === 0;
  }

  /** Why it has no adjacency, if nothing is known to be amiss. */
  get idleReason(): string {
    return 'no neighbor is heard';
  }

  /** What its long silence may mean. A link may well have no other router, so it is no fault of the instance. */
  get silence(): string | undefined {
    return undefined;
  }

  get ipv4Address(): string | undefined {
    return this.config.addresses.map(addressOf).find((address) => familyOf(address) === 4);
  }

  start(): void {
    if (this.active) this.helloSoon();
  }

  configure(config: Config): void {
    const before = this.config;
    if (isDeepStrictEqual(before, config)) return;
    this.config = config;
    if (before.up !== config.up) this.environment.report({ type: 'interface', iface: this, up: config.up });
    if (!this.active) return this.halt(config.up ? 'the interface is passive' : 'the interface is down');
    this.helloSoon();
    if (!config.bfd) this.releaseGuards();
    // Sessions linger for the new holding time at most, unless an adjacency that is up claims them again.
    for (const guards of this.guards.values()) guards.releaseAfter(config.holdTime * SECOND);
    for (const adjacency of this.adjacencies) this.updateGuards(adjacency);
  }

  /** Forgets every neighbour. */
  reset(reason: string): void {
    for (const adjacency of this.adjacencies) adjacency.reset(reason);
  }

  /** A last hello that names no neighbour lets each end the adjacency at once. */
  stop(reason: string): void {
    const known = this.adjacencies.size > 0;
    this.halt(reason);
    if (known) this.sendHello();
  }

  drop(rejection: Rejection, packet: Received, count = 1): void {
    this.drops.set(rejection.reason, (this.drops.get(rejection.reason) ?? 0) + count);
    this.lastDrop = rejection.message;
    const sender = this.active && this.network.isLan ? this.misfitOf(packet, rejection) : undefined;
    const isMisfit = sender !== undefined && this.diagnosis.noteDropFrom(sender, rejection);
    if (this.active && !isMisfit && !this.works) this.diagnosis.noteDrop(rejection);
    this.environment.report({ type: 'drop', iface: this, rejection, packet });
  }

  /** Call it when the learned routers or a neighbour have changed. */
  diagnose(): void {
    const { works, diagnosis } = this;
    if (works) diagnosis.forgetMismatch();
    const suspects = works && !this.network.isLan ? [] : [...this.adjacencies];
    diagnosis.setSymptom(this.network.symptom ?? suspects.find(({ symptom }) => symptom)?.symptom);
  }

  helloSoon(): void {
    if (this.active) this.hello.within(PROMPT_HELLO);
  }

  /** While it is, the neighbour's hellos must start no adjacency. */
  isBfdDown(neighborId: string): boolean {
    return this.guards.get(this.network.farEnd(neighborId))?.failed ?? false;
  }

  /** The name under which a LAN's router is listed if the packet shows a mismatch. */
  protected misfitOf({ source }: Received, _: Rejection): string | undefined {
    return source;
  }

  /** Call it when an adjacency has changed its state. */
  protected announce(adjacency: Own, wasUp: boolean, reason: string): void {
    const { id, addresses, state, up } = adjacency;
    if (state === 'down') this.adjacencies.delete(adjacency);
    else this.adjacencies.add(adjacency);
    if (wasUp !== up) this.adjacencyChanges++;
    this.updateGuards(adjacency);
    this.diagnose();
    this.environment.report({ type: 'neighbor', iface: this, neighbor: { id, addresses, state, up }, reason });
  }

  updateGuards(changed: Own): void {
    const { bfd, eagerBfd, holdTime } = this.config;
    if (!bfd) return;
    // On an IS-IS LAN, the adjacencies of both levels share a neighbour's sessions.
    const twins = [changed, ...this.adjacencies].filter(({ id }) => id === changed.id);
    const { id, addresses, isNextHop, restarting } =
      twins.find((each) => each.restarting) ?? twins.find((each) => each.isNextHop) ?? changed;
    const farEnd = this.network.farEnd(id);
    if (restarting && !this.guards.has(farEnd)) return;
    const isWatched = isNextHop || (eagerBfd === true && twins.some(({ state }) => state !== 'down'));
    if (isWatched) (this.guards.get(farEnd) ?? this.addGuards(farEnd)).watch(addresses, bfd);
    else this.guards.get(farEnd)?.releaseAfter(holdTime * SECOND);
  }

  private addGuards(farEnd: string): Guards {
    const changed = (): void => {
      const guarded = [...this.adjacencies].filter(({ id }) => this.network.farEnd(id) === farEnd);
      // RFC 5882 §4.3.2.1: the failure must not end a graceful restart, nor keep the link out of forwarding. The
      // session cannot go before it fails, as some routers take AdminDown for a failure.
      const isExcused = this.environment.clock.now() < guards.excusedUntil;
      if (guards.failed && (isExcused || guarded.some(({ restarting }) => restarting))) {
        guards.release();
        this.guards.delete(farEnd);
        // Not at once, or the failed session would be kept.
        if (isExcused) this.guardingAnew.within(PROMPT_HELLO);
      } else if (guards.failed) for (const adjacency of guarded) adjacency.reset('its BFD session failed');
      else if (!guarded.some(({ up }) => up)) this.helloSoon();
    };
    const guards = new Guards(this.environment, this.protocol, this.name, changed, () => this.guards.delete(farEnd));
    this.guards.set(farEnd, guards);
    return guards;
  }

  /**
   * RFC 5882 §4.3.2.2: a session that has outlasted a restart fails on the neighbour's first new packet. That comes
   * when the neighbour knows that it is helped, and by then its hellos may be as usual.
   */
  protected excuseGuards({ id, hold }: Own): void {
    const guards = this.guards.get(this.network.farEnd(id));
    if (guards) guards.excusedUntil = hold.due;
  }

  protected releaseGuards(): void {
    this.guardingAnew.cancel();
    for (const guards of this.guards.values()) guards.release();
    this.guards.clear();
  }

  protected halt(reason: string): void {
    this.reset(reason);
    this.hello.cancel();
    this.diagnosis.forgetMismatch();
    this.diagnosis.misfits.clear();
    this.releaseGuards();
  }
}
