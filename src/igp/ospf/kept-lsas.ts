/**
 * RFC 3623 keeps a restarting router from flushing its LSAs of the topology, but says nothing of those that hold its
 * SIDs. So that its labels and conflicts stay, the last instance of each counts until it has had time to make another.
 */
import type { Clock } from '../../common/clock.js';
import { Countdown, SECOND } from '../countdown.js';
import type { Lsa, LsaFaults } from './lsa.js';

/** Twice RFC 2328's MinLSInterval, from the end of the restart. */
const LINGER = 10 * SECOND;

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

  /** In the order of their keys, with those that are kept in place of the flushed ones. */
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
    for (const lsa of stored) if (!lsa.flushed && !this.describesTopology(lsa.header.type)) lsas.set(lsa.key, lsa);
  }

  private release(routerId: string): void {
    const { lsas } = this.restarts.get(routerId)!;
    this.restarts.delete(routerId);
    for (const lsa of lsas.values()) this.released(lsa);
  }
}
