/**
 * What one level owes the neighbours on one circuit: LSPs, acknowledgements and summaries. ISO 10589 §7.3.15 keeps
 * these for each circuit, however many adjacencies it has.
 */
import { Countdown, SECOND } from '../countdown.js';
import { FloodQueue } from '../flood-queue.js';
import { Backlog } from './backlog.js';
import type { IsisInterface } from './interface.js';
import type { Lsp } from './lsp.js';
import type { LspStore, OwnLsps } from './own-lsps.js';
import { compareLsps, type LspSummary } from './pdu.js';
import { encodeCsnps, encodeEmptyCsnp, encodePsnps, type SnpSender } from './snp.js';

/** Long enough to gather a burst into one PDU, and far below any retransmission interval. */
const PSNP_DELAY = SECOND / 50;
/** The neighbour ignores us until the hello that completes the handshake has reached it. */
const FIRST_CSNP_DELAY = SECOND / 25;
/** How long a neighbour has to show an LSP with our id: unasked, and once it has said that it has one. */
const VETTING_TIME = { usual: 2 * SECOND, asked: SECOND, longest: 30 * SECOND };
/** A restarting neighbour repeats its request, and each answer walks the database. */
const RESYNCHRONIZATION_GAP = SECOND;

interface FloodedLevel extends LspStore {
  readonly own: OwnLsps;
}

export class CircuitFlooding {
  /** The SRM flags. */
  readonly queue: FloodQueue;
  /** The SSN flags, with what to say. */
  private readonly mentions = new Map<string, LspSummary>();
  private readonly psnp: Countdown;
  private readonly csnp: Countdown;
  private described = false;
  /**
   * What the neighbour has shown us under our id, until we know whose that is. Meanwhile we keep our own LSPs from it,
   * since they could replace another router's. Left out of our summaries, they also make it send what it has.
   */
  private shown: Map<string, LspSummary> | undefined = new Map();
  private readonly vetting: Countdown;
  /** On a LAN, until we first have all that the DIS has. */
  private backlog: Backlog | undefined;
  private readonly resynchronization: Countdown;
  private lastResynchronization = -Infinity;

  constructor(
    private readonly level: FloodedLevel,
    readonly iface: IsisInterface,
  ) {
    const { clock } = level;
    this.queue = new FloodQueue(
      clock,
      () => ({ gap: iface.config.lspPacing * 1000, retransmit: iface.config.retransmitInterval * SECOND }),
      (keys) => keys.forEach((key) => this.sendLsp(key)),
    );
    this.psnp = new Countdown(clock, () => this.sendPsnps());
    this.csnp = new Countdown(clock, () => this.sendCsnps());
    this.csnp.start(FIRST_CSNP_DELAY);
    this.vetting = new Countdown(clock, () => this.endVetting());
    this.resynchronization = new Countdown(clock, () => this.sendEverything());
    if (iface.network.isLan) this.backlog = new Backlog();
    else this.vetting.start(VETTING_TIME.usual);
  }

  get busy(): boolean {
    return !this.described || !this.vetted || !this.synchronized || this.queue.size > 0 || this.mentions.size > 0;
  }

  get vetted(): boolean {
    return this.shown === undefined;
  }

  get synchronized(): boolean {
    return this.backlog === undefined;
  }

  /** A LAN has a new DIS. Nobody describes the database to a newcomer there, so we ask for what it has under our id. */
  disChanged(): void {
    const { iface, level } = this;
    this.describeSoon();
    if (this.vetted || this.vetting.due < Infinity) return;
    this.vetting.start(VETTING_TIME.asked);
    if (!iface.network.sendsCsnps(level.number))
      this.mention({ key: level.own.firstKey, sequence: 0, lifetime: 0, checksum: 0 });
  }

  describeSoon(): void {
    this.csnp.within(FIRST_CSNP_DELAY);
  }

  /** RFC 8706 §3.2.1 c. */
  resynchronize(): void {
    this.resynchronization.within(this.lastResynchronization + RESYNCHRONIZATION_GAP - this.level.clock.now());
  }

  /** Takes a complete sequence number PDU, after what it lists has been asked for. */
  noteSummaries(range: readonly [string, string]): void {
    this.backlog?.describe(
      range,
      [...this.mentions.keys()].filter((key) => !this.level.own.isOurs(key)),
    );
    if (this.backlog?.isDone) this.endBacklog();
  }

  /** Whether we keep an LSP off the circuit, and leave alone what is there under that id. */
  withholds(key: string): boolean {
    const { own } = this.level;
    return own.isOurs(key) && !(this.vetted && own.sure);
  }

