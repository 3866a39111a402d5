/** Originates the LSPs of one level, refreshes them, and defends them against other copies (ISO 10589 §7.3.16.1). */
import { isDeepStrictEqual } from 'node:util';
import { flag, join, u8 } from '../../common/bytes.js';
import type { Clock } from '../../common/clock.js';
import { untilNextChange, type Key } from '../../common/key-chain.js';
import { SECOND } from '../countdown.js';
import type { LinkStateDatabase } from '../database.js';
import type { IgpEvent, InterfaceStatus } from '../environment.js';
import { isOnOurLinks, type SidChange } from '../local-node.js';
import type { IgpProcess } from '../process.js';
import { hasOurHead } from './advertisement.js';
import { IsisAdvertiser, type IsisSelf } from './advertiser.js';
import { authenticationRoom } from './authentication.js';
import type { IsisConfig } from './config.js';
import { encodeLsp, Lsp, ZERO_AGE_LIFETIME } from './lsp.js';
import type { Level } from './pdu.js';
import { compareLsps, HEADER_LENGTH, LSP_FIELD, LSP_FLAG, ownLspId, scopeOf, type LspSummary } from './pdu.js';
import type { Pseudonode, Pseudonodes } from './pseudonodes.js';

const LAST_SEQUENCE = 0xffffffff;
/** In seconds. A copy that is this much older than ours dates from before a restart, and would expire too soon. */
const LIFETIME_SLACK = 60;

export type LspEvent = Extract<IgpEvent, { lspId: string }>['type'];
export type LspVersion = Pick<LspSummary, 'key' | 'sequence'>;

/** The level, as far as our own LSPs need it. */
export interface LspStore {
  readonly number: Level;
  readonly clock: Clock;
  readonly config: IsisConfig;
  readonly database: LinkStateDatabase<Lsp>;
  readonly pseudonodes: Pseudonodes;
  /** Undefined while there are keys but none is valid: then nothing may be sent (RFC 5310 §3.4). */
  readonly signer: { readonly key: Key | undefined } | undefined;
  install(lsp: Lsp): void;
  purge(lsp: LspVersion): Lsp;
  report(type: LspEvent, lsp: LspVersion, iface?: InterfaceStatus): void;
}

/** The circuit on which a copy with our id was seen. */
interface Origin {
  readonly iface: InterfaceStatus;
  readonly vetted: boolean;
  withholds(key: string): boolean;
}

export class OwnLsps {
  readonly advertiser = new IsisAdvertiser();
  /** Each LSP that we want in the network, by its id. */
  private bodies = new Map<string, { readonly flags: number; readonly tlvs: Buffer }>();
  /** What else our LSPs were made with. */
  private terms: unknown;
  private isAttached = false;
  /** The sequence numbers of other copies that we have yet to outbid. */
  private readonly rivals = new Map<string, number>();
  /** LSPs whose sequence numbers ran out. They start again at 1 when every copy is gone. */
  private readonly resting = new Set<string>();

  constructor(
    private readonly level: LspStore,
    private readonly process: IgpProcess<IsisConfig>,
  ) {}

  /** While another router has our id, the LANs under it are that router's, and we need them to see beyond them. */
  isOurs(key: string): boolean {
    return key.startsWith(this.level.config.systemId) && (this.sure || this.describesUs(key));
  }

  /** Whether it is a fragment of this router's own LSP. Our pseudonodes are learned like any other. */
  describesUs(key: string): boolean {
    const { systemId } = this.level.config;
    return key.startsWith(systemId) && key.startsWith('.00', systemId.length);
  }

  /** Call it on yielding our id. They are not purged, since that could hit the other router's. */
  forgetLans(): void {
    for (const key of this.bodies.keys()) {
      if (this.describesUs(key)) continue;
      this.bodies.delete(key);
      this.level.database.delete(key);
    }
  }

  get firstKey(): string {
    return ownLspId(this.level.config.systemId, 0);
  }

  get sure(): boolean {
    return this.process.identity.sure;
  }

  /** Whether a summary is of a first fragment that may be another router's, which only the LSP itself can tell. */
  needsLook(entry: LspSummary, from: Origin): boolean {
    if (entry.key !== this.firstKey || entry.lifetime === 0 || entry.sequence === 0) return false;
    const ours = this.level.database.get(entry.key);
    if (entry.sequence === ours?.sequence && entry.checksum === ours.checksum) return false;
    return !from.vetted || entry.sequence >= (ours?.sequence ?? 0);
  }

  /** Whether a living first fragment is ours to deal with. */
  claims(copy: Lsp, from: Origin): boolean {
    const { sequence, checksum, content } = copy;
    const outbids = sequence >= (this.level.database.get(copy.key)?.sequence ?? 0);
    if (!outbids && !from.withholds(copy.key)) return true;
    const [scope, foreign] = [scopeOf(this.level.number), this.isForeign(copy)];
    return this.process.identity.claims({ scope, sequence, checksum, foreign, outbids, hostname: content.hostname });
  }

  /** How many TLVs have no room. */
  get leftOut(): number {
    return this.advertiser.fragments.leftOut;
  }

  advertise(self: IsisSelf, changes: readonly SidChange[]): void {
    this.isAttached = self.standing.topologies[0]?.attached ?? false;
    this.advertiser.advertise(self, changes, this.room);
  }

