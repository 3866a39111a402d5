/**
 * Finds two routers with one system id or OSPF router id. A database holds only one of them, so the evidence is their
 * fight: each outbids the other's LSP or router-LSA (ISO 10589 §7.3.16.1, RFC 2328 §13.4), again and again. A router that
 * is renamed, replaced or restarted changes once, and when a link flaps, its other end says so too.
 */
import { SECOND } from './countdown.js';

/** Two routers take turns to advertise under one system id or OSPF router id. A database holds only one of them. */
export interface SharedId {
  readonly scope: string;
  readonly id: string;
  /** What tells each from the other, such as a host name. Empty if only one of them is heard. */
  readonly claimants: readonly string[];
  /** It rests on one change, which a router that has just been moved and renamed would show too. */
  readonly isDoubtful?: boolean;
}

/** What one living copy of an LSP, a router-LSA, a network-LSA or a router information LSA shows of its maker. */
export interface Portrait {
  /** Of the router or the LAN. */
  readonly id: string;
  readonly sequence: number;
  /** It is the one that every router has: the first fragment, or the router-LSA. */
  readonly isMain: boolean;
  /** In IS-IS, a router does not pass on its rival's copies, so those behind it hear only its own. */
  readonly hidesRival?: boolean;
  readonly name?: string;
  readonly routerId?: string;
  /** `end` tells a link from others to the same place. */
  readonly links: readonly { readonly to: string; readonly address?: string; readonly end?: string }[];
}

/** An LSP or an LSA. */
export interface FloodedEntry<Same> {
  saysTheSame(other: Same): boolean;
}

interface Fight {
  readonly scope: string;
  readonly id: string;
  last: Portrait;
  /** The one before the last change of identity. */
  other?: Portrait;
  /** The changes from one of the two to the other. */
  turns: number;
  /** What speaks for a rival that is not heard, from 0 to 1: copies that say nothing new, long before one is due. */
  suspicion: number;
  /** When the last of either came, and the longest pause between two. */
  time: number;
  pause: number;
  isProven: boolean;
  /** In OSPF the host names are in other LSAs than the links, which take turns as well. */
  names?: readonly string[];
}

/** No router waits longer than this to answer a copy of its own LSP or LSA. */
const LONGEST_PAUSE = 90 * SECOND;
/** A fight is over after some of its pauses. The shortest leaves time for two retransmissions. */
const CALM = { pauses: 4, shortest: 15 * SECOND, longest: 2 * LONGEST_PAUSE };
/** So many needless copies in a row prove a rival. Fewer do if each skips a sequence number, which was the rival's. */
const NEEDLESS = {
  skipping: { count: 6, longestPause: 12 * SECOND },
  other: { count: 50, longestPause: 2 * SECOND },
};
const MOST_WATCHED = 4096;

const differ = (a: string | undefined, b: string | undefined): boolean => a !== undefined && b !== undefined && a !== b;
const linkNamesOf = ({ links }: Portrait): string[] => links.map(({ to, address, end }) => `${to} ${address} ${end}`);

export function shareNoLink(a: Portrait, b: Portrait): boolean {
  const names = new Set(linkNamesOf(a));
  return names.size > 0 && b.links.length > 0 && !linkNamesOf(b).some((name) => names.has(name));
}

export const areStrangers = (a: Portrait, b: Portrait): boolean =>
  differ(a.name, b.name) || differ(a.routerId, b.routerId) || shareNoLink(a, b);

/** The less tells them apart, the more it could be an operator who edits one router, and takes that back. */
function turnsNeeded(a: Portrait, b: Portrait): number {
  const labels = Number(differ(a.name, b.name)) + Number(differ(a.routerId, b.routerId));
  if (shareNoLink(a, b)) return labels > 0 ? 2 : 3;
  return labels > 1 ? 3 : 5;
}

export function claimantsOf(last: Portrait, other: Portrait): string[] {
  const both = [last, other];
  if (differ(last.name, other.name)) return both.map(({ name }) => name!).sort();
  if (differ(last.routerId, other.routerId)) return both.map(({ routerId }) => routerId!).sort();
  const placeOf = ({ links }: Portrait): string =>
    links.find(({ address }) => address)?.address ?? `the one next to ${links[0]?.to ?? 'nobody'}`;
  return [...new Set(both.map(placeOf))].sort();
}

/** Returns whether that changes what is told of it. */
function learnNames(fight: Fight, one: string | undefined, other: string | undefined): boolean {
  if (fight.names || !differ(one, other)) return false;
  fight.names = [one!, other!].sort();
  return fight.isProven;
}

const calmOf = ({ pause }: Fight): number => Math.min(Math.max(CALM.pauses * pause, CALM.shortest), CALM.longest);
const endOf = (fight: Fight): number => fight.time + (fight.isProven ? calmOf(fight) : LONGEST_PAUSE);

/** Of one IGP instance. Times are in microseconds, on any clock. Only routers under suspicion take memory. */
export class SharedIds {
  private readonly fights = new Map<string, Fight>();
  private readonly witnessed = new Map<string, SharedId & { readonly until: number }>();

