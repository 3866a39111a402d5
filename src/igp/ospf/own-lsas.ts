/** Originates our LSAs, refreshes them, and takes back those from an earlier life (RFC 2328 §12.4, §13.4). */
import { createHash } from 'node:crypto';
import { ipv4FromNumber } from '../../common/address.js';
import { Countdown, SECOND } from '../countdown.js';
import { isOnOurLinks } from '../local-node.js';
import type { Advertisement } from './v2/advertisement.js';
import type { Area } from './area.js';
import { LINK_TYPE, LS_TYPE, MAX_LINK_METRIC, OPAQUE_TYPE } from './v2/codes.js';
import {
  encodeLsa,
  INITIAL_SEQUENCE,
  keyOf,
  lanId,
  LS_REFRESH_TIME,
  Lsa,
  LSA_HEADER_LENGTH,
  MAX_SEQUENCE,
  MIN_LS_ARRIVAL,
} from './lsa.js';
import type { LsaName } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import { OPTION } from './v2/packet.js';
import type { OspfProcess } from './process.js';

/**
 * In place of RFC 2328's MinLSInterval of 5 s, as on today's routers. A neighbour drops an instance that follows the
 * last within MinLSArrival, so the gap is a little longer than that, and counts from when the last was sent.
 */
const LEAST_GAP = 1.1 * MIN_LS_ARRIVAL;
/** Retransmissions to one deaf neighbour must not hold a change back for ever. */
const LONGEST_GAP = 5 * SECOND;

interface Wanted {
  readonly name: LsaName;
  readonly body: Buffer;
}

export class OwnLsas {
  /** The keys of those that wait for the gap to pass. */
  readonly deferred = new Set<string>();
  private wanted = new Map<string, Wanted>();
  /** The opaque id of each item of the advertisement. */
  private ids = new Map<string, number>();
  private readonly turn: Countdown;
  /** The instances that this run has made. Any other in the database came from the network. */
  private readonly issued = new WeakSet<Lsa>();

  constructor(
    private readonly area: Area,
    private readonly process: OspfProcess,
  ) {
    this.turn = new Countdown(area.clock, () => [...this.deferred].forEach((key) => this.revise(key)));
  }

  /** A network-LSA is ours too if it has one of our addresses. */
  isOurs({ type, id, router }: LsaName): boolean {
    if (router === this.process.config.routerId) return true;
    return (
      type === LS_TYPE.network && [...this.process.interfaces.values()].some(({ ipv4Address }) => ipv4Address === id)
    );
  }

  get sure(): boolean {
    return this.process.identity.sure;
  }

  /** Those in the database that have our id. */
  stored(): Lsa[] {
    return this.area.database.startingWith(`${this.process.config.routerId} `);
  }

  hasOurId({ router }: LsaName): boolean {
    return router === this.process.config.routerId;
  }

  isRouterLsa(name: LsaName): boolean {
    return name.type === LS_TYPE.router && name.id === name.router && this.hasOurId(name);
  }

  /** Whether a router-LSA with our id is ours to deal with. */
  claims(copy: Lsa, from: Neighbor): boolean {
    const { sequence, checksum } = copy.header;
    const outbids = sequence >= (this.area.database.get(copy.key)?.header.sequence ?? -Infinity);
    if (copy.flushed || (!outbids && !from.withholds(copy.header))) return true;
    const transits = copy.content.router?.links.filter(({ type }) => type === LINK_TYPE.transit) ?? [];
    const lans = transits.filter(({ id, data }) => id === data).map(({ id }) => lanId(id));
    const [scope, foreign] = [this.process.config.areaId, this.isForeign(copy)];
    return this.process.identity.claims({ scope, sequence, checksum, foreign, outbids, lans });
  }

