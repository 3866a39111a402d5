/** The database of one level, and the update process that keeps it equal to the neighbours' (ISO 10589 §7.3.15). */
import type { Clock } from '../../common/clock.js';
import type { Key } from '../../common/key-chain.js';
import { LinkStateDatabase } from '../database.js';
import type { Received, IgpEvent } from '../environment.js';
import { usableSendKey } from '../hmac.js';
import { attempt, reject, Rejection } from '../rejection.js';
import { verify } from './authentication.js';
import type { IsisInterface } from './interface.js';
import type { IsisConfig } from './config.js';
import { checkedSummary, encodeLsp, Lsp } from './lsp.js';
import { OwnLsps } from './own-lsps.js';
import { compareLsps, LSP_FIELD, nodeOf, type Level, type LspSummary, type Pdu } from './pdu.js';
import { Peer } from './peer.js';
import { decodeSnp, type Snp } from './snp.js';
import type { IsisProcess } from './process.js';

export type LspEvent = Extract<IgpEvent, { lspId: string }>['type'];

export class IsisLevel {
  readonly clock: Clock;
  readonly database: LinkStateDatabase<Lsp>;
  readonly own: OwnLsps;
  readonly peers = new Map<IsisInterface, Peer>();
  /** The routers and pseudonodes whose LSPs have changed since they were last put together. */
  readonly changedNodes = new Set<string>();
  /** How often each event happened, and each kind of PDU of this level was dropped. */
  readonly counts = new Map<string, number>();

  constructor(
    private readonly process: IsisProcess,
    readonly number: Level,
  ) {
    this.clock = process.environment.clock;
    this.database = new LinkStateDatabase(this.clock, (lsp) => this.age(lsp));
    this.own = new OwnLsps(this, process);
  }

  get config(): IsisConfig {
    return this.process.config;
  }

  /** The system id that our neighbours know us by. */
  get sourceId(): string {
    return this.process.id;
  }

  /** Undefined while there are keys but none is valid: then nothing may be sent (RFC 5310 §3.4). */
  get signer(): { readonly key: Key | undefined } | undefined {
    const keys = this.config.keys[this.number];
    const key = keys && usableSendKey(keys, this.clock.wallTime());
    return keys && !key ? undefined : { key };
  }

  setAdjacent(iface: IsisInterface, adjacent: boolean): void {
    if (adjacent === this.peers.has(iface)) return;
    this.peers.get(iface)?.close();
    if (adjacent) this.peers.set(iface, new Peer(this, iface));
    else this.peers.delete(iface);
  }

  receive(iface: IsisInterface, pdu: Pdu, packet: Received): void {
    const rejection = attempt(() => {
      const peer =
        this.peers.get(iface) ?? reject('no-adjacency', `a PDU of level ${this.number} without an adjacency`);
      const summary = pdu.kind === 'lsp' ? checkedSummary(pdu.bytes) : undefined;
      verify(pdu, this.config.keys[this.number], this.clock.wallTime());
      if (summary) this.receiveLsp(peer, summary, pdu, packet);
      else this.receiveSnp(peer, decodeSnp(pdu));
    });
    if (!rejection) return;
    this.count(rejection.reason);
    throw rejection;
  }

  /** Stores an LSP, and floods it to every neighbour but the one that it came from. */
  install(lsp: Lsp, from?: Peer): void {
    const before = this.database.get(lsp.key);
    this.database.set(lsp);
    for (const peer of this.peers.values()) if (peer !== from) peer.flood(lsp.key);
    if (this.own.isOurs(lsp.key) || before?.saysTheSame(lsp)) return;
    this.changedNodes.add(nodeOf(lsp.key));
    this.process.learnSoon();
  }

  /** ISO 10589 §7.3.16.4: only the header is kept. */
  purge({ key, sequence }: Pick<LspSummary, 'key' | 'sequence'>, flags = 0x03): Lsp {
    const bytes = encodeLsp(this.number, { key, sequence, lifetime: 0 }, Buffer.of(flags), this.signer?.key);
    const purge = new Lsp(bytes, this.clock.now());
    this.install(purge);
    return purge;
  }

