/** The neighbour state machine (RFC 2328 §10.3), with what we ask of a neighbour and what we owe it. */
import type { Family } from '../../common/address.js';
import { Adjacency } from '../adjacency.js';
import { SECOND } from '../countdown.js';
import { FloodQueue } from '../flood-queue.js';
import type { NetworkType } from '../network-type.js';
import { Exchange, type ExchangeInterface, type NeighborState } from './exchange.js';
import { compareLsas, type Lsa, type LsaHeader, type LsaName } from './lsa.js';
import { elects, NO_ROUTER, type Ballot, type Description, type PacketKind } from './packet.js';
import { RequestList } from './requests.js';
import { Acknowledgements, sendUpdates } from './updates.js';
import type { LanMember } from './version.js';
import { Vetting, type VettingInterface } from './vetting.js';

/** What the network type decides for a neighbour. */
export interface NeighborRules extends NetworkType {
  /** What to tell an operator whose neighbour stays in ExStart. */
  readonly exStartAdvice: string;
  /** §10.4. If not, it stays in state 2-Way. */
  becomesAdjacent(neighbor: Neighbor): boolean;
  /** Whether it is no symptom that the neighbour is not adjacent. */
  isPatientWith(neighbor: Neighbor): boolean;
  /** §8.1: where a packet for one neighbour goes, or one for all. */
  destination(neighbor?: Neighbor): string;
}

export interface NeighborInterface extends ExchangeInterface, VettingInterface {
  readonly network: NeighborRules;
  readonly restartHelper: { abandon(neighbor: Neighbor, cause: string): void };
  /** Of the version's family. */
  readonly isNumbered: boolean;
  linkLsasOf(routerId: string): Lsa[];
  send(kind: PacketKind, body: Buffer, to: Neighbor): void;
  neighborMoved(neighbor: Neighbor, wasFull: boolean, reason: string): void;
  /** §13.4, for an LSA with our id that was set aside, and has been acknowledged. */
  takeOver(from: Neighbor, bytes: Buffer): void;
}

export class Neighbor extends Adjacency<NeighborInterface> {
  state: NeighborState = 'down';
  /** The last cryptographic sequence number that it used for each kind of packet. */
  readonly sequences = new Map<PacketKind, bigint>();
  /** From its hellos, in version 3 (RFC 5340 §4.1.3). */
  interfaceId = 0;
  /** Of its hellos. On a LAN, packets for it alone go there. */
  source: string | undefined;
  /** From its last hello, or from the last before its graceful restart. */
  ballot: Ballot = { priority: 0, designatedRouter: NO_ROUTER, backup: NO_ROUTER };
  /** It has exchanged LSAs while its hellos elect nobody, as no router on a LAN does for long. */
  exchangesUnelected = false;
  /** Its next hello has borne that out. */
  isPointToPoint = false;
  /** While we help it to restart (RFC 3623 §3). */
  grace: { readonly wasFull: boolean; readonly until: number } | undefined;
  events = 0;
  /** From its last database description. */
  mtu: number | undefined;
  /** For OSPF's own packets, if that is another. */
  packetMtu: number | undefined;
  /** The interface has had an address during this adjacency. */
  wasNumbered = false;
  /** The link state retransmission list. */
  readonly queue: FloodQueue;
  readonly requests: RequestList;
  readonly acknowledgements: Acknowledgements;
  readonly vetting: Vetting;
  private readonly firstHello: number;
  private lastHello = -Infinity;
  private exchange: Exchange | undefined;
  private abandoned: { readonly proposal: number; readonly time: number } | undefined;

  constructor(iface: NeighborInterface, id: string) {
    super(iface, id);
    const { clock } = iface.environment;
    this.firstHello = clock.now();
    this.queue = new FloodQueue(
      clock,
      () => ({ gap: 0, retransmit: this.retransmitDelay }),
      (keys) => this.sendUpdates(keys.flatMap((key) => iface.databases.get(key) ?? [])),
    );
    this.requests = new RequestList(clock, iface.process.version.packets, this);
    this.acknowledgements = new Acknowledgements(clock, this);
    this.vetting = new Vetting(iface, this);
  }

  get up(): boolean {
    return this.state === 'full' || this.grace?.wasFull === true;
  }

  override get restarting(): boolean {
    return this.grace !== undefined;
  }

  override get isNextHop(): boolean {
    return this.up || (this.iface.network.isLan && (this.restarting || this.isTwoWay));
  }

  override get symptom(): string | undefined {
    return this.restarting || this.iface.network.isPatientWith(this) ? undefined : super.symptom;
  }

