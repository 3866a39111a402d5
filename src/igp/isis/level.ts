/** The database of one level, and the update process that keeps it equal to the neighbours' (ISO 10589 §7.3.15). */
import type { Clock } from '../../common/clock.js';
import type { Key } from '../../common/key-chain.js';
import { LinkStateDatabase } from '../database.js';
import type { InterfaceStatus, Received } from '../environment.js';
import { usableSendKey } from '../hmac.js';
import type { IgpProcess } from '../process.js';
import { orRejection, reject, Rejection } from '../rejection.js';
import type { IsisAdjacency } from './adjacency.js';
import { verify } from './authentication.js';
import type { IsisConfig } from './config.js';
import { CircuitFlooding } from './flooding.js';
import type { IsisInterface } from './interface.js';
import { checkedSummary, encodeLsp, Lsp } from './lsp.js';
import { OwnLsps, type LspEvent, type LspStore, type LspVersion } from './own-lsps.js';
import { compareLsps, LSP_FIELD, nodeOf, ownLspId, scopeOf, type Level, type LspSummary, type Pdu } from './pdu.js';
import { portraitOfLsp } from './portrait.js';
import { Pseudonodes } from './pseudonodes.js';
import { decodeSnp, type Snp } from './snp.js';

export class IsisLevel implements LspStore {
  readonly clock: Clock;
  readonly database: LinkStateDatabase<Lsp>;
  readonly own: OwnLsps;
  readonly pseudonodes = new Pseudonodes();
  /** For each circuit that has an adjacency up in this level. */
  readonly circuits = new Map<IsisInterface, CircuitFlooding>();
  /** The routers and pseudonodes whose LSPs have changed since they were last put together. */
  readonly changedNodes = new Set<string>();
  /** How often each event happened, and each kind of PDU of this level was dropped. */
  readonly counts = new Map<string, number>();

  constructor(
    private readonly process: IgpProcess<IsisConfig>,
    readonly number: Level,
  ) {
    this.clock = process.environment.clock;
    this.database = new LinkStateDatabase(this.clock, (lsp) => this.age(lsp));
    this.own = new OwnLsps(this, process);
  }

  get config(): IsisConfig {
    return this.process.config;
  }

  get signer(): { readonly key: Key | undefined } | undefined {
    const keys = this.config.keys[this.number];
    const key = keys && usableSendKey(keys, this.clock.wallTime());
    return keys && !key ? undefined : { key };
  }

  setAdjacent(iface: IsisInterface, adjacent: boolean): void {
    if (adjacent === this.circuits.has(iface)) return;
    this.circuits.get(iface)?.close();
    if (adjacent) this.circuits.set(iface, new CircuitFlooding(this, iface));
    else this.circuits.delete(iface);
  }

  receive(iface: IsisInterface, pdu: Pdu, packet: Received): void {
    const rejection = orRejection(() => {
      const [circuit, sender] = [this.circuits.get(iface), iface.network.senderOf(packet, this.number)];
      if (!circuit || !sender?.isUpIn(this.number))
        reject('no-adjacency', `a PDU of level ${this.number} without an adjacency`);
      const summary = pdu.kind === 'lsp' ? checkedSummary(pdu.bytes) : undefined;
      verify(pdu, this.config.keys[this.number], this.clock.wallTime());
      if (summary) this.receiveLsp(circuit, summary, pdu, packet);
      // §7.3.15.2 a: on a LAN, requests are for the DIS.
      else if (pdu.kind === 'csnp' || iface.network.sendsCsnps(this.number))
        this.receiveSnp(circuit, sender, decodeSnp(pdu));
    });
    if (!rejection) return;
    this.count(rejection.reason);
    throw rejection;
  }

  /** Stores an LSP, and floods it on every circuit but the one that it came on. */
  install(lsp: Lsp, from?: CircuitFlooding): void {
    const before = this.database.get(lsp.key);
    this.database.set(lsp);
    this.process.rivalry.hear(scopeOf(this.number), before, lsp, portraitOfLsp);
    for (const circuit of this.circuits.values()) if (circuit !== from) circuit.flood(lsp.key);
    if (before?.saysTheSame(lsp)) return;
    for (const { network } of this.circuits.keys()) network.lspChanged?.(this.number, lsp.key);
    if (this.own.describesUs(lsp.key)) return this.process.ownChanged.emit();
    this.changedNodes.add(nodeOf(lsp.key));
    this.process.heardNews();
  }

  /** ISO 10589 §7.3.16.4: only the header is kept. */
  purge({ key, sequence }: LspVersion, flags = 0x03): Lsp {
    const bytes = encodeLsp(this.number, { key, sequence, lifetime: 0 }, Buffer.of(flags), this.signer?.key);
    const purge = new Lsp(bytes, this.clock.now());
    this.install(purge);
    return purge;
  }

  /** Whether a router authenticates its LSPs though we do not, and so may well refuse ours. */
  isStricter(systemId: string): boolean {
    return !this.config.keys[this.number] && this.database.get(ownLspId(systemId, 0))?.content.authenticated === true;
  }