  /**
   * Call it for each LSP or LSA that is newer than the one that is `held`, with `portraitOfLsp` or the `portraitOf` of
   * an OSPF version's `lsas`. Returns whether `at` has something new.
   */
  hear<Entry extends FloodedEntry<Entry>>(
    scope: string,
    held: Entry | undefined,
    newer: Entry,
    portraitOf: (entry: Entry) => Portrait | undefined,
    now: number,
  ): boolean {
    if (!held) return false;
    const [before, copy] = [portraitOf(held), portraitOf(newer)];
    if (!before && !copy) return false;
    const isRefresh = held.saysTheSame(newer);
    if (before && !isRefresh && this.fights.size > 0) this.excuse(scope, before, copy);
    const subject = copy ?? before!;
    const key = `${scope} ${subject.id}`;
    const known = this.fights.get(key);
    if (!subject.isMain) return known !== undefined && learnNames(known, before?.name, copy?.name);
    const watched = known && now < endOf(known) ? known : undefined;
    const last = watched?.last ?? before;
    if (!last || subject.sequence < last.sequence) return false;
    const isTurn = copy !== undefined && areStrangers(last, copy);
    if (copy && !isTurn && !(isRefresh && copy.hidesRival)) {
      if (watched && before && copy.sequence > last.sequence) watched.suspicion = 0;
      if (watched) watched.last = copy;
      return false;
    }
    const fight = watched ?? {
      scope,
      id: subject.id,
      last,
      turns: 0,
      suspicion: 0,
      time: now,
      pause: 0,
      isProven: false,
    };
    // Two copies with one sequence number get purged (ISO 10589 §7.3.16.2), so the fight goes on across a purge.
    if ((!watched && !this.watch(key, fight, now)) || !copy) return false;
    const [wasProven, wereKnown] = [fight.isProven, fight.turns >= 2];
    this.advance(fight, copy, isTurn, now);
    return fight.isProven && (!wasProven || (!wereKnown && fight.turns >= 2));
  }

  /** For what hellos show, which holds `until` then. Returns whether `at` has something new. */
  witness(shared: SharedId, now: number, until: number): boolean {
    const key = `${shared.scope} ${shared.id}`;
    const isNew = (this.witnessed.get(key)?.until ?? now) <= now;
    if (this.witnessed.size >= MOST_WATCHED) this.sweep(now);
    if (isNew && this.witnessed.size >= MOST_WATCHED) return false;
    this.witnessed.set(key, { ...shared, until });
    return isNew;
  }

  /** Those that have not ended by then. */
  at(now: number): SharedId[] {
    this.sweep(now);
    const found = new Map<string, SharedId>();
    for (const [key, { scope, id, claimants }] of this.witnessed) found.set(key, { scope, id, claimants });
    for (const [key, fight] of this.fights) {
      const { scope, id, isProven, last, other, turns, names } = fight;
      if (isProven && !found.has(key))
        found.set(key, { scope, id, claimants: names ?? (other && turns >= 2 ? claimantsOf(last, other) : []) });
    }
    return [...found.values()];
  }

  /** When the first of them ends, unless more is heard. */
  get nextEnd(): number {
    let first = Infinity;
    for (const { until } of this.witnessed.values()) first = Math.min(first, until);
    for (const fight of this.fights.values()) if (fight.isProven) first = Math.min(first, endOf(fight));
    return first;
  }

  private advance(fight: Fight, copy: Portrait, isTurn: boolean, now: number): void {
    const pause = now - fight.time;
    if (isTurn) {
      // A third identity is another change, unless the fight is known: then there are three in it.
      const isBack = fight.isProven || (fight.other !== undefined && !areStrangers(fight.other, copy));
      [fight.turns, fight.other] = [isBack ? fight.turns + 1 : 1, fight.last];
      fight.isProven ||= fight.turns >= turnsNeeded(fight.last, copy);
    } else {
      const { count, longestPause } = copy.sequence > fight.last.sequence + 1 ? NEEDLESS.skipping : NEEDLESS.other;
      fight.suspicion = (pause <= longestPause ? fight.suspicion : 0) + 1 / count;
      fight.isProven ||= fight.suspicion > 0.999;
    }
    // Old pauses fade, so that the wait for the end follows the present pace.
    [fight.last, fight.time, fight.pause] = [copy, now, Math.max(pause, fight.pause * 0.75)];
  }

  /** A router whose neighbour has lost the link to it has moved or was away, which explains its changes. */
  private excuse(scope: string, before: Portrait, copy: Portrait | undefined): void {
    if (copy?.isMain && (this.fights.get(`${scope} ${copy.id}`)?.turns ?? 0) > 0) return;
    const kept = new Set(copy?.links.map(({ to }) => to));
    for (const { to } of before.links)
      if (!kept.has(to) && this.fights.get(`${scope} ${to}`)?.isProven === false) this.fights.delete(`${scope} ${to}`);
  }

  private watch(key: string, fight: Fight, now: number): boolean {
    if (this.fights.size >= MOST_WATCHED) {
      // The oldest suspicion makes room.
      const oldest = this.fights.entries().next().value!;
      this.fights.delete(oldest[0]);
      if (oldest[1].isProven && now < endOf(oldest[1])) {
        this.fights.set(...oldest);
        return false;
      }
    }
    this.fights.set(key, fight);
    return true;
  }

  private sweep(now: number): void {
    for (const [key, fight] of this.fights) if (now >= endOf(fight)) this.fights.delete(key);
    for (const [key, { until }] of this.witnessed) if (now >= until) this.witnessed.delete(key);
  }
}
