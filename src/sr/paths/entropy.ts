/** Where <ELI, EL> pairs go in a label stack (draft-ietf-mpls-spring-entropy-label-00 §4, RFC 8662 §8). */

export interface EntropyNeeds {
  /** The node where the segment ends can pop a pair. */
  readonly capable: boolean;
  /** The least depth that the nodes which balance on this label can read. */
  readonly readableDepth: number;
}

/** The label, the indicator and the entropy label: a node that reads less cannot be helped. */
export const LEAST_USEFUL_DEPTH = 3;

/**
 * The positions, from the top, of the labels that a pair follows. The deepest goes in first, as it serves the most
 * nodes; another only where the one below cannot be read. `room` is how many more labels the ingress can push.
 */
export function placeEntropy(segments: readonly EntropyNeeds[], room: number): number[] {
  const positions: number[] = [];
  for (let position = segments.length - 1; position >= 0; position--) {
    const { capable, readableDepth } = segments[position]!;
    // The documents join this test to the end of the stack with OR, which would go past the limit.
    if (2 * (positions.length + 1) > room) break;
    const below = positions[0];
    const unreadable =
      below === undefined ||
      (readableDepth >= LEAST_USEFUL_DEPTH && below - position + LEAST_USEFUL_DEPTH > readableDepth);
    if (capable && unreadable) positions.unshift(position);
  }
  return positions;
}
