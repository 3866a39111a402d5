/** The link state ids of the summary-LSAs or external LSAs of one scope (RFC 2328 appendix E). */
import { ipv4ToNumber } from '../../../common/address.js';
import { addressOf, lengthOf } from '../../../common/prefix.js';

/** An id, with the body that its LSA now has. Undefined if it is free again. */
type Placement = readonly [id: number, body: Buffer | undefined];

interface Entry {
  readonly prefix: string;
  body: Buffer;
  id?: number;
}

/**
 * A prefix gets its address, or if that is taken its address with host bits set. A host has no such bits, so a
 * shorter prefix makes way for it.
 */
export class SummaryIds {
  private readonly byPrefix = new Map<string, Entry>();
  private readonly byId = new Map<number, Entry>();
  /** Longer prefixes have all of their ids, and so cover all of their addresses. */
  private readonly waiting = new Set<Entry>();

  /** Undefined takes the prefix back. */
  put(prefix: string, body: Buffer | undefined): Placement[] {
    const known = this.byPrefix.get(prefix);
    if (!body) return known ? this.remove(known) : [];
    const entry = known ?? { prefix, body };
    entry.body = body;
    this.byPrefix.set(prefix, entry);
    return entry.id === undefined ? this.place(entry) : [[entry.id, body]];
  }

  private remove(entry: Entry): Placement[] {
    this.byPrefix.delete(entry.prefix);
    this.waiting.delete(entry);
    const { id } = entry;
    if (id === undefined) return [];
    this.byId.delete(id);
    const heir = [...this.waiting].find(({ prefix }) => hasId(prefix, id));
    return heir ? this.place(heir) : [[id, undefined]];
  }

  private place(entry: Entry): Placement[] {
    const id = this.choose(entry.prefix);
    entry.id = id;
    this.waiting[id === undefined ? 'add' : 'delete'](entry);
    if (id === undefined) return [];
    const evicted = this.byId.get(id);
    this.byId.set(id, entry);
    return [[id, entry.body], ...(evicted ? this.place(evicted) : [])];
  }

  /** One that is free, or else that of a shorter prefix. */
  private choose(prefix: string): number | undefined {
    let ofShorter: number | undefined;
    for (const id of idsOf(prefix)) {
      const holder = this.byId.get(id);
      if (!holder) return id;
      if (lengthOf(holder.prefix) < lengthOf(prefix)) ofShorter ??= id;
    }
    return ofShorter;
  }
}

function boundsOf(prefix: string): [first: number, last: number] {
  const first = ipv4ToNumber(addressOf(prefix));
  return [first, first + 2 ** (32 - lengthOf(prefix)) - 1];
}

function hasId(prefix: string, id: number): boolean {
  const [first, last] = boundsOf(prefix);
  return first <= id && id <= last;
}

function* idsOf(prefix: string): Iterable<number> {
  const [first, last] = boundsOf(prefix);
  yield first;
  for (let id = last; id > first; id--) yield id;
}
