/** Puts together what several TLVs say of one link, and decides what each application may use (RFC 8919, RFC 8920). */
import type { Reader } from '../../common/bytes.js';
import { mayUseLegacy, STANDARD_APPLICATIONS } from '../../sr/topology/attributes.js';
import type { Application, Depth, LinkAttributes } from '../../sr/topology/attributes.js';
import type { Srv6AdjacencySid, TeAttributes } from '../../sr/topology/attributes.js';
import { readLeniently, type Omissions } from '../ignored.js';
import { joinTe, readTeField, teAttributesOf, type TeCodes, type TeFields } from './te.js';

/** One advertisement of application-specific attributes. */
export interface ApplicationSet {
  /** Undefined if both masks have no length, which offers it to all. */
  readonly users: readonly Application[] | undefined;
  /** The L flag of IS-IS: they are to use the legacy attributes. */
  readonly legacy: boolean;
  readonly te: TeFields;
}

/** What one TLV says of a link. */
export interface LinkFields {
  localId?: number;
  remoteId?: number;
  localAddresses?: string[];
  remoteAddresses?: string[];
  depths?: Depth[];
  te?: TeFields;
  /** RFC 6119 §4.4: the SRLGs of an IPv6 SRLG TLV count only for a link that has no others. */
  yields?: boolean;
  /** RFC 8920 §7: it holds for every application. */
  maxBandwidth?: number;
  sets?: ApplicationSet[];
  /** RFC 8919 §4.3: IS-IS has them in a TLV of their own, with masks of its own. */
  srlgSets?: ApplicationSet[];
  srv6Sids?: Srv6AdjacencySid[];
}

/** The numbers of the bits that are set, from the left. */
export function bitsOf(mask: Buffer): number[] {
  return [...mask].flatMap((byte, at) =>
    byte === 0 ? [] : [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) => (byte & (0x80 >> bit) ? 8 * at + bit : [])),
  );
}

/** RFC 8919 §4.1: a standard bit that we do not know is ignored. */
export function readUsers(value: Reader, standardBytes: number, userBytes: number): Application[] | undefined {
  if (standardBytes + userBytes === 0) return undefined;
  return [
    ...bitsOf(value.take(standardBytes)).flatMap((bit) => STANDARD_APPLICATIONS[bit] ?? []),
    ...bitsOf(value.take(userBytes)).map((bit) => `user-${bit}` as const),
  ];
}

export function readTeFields(subTlvs: Iterable<[number, Reader]>, codes: TeCodes, omissions: Omissions): TeFields {
  let te: TeFields = {};
  for (const [type, value] of subTlvs) {
    const field = codes[type];
    if (field) readLeniently(omissions, type, () => (te = joinTe(te, readTeField(field, value))));
  }
  return te;
}

export function readLinkIds(value: Reader, fields: LinkFields): void {
  const [localId, remoteId] = [value.u32(), value.u32()];
  if (fields.localId === undefined) Object.assign(fields, { localId, remoteId });
}

/** Where the parts contradict each other, the first counts. */
export function linkAttributesOf(parts: readonly LinkFields[], protocol: 'isis' | 'ospf'): LinkAttributes {
  const first = <Name extends keyof LinkFields>(name: Name): LinkFields[Name] =>
    parts.find((part) => part[name] !== undefined)?.[name];
  const all = <Item>(pick: (part: LinkFields) => Item[] | undefined): Item[] | undefined => {
    const items = parts.flatMap((part) => pick(part) ?? []);
    return items.length > 0 ? items : undefined;
  };
  const maxBandwidth = first('maxBandwidth');
  const common = maxBandwidth === undefined ? undefined : { maxBandwidth };
  const hasSrlgs = parts.some(({ te, yields }) => te?.srlgs && !yields);
  const legacy = all(({ te, yields }) => (te && !(yields && hasSrlgs) ? [te] : []))?.reduce(joinTe);
  const [sets, srlgSets] = [all((part) => part.sets), all((part) => part.srlgSets)];
  const shared = (legacy ?? common) && { ...common, ...legacy };
  return {
    localId: first('localId'),
    remoteId: first('remoteId'),
    localAddresses: all((part) => part.localAddresses),
    remoteAddresses: all((part) => part.remoteAddresses),
    depths: first('depths'),
    legacy: shared && teAttributesOf(shared),
    applications: (sets ?? srlgSets) && resolve(sets ?? [], srlgSets ?? [], legacy ?? {}, common, protocol),
    srv6Sids: all((part) => part.srv6Sids),
  };
}

function resolve(
  sets: readonly ApplicationSet[],
  srlgSets: readonly ApplicationSet[],
  legacy: TeFields,
  common: TeFields | undefined,
  protocol: 'isis' | 'ospf',
): Map<Application, TeAttributes> {
  // RFC 8919 §4.2.1: a link has one capacity, or none.
  const capacities = new Set(sets.flatMap(({ te }) => te.maxBandwidth ?? []));
  function fieldsOf({ users, te }: ApplicationSet, user: Application): TeFields {
    const { maxBandwidth, maxReservableBandwidth, unreservedBandwidth, ...rest } = te;
    // RFC 8919 §4.2.2: reservations are for RSVP-TE alone.
    const reserves = user === 'rsvp-te' && (users?.length ?? 1) === 1;
    return {
      ...rest,
      ...(maxBandwidth !== undefined && capacities.size === 1 && { maxBandwidth }),
      ...(reserves && maxReservableBandwidth !== undefined && { maxReservableBandwidth }),
      ...(reserves && unreservedBandwidth && { unreservedBandwidth }),
    };
  }
  function attributesOf(user: Application): TeAttributes {
    const [chosen, ofSrlgs] = [setsFor(user, sets, protocol), setsFor(user, srlgSets, protocol)];
    const isLegacy = chosen.length === 0 ? mayUseLegacy(user) : chosen.some((set) => set.legacy);
    const own = chosen.map((set) => fieldsOf(set, user));
    const te = isLegacy ? legacy : own.reduce((before, next) => ({ ...next, ...before }), {});
    if (protocol === 'ospf') return teAttributesOf({ ...common, ...te });
    const hasLegacySrlgs = ofSrlgs.length === 0 ? isLegacy || mayUseLegacy(user) : ofSrlgs.some((set) => set.legacy);
    const srlgs = hasLegacySrlgs ? legacy.srlgs : ofSrlgs.flatMap((set) => set.te.srlgs ?? []);
    return teAttributesOf({ ...te, srlgs: srlgs?.length ? srlgs : undefined });
  }
  const users = new Set([...STANDARD_APPLICATIONS, ...[...sets, ...srlgSets].flatMap((set) => set.users ?? [])]);
  return new Map([...users].map((user) => [user, attributesOf(user)]));
}

/**
 * In the order in which they count. A set for all is shut out by any that names the application in IS-IS (RFC 8919
 * §4.2), but only attribute by attribute in OSPF (RFC 8920 §5).
 */
function setsFor(user: Application, sets: readonly ApplicationSet[], protocol: 'isis' | 'ospf'): ApplicationSet[] {
  const named = sets.filter(({ users }) => users?.includes(user));
  return protocol === 'isis' && named.length > 0 ? named : [...named, ...sets.filter(({ users }) => !users)];
}
