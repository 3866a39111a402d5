/** Puts IP datagrams together (RFC 791 §3.2, RFC 8200 §4.5). A capture has fragments in any order, and often twice. */

export interface Fragment {
  /** Tells its datagram from all others. */
  readonly key: string;
  readonly time: number;
  readonly offset: number;
  readonly bytes: Buffer;
  readonly isLast: boolean;
}

/** Gets a datagram once: whole, or else as much of its start as came. */
export type DatagramTaker = (bytes: Buffer, isWhole: boolean) => void;

interface Datagram {
  readonly time: number;
  /** By their offsets. They stay when it is whole, so that a late duplicate starts no other. */
  readonly fragments: Map<number, Buffer>;
  held: number;
  length?: number;
  deliver: DatagramTaker | undefined;
}

const TIMEOUT_SECONDS = 60;
const MOST_DATAGRAMS = 256;
const MOST_FRAGMENTS = 256;
/** Twice the longest datagram, since fragments may overlap. */
const MOST_BYTES = 2 * 65_535;

export class Reassembly {
  private readonly datagrams = new Map<string, Datagram>();

  /** The `deliver` that comes with the first fragment counts, since in IPv6 only that says what follows. */
  add({ key, time, offset, bytes, isLast }: Fragment, deliver: DatagramTaker): void {
    const known = this.datagrams.get(key);
    if (known && Math.abs(time - known.time) <= TIMEOUT_SECONDS) {
      const twin = known.fragments.get(offset);
      if (twin?.equals(bytes)) return;
      const isFull = known.fragments.size === MOST_FRAGMENTS || known.held + bytes.length > MOST_BYTES;
      // Its id is in use again.
      if (twin || isFull || !known.deliver) this.abandon(key);
    } else if (known) this.abandon(key);
    else if (this.datagrams.size === MOST_DATAGRAMS) this.abandon(this.datagrams.keys().next().value!);

    const datagram: Datagram = this.datagrams.get(key) ?? { time, fragments: new Map(), held: 0, deliver };
    this.datagrams.set(key, datagram);
    datagram.fragments.set(offset, Buffer.from(bytes));
    datagram.held += bytes.length;
    if (offset === 0) datagram.deliver = deliver;
    if (isLast) datagram.length = offset + bytes.length;
    if (datagram.length === undefined || datagram.held < datagram.length) return;
    const start = startOf(datagram);
    if (start.length < datagram.length) return;
    const chosen = datagram.deliver!;
    datagram.deliver = undefined;
    chosen(start.subarray(0, datagram.length), true);
  }

  /** No more fragments will come. */
  end(): void {
    for (const key of this.datagrams.keys()) this.abandon(key);
  }

  private abandon(key: string): void {
    const datagram = this.datagrams.get(key)!;
    this.datagrams.delete(key);
    datagram.deliver?.(startOf(datagram), false);
  }
}

/** Up to the first hole. */
function startOf({ fragments }: Datagram): Buffer {
  const parts: Buffer[] = [];
  let length = 0;
  for (const [offset, bytes] of [...fragments].sort(([a], [b]) => a - b)) {
    if (offset > length) break;
    parts.push(bytes.subarray(length - offset));
    length += parts.at(-1)!.length;
  }
  return Buffer.concat(parts);
}
