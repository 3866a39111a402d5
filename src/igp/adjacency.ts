/** What we know of one neighbour on one interface, in either protocol. */
import { familyOf, isLinkLocal, type Family } from '../common/address.js';
import { forEveryUse } from '../sr/topology/attributes.js';
import type { TopologyLink } from '../sr/topology/types.js';
import { Countdown, SECOND } from './countdown.js';
import type { Environment, NeighborStatus } from './environment.js';
import type { IgpInterfaceConfig } from './interface-config.js';

/** Our end of an adjacency: the interface. */
export interface NearEnd {
  readonly environment: Environment;
  readonly config: IgpInterfaceConfig;
  readonly ipv4Address: string | undefined;
}

/** A hold timer that is this late was held up by our own thread, and the hellos may be waiting to be read. */
const STALL = SECOND / 4;

export abstract class Adjacency<Near extends NearEnd = NearEnd> implements NeighborStatus {
  abstract readonly state: string;
  addresses: readonly string[] = [];
  readonly hold: Countdown;
  /** A packet that came before this may be the hello that we wait for. */
  private expiry = 0;

  constructor(
    readonly iface: Near,
    readonly id: string,
  ) {
    this.hold = new Countdown(iface.environment.clock, (lateness) => {
      const { environment } = iface;
      if (lateness > STALL) this.expiry = environment.clock.now() + STALL;
      if (lateness > STALL || environment.unreadSince() < this.expiry) this.hold.start(STALL);
      else this.reset('the holding time ran out');
    });
  }

  abstract get up(): boolean;
  /** The levels or the area that we share. */
  abstract get scopes(): readonly string[];
  /** The address families that both ends have on the link. */
  protected abstract get families(): readonly Family[];
  /** What keeps it from coming up, as far as its state tells. */
  protected abstract get stall(): string;
  /** Takes it down for good. The neighbour's next hello starts another. */
  abstract reset(reason: string): void;

  /** Traffic may be sent to it. On an OSPF LAN that needs no adjacency. */
  get isNextHop(): boolean {
    return this.up;
  }

  /** It restarts gracefully, and we keep the adjacency meanwhile. */
  get restarting(): boolean {
    return false;
  }

  /** The scopes in which it is up, and yet no path leads to the neighbour. */
  get deadEnds(): string[] {
    return this.up ? this.scopes.filter((scope) => !this.iface.environment.routers.reaches(scope, this.id)) : [];
  }

  /** Why the network cannot be seen through it. */
  get symptom(): string | undefined {
    const { id, deadEnds } = this;
    if (!this.up) return `${id} ${this.stall}`;
    if (deadEnds.length === 0) return undefined;
    return `${id} is adjacent, but advertises no usable link to us in ${deadEnds.join(' and ')}, so no router behind it can be reached`;
  }

  protected get nextHops(): readonly string[] {
    return this.addresses;
  }

  /** What the other routers know our end by. */
  protected get localAddress(): string | undefined {
    return this.iface.ipv4Address;
  }

  holdFor(seconds: number): void {
    this.hold.start(seconds * SECOND);
    this.expiry = this.hold.due;
  }

  /** As a link of the topology. */
  link(metric: number): TopologyLink {
    const { id, nextHops: addresses, iface } = this;
    const { name, adjacencySids, needsAddress, te } = iface.config;
    const hasNextHop = (family: Family): boolean => addresses.some((address) => familyOf(address) === family);
    return {
      to: id,
      metric,
      interface: name,
      localAddress: this.localAddress,
      remoteAddress: addresses[0],
      // A link that is told its neighbour has no need to resolve a second address.
      otherAddress: needsAddress ? addresses.slice(1).find(isLinkLocal) : undefined,
      families: this.families.filter((family) => !needsAddress || hasNextHop(family)),
      adjacencySids,
      ...(te && { te: forEveryUse(te) }),
    };
  }
}
