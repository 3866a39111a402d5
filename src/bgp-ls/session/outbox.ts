/** What one session has yet to be sent. It holds the last word on each NLRI, so a slow peer costs at most a table. */
import type { LinkStateRoute } from '../types.js';
import type { BgpConnection } from './connection.js';
import { Announcer, encodeEndOfRib, encodeWithdrawal } from './update.js';

export class UpdateOutbox {
  /** The keys of the NLRI that the peer has. */
  readonly announced = new Set<string>();
  /** Those of them whose attribute no message has room for. */
  readonly bare = new Set<string>();
  private readonly waiting = new Map<string, LinkStateRoute>();
  /** It is kept, since a new one would step over all that has been deleted. */
  private cursor: Iterator<LinkStateRoute, undefined> | undefined;
  private endOfRib: 'owed' | 'sent' | undefined;
  private readonly announcer: Announcer;

  constructor(private readonly session: BgpConnection) {
    this.announcer = new Announcer(session.terms!);
  }

  get size(): number {
    return this.waiting.size + Number(this.endOfRib === 'owed');
  }

  add(route: LinkStateRoute): void {
    this.waiting.delete(route.key);
    if (route.attribute || this.announced.has(route.key)) this.waiting.set(route.key, route);
  }

  /** RFC 4724 §2: once in a session, when all that waits has gone. Wireshark 4.0 calls it malformed, so only to who asks. */
  endRib(): void {
    if (this.session.open!.endOfRib) this.endOfRib ??= 'owed';
  }

  /** False if nothing waits, or TCP has no room. */
  sendNext(): boolean {
    const { session } = this;
    if (!session.isWritable || this.size === 0) return false;
    if (this.waiting.size === 0) {
      this.endOfRib = 'sent';
      session.send('update', encodeEndOfRib());
      return true;
    }
    const route = (this.cursor ??= this.waiting.values()).next().value!;
    const { key } = route;
    this.waiting.delete(key);
    if (this.waiting.size === 0) this.cursor = undefined;
    this.bare.delete(key);
    if (route.attribute) {
      const { message, isWhole } = this.announcer.encode(route);
      this.announced.add(key);
      if (!isWhole) this.bare.add(key);
      session.send('update', message);
    } else {
      this.announced.delete(key);
      session.send('update', encodeWithdrawal(route.nlri));
    }
    return true;
  }
}
