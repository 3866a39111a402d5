/** Which adjacency SIDs an interface has (RFC 8402 §3.4, draft-litkowski-spring-sr-yang-00 §3.1). */
import type { AdjacencySettings, LanNeighbor } from './service.js';

export interface PlannedSid {
  /** Holds its label in the SRLB, under a name that is stored. Without one, `value` is an index into the SRGB. */
  readonly owner?: string;
  /** Undefined if any label will do. */
  readonly value?: number;
  readonly backup: boolean;
  readonly group: boolean;
  readonly weight?: number;
}

type GivenSid = AdjacencySettings['sids'][number];

const HEXADECIMAL_ID = /^(([\da-f]{4}\.){2}[\da-f]{4}|[\da-f]*:[\da-f:]+)$/i;

/** Those of a link with one far end. `settings` are those of each protocol that configures the interface. */
export function planAdjacencySids(name: string, settings: readonly AdjacencySettings[]): PlannedSid[] {
  return plan(name, settings, ({ neighbor }) => neighbor === undefined);
}

/** RFC 8402 §3.4.2: on a LAN, each neighbour has its own. Those of a group lead to all. */
export function planLanSids(name: string, settings: readonly AdjacencySettings[], to: LanNeighbor): PlannedSid[] {
  const names = [to.id, ...to.addresses];
  // A system id or an IPv6 address may be written in upper case. In the name of a static node, case counts.
  const leadsThere = (neighbor: string): boolean =>
    names.includes(neighbor) || (HEXADECIMAL_ID.test(neighbor) && names.includes(neighbor.toLowerCase()));
  return plan(`${name}@${to.id}`, settings, ({ neighbor }) => neighbor !== undefined && leadsThere(neighbor));
}

/** Only a neighbour's presence gives it a reason to exist. */
export const isUnasked = ({ value, group }: PlannedSid): boolean => value === undefined && !group;

/** Those that the configuration alone decides, whoever is on the link. */
export function planConfiguredSids(name: string, settings: readonly AdjacencySettings[]): PlannedSid[] {
  const asked = plan(name, settings, () => true).filter((sid) => !isUnasked(sid));
  const isLan = settings.some(({ lan }) => lan) && settings.every(({ lan }) => lan !== false);
  return isLan ? asked : [...planAdjacencySids(name, settings).filter(isUnasked), ...asked];
}

function plan(name: string, settings: readonly AdjacencySettings[], applies: (sid: GivenSid) => boolean): PlannedSid[] {
  const protectsAll = settings.some((each) => each.protected);
  // RFC 9020 §5.1.1.2: the B flag follows the interface's protection. A given SID has a leaf of its own for it.
  const isProtected = protectsAll || settings.some((each) => each.tiLfa);
  const dual = isProtected && settings.some((each) => each.dual);
  const given = new Map(
    settings.flatMap(({ sids }) => sids.filter(applies)).map((sid) => [`${sid.absolute} ${sid.value}`, sid]),
  );
  const sids: PlannedSid[] = [...given.values()].map(({ value, absolute, weight, protected: backup }) => ({
    owner: absolute ? `adjacency-sid:${value}` : undefined,
    value,
    backup: backup || (protectsAll && !dual),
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
