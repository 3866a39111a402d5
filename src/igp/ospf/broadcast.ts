/** A broadcast network: the interface's state machine (RFC 2328 §9.3), and who becomes adjacent to whom (§10.4). */
import { Countdown, SECOND } from '../countdown.js';
import type { AdvertisedLinks } from '../network-type.js';
import { reject, Rejection } from '../rejection.js';
import { elect, officeOf, type Elected, type Office } from './election.js';
import type { OspfInterface } from './interface.js';
import { LanFlooding } from './lan-flooding.js';
import type { Lsa, LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { Election, NetworkState, OspfArrival, OspfNetworkType } from './network-type.js';
import { HELLO_LENGTH, NO_ROUTER, type Ballot, type OspfHello } from './packet.js';
import type { LanMember, TransitNetwork } from './version.js';

/** A neighbour, or our interface. */
interface LanRouter {
  readonly member: LanMember;
}

const NOBODY_ELIGIBLE = 'no router can be the designated router, as all have priority 0; give one a priority';
const NO_ADDRESS = 'a broadcast interface needs an IPv4 address; give it one, or make it point-to-point';

export class OspfBroadcast<Content extends LsaFaults> implements OspfNetworkType {
  readonly isLan = true;
  readonly exStartAdvice = 'it may take another router for the designated router';
  /** Runs even if we cannot be elected: until it ends, a router that can may not have been heard. */
  private readonly wait: Countdown;
  private elected: Elected<LanRouter> = {};
  private phase: 'down' | 'waiting' | 'electing' = 'down';
  /** The neighbours that hear us, each with its ballot as the last election took it. */
  private readonly voters = new Map<Neighbor, Ballot>();
  private readonly flooding: LanFlooding<Content>;

  constructor(private readonly iface: OspfInterface<Content>) {
    this.wait = new Countdown(iface.environment.clock, () => this.endWait());
    this.flooding = new LanFlooding(iface, this);
  }

  get state(): NetworkState {
    if (this.phase !== 'electing' && this.iface.priority > 0) return 'waiting';
    return this.officeOf() ?? 'dr-other';
  }

  get election(): Election {
    const named = (name: string): LanMember | undefined =>
      [this.iface, ...this.iface.adjacencies].find((router) => this.nameOf(router) === name)?.member;
    return {
      elected: { dr: this.elected.dr?.member, bdr: this.elected.bdr?.member },
      waitTime: this.phase === 'waiting' ? this.wait.secondsLeft : undefined,
      viewOf: ({ ballot }) => ({ dr: named(ballot.designatedRouter), bdr: named(ballot.backup) }),
    };
  }

  get ballot(): Ballot {
    const [designatedRouter, backup] = [this.nameOf(this.elected.dr), this.nameOf(this.elected.bdr)];
    const { priority } = this.iface;
    return { priority, designatedRouter: designatedRouter ?? NO_ROUTER, backup: backup ?? NO_ROUTER };
  }

  get transit(): TransitNetwork | undefined {
    const [{ dr }, { established, process }] = [this.elected, this.iface];
    if (dr !== this.iface) return established.some((each) => each === dr) ? { designated: dr!.member } : undefined;
    if (established.length === 0) return undefined;
    return { designated: dr.member, attached: [process.id, ...established.map(({ id }) => id).sort()] };
  }

  get advertisesSubnet(): boolean {
    return this.transit === undefined;
  }

  get obstacle(): string | undefined {
    return this.nameOf(this.iface) === undefined ? NO_ADDRESS : undefined;
  }

  get delay(): string | undefined {
    if (this.voters.size === 0) return undefined;
    return this.isHopeless ? NOBODY_ELIGIBLE : 'the election of the designated router is under way';
  }

  /** Of a neighbour in state 2-Way, only the database tells whether it has joined. */
  get symptom(): string | undefined {
    const { works, environment, area } = this.iface;
    const isLeftOut = ({ id, state, restarting }: Neighbor): boolean =>
      state === '2-way' && !restarting && !environment.routers.reaches(area.id, id);
    const leftOut = works ? [...this.voters.keys()].find(isLeftOut) : undefined;
    return (
      leftOut && `${leftOut.id} is on the LAN, but no path leads to it; it may not be adjacent to the designated router`
    );
  }

  /** The event InterfaceUp. */
  start(): void {
    this.phase = this.iface.priority > 0 ? 'waiting' : 'electing';
    this.wait.start(this.iface.config.holdTime * SECOND);
    for (const neighbor of this.iface.adjacencies) this.moved(neighbor);
  }

  /** The event InterfaceDown. */
  stop(): void {
    [this.phase, this.elected] = ['down', {}];
    this.wait.cancel();
    this.voters.clear();
    this.flooding.clear();
  }

  reconsider(): void {
    if (this.iface.priority === 0) this.endWait();
    else this.elect();
  }

  officeOf(router: LanRouter = this.iface): Office | undefined {
    return officeOf(this.elected, router);
  }

  farEnd(neighborId: string): string {
    return `${this.iface.name} ${neighborId}`;
  }

  destination(neighbor?: Neighbor): string {
    return neighbor?.source ?? this.iface.process.version.packets.allSpfRouters;
  }

  becomesAdjacent(neighbor: Neighbor): boolean {
    return (this.officeOf() ?? this.officeOf(neighbor)) !== undefined;
  }

  /** One that has yet to elect takes no part in an exchange of databases. */
  isPatientWith({ state, ballot }: Neighbor): boolean {
    return state === '2-way' || (state === 'exstart' && ballot.designatedRouter === NO_ROUTER && ballot.priority > 0);
  }

  admit(sender: LanMember, hello: OspfHello): void {
    const { iface, obstacle } = this;
    const { lans } = iface.process.version;
    if (obstacle !== undefined) reject('mask-mismatch', obstacle);
    const mismatch = lans.subnetMismatch(hello, sender, iface);
    if (mismatch !== undefined) reject('mask-mismatch', `${sender.routerId} ${mismatch}`);
    const name = lans.nameOf(sender);
    if (name === this.nameOf(iface)) reject('duplicate-id', `duplicate address: ${sender.routerId} has ours, ${name}`);
    for (const other of iface.adjacencies) {
      const [sameId, sameName] = [other.id === sender.routerId, this.nameOf(other) === name];
      if (sameId && sameName) this.checkSource(other, sender);
      if (sameId === sameName) continue;
      // A router that changes its id or its address may say goodbye under the old one.
      if (other.state === 'init' && !other.restarting) other.reset('another router took its place');
      else if (sameId) this.rejectTwin(other, sender, this.nameOf(other));
      else reject('duplicate-id', `duplicate address: ${sender.routerId} and ${other.id} both have ${name}`);
    }
    this.makeRoom(sender, hello);
  }

  heard(neighbor: Neighbor): void {
    const { diagnosis } = this.iface;
    const { ballot, source, id } = neighbor;
    if (source !== undefined && neighbor.isPointToPoint) {
      const message = `network type mismatch: ${id} is point-to-point, as it exchanges databases and elects no designated router`;
      diagnosis.noteDropFrom(source, new Rejection('network-type-mismatch', message));
    } else if (source !== undefined) diagnosis.misfits.forget(source, neighbor.floods ? [] : ['mtu-mismatch']);
    const before = this.voters.get(neighbor);
    if (!before) return;
    this.voters.set(neighbor, ballot);
    if (this.phase === 'waiting' && this.showsElection(neighbor)) this.endWait();
    else if (before.priority !== ballot.priority || this.claimOf(neighbor, before) !== this.claimOf(neighbor, ballot)) {
      this.elect();
    }
    if (this.isHopeless) diagnosis.noteMismatch(NOBODY_ELIGIBLE);
  }

  /** The event NeighborChange, if it has begun or ceased to hear us. */
  moved(neighbor: Neighbor): void {
    const votes = neighbor.isNextHop && this.nameOf(neighbor) !== undefined;
    if (this.phase === 'down' || votes === this.voters.has(neighbor)) return;
    if (votes) this.voters.set(neighbor, neighbor.ballot);
    else this.voters.delete(neighbor);
    this.iface.process.changed();
    this.elect();
  }

  flood(lsa: Lsa, lacking: readonly Neighbor[], from: Neighbor | undefined): void {
    this.flooding.flood(lsa, lacking, from);
  }

  acknowledge(lsa: Buffer, from: Neighbor, arrival: OspfArrival): void {
    this.flooding.acknowledge(lsa, from, arrival);
  }

  links(): AdvertisedLinks {
    const { transit, iface } = this;
    if (!transit) return [];
    const { cost, adjacencySids } = iface.config;
    const nextHops = Array.from(this.voters.keys(), (neighbor) => neighbor.link(cost));
    const ids = new Set<string | undefined>(nextHops.map(({ to }) => to));
    const link = {
      ...iface.established[0]!.link(cost),
      to: iface.process.version.lans.idOf(transit.designated),
      remoteAddress: undefined,
      adjacencySids: adjacencySids.filter(({ lanNeighbor }) => ids.has(lanNeighbor)),
      lanAddresses: Object.fromEntries(nextHops.flatMap(({ to, remoteAddress: at }) => (at ? [[to, at]] : []))),
    };
    return [[iface.name, link]];
  }

  private get hasNoCandidate(): boolean {
    return this.phase === 'electing' && this.voters.size > 0 && !this.elected.dr;
  }

  private get isHopeless(): boolean {
    return this.hasNoCandidate && this.wait.due === Infinity;
  }

  /** Where a router goes by its id alone, it may move to another address. One that still speaks from the old has not. */
  private checkSource(other: Neighbor, sender: LanMember): void {
    const { source, state, restarting, silence } = other;
    const isThere = state !== 'init' && !restarting && silence < (this.iface.config.holdTime * SECOND) / 2;
    if (isThere && sender.address !== source) this.rejectTwin(other, sender, source);
  }

  private rejectTwin({ id, silence }: Neighbor, sender: LanMember, address: string | undefined): never {
    const { process, config } = this.iface;
    const claimants = [address, sender.address].flatMap((each) => each ?? []).sort();
    process.rivalry.hearTwin({ scope: config.areaId, id, claimants }, silence, config.holdTime);
    reject('duplicate-id', `duplicate router id: ${address} has ${id} too`);
  }

  /** Senders can be made up at will, so those that do not hear us give way to one that does. */
  private makeRoom({ routerId }: LanMember, hello: OspfHello): void {
    const { adjacencies, config, process } = this.iface;
    const room = process.version.packets.room(config.mtu, config.keys !== undefined);
    const most = Math.floor((room - HELLO_LENGTH.fixed) / HELLO_LENGTH.neighbor);
    if (adjacencies.size < most || [...adjacencies].some(({ id }) => id === routerId)) return;
    const deaf = hello.neighbors.includes(process.id) && [...adjacencies].find(({ isNextHop }) => !isNextHop);
    if (deaf) deaf.reset('a router that hears us took its place');
    else reject('too-many-neighbors', `more routers than the ${most} that our hello has room for`);
  }

  private nameOf(router: LanRouter | undefined): string | undefined {
    return router && this.iface.process.version.lans.nameOf(router.member);
  }

  private claimOf(neighbor: Neighbor, { designatedRouter, backup }: Ballot): Office | undefined {
    return officeOf<string | undefined>({ dr: designatedRouter, bdr: backup }, this.nameOf(neighbor));
  }

  /** The event BackupSeen. */
  private showsElection(neighbor: Neighbor): boolean {
    const { priority, designatedRouter, backup } = neighbor.ballot;
    const [theirs, ours] = [this.nameOf(neighbor), this.nameOf(this.iface)];
    if (backup === theirs || (designatedRouter === theirs && backup === NO_ROUTER)) return true;
    // Beyond §9.2: it has waited too, has found nobody in office, and now waits for us.
    return priority > 0 && designatedRouter === ours && backup === ours;
  }

  private endWait(): void {
    if (this.phase === 'waiting') this.phase = 'electing';
    this.elect();
  }

  private elect(): void {
    if (this.phase !== 'electing') return;
    const { iface, elected: before } = this;
    const self = { router: iface, routerId: iface.process.id, priority: iface.priority, claim: this.officeOf() };
    const others = Array.from(this.voters.keys(), (router) => {
      const { id: routerId, ballot, restarting } = router;
      const claim = this.claimOf(router, ballot);
      const keepsOffice = restarting && claim === 'dr' && router === before.dr;
      return { router, routerId, priority: ballot.priority, claim, keepsOffice };
    });
    const { dr, bdr } = elect<(typeof others)[number] | typeof self>(self, others);
    this.elected = { dr: dr?.router, bdr: bdr?.router };
    if (!this.hasNoCandidate) iface.diagnosis.forgetMismatch();
    iface.reportState();
    if (dr?.router === before.dr && bdr?.router === before.bdr) return;
    iface.environment.report({ type: 'election', iface, designated: dr?.routerId, backup: bdr?.routerId });
    iface.process.changed();
    // Before a database description, which a router ignores from one that it does not yet take for elected.
    iface.sendHello();
    for (const neighbor of this.voters.keys()) neighbor.review();
  }
}