  report(type: LspEvent, { key, sequence }: Pick<LspSummary, 'key' | 'sequence'>, iface?: IsisInterface): void {
    this.count(type);
    this.process.environment.report({ type, level: this.number, lspId: key, sequence, iface });
  }

  close(): void {
    for (const iface of this.peers.keys()) this.setAdjacent(iface, false);
    this.database.close();
  }

  private receiveLsp(peer: Peer, summary: LspSummary, { bytes }: Pdu, packet: Received): void {
    if (this.own.isOurs(summary.key) && this.receiveOwn(peer, summary, bytes)) return;
    const stored = this.database.get(summary.key);
    const order = stored ? compareLsps(summary, stored.summary(this.clock.now())) : 1;
    if (order < 0) return peer.offer(summary.key);
    // The purge of an LSP that we never had is acknowledged, but not kept.
    if (order > 0 && (stored || summary.lifetime > 0)) {
      if (!stored) this.process.admit(`LSP ${summary.key}`);
      const lsp = new Lsp(Buffer.from(bytes), this.clock.now());
      this.install(lsp, peer);
      if (lsp.content.malformed) {
        this.count('malformed-tlv');
        peer.iface.drop(new Rejection('malformed-tlv', `LSP ${lsp.key}: ${lsp.content.malformed}`), packet);
      }
    }
    peer.mention(summary);
  }

  /** Returns false if the copy is to be treated like any other LSP. */
  private receiveOwn(peer: Peer, summary: LspSummary, bytes: Buffer): boolean {
    const isFirst = summary.key === this.own.firstKey;
    if (isFirst && summary.lifetime > 0 && !this.own.claims(new Lsp(bytes, this.clock.now()), peer)) {
      peer.mention(summary);
      reject('duplicate-id', `LSP ${summary.key} has our system id, and does not seem to be ours`);
    }
    if (!peer.withholds(summary.key)) return this.own.contest(summary, peer);
    peer.mention(summary);
    peer.setAside(summary);
    if (isFirst) peer.endVetting();
    return true;
  }

  /** Returns false if the entry is to be treated like any other. */
  private receiveOwnEntry(peer: Peer, entry: LspSummary): boolean {
    const withheld = peer.withholds(entry.key);
    const needsLook = this.own.needsLook(entry, peer);
    if (needsLook) peer.mention({ ...entry, sequence: 0 });
    if (withheld && entry.sequence > 0) peer.setAside(entry);
    return needsLook || withheld || this.own.contest(entry, peer);
  }

  private receiveSnp(peer: Peer, { systemId, range, entries }: Snp): void {
    if (systemId !== peer.iface.neighbor?.id) reject('wrong-neighbor', `a sequence number PDU from ${systemId}`);
    const now = this.clock.now();
    for (const entry of entries) {
      if (this.own.isOurs(entry.key) && this.receiveOwnEntry(peer, entry)) continue;
      const stored = this.database.get(entry.key)?.summary(now);
      const order = stored && compareLsps(entry, stored);
      if (order === undefined) {
        if (entry.lifetime && entry.sequence && entry.checksum) peer.mention({ ...entry, sequence: 0 });
      } else if (order > 0) peer.mention(stored!);
      else if (order < 0) peer.offer(entry.key);
      else peer.queue.remove(entry.key);
    }
    if (!range) return;
    const listed = new Set(entries.map(({ key }) => key));
    for (const lsp of this.database.between(...range)) if (!listed.has(lsp.key) && !lsp.purged) peer.offer(lsp.key);
    const { firstKey } = this.own;
    const isCovered = range[0] <= firstKey && firstKey <= range[1];
    if (isCovered && !entries.some((entry) => this.own.needsLook(entry, peer))) peer.endVetting();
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
