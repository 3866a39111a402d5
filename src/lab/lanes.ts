/** All links and LANs use the standard port, so the addresses must tell them apart: no two may be paired twice. */
import { pairOf } from './ledger.js';
import type { Parts } from './parts.js';

export const LANES = 250;

/** A node on a link or a LAN. */
interface Seat {
  readonly name: string;
  readonly lane?: number | undefined;
}

export class Lanes {
  private readonly taken = new Set<string>();

  /** What has its lanes keeps them. */
  constructor({ links, lans }: Parts) {
    for (const { entry } of links) this.take(entry.between.map((name) => ({ name, lane: entry.lane })));
    for (const { entry } of lans) this.take(entry.members.filter(({ standing }) => standing !== 'removed'));
  }

  /** The first lane that is free for all the seats without one. It is theirs from now on. */
  allot(seats: readonly Seat[]): number | undefined {
    const open = seats.filter(({ lane }) => lane === undefined);
    for (let lane = 0; lane < LANES; lane++) {
      const seated = (seat: Seat): Seat => ({ name: seat.name, lane: seat.lane ?? lane });
      const clashes = (a: Seat): boolean => seats.some((b) => a !== b && this.taken.has(keyOf(seated(a), seated(b))));
      if (open.some(clashes)) continue;
      this.take(seats.map(seated));
      return lane;
    }
    return undefined;
  }

  private take(seats: readonly Seat[]): void {
    const placed = seats.filter(({ lane }) => lane !== undefined);
    for (const [at, a] of placed.entries()) for (const b of placed.slice(0, at)) this.taken.add(keyOf(a, b));
  }
}

const keyOf = (...seats: Seat[]): string => pairOf(seats.map(({ name, lane }) => `${name}.${lane}`));
