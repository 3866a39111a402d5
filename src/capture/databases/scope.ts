/** What a capture tells of one level or area, in the terms of neither protocol. */
import type { LearnedRouter, SharedId } from '../../igp/unattached.js';
import type { Budget } from './budget.js';
import type { EntryCopy, EntryFate } from './copies.js';

/** When the capture ended that was running at some time. */
export type EndOf = (time: number) => number;

/** What hellos say of one router. */
interface Presence {
  /** When its own last hello came, and until when that holds. -Infinity if only others name it. */
  last: number;
  until: number;
  /** It has a neighbour in this scope, so its LSP or LSA must be flooded here. */
  adjacent: boolean;
}

/** An LSP or LSA that is known to exist, and of which the capture has no copy, an old one, or one that has aged out. */
export interface Gap {
  readonly kind: 'missing' | 'outdated' | 'expired';
  readonly owner: string;
  readonly name: string;
}

export class Hellos {
  readonly routers = new Map<string, Presence>();

  constructor(private readonly budget: Budget) {}

  note(id: string, adjacent: boolean, time = -Infinity, holdTime = 0): void {
    const presence = this.budget.entryOf(this.routers, id, () => ({ last: time, until: time, adjacent }));
    if (!presence) return;
    presence.last = Math.max(presence.last, time);
    presence.until = Math.max(presence.until, time + holdTime);
    presence.adjacent ||= adjacent;
  }
}

export class CapturedScope {
  /** All that can be put together, whether they live or not. */
  readonly routers = new Map<string, LearnedRouter>();
  /** The same routers in the IPv6 topology of IS-IS. */
  readonly ipv6Routers = new Map<string, LearnedRouter>();
  /** Those among them whose fragment 0 or router-LSA is missing. */
  readonly remnants = new Set<string>();
  readonly gone = new Map<string, 'withdrawn' | 'expired'>();
  readonly gaps: Gap[] = [];
  /** The LSPs or LSAs that have a rival. */
  readonly tied: string[] = [];
  /** When each last said something new. */
  readonly changed = new Map<string, number>();
  /** In level 1, which is a database for each area. */
  readonly areas = new Map<string, readonly string[]>();
  sharedIds: readonly SharedId[] = [];

  constructor(
    readonly name: string,
    readonly hellos: ReadonlyMap<string, Presence>,
    readonly endOf: EndOf,
  ) {}

  /**
   * Notes what has become of an LSP or LSA, and returns the copy to judge. Without the `essential` one its owner is
   * nothing.
   */
  take<Header>(
    { newest, held, rival }: EntryFate<Header>,
    owner: string,
    essential: boolean,
    nameOf: (header: Header) => string,
  ): EntryCopy<Header> | undefined {
    if (newest.first > (this.changed.get(owner) ?? -Infinity)) this.changed.set(owner, newest.first);
    const isExpired = !newest.withdrawn && newest.expires < this.endOf(newest.last);
    if (newest.withdrawn || isExpired) {
      if (essential) this.gone.set(owner, isExpired ? 'expired' : 'withdrawn');
      else if (isExpired) this.gaps.push({ kind: 'expired', owner, name: nameOf(newest.header) });
      return undefined;
    }
    if (held !== newest) this.gaps.push({ kind: held ? 'outdated' : 'missing', owner, name: nameOf(newest.header) });
    if (rival) this.tied.push(nameOf(newest.header));
    return held;
  }
}
