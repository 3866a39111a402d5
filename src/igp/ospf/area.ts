/** The database of our one area, and the flooding that keeps it equal to the neighbours' (RFC 2328 §13, §14). */
import type { Clock } from '../../common/clock.js';
import { SECOND } from '../countdown.js';
import { LinkStateDatabase } from '../database.js';
import type { Received } from '../environment.js';
import { attempt, reject, Rejection } from '../rejection.js';
import { LS_TYPE } from './v2/codes.js';
import type { AreaType } from './config.js';
import {
  checkedHeader,
  compareLsas,
  describe,
  keyOf,
  Lsa,
  MAX_AGE,
  MAX_SEQUENCE,
  MIN_LS_ARRIVAL,
  ownerOf,
} from './lsa.js';
import type { LsaHeader } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import { OwnLsas } from './own-lsas.js';
import { OPTION } from './v2/packet.js';
import type { OspfProcess } from './process.js';

const { router, network, summary, asbrSummary, external, nssa, linkOpaque, areaOpaque, asOpaque } = LS_TYPE;
const EVERYWHERE = [router, network, summary, asbrSummary, linkOpaque, areaOpaque];

/** RFC 2328 §3.6, RFC 3101 §2.1 and RFC 5250 §3.1. */
const AREA_TYPES: Record<AreaType, { readonly options: number; readonly lsTypes: readonly number[] }> = {
  normal: { options: OPTION.E, lsTypes: [...EVERYWHERE, external, asOpaque] },
  stub: { options: 0, lsTypes: EVERYWHERE },
  nssa: { options: OPTION.N, lsTypes: [...EVERYWHERE, nssa] },
};

export class Area {
  readonly clock: Clock;
  readonly database: LinkStateDatabase<Lsa>;
  readonly own: OwnLsas;
  /** The routers and LANs whose LSAs have changed since they were last put together. */
  readonly changedOwners = new Set<string>();
  /** How many new instances we made, and received. */
  originated = 0;
  received = 0;

  constructor(private readonly process: OspfProcess) {
    this.clock = process.environment.clock;
    this.database = new LinkStateDatabase(this.clock, (lsa) => this.age(lsa));
    this.own = new OwnLsas(this, process);
  }

  /** The E and N bits, on which neighbours must agree. */
  get options(): number {
    return AREA_TYPES[this.process.config.areaType].options;
  }

  get lsaOptions(): number {
    return (this.options & OPTION.E) | OPTION.O;
  }

  allows(lsType: number): boolean {
    return AREA_TYPES[this.process.config.areaType].lsTypes.includes(lsType);
  }

  /** One bad LSA does not spoil the others of its packet. */
  receiveUpdate(from: Neighbor, lsas: readonly Buffer[], packet: Received): void {
    for (const bytes of lsas) {
      const rejection = from.floods && attempt(() => this.receiveLsa(from, bytes));
      if (rejection) from.iface.drop(rejection, packet);
    }
  }

  /** Stores an LSA, and floods it (§13.3). */
  install(lsa: Lsa, from?: Neighbor): void {
    const before = this.database.get(lsa.key);
    this.database.set(lsa);
    for (const neighbor of this.neighbors()) neighbor.flood(lsa, neighbor === from);
    if (lsa.header.router === this.process.config.routerId || before?.saysTheSame(lsa)) return;
    this.changedOwners.add(ownerOf(lsa.header));
    if (lsa.header.type === asbrSummary) this.process.noteBorder(lsa);
    this.process.learnSoon();
  }

  /** §13.4, for an LSA with our id that was set aside, and has been acknowledged. */
  takeOver(from: Neighbor, bytes: Buffer): void {
    const lsa = new Lsa(bytes, this.clock.now(), from.iface.name);
    const stored = this.database.get(lsa.key)?.headerAt(this.clock.now());
    if (stored ? compareLsas(lsa.header, stored) <= 0 : lsa.flushed || this.process.full) return;
    this.received++;
    this.install(lsa, from);
    this.own.revise(lsa.key);
  }

  flush(lsa: Lsa): void {
    this.install(new Lsa(lsa.bytesAt(Infinity), this.clock.now(), lsa.link));
  }

  /** Those that take part in flooding. */
  neighbors(): Neighbor[] {
    return [...this.process.interfaces.values()].flatMap(({ neighbor }) => (neighbor?.floods ? neighbor : []));
  }

  /** §13, with its steps. */
  private receiveLsa(from: Neighbor, bytes: Buffer): void {
    const header = checkedHeader(bytes);
    if (!this.allows(header.type)) reject('unknown-type', `${describe(header)} has no place in this area`);
    const key = keyOf(header, from.iface.name);
    const isClaimed = !this.own.isRouterLsa(header) || this.own.claims(new Lsa(bytes, this.clock.now(), ''), from);
    if (from.withholds(header)) {
      from.setAside(key, header, bytes);
      return isClaimed
        ? undefined
        : reject('duplicate-id', `${describe(header)} has our router id, and does not seem to be ours`);
    }
    const stored = this.database.get(key);
    const now = this.clock.now();
    // (4)
    if (!stored && header.age === MAX_AGE && !this.synchronizing) return from.acknowledge(bytes);
    const order = stored ? compareLsas(header, stored.headerAt(now)) : 1;
    // (5a)
    if (order > 0 && stored?.flooded && now - stored.installed < MIN_LS_ARRIVAL && !from.awaits(key)) return;
    if (order > 0) return this.accept(from, header, bytes, key);
    // (6)
    if (from.awaits(key)) return from.restart('it sent an older LSA than it had described');
    // (7) An instance that we were waiting to have acknowledged is its own acknowledgement.
    if (order === 0) return from.queue.remove(key) ? undefined : from.acknowledge(bytes);
    // (8)
    const wrapping = stored!.flushed && stored!.header.sequence === MAX_SEQUENCE;
    if (!wrapping && now - stored!.lastSent >= MIN_LS_ARRIVAL) from.sendUpdates([stored!]);
  }

  private accept(from: Neighbor, header: LsaHeader, bytes: Buffer, key: string): void {
    const lsa = new Lsa(Buffer.from(bytes), this.clock.now(), from.iface.name);
    const { malformed, unparsable } = lsa.content;
    const fault =
      malformed === undefined ? undefined : new Rejection('malformed-tlv', `${describe(header)}: ${malformed}`);
    const refusal = attempt(() => {
      if (unparsable) throw fault!;
      if (!this.database.get(key)) this.process.admit(describe(header));
    });
    if (refusal) {
      // Giving up on it lets the adjacency become full.
      from.forget(key);
      throw refusal;
    }
    const ours = this.own.isOurs(header);
    lsa.flooded = !from.awaits(key) && !ours;
    this.received++;
    this.install(lsa, from);
    from.acknowledge(bytes);
    if (ours) this.own.revise(key);
    if (fault) throw fault;
  }

  private get synchronizing(): boolean {
    return this.neighbors().some(({ state }) => state !== 'full');
  }

  /** §14: an LSA of the greatest age is flooded once more, and forgotten when every neighbour has it. */
  private age(lsa: Lsa): void {
    if (this.own.isOurs(lsa.header) && (!lsa.flushed || this.own.succeeds(lsa))) return this.own.revise(lsa.key);
    if (!lsa.flushed) return this.flush(lsa);
    if (this.synchronizing || this.neighbors().some(({ queue }) => queue.has(lsa.key))) {
      return this.database.postpone(lsa, this.clock.now() + SECOND);
    }
    this.database.delete(lsa.key);
    this.own.revise(lsa.key);
  }
}
