/** Counts the packets that could not be read, by the cause. */
import type { LossKind } from './packets/packet.js';

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** `first` is the detail of the first such packet. */
const SENTENCES: Record<LossKind, (packets: string, first: string) => string> = {
  cut: (packets) => `the snap length cut ${packets}`,
  fragments: (packets) => `IP fragments are missing of ${packets}`,
  encrypted: (packets) => `ESP hides ${packets} that may be OSPF`,
  'link-type': (packets, first) => `link type ${first} is not supported, which leaves ${packets} unread`,
  dropped: (packets) => `the capturing host dropped ${packets}`,
  faulty: (packets, first) => `${packets} of IS-IS or OSPF could not be read in full (${first})`,
};

export class Losses {
  private readonly byKind = new Map<LossKind, { count: number; readonly first: string }>();

  add(kind: LossKind, detail = '', count = 1): void {
    const known = this.byKind.get(kind);
    if (known) known.count += count;
    else this.byKind.set(kind, { count, first: detail });
  }

  describe(): string[] {
    return Array.from(this.byKind, ([kind, { count, first }]) => SENTENCES[kind](counted(count, 'packet'), first));
  }
}
