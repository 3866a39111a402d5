/** The database of one link, one area or the AS: its LSAs are flooded that far (RFC 2328 §13.3), and age here (§14). */
import { SECOND } from '../countdown.js';
import { LinkStateDatabase } from '../database.js';
import type { OspfContext } from './context.js';
import { Lsa, type LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import { OwnLsas, type Extent, type LsaStore } from './own-lsas.js';
import type { AdvertisedInterface } from './version.js';

interface FloodingInterface<Content extends LsaFaults> extends AdvertisedInterface<Content> {
  readonly adjacencies: ReadonlySet<Neighbor>;
  flood(lsa: Lsa, from: Neighbor | undefined): void;
}

export class ScopeDatabase<Content extends LsaFaults = LsaFaults> implements LsaStore<Content> {
  readonly database: LinkStateDatabase<Lsa<Content>>;
  readonly own: OwnLsas<Content>;

  constructor(
    private readonly process: OspfContext<Content>,
    readonly extent: Extent<FloodingInterface<Content>>,
    /** Another router's LSA says something new. */
    private readonly changed: (lsa: Lsa<Content>) => void,
  ) {
    this.database = new LinkStateDatabase(process.environment.clock, (lsa) => this.age(lsa));
    this.own = new OwnLsas(this, process);
  }

  /** Stores an LSA, and floods it. */
  install(lsa: Lsa<Content>, from?: Neighbor): void {
    const before = this.database.get(lsa.key);
    this.database.set(lsa);
    for (const iface of this.extent.interfaces()) iface.flood(lsa, from);
    if (lsa.header.router === this.process.config.routerId || before?.saysTheSame(lsa)) return;
    this.changed(lsa);
    this.process.heardNews();
  }

  flush(lsa: Lsa<Content>): void {
    this.install(new Lsa(this.process.version.lsas, lsa.bytesAt(Infinity), this.process.environment.clock.now()));
  }

  close(): void {
    this.database.close();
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
    this.own.revise(lsa.key);
  }
}
