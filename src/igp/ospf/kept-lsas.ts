/**
 * RFC 3623 keeps a restarting router from changing its LSAs of the topology, but says nothing of those that hold its
 * SIDs. It may flush these, or make them anew before its segment routing is back. So that its labels and conflicts stay,
 * an instance that is flushed or shorter counts only when it has had time to make another. Any other counts at once.
 * Its router-LSA is kept too if it is flushed, as BIRD does when its restart ends, a second before it makes the next.
 */
import type { Clock } from '../../common/clock.js';
import { Countdown, SECOND } from '../countdown.js';
import type { Lsa, LsaFaults, LsaName } from './lsa.js';

/** From the end of the restart: a few of RFC 2328's MinLSInterval, as it may take more than one instance. */
const LINGER = 20 * SECOND;

interface Restart<Content extends LsaFaults> {
  /** On how many interfaces it is helped. */
  helps: number;
  readonly lsas: Map<string, Lsa<Content>>;
  readonly linger: Countdown;
}

export class KeptLsas<Content extends LsaFaults> {
  private readonly restarts = new Map<string, Restart<Content>>();

  constructor(
    private readonly clock: Clock,
    private readonly describesTopology: (lsType: number) => boolean,
    private readonly isRouterLsa: (name: LsaName) => boolean,
    private readonly stored: (owner: string) => Lsa<Content>[],
    /** This one is kept no longer. */
    private readonly released: (lsa: Lsa<Content>) => void,
  ) {}

  begin(routerId: string): void {
    const restart = this.restarts.get(routerId) ?? {
      helps: 0,
      lsas: new Map<string, Lsa<Content>>(),
      linger: new Countdown(this.clock, () => this.release(routerId)),
    };
    restart.helps++;
    restart.linger.cancel();
    this.restarts.set(routerId, restart);
    this.keep(restart, this.stored(routerId));
  }

  end(routerId: string): void {
    const restart = this.restarts.get(routerId);
    if (restart && --restart.helps === 0) restart.linger.start(LINGER);
  }

  /** In the order of their keys, with those that are kept in place of their successors. */
  ownedBy(owner: string): Lsa<Content>[] {
    const [restart, stored] = [this.restarts.get(owner), this.stored(owner)];
    if (!restart) return stored;
    this.keep(restart, stored);
    const others = stored.filter(({ key }) => !restart.lsas.has(key));
    return [...others, ...restart.lsas.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  close(): void {
    for (const { linger } of this.restarts.values()) linger.cancel();
    this.restarts.clear();
  }

  private keep({ lsas }: Restart<Content>, stored: readonly Lsa<Content>[]): void {
    for (const lsa of stored) {
      const { key, header, bytes, flushed } = lsa;
      const isKept = this.describesTopology(header.type)
        ? this.isRouterLsa(header)
        : bytes.length >= (lsas.get(key)?.bytes.length ?? 0);
      if (isKept && !flushed) lsas.set(key, lsa);
    }
  }

  private release(routerId: string): void {
    const { lsas } = this.restarts.get(routerId)!;
    this.restarts.delete(routerId);
    for (const lsa of lsas.values()) this.released(lsa);
  }
}
