/** What one level owes one neighbour: LSPs, acknowledgements and summaries (ISO 10589 §7.3.15.3 to §7.3.15.5). */
import { Alarm, SECOND } from '../alarm.js';
import { FloodQueue } from '../flood-queue.js';
import type { IsisCircuit } from './circuit.js';
import type { IsisLevel } from './level.js';
import type { Lsp } from './lsp.js';
import type { LspSummary } from './pdu.js';
import { encodeCsnps, encodePsnps, type SnpSender } from './snp.js';

/** Long enough to gather a burst into one PDU, and far below any retransmission interval. */
const PSNP_DELAY = SECOND / 50;
/** The neighbour ignores us until the hello that completes the handshake has reached it. */
const FIRST_CSNP_DELAY = SECOND / 25;

export class Peer {
  /** The SRM flags. */
  readonly queue: FloodQueue;
  /** The SSN flags, with what to say. */
  private readonly mentions = new Map<string, LspSummary>();
  private readonly psnp: Alarm;
  private readonly csnp: Alarm;
  private described = false;

  constructor(
    private readonly level: IsisLevel,
    readonly circuit: IsisCircuit,
  ) {
    const { clock } = level;
    this.queue = new FloodQueue(
      clock,
      () => ({ gap: circuit.config.lspPacing * 1000, retransmit: circuit.config.retransmitInterval * SECOND }),
      (keys) => keys.forEach((key) => this.sendLsp(key)),
    );
    this.psnp = new Alarm(clock, () => this.sendPsnps());
    this.csnp = new Alarm(clock, () => this.sendCsnps());
    this.csnp.start(FIRST_CSNP_DELAY);
  }

  get busy(): boolean {
    return !this.described || this.queue.size > 0 || this.mentions.size > 0;
  }

  flood(key: string): void {
    this.mentions.delete(key);
    this.queue.add(key);
  }

  /** The neighbour has an older copy than ours, or none. */
  offer(key: string): void {
    this.mentions.delete(key);
    this.queue.ensure(key);
  }

  /** Acknowledges an LSP or, with the summary of an older copy, asks for it. */
  mention(summary: LspSummary): void {
    this.queue.remove(summary.key);
    this.mentions.set(summary.key, summary);
    this.psnp.within(PSNP_DELAY);
  }

  transmit(lsp: Lsp): void {
    this.circuit.send('lsp', this.level.number, lsp.bytesAt(this.level.clock.now()));
  }

  close(): void {
    this.queue.clear();
    this.psnp.cancel();
    this.csnp.cancel();
  }

  private sendLsp(key: string): void {
    const lsp = this.level.database.get(key);
    if (lsp && lsp.bytes.length <= this.circuit.longestPdu) return this.transmit(lsp);
    this.queue.remove(key);
    if (lsp) this.level.report('lsp-too-large', lsp, this.circuit);
  }

  private sendPsnps(): void {
    const sender = this.sender();
    const pdus = sender ? encodePsnps(sender, [...this.mentions.values()]) : [];
    this.mentions.clear();
    for (const pdu of pdus) this.circuit.send('psnp', this.level.number, pdu);
  }

  private sendCsnps(): void {
    this.described = true;
    this.csnp.start(this.circuit.config.csnpInterval * SECOND);
    const [sender, now] = [this.sender(), this.level.clock.now()];
    const summaries = this.level.database.all().map((lsp) => lsp.summary(now));
    for (const pdu of sender ? encodeCsnps(sender, summaries) : []) this.circuit.send('csnp', this.level.number, pdu);
  }

  private sender(): SnpSender | undefined {
    const { number: level, signer, config } = this.level;
    return signer && { level, systemId: config.systemId, key: signer.key, longestPdu: this.circuit.longestPdu };
  }
}
