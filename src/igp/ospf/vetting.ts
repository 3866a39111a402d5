/**
 * What a new neighbour has under our id. Until it is full we do not know whose that is, and keep our own LSAs from it,
 * since they could replace another router's.
 */
import type { FloodQueue } from '../flood-queue.js';
import type { OspfContext } from './context.js';
import { compareLsas, type Lsa, type LsaHeader, type LsaName } from './lsa.js';

export interface VettingInterface {
  readonly process: OspfContext;
  /** Those with our router id that its neighbours share with us. */
  ourLsas(): Lsa[];
}

interface Vetted {
  readonly up: boolean;
  readonly queue: FloodQueue;
  takes(lsa: Lsa): boolean;
}

export class Vetting {
  /** With the LSA, if that has arrived. */
  private shown = new Map<string, { readonly header: LsaHeader; readonly bytes?: Buffer }>();
  /**
   * The key of our router-LSA, while it waits to see whether the new adjacency changes it. If the old instance were
   * sent, the new one would have to wait for MinLSArrival.
   */
  private held: string | undefined;

  constructor(
    private readonly iface: VettingInterface,
    private readonly neighbor: Vetted,
  ) {}

  /** Whether we keep an LSA from the neighbour, and leave alone what it has under that name. */
  withholds({ router }: LsaName): boolean {
    const { config, identity } = this.iface.process;
    return router === config.routerId && !(this.neighbor.up && identity.sure);
  }

  noteDescribed(key: string, header: LsaHeader): void {
    if (this.withholds(header) && !this.shown.has(key)) this.shown.set(key, { header });
  }

  /** Keeps an LSA that is withheld for when the neighbour is full. */
  setAside(key: string, header: LsaHeader, bytes: Buffer): void {
    const hasRoom = this.shown.has(key) || this.shown.size < this.iface.process.environment.capacity;
    if (!this.neighbor.up && hasRoom) this.shown.set(key, { header, bytes: Buffer.from(bytes) });
  }

  /** Floods those of our LSAs that are news to the neighbour. Returns the copies that are now ours to deal with. */
  end(): Buffer[] {
    const { shown, neighbor } = this;
    const { process } = this.iface;
    this.clear();
    if (!process.identity.sure) return [];
    for (const lsa of this.iface.ourLsas()) {
      const theirs = shown.get(lsa.key)?.header;
      const isNews = !theirs || compareLsas(lsa.headerAt(process.environment.clock.now()), theirs) > 0;
      if (!isNews || !neighbor.takes(lsa)) continue;
      if (process.version.lsas.isRouterLsa(lsa.header)) this.held = lsa.key;
      else neighbor.queue.add(lsa.key);
    }
    return [...shown.values()].flatMap(({ bytes }) => bytes ?? []);
  }

  /** Another instance of this LSA has been installed, and is flooded as usual. */
  supersede(key: string): void {
    if (this.held === key) this.held = undefined;
  }

  /** After an origination: floods the router-LSA that was held, unless its successor is `deferred`. */
  release(deferred: ReadonlyMap<string, unknown>): void {
    if (this.held === undefined || deferred.has(this.held)) return;
    this.neighbor.queue.add(this.held);
    this.held = undefined;
  }

  clear(): void {
    this.held = undefined;
    this.shown = new Map();
  }
}