  /** §7.2.3: the pseudonode of a DIS that we have replaced. */
  purgeLan(lanId: string): void {
    if (this.signer) for (const lsp of this.database.startingWith(lanId)) if (!lsp.purged) this.purge(lsp);
  }

  report(type: LspEvent, { key, sequence }: LspVersion, iface?: InterfaceStatus): void {
    this.count(type);
    this.process.environment.report({ type, level: this.number, lspId: key, sequence, iface });
  }

  /** Sends the purges of our LSPs at once, as no timer of ours will run again. */
  withdraw(): void {
    for (const lsp of this.database.startingWith(this.config.systemId)) {
      if (!this.own.isOurs(lsp.key)) continue;
      const purge = this.purge(lsp);
      for (const circuit of this.circuits.values()) circuit.transmit(purge);
    }
    for (const iface of this.circuits.keys()) this.setAdjacent(iface, false);
    this.database.close();
  }

  private receiveLsp(circuit: CircuitFlooding, summary: LspSummary, { bytes }: Pdu, packet: Received): void {
    if (this.own.isOurs(summary.key) && this.receiveOwn(circuit, summary, bytes)) return;
    const stored = this.database.get(summary.key);
    const order = stored ? compareLsps(summary, stored.summary(this.clock.now())) : 1;
    if (order < 0) return circuit.offer(summary.key);
    // The purge of an LSP that we never had is acknowledged, but not kept.
    if (order > 0 && (stored || summary.lifetime > 0)) {
      if (!stored) this.process.admit(`LSP ${summary.key}`);
      const lsp = new Lsp(bytes, this.clock.now(), this.process.environment.decodings);
      this.install(lsp, circuit);
      if (lsp.content.malformed) {
        this.count('malformed-tlv');
        circuit.iface.drop(new Rejection('malformed-tlv', `LSP ${lsp.key}: ${lsp.content.malformed}`), packet);
      }
    }
    circuit.acknowledge(summary);
  }

  /** Returns false if the copy is to be treated like any other LSP. */
  private receiveOwn(circuit: CircuitFlooding, summary: LspSummary, bytes: Buffer): boolean {
    const isFirst = summary.key === this.own.firstKey;
    if (isFirst && summary.lifetime > 0 && !this.own.claims(new Lsp(bytes, this.clock.now()), circuit)) {
      circuit.acknowledge(summary);
      reject('duplicate-id', `LSP ${summary.key} has our system id, and does not seem to be ours`);
    }
    if (!circuit.withholds(summary.key)) return this.own.contest(summary, circuit);
    circuit.acknowledge(summary);
    circuit.setAside(summary);
    if (isFirst) circuit.endVetting();
    return true;
  }

  /** Returns false if the entry is to be treated like any other. */
  private receiveOwnEntry(circuit: CircuitFlooding, entry: LspSummary): boolean {
    const withheld = circuit.withholds(entry.key);
    const needsLook = this.own.needsLook(entry, circuit);
    if (needsLook) circuit.mention({ ...entry, sequence: 0 });
    if (withheld && entry.sequence > 0) circuit.setAside(entry);
    return needsLook || withheld || this.own.contest(entry, circuit);
  }

  private receiveSnp(circuit: CircuitFlooding, sender: IsisAdjacency, { systemId, range, entries }: Snp): void {
    if (systemId !== sender.id) reject('wrong-neighbor', `a sequence number PDU from ${systemId}`);
    const now = this.clock.now();
    for (const entry of entries) {
      if (this.own.isOurs(entry.key) && this.receiveOwnEntry(circuit, entry)) continue;
      const stored = this.database.get(entry.key)?.summary(now);
      const order = stored && compareLsps(entry, stored);
      if (order === undefined) {
        if (entry.lifetime && entry.sequence && entry.checksum) circuit.mention({ ...entry, sequence: 0 });
      } else if (order > 0) circuit.mention(stored!);
      else if (order < 0) circuit.offer(entry.key);
      else circuit.queue.remove(entry.key);
    }
    if (!range) return;
    const listed = new Set(entries.map(({ key }) => key));
    for (const lsp of this.database.between(...range)) if (!listed.has(lsp.key) && !lsp.purged) circuit.offer(lsp.key);
    // A router that restarts has not yet got all that there is.
    if (sender.restart.mode === 'restarting') return;
    circuit.noteSummaries(range);
    const { firstKey } = this.own;
    const isCovered = range[0] <= firstKey && firstKey <= range[1];
    if (isCovered && !entries.some((entry) => this.own.needsLook(entry, circuit))) circuit.endVetting();
  }

  private age(lsp: Lsp): void {
    if (this.own.renew(lsp)) return;
    if (lsp.purged) this.database.delete(lsp.key);
    else this.purge(lsp, lsp.bytes[LSP_FIELD.flags]);
  }

  private count(what: string): void {
    this.counts.set(what, (this.counts.get(what) ?? 0) + 1);
  }
}
