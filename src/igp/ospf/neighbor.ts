/** The neighbour state machine (RFC 2328 §10.3), and the lists of what we ask of a neighbour and owe it. */
import { chunks, join, u32 } from '../../common/bytes.js';
import { Countdown, SECOND } from '../countdown.js';
import { FloodQueue } from '../flood-queue.js';
import type { NeighborStatus } from '../interface.js';
import type { Area } from './area.js';
import { Exchange } from './exchange.js';
import type { OspfInterface } from './interface.js';
import { compareLsas, keyOf, LSA_HEADER_LENGTH, type Lsa, type LsaHeader, type LsaName } from './lsa.js';
import { isOpaque, LS_TYPE } from './v2/codes.js';
import { OPTION, requestBytes, type Description } from './v2/packet.js';

/** On a point-to-point link there is always an adjacency, so 2-Way is passed at once. */
export type NeighborState = 'down' | 'init' | 'exstart' | 'exchange' | 'loading' | 'full';

const ACKNOWLEDGEMENT_DELAY = SECOND / 50;
const REQUEST_LENGTH = 12;
const COUNT_LENGTH = 4;

export class Neighbor implements NeighborStatus {
  state: NeighborState = 'down';
  addresses: readonly string[] = [];
  /** The last cryptographic sequence number that it used. */
  cryptographicSequence = 0;
  events = 0;
  /** From its last hello and its last database description. */
  elects = false;
  mtu: number | undefined;
  /** The link state retransmission list. */
  readonly queue: FloodQueue;
  /**
   * What it has under our id, with the LSA if that has arrived. Until it is full we do not know whose that is, and keep
   * our own LSAs from it, since they could replace another router's.
   */
  private readonly shown = new Map<string, { readonly header: LsaHeader; readonly bytes?: Buffer }>();
  private exchange: Exchange | undefined;
  private abandoned: { readonly proposal: number; readonly time: number } | undefined;
  /** The link state request list, and the part of it that has been asked for. */
  private readonly requests = new Map<string, LsaHeader>();
  private readonly asked = new Set<string>();
  private readonly asking: Countdown;
  private readonly acknowledgements: Buffer[] = [];
  private readonly acknowledging: Countdown;

  constructor(
    readonly iface: OspfInterface,
    private readonly area: Area,
    readonly id: string,
  ) {
    this.queue = new FloodQueue(
      area.clock,
      () => ({ gap: 0, retransmit: iface.config.retransmitInterval * SECOND }),
      (keys) => this.sendUpdates(keys.flatMap((key) => area.database.get(key) ?? [])),
    );
    this.asking = new Countdown(area.clock, () => this.ask());
    this.acknowledging = new Countdown(area.clock, () => this.sendAcknowledgements());
  }

  get floods(): boolean {
    return this.state === 'exchange' || this.state === 'loading' || this.state === 'full';
  }

  move(state: NeighborState, reason: string): void {
    const wasFull = this.state === 'full';
    this.state = state;
    this.events++;
    if (!this.floods) this.clear();
    this.iface.neighborMoved(this, wasFull, reason);
    if (state === 'full') this.endVetting();
  }

  /** The events 2-WayReceived, SeqNumberMismatch and BadLSReq. */
  restart(reason: string): void {
    const sequence = this.exchange ? this.exchange.sequence + 1 : this.area.clock.wallTime();
    this.move('exstart', reason);
    this.exchange = new Exchange(this, this.area, sequence >>> 0);
  }

  /**
   * Whether a proposal may be a late copy of the one whose exchange we have just abandoned. The master would take a
   * second answer to it for a duplicate of the first, and never ask for the LSAs that only the second describes.
   */
  isStale(proposal: number): boolean {
    const since = this.area.clock.now() - this.iface.config.retransmitInterval * SECOND;
    return this.abandoned?.proposal === proposal && this.abandoned.time > since;
  }

  receiveDescription(description: Description): void {
    if (this.state === 'init') this.restart('it hears us');
    this.exchange?.receive(description);
  }

  /** RFC 2328 §10.7. */
  receiveRequests(names: readonly LsaName[]): void {
    const lsas = names.map((name) => this.area.database.get(keyOf(name, this.iface.name)));
    if (lsas.every((lsa) => lsa !== undefined)) this.sendUpdates(lsas);
    else this.restart('it asked for an LSA that we do not have');
  }

  /** RFC 2328 §13.7. */
  receiveAcknowledgements(headers: readonly LsaHeader[]): void {
    for (const header of headers) {
      const stored = this.area.database.get(keyOf(header, this.iface.name));
      if (stored && compareLsas(header, stored.headerAt(this.area.clock.now())) === 0) this.queue.remove(stored.key);
    }
  }

  /** Notes which of the LSAs that it has described we need. */
  consider(headers: readonly LsaHeader[]): void {
    const { capacity } = this.iface;
    for (const header of headers) {
      const key = keyOf(header, this.iface.name);
      const stored = this.area.database.get(key)?.headerAt(this.area.clock.now());
      const order = stored && compareLsas(header, stored);
      // Even an older router-LSA with our id may be another router's, which only the LSA itself can tell.
      const isWanted = this.area.own.isRouterLsa(header) ? order !== 0 : order !== undefined && order > 0;
      // One more than the database holds is enough to find out that it is full.
      if (stored ? isWanted : this.requests.size <= capacity) this.requests.set(key, header);
      if (stored && this.withholds(header)) this.shown.set(key, this.shown.get(key) ?? { header });
    }
    if (this.asked.size === 0) this.asking.within(0);
  }

