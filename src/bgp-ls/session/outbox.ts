/** What one session has yet to be sent. It holds the last word on each NLRI, so a slow peer costs at most a table. */
import { withoutEnvelope } from '../envelope.js';
import type { LinkStateRoute } from '../types.js';
import type { BgpConnection } from './connection.js';
import { Announcer, encodeEndOfRib, encodeWithdrawal } from './update.js';

/** As the leaf `encoding` of sr-agent-bgp-ls describes them. */
export type NeighborEncoding = 'auto' | 'standard' | 'gobgp';

export class UpdateOutbox {
  /** The keys of the NLRI that the peer has. */
  readonly announced = new Set<string>();
  /** Those of the NLRI that are kept from it, since it may be GoBGP. */
  readonly withheld = new Set<string>();
  private readonly waiting = new Map<string, LinkStateRoute>();
  /** It is kept, since a new one would step over all that has been deleted. */
  private cursor: Iterator<LinkStateRoute, undefined> | undefined;
  private endOfRib: 'owed' | 'sent' | undefined;
  private readonly announcer: Announcer;
  private readonly mayBeGobgp: boolean;

  constructor(
    private readonly session: BgpConnection,
    private readonly encoding: NeighborEncoding = 'auto',
  ) {
    this.mayBeGobgp = encoding === 'auto' ? session.open!.hostname : encoding === 'gobgp';
    this.announcer = new Announcer(session.terms!);
  }

  get size(): number {
    return this.waiting.size + Number(this.endOfRib === 'owed');
  }

  add(route: LinkStateRoute): void {
    const { key, attribute, isRefused } = route;
    if (isRefused && this.mayBeGobgp) return void (attribute ? this.withheld.add(key) : this.withheld.delete(key));
    this.waiting.delete(key);
    if (attribute || this.announced.has(key)) this.waiting.set(key, route);
  }

  /** RFC 4724 §2: once in a session, when all that waits has gone. It needs no graceful restart. */
  endRib(): void {
    this.endOfRib ??= 'owed';
  }

  /** False if nothing waits, or TCP has no room. */
  sendNext(): boolean {
    const { session } = this;
    if (!session.isWritable || this.size === 0) return false;
    if (this.waiting.size === 0) {
      this.endOfRib = 'sent';
      // Wireshark 4.0 calls it malformed in a segment in which a BGP-LS attribute came before it.
      session.send('update', encodeEndOfRib(), true);
      return true;
    }
    const { key, nlri, attribute } = (this.cursor ??= this.waiting.values()).next().value!;
    this.waiting.delete(key);
    if (this.waiting.size === 0) this.cursor = undefined;
    if (attribute) {
      this.announced.add(key);
      session.send(
        'update',
        this.announcer.encode(nlri, this.encoding === 'standard' ? withoutEnvelope(attribute) : attribute),
      );
    } else {
      this.announced.delete(key);
      session.send('update', encodeWithdrawal(nlri));
    }
    return true;
  }
}