  originate(lans: readonly Pseudonode[]): void {
    const { config, database, pseudonodes } = this.level;
    pseudonodes.advertise(lans, this.room);
    const isType = config.levels.includes(2) ? 3 : 1;
    const [before, terms] = [this.bodies, [this.level.signer, config.lspLifetime, config.lspRefresh]];
    const sameTerms = isDeepStrictEqual(terms, this.terms);
    this.bodies = new Map();
    this.terms = terms;
    const fragments = Array.from(
      this.advertiser.fragments.packed(),
      ([at, tlvs]) => [ownLspId(config.systemId, at), tlvs] as const,
    );
    for (const [key, tlvs] of [...fragments, ...pseudonodes.packed()]) {
      const ofFirst = flag(LSP_FLAG.overload, this.process.overloaded) | flag(LSP_FLAG.attached, this.isAttached);
      const flags = isType | flag(ofFirst, key === this.firstKey);
      this.bodies.set(key, { flags, tlvs });
      const old = before.get(key);
      const isSame = sameTerms && old?.flags === flags && (old.tlvs === tlvs || old.tlvs.equals(tlvs));
      if (!isSame || this.rivals.has(key) || !database.get(key)) this.issue(key);
    }
    for (const lsp of database.startingWith(config.systemId)) {
      if (!this.bodies.has(lsp.key) && !lsp.purged) this.level.purge(lsp);
    }
    if (!this.level.signer) this.process.originateSoon(SECOND);
  }

  /** Deals with a copy of one of our LSPs if it must not stand, and else returns false. */
  contest(copy: LspSummary, from: Origin): boolean {
    const ours = this.level.database.get(copy.key)?.summary(this.level.clock.now());
    const order = ours ? compareLsps(copy, ours) : 1;
    if (!this.bodies.has(copy.key) || this.resting.has(copy.key)) {
      if (order <= 0 || copy.lifetime === 0 || copy.sequence === 0) return false;
      this.level.purge(copy);
      return true;
    }
    const twin = copy.sequence === ours?.sequence && (order !== 0 || copy.lifetime < ours.lifetime - LIFETIME_SLACK);
    if (order <= 0 && !twin) return false;
    if (!this.rivals.has(copy.key)) {
      this.level.report(copy.lifetime === 0 ? 'own-lsp-purge' : 'sequence-number-skipped', copy, from.iface);
    }
    // Through the process's back-off, so that no other router can start a storm.
    this.rivals.set(copy.key, Math.max(copy.sequence, this.rivals.get(copy.key) ?? 0));
    this.process.originateSoon();
    return true;
  }

  /** Refreshes an LSP whose time has come. Returns false if we do not want it. */
  renew({ key }: Lsp): boolean {
    if (this.resting.delete(key)) this.level.database.delete(key);
    if (this.bodies.has(key)) this.issue(key);
    return this.bodies.has(key);
  }

  /** For the TLVs of one fragment. */
  private get room(): number {
    const { config, number } = this.level;
    return config.lspMtu - HEADER_LENGTH.lsp - authenticationRoom(config.keys[number]);
  }

  /** No agent made it; or one did that carries transit traffic, under another name or router id and on other links. */
  private isForeign(copy: Lsp): boolean {
    const { bytes, content } = copy;
    const { routerId, interfaces } = this.level.config;
    if (content.neighbors.some(({ localAddress }) => isOnOurLinks(interfaces, localAddress))) return false;
    // One that names no protocol is no working router's.
    if (!hasOurHead(copy)) return content.protocols.length > 0;
    if (bytes[LSP_FIELD.flags]! & LSP_FLAG.overload) return false;
    const differs = (theirs: string | undefined, ours: string | undefined): boolean => (theirs ?? ours) !== ours;
    return (
      differs(content.hostname, this.process.environment.localNode().hostname) || differs(content.routerId, routerId)
    );
  }

  private issue(key: string): void {
    const { config, number, database, clock, signer } = this.level;
    const stored = database.get(key);
    if (this.resting.has(key)) return;
    if (!signer || !this.sure) return stored && database.postpone(stored, clock.now() + SECOND);
    const sequence = Math.max(stored?.sequence ?? 0, this.rivals.get(key) ?? 0) + 1;
    this.rivals.delete(key);
    if (sequence > LAST_SEQUENCE) return this.rest(key);
    const { flags, tlvs } = this.bodies.get(key)!;
    const bytes = encodeLsp(number, { key, sequence, lifetime: config.lspLifetime }, join(u8(flags), tlvs), signer.key);
    const lsp = new Lsp(bytes, clock.now());
    const refresh = config.lspRefresh * SECOND * (1 - this.process.environment.random() / 4);
    lsp.deadline = clock.now() + Math.min(refresh, untilNextChange(config.keys[number] ?? [], clock.wallTime()) * 1000);
    if (key === this.firstKey)
      this.process.identity.remember({ scope: scopeOf(number), sequence, checksum: lsp.checksum });
    this.level.install(lsp);
    this.level.report('lsp-generation', lsp);
  }

  private rest(key: string): void {
    const { config, database, clock } = this.level;
    const purge = this.level.purge({ key, sequence: LAST_SEQUENCE });
    database.postpone(purge, clock.now() + config.lspLifetime * SECOND + ZERO_AGE_LIFETIME);
    this.resting.add(key);
    this.level.report('max-sequence', purge);
  }
}
