/** Administrative groups by their numbers and by the names that this node gives them. No protocol carries a name. */
import { Signal } from '../../common/signal.js';
import type { Affinities } from './attributes.js';

/** As configuration has it: the number of a bit, or its name. */
export type Affinity = number | string;

export const LAST_AFFINITY = 255;

/** The numbers of the bits that are set. */
export function groupsOf(words: Affinities): number[] {
  return words.flatMap((word, at) =>
    word === 0
      ? []
      : Array.from({ length: 32 }, (_, bit) => bit).flatMap((bit) => ((word >>> bit) & 1 ? 32 * at + bit : [])),
  );
}

export class AffinityNames {
  /** A name came, went or has another bit. Resolve anew in a task, as the rest of the commit may be still to come. */
  readonly changed = new Signal();
  private readonly bits = new Map<string, number>();

  /** Undefined deletes a name. */
  apply(changes: ReadonlyMap<string, number | undefined>): void {
    for (const [name, bit] of changes) {
      if (bit === undefined) this.bits.delete(name);
      else this.bits.set(name, bit);
    }
    if (changes.size > 0) this.changed.emit();
  }

  /** Undefined for none. The schema sees to it that a name is known once its commit has been applied. */
  wordsOf(affinities: readonly Affinity[] | undefined): Affinities | undefined {
    const words: number[] = [];
    for (const affinity of affinities ?? []) {
      const bit = typeof affinity === 'number' ? affinity : this.bits.get(affinity);
      if (bit === undefined) continue;
      while (words.length <= bit >> 5) words.push(0);
      words[bit >> 5] = (words[bit >> 5]! | (1 << (bit & 31))) >>> 0;
    }
    return words.length > 0 ? words : undefined;
  }

  nameOf(bit: number): string | undefined {
    for (const [name, each] of this.bits) if (each === bit) return name;
    return undefined;
  }
}