  /** Keeps a copy that is withheld for when the vetting is over. */
  setAside(copy: LspSummary): void {
    if (this.shown?.has(copy.key) === false && copy.key === this.level.own.firstKey)
      this.vetting.start(VETTING_TIME.longest);
    this.shown?.set(copy.key, copy);
  }

  endVetting(): void {
    const { shown, level } = this;
    this.shown = undefined;
    this.vetting.cancel();
    // As DIS, we have by now given the others the time to send what our CSNP lacked.
    if (this.backlog && this.iface.network.sendsCsnps(level.number)) this.endBacklog();
    if (!shown || !level.own.sure) return;
    for (const { key } of level.database.startingWith(level.config.systemId)) {
      const copy = shown.get(key);
      const isKnown = copy && compareLsps(copy, level.database.get(key)!.summary(level.clock.now())) >= 0;
      if (!isKnown) this.offer(key);
    }
    for (const copy of shown.values()) level.own.contest(copy, this);
  }

  flood(key: string): void {
    this.noteArrival(key);
    if (this.withholds(key)) return;
    this.mentions.delete(key);
    this.queue.add(key);
  }

  /** The neighbour has an older copy than ours, or none. */
  offer(key: string): void {
    if (this.withholds(key)) return;
    this.mentions.delete(key);
    this.queue.ensure(key);
  }

  /** The LSP has arrived on this circuit, so we need not send it there. */
  acknowledge(summary: LspSummary): void {
    if (this.iface.network.acknowledges) return this.mention(summary);
    this.queue.remove(summary.key);
    this.mentions.delete(summary.key);
    this.noteArrival(summary.key);
  }

  /** Acknowledges an LSP or, with the summary of an older copy, asks for it. */
  mention(summary: LspSummary): void {
    this.queue.remove(summary.key);
    this.mentions.set(summary.key, summary);
    this.psnp.within(PSNP_DELAY);
  }

  transmit(lsp: Lsp): void {
    if (this.withholds(lsp.key)) return;
    this.iface.send('lsp', this.level.number, lsp.bytesAt(this.level.clock.now()));
  }

  close(): void {
    this.queue.clear();
    this.psnp.cancel();
    this.csnp.cancel();
    this.vetting.cancel();
    this.resynchronization.cancel();
  }

  private noteArrival(key: string): void {
    this.backlog?.receive(key);
    if (this.backlog?.isDone) this.endBacklog();
  }

  private endBacklog(): void {
    if (!this.backlog) return;
    this.backlog = undefined;
    this.iface.diagnose();
  }

  private sendEverything(): void {
    this.lastResynchronization = this.level.clock.now();
    this.describe();
    for (const { key } of this.level.database.all()) this.flood(key);
  }

  private sendLsp(key: string): void {
    const lsp = this.withholds(key) ? undefined : this.level.database.get(key);
    const fits = lsp !== undefined && lsp.bytes.length <= this.iface.longestPdu;
    if (!fits || !this.iface.network.acknowledges) this.queue.remove(key);
    if (fits) this.transmit(lsp);
    else if (lsp) this.level.report('lsp-too-large', lsp, this.iface);
  }

  private sendPsnps(): void {
    const sender = this.sender();
    const pdus = sender ? encodePsnps(sender, [...this.mentions.values()]) : [];
    this.mentions.clear();
    for (const pdu of pdus) this.iface.send('psnp', this.level.number, pdu);
  }

  private sendCsnps(): void {
    this.described = true;
    this.csnp.start(this.iface.config.csnpInterval * SECOND);
    if (!this.iface.network.sendsCsnps(this.level.number)) return;
    this.describe();
    if (this.vetted) this.endBacklog();
  }

  private describe(): void {
    const [sender, now] = [this.sender(), this.level.clock.now()];
    const { firstKey } = this.level.own;
    // So that a copy under our id comes first, and not somewhere in the whole database.
    if (sender && !this.vetted && this.iface.network.isLan)
      this.iface.send('csnp', sender.level, encodeEmptyCsnp(sender, firstKey));
    const summaries = this.level.database
      .all()
      .filter(({ key }) => !this.withholds(key))
      .map((lsp) => lsp.summary(now));
    for (const pdu of sender ? encodeCsnps(sender, summaries) : []) this.iface.send('csnp', this.level.number, pdu);
  }

  private sender(): SnpSender | undefined {
    const [{ number: level, signer }, systemId] = [this.level, this.iface.process.id];
    return signer && { level, systemId, key: signer.key, longestPdu: this.iface.usualPdu };
  }
}
