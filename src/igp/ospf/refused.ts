/**
 * The LSAs of one scope that we may not store (RFC 7684 §5), though a neighbour has. Each is remembered until it is
 * replaced, flushed or too old, since we cannot vouch for its router's SIDs meanwhile.
 */
import type { Clock } from '../../common/clock.js';
import { LinkStateDatabase } from '../database.js';
import type { Lsa, LsaFaults } from './lsa.js';

/** One is enough to make us blind. */
const MOST_REMEMBERED = 1000;

export class RefusedLsas<Content extends LsaFaults> {
  database: LinkStateDatabase<Lsa<Content>> | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly changed: (lsa: Lsa<Content>) => void,
  ) {}

  add(lsa: Lsa<Content>): void {
    if (lsa.flushed) return this.delete(lsa.key);
    const database = (this.database ??= new LinkStateDatabase(this.clock, ({ key }) => this.delete(key)));
    const before = database.get(lsa.key);
    if (!before && database.size >= MOST_REMEMBERED) return;
    database.set(lsa);
    if (!before?.saysTheSame(lsa)) this.changed(lsa);
  }

  delete(key: string): void {
    const lsa = this.database?.get(key);
    if (!lsa) return;
    this.database!.delete(key);
    this.changed(lsa);
  }
}