  /** The event ExchangeDone. */
  load(): void {
    this.move(this.requests.size > 0 ? 'loading' : 'full', 'the databases are described');
  }

  awaits(key: string): boolean {
    return this.requests.has(key);
  }

  forget(key: string): void {
    if (!this.requests.delete(key)) return;
    if (this.asked.delete(key) && this.asked.size === 0) this.asking.within(0);
    if (this.requests.size === 0 && this.state === 'loading') this.move('full', 'every LSA has arrived');
  }

  /** Whether we keep an LSA from it, and leave alone what it has under that name. */
  withholds(name: LsaName): boolean {
    return this.area.own.hasOurId(name) && !(this.state === 'full' && this.area.own.sure);
  }

  /** Keeps an LSA that is withheld for when it is full. */
  setAside(key: string, header: LsaHeader, bytes: Buffer): void {
    const hasRoom = this.shown.has(key) || this.shown.size < this.iface.capacity;
    if (this.state !== 'full' && hasRoom) this.shown.set(key, { header, bytes: Buffer.from(bytes) });
    this.acknowledge(bytes);
    this.forget(key);
  }

  /** RFC 5250 §3.1: an opaque LSA goes only to those that know the kind, and within its scope. */
  takes({ header, link }: Lsa): boolean {
    if (this.withholds(header)) return false;
    if (!isOpaque(header.type)) return true;
    return (
      (this.exchange!.options & OPTION.O) !== 0 && (header.type !== LS_TYPE.linkOpaque || link === this.iface.name)
    );
  }

  /** RFC 2328 §13.3, step 1. */
  flood(lsa: Lsa, isSender: boolean): void {
    this.queue.remove(lsa.key);
    if (this.withholds(lsa.header)) return;
    const described = this.requests.get(lsa.key);
    const order = described ? compareLsas(lsa.header, described) : 1;
    if (order >= 0) this.forget(lsa.key);
    if (order > 0 && !isSender && this.takes(lsa)) this.queue.add(lsa.key);
  }

  acknowledge(lsa: Buffer): void {
    this.acknowledgements.push(Buffer.from(lsa.subarray(0, LSA_HEADER_LENGTH)));
    this.acknowledging.within(ACKNOWLEDGEMENT_DELAY);
  }

  /** An LSA that is larger than the MTU goes alone, for IP to fragment. */
  sendUpdates(lsas: readonly Lsa[]): void {
    const now = this.area.clock.now();
    const batch: Buffer[] = [];
    let length = COUNT_LENGTH;
    const send = (): void => {
      if (batch.length > 0) this.iface.send('link-state-update', join(u32(batch.length), ...batch.splice(0)));
      length = COUNT_LENGTH;
    };
    for (const lsa of lsas.filter(({ header }) => !this.withholds(header))) {
      if (length + lsa.bytes.length > this.iface.room) send();
      batch.push(lsa.bytesAt(now + this.iface.config.transmitDelay * SECOND));
      length += lsa.bytes.length;
      lsa.lastSent = now;
    }
    send();
  }

  private endVetting(): void {
    const { area } = this;
    const shown = new Map(this.shown);
    this.shown.clear();
    if (!area.own.sure) return;
    for (const lsa of area.own.stored()) {
      const theirs = shown.get(lsa.key)?.header;
      const isNews = !theirs || compareLsas(lsa.headerAt(area.clock.now()), theirs) > 0;
      if (isNews && this.takes(lsa)) this.queue.add(lsa.key);
    }
    for (const { bytes } of shown.values()) if (bytes) area.takeOver(this, bytes);
  }

  /** RFC 2328 §10.9: one packet of requests is outstanding at a time. */
  private ask(): void {
    const names = [];
    this.asked.clear();
    for (const [key, header] of this.requests) {
      if ((names.length + 1) * REQUEST_LENGTH > this.iface.room) break;
      this.asked.add(key);
      names.push(requestBytes(header));
    }
    if (names.length === 0) return;
    this.iface.send('link-state-request', join(...names));
    this.asking.start(this.iface.config.retransmitInterval * SECOND);
  }

  private sendAcknowledgements(): void {
    for (const headers of chunks(this.acknowledgements.splice(0), Math.floor(this.iface.room / LSA_HEADER_LENGTH))) {
      this.iface.send('link-state-ack', join(...headers));
    }
  }

  private clear(): void {
    const proposal = this.exchange?.proposal;
    if (proposal !== undefined) this.abandoned = { proposal, time: this.area.clock.now() };
    this.exchange?.close();
    this.exchange = undefined;
    this.queue.clear();
    this.shown.clear();
    this.requests.clear();
    this.asked.clear();
    this.acknowledgements.length = 0;
    this.asking.cancel();
    this.acknowledging.cancel();
  }
}
