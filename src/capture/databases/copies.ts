/**
 * The copies of each LSP or LSA of one scope, and which of them a router would hold in the end. They are replayed by
 * their times, so the order of packets and files does not matter.
 */
import type { Budget } from './budget.js';

/** One copy in one packet. Times are in seconds. */
interface Sighting<Header> {
  readonly header: Header;
  readonly time: number;
  readonly expires: number;
  /** It is a purge, or has MaxAge. */
  readonly withdrawn: boolean;
  /** Undefined where a packet only lists or acknowledges it. */
  readonly bytes?: Buffer;
  /** It repeats what came a while ago, and so does not show that the copy still lives. */
  readonly isEcho?: boolean;
}

/** All sightings that the protocol takes for the same. */
export interface EntryCopy<Header> {
  readonly header: Header;
  readonly withdrawn: boolean;
  readonly first: number;
  readonly last: number;
  readonly expires: number;
  readonly bytes: Buffer | undefined;
}

export interface Succession<Header> {
  /** Positive if `a` is newer, and 0 for two sightings of one copy. */
  compare(a: Header, b: Header): number;
  /** Whether routers have forgotten what was withdrawn at `since`, and so take `next` though it looks older. */
  forgets(withdrawn: EntryCopy<Header>, since: number, next: EntryCopy<Header>, time: number): boolean;
}

interface Stored<Header> {
  readonly copy: EntryCopy<Header>;
  readonly time: number;
}

export interface EntryFate<Header> {
  readonly key: string;
  readonly newest: EntryCopy<Header>;
  /** The newest of which the capture has more than a header, unless it has been withdrawn since. */
  readonly held: EntryCopy<Header> | undefined;
  /** If there are several: each copy that a router would have stored, in their order. */
  readonly stored?: readonly Stored<Header>[];
  /** It has the sequence number of the newest and another content, and lived at the same time. */
  readonly rival?: EntryCopy<Header>;
  /** If there are several, and none was withdrawn: all of which the capture has more than a header. */
  readonly whole?: readonly EntryCopy<Header>[];
}

type OpenCopy<Header> = { -readonly [Field in keyof EntryCopy<Header>]: EntryCopy<Header>[Field] } & {
  isEcho: boolean;
};

/** A long capture has a copy for each refresh. The earliest are forgotten. */
const MOST_COPIES = 16;

/** So that it does not keep its piece of the file. `Buffer.from` takes long to find out what it is given. */
function copyOf(bytes: Buffer): Buffer {
  const copy = Buffer.allocUnsafe(bytes.length);
  copy.set(bytes);
  return copy;
}

export class Copies<Header extends { readonly sequence: number }> {
  private readonly byKey = new Map<string, OpenCopy<Header>[]>();

  constructor(
    private readonly succession: Succession<Header>,
    private readonly budget: Budget,
  ) {}

  add(key: string, { header, time, expires, withdrawn, bytes, isEcho = false }: Sighting<Header>): void {
    const copies = this.byKey.get(key);
    const known = copies?.find((copy) => this.succession.compare(copy.header, header) === 0);
    const wanted = known?.bytes ? undefined : bytes;
    if (!this.budget.admits(known ? 0 : 1, wanted?.length)) return;
    if (known) {
      known.first = Math.min(known.first, time);
      if (isEcho && !known.isEcho) return;
      known.last = isEcho === known.isEcho ? Math.max(known.last, time) : time;
      known.expires = isEcho === known.isEcho ? Math.max(known.expires, expires) : expires;
      known.isEcho = isEcho;
      if (wanted) known.bytes = copyOf(wanted);
      return;
    }
    const copy = { header, withdrawn, isEcho, first: time, last: time, expires, bytes: wanted && copyOf(wanted) };
    if (!copies) this.byKey.set(key, [copy]);
    else if (copies.push(copy) > MOST_COPIES) this.forgetOne(key, copies);
  }

  /** In the order of their keys. */
  outcomes(): EntryFate<Header>[] {
    return [...this.byKey.keys()].sort().map((key) => this.replay(key, this.byKey.get(key)!));
  }

  private replay(key: string, copies: readonly EntryCopy<Header>[]): EntryFate<Header> {
    const only = copies[0]!;
    if (copies.length === 1) return { key, newest: only, held: only.bytes && !only.withdrawn ? only : undefined };
    const { succession } = this;
    const sightings = copies
      .flatMap((copy) => [copy.first, copy.last].map((time) => ({ copy, time })))
      .sort((a, b) => a.time - b.time || succession.compare(a.copy.header, b.copy.header));
    let { copy: newest, time: since } = sightings[0]!;
    let held: EntryCopy<Header> | undefined;
    const stored: Stored<Header>[] = [];
    for (const { copy, time } of sightings) {
      const isFree = newest.withdrawn ? succession.forgets(newest, since, copy, time) : time > newest.expires;
      if (copy !== newest && (isFree || succession.compare(copy.header, newest.header) > 0))
        [newest, since] = [copy, time];
      if (copy === newest && copy.bytes && stored.at(-1)?.copy !== copy) stored.push({ copy, time });
      if (newest.withdrawn) held = undefined;
      else if (copy.bytes && (copy === newest || !held || succession.compare(copy.header, held.header) > 0))
        held = newest.bytes ? newest : copy;
    }
    const isRival = (copy: EntryCopy<Header>): boolean =>
      copy !== newest &&
      copy.bytes !== undefined &&
      copy.header.sequence === newest.header.sequence &&
      copy.expires > newest.first &&
      newest.expires > copy.first;
    // After a withdrawal, the numbers start again.
    const whole =
      newest.bytes && !copies.some(({ withdrawn }) => withdrawn) ? copies.filter(({ bytes }) => bytes) : undefined;
    return { key, newest, held, stored, rival: whole?.find(isRival), whole };
  }

  private forgetOne(key: string, copies: EntryCopy<Header>[]): void {
    const { newest, held } = this.replay(key, copies);
    const spare = copies.filter((copy) => copy !== newest && copy !== held);
    const earliest = spare.reduce((a, b) => (b.last < a.last ? b : a));
    copies.splice(copies.indexOf(earliest), 1);
    this.budget.release(1, earliest.bytes?.length ?? 0);
  }
}