  get member(): LanMember {
    return { routerId: this.id, address: this.source, interfaceId: this.interfaceId };
  }

  /** In state 2-Way or greater. */
  get isTwoWay(): boolean {
    return this.state !== 'down' && this.state !== 'init';
  }

  /** How long we have known it. */
  get age(): number {
    return this.now - this.firstHello;
  }

  /** The time since its last hello. */
  get silence(): number {
    return this.now - this.lastHello;
  }

  /** It has sent no hello for the dead interval, which only a graceful restart survives. */
  get isSilent(): boolean {
    return this.silence >= this.iface.config.holdTime * SECOND;
  }

  get floods(): boolean {
    return this.state === 'exchange' || this.state === 'loading' || this.state === 'full';
  }

  get scopes(): string[] {
    return [this.iface.area.id];
  }

  get room(): number {
    const { config, process } = this.iface;
    // A neighbour with a smaller MTU may have been told to ignore ours.
    const mtu = Math.min(config.mtu, (this.packetMtu ?? this.mtu) || Infinity);
    return process.version.packets.room(mtu, config.keys !== undefined);
  }

  get retransmitDelay(): number {
    return this.iface.config.retransmitInterval * SECOND;
  }

  /** A numbered link that loses its address is gone (§9.2); it does not turn into an unnumbered one. */
  protected get families(): Family[] {
    const { family } = this.iface.process.version;
    // An IPv6 link does not depend on its prefixes (RFC 5340 §2.1).
    return family === 4 && this.wasNumbered && !this.iface.isNumbered ? [] : [family];
  }

  /** On an MPLS-in-UDP link, the source of its packets is what names the far end. */
  protected override get nextHops(): readonly string[] {
    const { iface, id, interfaceId, addresses } = this;
    const { version } = iface.process;
    if (!version.nextHopIn || iface.config.linkLocalAddress === undefined) return addresses;
    return [version.nextHopIn(iface.linkLsasOf(id), interfaceId) ?? []].flat();
  }

  /** A router-LSA of version 3 has no address (RFC 5340 §2.2). */
  protected override get localAddress(): string | undefined {
    return this.iface.process.version.protocol === 'ospf' ? super.localAddress : undefined;
  }

  protected get stall(): string {
    const [{ state, mtu = 0 }, { config, network }] = [this, this.iface];
    if (state === 'init' && this.age < 2 * config.helloInterval * SECOND) return 'has yet to answer our hellos';
    if (state === 'init') return 'does not accept our hellos; compare the keys and the subnets of both ends';
    const stall = 'has not finished the exchange of databases';
    if (mtu > 0 && mtu < config.mtu) return `${stall}; it has MTU ${mtu}, and we have ${config.mtu}`;
    return state === 'exstart' ? `${stall}; ${network.exStartAdvice}` : stall;
  }

  send(kind: PacketKind, body: Buffer): void {
    this.iface.send(kind, body, this);
  }

  move(state: NeighborState, reason: string): void {
    const wasFull = this.up;
    if (state === 'down') this.iface.restartHelper.abandon(this, reason);
    this.state = state;
    if (!this.isTwoWay) this.exchangesUnelected = this.isPointToPoint = false;
    this.events++;
    if (!this.floods) this.clear();
    this.iface.neighborMoved(this, wasFull, reason);
    if (state === 'full' && !wasFull) for (const bytes of this.vetting.end()) this.iface.takeOver(this, bytes);
  }

  reset(reason: string): void {
    this.hold.cancel();
    if (this.state !== 'down') this.move('down', reason);
  }

  /** The event HelloReceived. */
  heard({ priority, designatedRouter, backup }: Ballot): void {
    this.lastHello = this.now;
    this.keepAlive();
    if (this.restarting) return;
    this.ballot = { priority, designatedRouter, backup };
    this.isPointToPoint = this.exchangesUnelected &&= !elects(this.ballot);
  }

  /** Sets the inactivity timer, which does not run out before the grace period. */
  keepAlive(): void {
    const end = Math.max(this.lastHello + this.iface.config.holdTime * SECOND, (this.grace?.until ?? -Infinity) + 1);
    this.holdFor((end - this.now) / SECOND);
  }

  /** The event 2-WayReceived. */
  hearsUs(): void {
    if (this.state !== 'init') return;
    const { network } = this.iface;
    // On a LAN it first takes part in the election.
    if (!network.isLan && network.becomesAdjacent(this)) return this.restart('it hears us');
    this.move('2-way', 'it hears us');
    this.review();
  }

