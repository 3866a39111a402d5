/** A point-to-point interface and its one neighbour: the hellos, the holding time, BFD and the counters. */
import { isDeepStrictEqual } from 'node:util';
import type { Timing } from '../bfd/parameters.js';
import { familyOf, type Family } from '../common/address.js';
import type { KeyChain } from '../common/key-chain.js';
import { addressOf } from '../common/prefix.js';
import type { AdjacencySid, Link } from '../sr/topology/types.js';
import { Countdown, SECOND } from './countdown.js';
import { Diagnosis } from './diagnosis.js';
import type { Environment, Received } from './environment.js';
import { Guards } from './guards.js';
import type { DropReason, Rejection } from './rejection.js';

export interface IgpInterfaceConfig {
  readonly name: string;
  /** It is enabled, and the link works. */
  readonly up: boolean;
  /** Its prefixes are advertised, but it has no neighbour. */
  readonly passive: boolean;
  readonly loopback: boolean;
  /** As `address/length`. */
  readonly addresses: readonly string[];
  /** The neighbour can only be sent to by an address that it tells us, as on Ethernet. */
  readonly needsAddress?: boolean;
  /** Whether its host prefixes identify this node (RFC 7794 §2.1, RFC 7684 §2.1). Left out, their SIDs decide. */
  readonly nodeFlag?: boolean;
  readonly mtu: number;
  /** These three are in seconds. */
  readonly helloInterval: number;
  readonly holdTime: number;
  readonly retransmitInterval: number;
  /** For hellos in IS-IS, and for every packet in OSPF. Left out, nothing is signed or checked. */
  readonly keys?: KeyChain;
  readonly bfd?: Timing;
  readonly adjacencySids: readonly AdjacencySid[];
}

export interface NeighborStatus {
  readonly id: string;
  /** At most one of each family that we have too, IPv4 first. */
  readonly addresses: readonly string[];
  /** In the protocol's own words. */
  readonly state: string;
}

/** A hold timer that is this late was held up by our own thread, and the hellos may be waiting to be read. */
const STALL = SECOND / 4;
/** The least gap between hellos that answer the neighbour's. */
const PROMPT_HELLO = SECOND / 100;

export abstract class IgpInterface<Config extends IgpInterfaceConfig = IgpInterfaceConfig> {
  readonly drops = new Map<DropReason, number>();
  lastDrop: string | undefined;
  /** How often an adjacency came up or went down. */
  adjacencyChanges = 0;
  readonly diagnosis: Diagnosis;
  readonly hello: Countdown;
  readonly hold: Countdown;
  protected readonly guards: Guards;

  constructor(
    protected readonly environment: Environment,
    protocol: string,
    /** Unique on this node. */
    readonly id: number,
    public config: Config,
  ) {
    this.diagnosis = new Diagnosis(environment.clock, () => environment.report({ type: 'diagnosis' }));
    this.hello = new Countdown(environment.clock, () => {
      // ISO 10589 §10.1: up to a quarter early, so that routers do not fall into step.
      this.hello.start(this.config.helloInterval * SECOND * (1 - environment.random() / 4));
      this.sendHello();
    });
    this.hold = new Countdown(environment.clock, (lateness) => {
      if (lateness > STALL) this.hold.start(STALL);
      else this.reset('the holding time ran out');
    });
    this.guards = new Guards(environment, protocol, config.name, () => {
      if (this.guards.failed) this.reset('its BFD session failed');
      else if (!this.adjacent) this.helloSoon();
    });
  }

  abstract get neighbor(): NeighborStatus | undefined;
  /** The neighbour is up in IS-IS, or full in OSPF. */
  abstract get adjacent(): boolean;
  /** The levels or the area that we share with the neighbour. */
  abstract get scopes(): readonly string[];
  /** The address families that both ends have on the link. */
  protected abstract get families(): readonly Family[];
  /** Throws a Rejection. */
  abstract receive(packet: Received): void;
  /** Forgets the neighbour, if there is one. */
  abstract reset(reason: string): void;
  protected abstract sendHello(): void;
  /** What keeps a neighbour that we hear from becoming adjacent, as far as its state tells. */
  protected abstract get stall(): string;

  get name(): string {
    return this.config.name;
  }

  get active(): boolean {
    return this.config.up && !this.config.passive;
  }

  /** The scopes of the adjacency in which no path leads to the neighbour, and so none to any router behind it. */
  get deadEnds(): string[] {
    return this.adjacent
      ? this.scopes.filter((scope) => !this.environment.routers.reaches(scope, this.neighbor!.id))
      : [];
  }

  /** The network can be seen through it. */
  get works(): boolean {
    return this.adjacent && this.deadEnds.length === 0;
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
    this.updateGuards();
  }

  /** A last hello that does not name the neighbour lets it end the adjacency at once. */
  stop(reason: string): void {
    const known = this.neighbor !== undefined;
    this.halt(reason);
    if (known) this.sendHello();
  }

  drop(rejection: Rejection, packet: Received, count = 1): void {
    this.drops.set(rejection.reason, (this.drops.get(rejection.reason) ?? 0) + count);
    this.lastDrop = rejection.message;
    if (this.active && !this.works) this.diagnosis.noteDrop(rejection);
    this.environment.report({ type: 'drop', iface: this, rejection, packet });
  }

  /** Call it when the domain or the neighbour has changed. */
  diagnose(): void {
    const { neighbor, deadEnds, diagnosis } = this;
    if (this.works) diagnosis.forgetMismatch();
    if (!neighbor || this.works) return diagnosis.setSymptom(undefined);
    diagnosis.setSymptom(
      this.adjacent
        ? `${neighbor.id} is adjacent, but advertises no usable link to us in ${deadEnds.join(' and ')}, so no router behind it can be reached`
        : `${neighbor.id} ${this.stall}`,
    );
  }

  /** The adjacency as a link of the topology. */
  link(metric: number): Link {
    const { id, addresses } = this.neighbor!;
    const { name, adjacencySids, needsAddress } = this.config;
    const hasNextHop = (family: Family): boolean => addresses.some((address) => familyOf(address) === family);
    return {
      to: id,
      metric,
      interface: name,
      localAddress: this.ipv4Address,
      remoteAddress: addresses[0],
      families: this.families.filter((family) => !needsAddress || hasNextHop(family)),
      adjacencySids,
    };
  }

  protected helloSoon(): void {
    if (this.active) this.hello.within(PROMPT_HELLO);
  }

  protected announce(neighbor: NeighborStatus, wasAdjacent: boolean, reason: string): void {
    if (wasAdjacent !== this.adjacent) this.adjacencyChanges++;
    this.updateGuards();
    this.diagnose();
    this.environment.report({ type: 'neighbor', iface: this, neighbor, reason });
  }

  protected updateGuards(): void {
    const { bfd, holdTime } = this.config;
    if (!bfd) this.guards.release();
    else if (this.adjacent) this.guards.watch(this.neighbor!.addresses, bfd);
    else this.guards.releaseAfter(holdTime * SECOND);
  }

  private halt(reason: string): void {
    this.reset(reason);
    this.hello.cancel();
    this.diagnosis.forgetMismatch();
    this.guards.release();
  }
}
