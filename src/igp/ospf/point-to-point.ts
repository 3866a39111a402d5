/** A point-to-point network (RFC 2328 §1.2, RFC 5309): one neighbour, always adjacent, and no designated router. */
import { SECOND } from '../countdown.js';
import type { AdvertisedLinks } from '../network-type.js';
import { reject } from '../rejection.js';
import type { OspfInterface } from './interface.js';
import type { Lsa, LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { OspfArrival, OspfNetworkType } from './network-type.js';
import { elects, NO_ROUTER, type Ballot } from './packet.js';
import type { LanMember } from './version.js';

export class OspfPointToPoint<Content extends LsaFaults> implements OspfNetworkType {
  readonly isLan = false;
  readonly state = 'point-to-point';
  readonly advertisesSubnet = true;
  readonly exStartAdvice = 'if its end is a broadcast network, make it point-to-point';
  /** The neighbours whose last hello named a designated router or a backup. */
  private readonly electing = new WeakSet<Neighbor>();

  constructor(private readonly iface: OspfInterface<Content>) {}

  /** If the type is not set, a LAN's routers may elect us, and so tell us what it is. */
  get ballot(): Ballot {
    const { config, priority } = this.iface;
    return { priority: config.networkType ? 0 : priority, designatedRouter: NO_ROUTER, backup: NO_ROUTER };
  }

  get delay(): string | undefined {
    const waiting = [...this.iface.adjacencies].find((neighbor) => this.isPatientWith(neighbor));
    return waiting && `${waiting.id} may be waiting to elect a designated router`;
  }

  /** It has no timer, and no election. */
  start(): void {}
  stop(): void {}
  reconsider(): void {}

  farEnd(): string {
    return this.iface.name;
  }

  /** §8.1: every packet goes to AllSPFRouters. */
  destination(): string {
    return this.iface.process.version.packets.allSpfRouters;
  }

  becomesAdjacent(): boolean {
    return true;
  }

  /** If we follow our neighbour, it may be on a LAN and in state Waiting, in which it describes no database (§9.1). */
  isPatientWith({ state, ballot, mtu, age }: Neighbor): boolean {
    const { networkType, holdTime } = this.iface.config;
    const mayWait = mtu === undefined && ballot.priority > 0 && !elects(ballot) && age < holdTime * SECOND;
    return networkType === undefined && state === 'exstart' && mayWait;
  }

  admit({ routerId }: LanMember): void {
    for (const other of this.iface.adjacencies) {
      if (other.id === routerId) continue;
      // A router that changes its id says goodbye under the old one.
      if (other.state === 'init' && !other.restarting) other.reset('another router took its place');
      else reject('not-point-to-point', `a second neighbor, ${routerId}, beside ${other.id}`);
    }
  }

  /** One that elects becomes full, but advertises a LAN where we advertise a link to it, so the two never meet. */
  heard(neighbor: Neighbor): void {
    const { iface, electing } = this;
    const isElecting = elects(neighbor.ballot);
    if (isElecting && !iface.works) {
      const advice = iface.config.networkType
        ? 'make its end point-to-point, or ours broadcast'
        : 'make its end point-to-point, or give both ends addresses in one subnet';
      const message = `network type mismatch: ${neighbor.id} elects a designated router, as on a broadcast network; ${advice}`;
      iface.diagnosis.noteMismatch(message);
    } else if (electing.has(neighbor)) iface.diagnosis.forgetMismatch();
    if (isElecting) electing.add(neighbor);
    else electing.delete(neighbor);
  }

  moved(neighbor: Neighbor): void {
    if (neighbor.up && !this.electing.has(neighbor)) this.iface.diagnosis.forgetMismatch();
  }

  flood({ key }: Lsa, lacking: readonly Neighbor[]): void {
    for (const { queue } of lacking) queue.add(key);
  }

  acknowledge(lsa: Buffer, from: Neighbor, arrival: OspfArrival): void {
    if (arrival === 'newer') from.acknowledgements.add(lsa);
  }

  links(): AdvertisedLinks {
    return this.iface.established.map((neighbor) => [this.farEnd(), neighbor.link(this.iface.config.cost)]);
  }
}
