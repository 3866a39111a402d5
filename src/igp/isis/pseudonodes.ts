/** The LANs that we speak for as DIS in one level: their numbers, and the TLVs of their LSPs (ISO 10589 §7.3.8). */
import { u24, u8 } from '../../common/bytes.js';
import { Fragments, RANK } from './fragments.js';
import { idBytes, lspIdOf, TLV, tlv } from './pdu.js';

/** A pseudonode's number has one byte, and 0 is the router itself. */
export const MOST_PSEUDONODES = 255;

export interface Pseudonode {
  readonly lanId: string;
  /** The system ids of the routers on the LAN, ours included. */
  readonly members: ReadonlySet<string>;
}

export class Pseudonodes {
  private readonly numbers = new Set<number>();
  private lans = new Map<string, { readonly fragments: Fragments; readonly members: Pseudonode['members'] }>();

  get exhausted(): boolean {
    return this.numbers.size >= MOST_PSEUDONODES;
  }

  /** `preferred` keeps a LAN's id the same from one election to the next. Not while they are exhausted. */
  takeNumber(preferred: number): number {
    let number = ((preferred - 1) % MOST_PSEUDONODES) + 1;
    while (this.numbers.has(number)) number = (number % MOST_PSEUDONODES) + 1;
    this.numbers.add(number);
    return number;
  }

  releaseNumber(number: number): void {
    this.numbers.delete(number);
  }

  advertise(pseudonodes: readonly Pseudonode[], room: number): void {
    const before = this.lans;
    this.lans = new Map();
    for (const { lanId, members } of pseudonodes) {
      const { fragments = new Fragments(), members: old = new Set<string>() } = before.get(lanId) ?? {};
      fragments.setFrame(Buffer.alloc(0), room);
      for (const id of old) if (!members.has(id)) fragments.set(id, RANK.link, undefined);
      for (const id of members) if (!old.has(id)) fragments.set(id, RANK.link, memberTlv(id));
      fragments.settle();
      this.lans.set(lanId, { fragments, members });
    }
  }

  *packed(): Iterable<[key: string, tlvs: Buffer]> {
    for (const [lanId, { fragments }] of this.lans) {
      for (const [fragment, tlvs] of fragments.packed()) yield [lspIdOf(lanId, fragment), tlvs];
    }
  }
}

/** With metric 0, and no sub-TLV. */
const memberTlv = (systemId: string): Buffer => tlv(TLV.isReachability, idBytes(systemId), u8(0), u24(0), u8(0));