  originate(advertisement: Advertisement): void {
    const { routerId: router } = this.process.config;
    const wanted: Wanted[] = [{ name: { type: LS_TYPE.router, id: router, router }, body: advertisement.router }];
    const ids = new Map<string, number>();
    const taken = new Set(this.ids.values());
    for (const [item, { opaqueType, body }] of advertisement.opaque) {
      // RFC 7770 §2.1: the capabilities are in instance 0.
      const opaqueId = this.ids.get(item) ?? (opaqueType === OPAQUE_TYPE.information ? 0 : freeId(item, taken));
      ids.set(item, opaqueId);
      taken.add(opaqueId);
      wanted.push({
        name: { type: LS_TYPE.areaOpaque, id: ipv4FromNumber(opaqueType * 2 ** 24 + opaqueId), router },
        body,
      });
    }
    const before = this.wanted;
    [this.ids, this.wanted] = [ids, new Map(wanted.map((each) => [keyOf(each.name, ''), each]))];
    for (const key of new Set([...before.keys(), ...this.wanted.keys()])) {
      const [stored, body] = [this.area.database.get(key), this.wanted.get(key)?.body];
      const current = stored && this.issued.has(stored) && body?.equals(stored.bytes.subarray(LSA_HEADER_LENGTH));
      if (!current) this.revise(key);
      else if (stored.deadline > this.area.clock.now()) this.deferred.delete(key);
    }
  }

  /** Replaces or flushes the instance in the database: now if the gap allows, and else when it has passed. */
  revise(key: string): void {
    const { database, clock } = this.area;
    const [stored, wanted] = [database.get(key), this.wanted.get(key)];
    this.deferred.delete(key);
    if (!this.sure) return this.defer(key, clock.now() + LONGEST_GAP);
    if (stored) {
      const earliest = Math.min(
        Math.max(stored.installed, stored.lastSent) + LEAST_GAP,
        stored.installed + LONGEST_GAP,
      );
      // §12.1.6: the last sequence number is flushed, and gone, before the first is used again.
      const ends = !wanted || stored.header.sequence === MAX_SEQUENCE;
      if (ends && stored.flushed) return;
      if (clock.now() < earliest) return this.defer(key, earliest);
      if (ends) return this.area.flush(stored);
    }
    if (!wanted) return;
    const sequence = stored ? stored.header.sequence + 1 : INITIAL_SEQUENCE;
    const lsa = new Lsa(encodeLsa(wanted.name, this.area.lsaOptions, sequence, wanted.body), clock.now(), '');
    lsa.deadline = clock.now() + LS_REFRESH_TIME * SECOND * (1 - this.process.environment.random() / 10);
    this.issued.add(lsa);
    if (this.isRouterLsa(wanted.name))
      this.process.identity.remember({ ...lsa.header, scope: this.process.config.areaId });
    this.area.originated++;
    this.area.install(lsa);
  }

  /** Whether an instance that is being flushed has a successor that need not wait until it is gone. */
  succeeds({ key, header }: Lsa): boolean {
    return this.wanted.has(key) && header.sequence !== MAX_SEQUENCE;
  }

  close(): void {
    this.turn.cancel();
  }

  /** No agent made it; or one did that carries transit traffic, on numbered links none of which is ours. */
  private isForeign({ header, content: { router } }: Lsa): boolean {
    const links = router?.links.filter(({ type }) => type !== LINK_TYPE.stub) ?? [];
    if ((header.options & ~OPTION.E) !== OPTION.O || router?.bits) return true;
    if (links.some(({ type }) => type !== LINK_TYPE.pointToPoint)) return true;
    if (links.every(({ metric }) => metric === MAX_LINK_METRIC)) return false;
    // An unnumbered link has its interface's index here.
    const numbered = links.filter(({ data }) => !data.startsWith('0.'));
    return numbered.length > 0 && !numbered.some(({ data }) => isOnOurLinks(this.process.config.interfaces, data));
  }

  private defer(key: string, until: number): void {
    this.deferred.add(key);
    this.turn.within(until - this.area.clock.now());
  }
}

/** From a hash, so that after a restart an LSA is about the same thing as before. */
function freeId(item: string, taken: ReadonlySet<number>): number {
  let id = createHash('sha256').update(item).digest().readUIntBE(0, 3);
  while (id === 0 || taken.has(id)) id = (id + 1) & 0xffffff;
  return id;
}
