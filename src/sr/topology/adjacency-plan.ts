/** Which adjacency SIDs an interface has (RFC 8402 §3.4, draft-litkowski-spring-sr-yang-00 §3.1). */
import type { AdjacencySettings } from './service.js';

export interface PlannedSid {
  /** Holds its label in the SRLB, under a name that is stored. Without one, `value` is an index into the SRGB. */
  readonly owner?: string;
  /** Undefined if any label will do. */
  readonly value?: number;
  readonly backup: boolean;
  readonly group: boolean;
  readonly weight?: number;
}

/** `settings` are those of each protocol that configures the interface. */
export function planAdjacencySids(name: string, settings: readonly AdjacencySettings[]): PlannedSid[] {
  const isProtected = settings.some((each) => each.protected);
  const dual = isProtected && settings.some((each) => each.dual);
  const given = new Map(settings.flatMap(({ sids }) => sids).map((sid) => [`${sid.absolute} ${sid.value}`, sid]));
  const sids: PlannedSid[] = [...given.values()].map(({ value, absolute, weight, protected: backup }) => ({
    owner: absolute ? `adjacency-sid:${value}` : undefined,
    value,
    backup: backup || (isProtected && !dual),
    group: false,
    weight,
  }));
  // The first label stays the link's own when protection is turned on or off.
  if (sids.length === 0 || (dual && !sids.some(({ backup }) => backup))) {
    sids.push({ owner: `adjacency:${name}`, backup: isProtected, group: false });
  }
  if (dual && sids.every(({ backup }) => backup)) {
    sids.push({ owner: `unprotected-adjacency:${name}`, backup: false, group: false });
  }
  for (const group of new Set(settings.flatMap(({ groups }) => groups))) {
    sids.push({ owner: `adjacency-group:${group}`, backup: isProtected && !dual, group: true });
  }
  return sids;
}
