/** On which interfaces TI-LFA is on, and what it should prefer there (RFC 9902, RFC 9903). */

export interface TiLfaSettings {
  /** The levels or areas in which it is on. All if left out. */
  readonly scopes?: readonly string[];
  /** The priorities of the tie-breakers that are on. The lower wins where no path has both, and of equal ones the node. */
  readonly nodeProtection?: number;
  readonly srlgDisjoint?: number;
}

/** By the name of a topology source, and then by interface. */
export type TiLfaInterfaces = ReadonlyMap<string, ReadonlyMap<string, TiLfaSettings>>;