  /** The event AdjOK?. */
  review(): void {
    const isWanted = this.iface.network.becomesAdjacent(this);
    if (!this.isTwoWay || isWanted === (this.state !== '2-way')) return;
    if (isWanted) this.restart('we are to be adjacent');
    else this.move('2-way', 'neither of us is elected');
  }

  /** Starts the exchange of databases, also after the events SeqNumberMismatch and BadLSReq. */
  restart(reason: string): void {
    const sequence = this.exchange ? this.exchange.sequence + 1 : this.iface.environment.clock.wallTime();
    this.move('exstart', reason);
    this.exchange = new Exchange(this.iface, this, sequence >>> 0);
  }

  /**
   * Whether a proposal may be a late copy of the one whose exchange we have just abandoned. The master would take a
   * second answer to it for a duplicate of the first, and never ask for the LSAs that only the second describes.
   */
  isStale(proposal: number): boolean {
    return this.abandoned?.proposal === proposal && this.abandoned.time > this.now - this.retransmitDelay;
  }

  receiveDescription(description: Description): void {
    this.hearsUs();
    this.exchange?.receive(description);
  }

  /** §10.7. */
  receiveRequests(names: readonly LsaName[]): void {
    const lsas = names.map((name) => this.iface.databases.find(name));
    if (lsas.every((lsa) => lsa !== undefined)) this.sendUpdates(lsas);
    else this.restart('it asked for an LSA that we do not have');
  }

  /** §13.7. */
  receiveAcknowledgements(headers: readonly LsaHeader[]): void {
    for (const header of headers) {
      const stored = this.iface.databases.find(header);
      if (stored && compareLsas(header, stored.headerAt(this.now)) === 0) this.queue.remove(stored.key);
    }
  }

  /** Notes which of the LSAs that it has described we need. */
  consider(headers: readonly LsaHeader[]): void {
    const { environment, process, databases } = this.iface;
    const { lsas } = process.version;
    for (const header of headers) {
      const stored = databases.find(header);
      const order = stored && compareLsas(header, stored.headerAt(this.now));
      // Even an older router-LSA with our id may be another router's, which only the LSA itself can tell.
      const isOurs = header.router === process.config.routerId && lsas.isRouterLsa(header);
      // One more than the database holds is enough to find out that it is full.
      const isWanted =
        order === undefined ? this.requests.size <= environment.capacity : order > 0 || (isOurs && order < 0);
      if (isWanted) this.requests.add(lsas.keyOf(header), header);
      if (stored) this.vetting.noteDescribed(stored.key, header);
    }
    this.requests.askSoon();
  }

  /** The event ExchangeDone. */
  load(): void {
    this.move(this.requests.size > 0 ? 'loading' : 'full', 'the databases are described');
  }

  awaits(key: string): boolean {
    return this.requests.get(key) !== undefined;
  }

  forget(key: string): void {
    const wasLast = this.requests.remove(key) && this.requests.size === 0;
    if (wasLast && this.state === 'loading') this.move('full', 'every LSA has arrived');
  }

  takes({ header }: Lsa): boolean {
    const { options } = this.iface.process.version;
    return !this.vetting.withholds(header) && options.understand(this.exchange?.options ?? 0, header.type);
  }

  /** §13.3, step 1: brings its lists in line with an LSA that was just installed, and says whether to send it that. */
  lacks(lsa: Lsa, isSender: boolean): boolean {
    this.queue.remove(lsa.key);
    this.vetting.supersede(lsa.key);
    if (this.vetting.withholds(lsa.header)) return false;
    const described = this.requests.get(lsa.key);
    const order = described ? compareLsas(lsa.header, described) : 1;
    if (order >= 0) this.forget(lsa.key);
    return order > 0 && !isSender && this.takes(lsa);
  }

  /** With an endless `delay`, they arrive with the greatest age. */
  sendUpdates(lsas: readonly Lsa[], delay = this.iface.config.transmitDelay * SECOND): void {
    const { now } = this;
    const arrival = now + delay;
    const sent = lsas.filter(({ header }) => !this.vetting.withholds(header));
    for (const lsa of sent) lsa.lastSent = now;
    const copies = sent.map((lsa) => lsa.bytesAt(arrival));
    sendUpdates(this, copies);
  }

  private get now(): number {
    return this.iface.environment.clock.now();
  }

  private clear(): void {
    const proposal = this.exchange?.proposal;
    if (proposal !== undefined) this.abandoned = { proposal, time: this.now };
    this.exchange?.close();
    this.exchange = undefined;
    for (const list of [this.queue, this.vetting, this.requests, this.acknowledgements]) list.clear();
  }
}
