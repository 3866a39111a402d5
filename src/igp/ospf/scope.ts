/** The database of one link, one area or the AS: its LSAs are flooded that far (RFC 2328 §13.3), and age here (§14). */
import { SECOND } from '../countdown.js';
import { LinkStateDatabase, type EntrySummary } from '../database.js';
import type { OspfContext } from './context.js';
import { Lsa, MAX_AGE, type LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import { OwnLsas, type Extent, type LsaStore } from './own-lsas.js';
import { RefusedLsas } from './refused.js';
import type { AdvertisedInterface } from './version.js';

interface FloodingInterface<Content extends LsaFaults> extends AdvertisedInterface<Content> {
  readonly adjacencies: ReadonlySet<Neighbor>;
  flood(lsa: Lsa<Content>, from: Neighbor | undefined): void;
}

export class ScopeDatabase<Content extends LsaFaults = LsaFaults> implements LsaStore<Content> {
  readonly database: LinkStateDatabase<Lsa<Content>>;
  readonly own: OwnLsas<Content>;
  /** The keys of the LSAs with our id that belong to a LAN, and so do not lie with our others. */
  private readonly ofOurLans = new Set<string>();
  readonly refused: RefusedLsas<Content>;

  constructor(
    private readonly process: OspfContext<Content>,
    readonly extent: Extent<FloodingInterface<Content>>,
    /** An LSA that describes another router or a LAN says something new. */
    private readonly changed: (lsa: Lsa<Content>) => void,
  ) {
    this.database = new LinkStateDatabase(process.environment.clock, (lsa) => this.age(lsa));
    this.own = new OwnLsas(this, process);
    this.refused = new RefusedLsas(process.environment.clock, (lsa) => {
      changed(lsa);
      process.heardNews();
    });
  }

  /** Stores an LSA, and floods it. */
  install(lsa: Lsa<Content>, from?: Neighbor): void {
    const { routerId } = this.process.config;
    const isOurs = lsa.header.router === routerId;
    this.hear(lsa);
    lsa.isNews = !this.database.get(lsa.key)?.saysTheSame(lsa);
    this.database.set(lsa);
    if (isOurs && !lsa.key.startsWith(`${routerId} `)) this.ofOurLans.add(lsa.key);
    if (from) this.refused.delete(lsa.key);
    for (const iface of this.extent.interfaces()) iface.flood(lsa, from);
    if (!lsa.isNews) return;
    if (this.describesUs(lsa)) return this.process.ownChanged.emit();
    this.changed(lsa);
    if (isOurs) this.process.learnSoon();
    else this.process.heardNews();
  }

  /** For each instance that is newer than ours, stored or not: two routers with one id may answer each other at once. */
  hear(lsa: Lsa<Content>): void {
    const [{ kind, area }, { rivalry, version }] = [this.extent, this.process];
    if (kind === 'area') rivalry.hear(area!.id, this.database.get(lsa.key), lsa, version.lsas.portraitOf);
  }

  /** And not another router, or a LAN, be it ours. */
  describesUs({ key, content }: Lsa<Content>): boolean {
    const { config, version } = this.process;
    return key.startsWith(`${config.routerId} `) && !version.lsas.describesLan?.(content);
  }

  /** Those with our router id. */
  ours(): Lsa<Content>[] {
    const ofLans = [...this.ofOurLans].flatMap((key) => this.database.get(key) ?? []);
    return [...this.database.startingWith(`${this.process.config.routerId} `), ...ofLans];
  }

  flush(lsa: Lsa<Content>): void {
    this.install(new Lsa(this.process.version.lsas, lsa.bytesAt(Infinity), this.process.environment.clock.now()));
  }

  *summaries(): Iterable<EntrySummary> {
    const [{ extent }, { version, environment }] = [this, this.process];
    const [link] = extent.interfaces();
    const scope = extent.kind === 'link' ? `link:${link?.name}` : (extent.area?.id ?? 'as');
    for (const lsa of this.database.all()) {
      const { id, router, age, sequence, checksum, length } = lsa.headerAt(environment.clock.now());
      const [type, { malformed }] = [version.lsas.typeName(lsa.header), lsa.content];
      yield { scope, type, id, router, sequence: sequence >>> 0, checksum, lifetime: MAX_AGE - age, length, malformed };
    }
  }

  close(): void {
    this.database.close();
    this.refused.database?.close();
    this.own.close();
  }

  /** An LSA of the greatest age is flooded once more, and forgotten when every neighbour has it. */
  private age(lsa: Lsa<Content>): void {
    if (this.own.isOurs(lsa.header) && (!lsa.flushed || this.own.succeeds(lsa))) return this.own.revise(lsa.key);
    if (!lsa.flushed) return this.flush(lsa);
    const neighbors = [...this.extent.interfaces()].flatMap(({ adjacencies }) => [...adjacencies]);
    if (this.process.synchronizing || neighbors.some(({ queue }) => queue.has(lsa.key))) {
      return this.database.postpone(lsa, this.process.environment.clock.now() + SECOND);
    }
    this.database.delete(lsa.key);
    this.ofOurLans.delete(lsa.key);
    this.own.revise(lsa.key);
  }
}
