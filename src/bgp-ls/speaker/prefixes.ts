/** The prefixes of a router, with the SIDs, ranges and locators that go with them. */
import { addressToBytes, familyOf, hostPrefix } from '../../common/address.js';
import { flag, u16, u32, u8 } from '../../common/bytes.js';
import { Pace, type Steps } from '../../common/steps.js';
import type { Tlv } from '../../common/tlv.js';
import { label, sidIndex } from '../../common/units.js';
import type { IgnoreReason } from '../../igp/ignored.js';
import * as isis from '../../igp/isis/codes.js';
import type { LearnedRouter, LearnedSid } from '../../igp/learned-routers.js';
import { isHost } from '../../igp/local-node.js';
import * as ospf from '../../igp/ospf/codes.js';
import { PREFIX_FLAG, RANGE_FLAG } from '../../igp/ospf/v2/codes.js';
import { PREFIX_OPTION } from '../../igp/ospf/v3/codes.js';
import { lastHopFlags, sidBytes, type SidValue } from '../../igp/sids.js';
import { isPrefix, targetAt, type SidBinding } from '../../sr/sids/binding.js';
import { indexOf } from '../../sr/sids/label-block.js';
import type { FlexAlgoMetric, Srv6Locator } from '../../sr/topology/attributes.js';
import type { RouteType } from '../../sr/topology/route-types.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { AdvertisedPrefix, Protocol } from '../../sr/topology/types.js';
import { encodeTlvs, FLEX_ALGO_METRIC_TYPE_2, IGP_FLAG, isOspf, LOCATOR_DOWN, TLV } from '../codes.js';
import { given, optional, preferenceOf } from './attributes.js';

type Sid = SidValue & Pick<LearnedSid, 'algorithm' | 'lastHop' | 'node' | 'readvertised'>;

/** What goes into one NLRI. */
export interface PrefixEntry {
  readonly prefix: string;
  readonly topology: number;
  /** Only in OSPF. */
  readonly routeType: RouteType | undefined;
  /** It is flooded throughout the AS, and so is of no area. */
  readonly isShared: boolean;
  route?: AdvertisedPrefix;
  metrics?: readonly FlexAlgoMetric[];
  readonly sids: Sid[];
  readonly mappings: LearnedSid[];
  readonly locators: Srv6Locator[];
}

const LONGEST_RANGE = 0xffff;
/** A consumer comes to the same verdict on these. */
const PASSED_ON: readonly IgnoreReason[] = ['unlisted-algorithm', 'local-label', 'several-sids'];

/** The index of one that is configured as a label. Undefined if that is outside the SRGB. */
export const indexIn = ({ srgb = [] }: LearnedRouter, { sid, absolute }: LearnedSid): number | undefined =>
  absolute ? indexOf(srgb, label(sid)) : sid;

/** `inIpv6` is the router as the IPv6 topology of IS-IS has it. */
export function* prefixEntriesOf(
  router: LearnedRouter,
  inIpv6: LearnedRouter | undefined,
  protocol: Protocol,
): Steps<PrefixEntry[]> {
  const byPrefix = new Map<string, PrefixEntry[]>();
  const pace = new Pace();
  function entryFor(prefix: string, topology: number, type: RouteType | undefined, isEverywhere = false): PrefixEntry {
    const routeType = isOspf(protocol) ? type : undefined;
    const isShared = isOspf(protocol) && (isEverywhere || (routeType?.startsWith('external') ?? false));
    const all = byPrefix.get(prefix) ?? [];
    const known = all.find(
      (each) => each.topology === topology && each.routeType === routeType && each.isShared === isShared,
    );
    const entry = known ?? { prefix, topology, routeType, isShared, sids: [], mappings: [], locators: [] };
    if (!known) byPrefix.set(prefix, [...all, entry]);
    return entry;
  }
  const topologyOf = (prefix: string): number =>
    (inIpv6 ?? router.otherLinks) && familyOf(prefix) === 6 ? IPV6_TOPOLOGY : STANDARD_TOPOLOGY;
  function routeFor(prefix: string, topology: number | undefined, isForeign: boolean | undefined): PrefixEntry {
    const routed = (byPrefix.get(prefix) ?? []).filter(
      (each) => each.route && (topology ?? each.topology) === each.topology,
    );
    const type = router.beyondArea ? 'external-2' : isForeign ? 'inter-area' : 'intra-area';
    const alike = routed.find(({ route }) => Boolean(route!.readvertised) === Boolean(isForeign));
    return alike ?? routed[0] ?? entryFor(prefix, topology ?? topologyOf(prefix), type);
  }

  for (const [topology, each] of [[STANDARD_TOPOLOGY, router] as const, [IPV6_TOPOLOGY, inIpv6] as const]) {
    for (const route of each?.prefixes ?? []) {
      const entry = entryFor(route.prefix, topology, route.routeType ?? 'intra-area');
      // An OSPF router may have one stub network on two interfaces.
      if (!entry.route || route.metric < entry.route.metric) entry.route = route;
      entry.metrics = each!.attributes?.flexAlgoMetrics?.get(route.prefix);
      if (pace.isDue()) yield;
    }
  }
  for (const sid of router.sids) {
    const index = indexIn(router, sid);
    if (!isPrefix(sid.target) || index === undefined) continue;
    const { algorithm, lastHop, node, readvertised } = sid;
    if (sid.type === 'prefix-sid' && sid.count === 1)
      routeFor(sid.target, undefined, readvertised).sids.push({
        index: sidIndex(index),
        algorithm,
        lastHop,
        node,
        readvertised,
      });
    else {
      // RFC 8666 §8.1: in OSPFv3 it is the kind of LSA that says where a range is from.
      const type = protocol === 'ospfv3' && sid.reach === 'inter-area' ? sid.reach : undefined;
      for (let offset = 0; offset < sid.count; offset += LONGEST_RANGE) {
        const [target, count] = [targetAt(sid as SidBinding, offset), Math.min(LONGEST_RANGE, sid.count - offset)];
        entryFor(target, topologyOf(target), type, sid.reach === 'domain').mappings.push({
          ...sid,
          sid: index + offset,
          count,
        });
      }
    }
    if (pace.isDue()) yield;
  }
  for (const { kind, target, reason, label, index, algorithm = 0 } of router.ignored?.listed ?? []) {
    if (kind !== 'prefix-sid' || !PASSED_ON.includes(reason) || !isPrefix(target ?? '')) continue;
    const entry = routeFor(target!, undefined, undefined);
    entry.sids.push({ ...entry.route, label, index, algorithm });
  }
  for (const locator of router.attributes?.locators ?? [])
    routeFor(locator.prefix, locator.topology, locator.readvertised).locators.push(locator);
  return [...byPrefix.values()].flat();
}

export function prefixTlvsOf(entry: PrefixEntry, router: LearnedRouter, protocol: Protocol): Tlv[] {
  const { route, prefix, metrics = [] } = entry;
  // In a static topology nothing is said to be a node's, but a controller wants to know the node SIDs.
  const isRouterId = protocol === 'static' && router.routerId !== undefined && prefix === hostPrefix(router.routerId);
  const sids = entry.sids.map((sid) => ({ ...sid, node: sid.node ?? route?.node ?? (isRouterId || undefined) }));
  const entropyCapable =
    route && (route.entropyCapable ?? (protocol === 'static' && router.entropyCapable && isHost(prefix)));
  const flags = (isOspf(protocol) ? ospfFlagsOf : isisFlagsOf)({ ...entry, sids }, Boolean(entropyCapable), protocol);
  const igpFlags =
    flag(IGP_FLAG.down, route?.routeType === 'level-2-to-1') | flag(IGP_FLAG.propagate, !!route?.propagation);
  return [
    ...metrics.flatMap(({ algorithm, metric, type2 }) =>
      optional(TLV.flexAlgoMetric, u8(algorithm, flag(FLEX_ALGO_METRIC_TYPE_2, type2), 0, 0), u32(metric)),
    ),
    ...optional(TLV.igpFlags, u8(igpFlags)),
    ...optional(TLV.tags, given(route?.propagation?.tag, u32)),
    ...optional(TLV.prefixMetric, given(route?.metric, u32)),
    ...optional(TLV.forwardingAddress, given(route?.forwardingAddress, addressToBytes)),
    ...sids.flatMap((sid) => sidTlv(sid, sidFlagsOf(sid, protocol))),
    ...entry.mappings.flatMap((mapping) => rangeTlv(mapping, router, protocol)),
    ...entry.locators.flatMap(({ readvertised, anycast, algorithm, metric }) => {
      const isDown = readvertised && route?.routeType === 'level-2-to-1';
      const own = isOspf(protocol) ? flag(PREFIX_OPTION.AC, anycast) : flag(LOCATOR_DOWN, isDown);
      return optional(TLV.locator, u8(own, algorithm, 0, 0), u32(metric));
    }),
    ...optional(TLV.prefixFlags, router.pseudonode ? undefined : given(flags, u8)),
  ];
}

/** RFC 9085 §2.3.1. */
const sidTlv = (sid: Sid, flags: number): Tlv[] =>
  optional(TLV.prefixSid, u8(flags, sid.algorithm, 0, 0), sidBytes(sid));

function sidFlagsOf({ lastHop, node, readvertised, label }: Sid, protocol: Protocol): number {
  const { R, N, P, E, V, L } = isis.PREFIX_SID_FLAG;
  const local = flag(V | L, label !== undefined);
  if (isOspf(protocol)) return lastHopFlags(lastHop, ospf.PREFIX_SID_FLAG.NP, ospf.PREFIX_SID_FLAG.E) | local;
  return flag(R, readvertised) | flag(N, node) | lastHopFlags(lastHop, P, E) | local;
}

/** RFC 9085 §2.3.5. */
function rangeTlv(mapping: LearnedSid, router: LearnedRouter, protocol: Protocol): Tlv[] {
  const { target, algorithm, sid, count, attached, preference, reach } = mapping;
  const { F, D, A } = isis.BINDING_FLAG;
  // RFC 8667 §3.4: the router's preference is not that of what it has leaked.
  const isLeaked = preference === undefined && preferenceOf(router) !== undefined;
  const flags = isOspf(protocol)
    ? flag(RANGE_FLAG.IA, protocol === 'ospf' && reach === 'inter-area')
    : flag(F, familyOf(target) === 6) | flag(D, isLeaked) | flag(A, attached);
  const sids = sidTlv({ algorithm, index: sidIndex(sid) }, flag(ospf.PREFIX_SID_FLAG.M, isOspf(protocol)));
  return optional(TLV.range, u8(flags, 0), u16(count), encodeTlvs(sids));
}

/** RFC 7794 §2.1. They overrule those of the SIDs and say who owns the prefix, so they are left out where that is open. */
function isisFlagsOf(
  { route, sids, locators }: PrefixEntry,
  entropyCapable: boolean,
  protocol: Protocol,
): number | undefined {
  const { node, readvertised } = sids[0] ?? route ?? {};
  const { R, N, E, A } = isis.ATTRIBUTE_FLAG;
  const ofLocators =
    flag(
      A,
      locators.some(({ anycast }) => anycast),
    ) |
    flag(
      R,
      locators.some((each) => each.readvertised),
    );
  const agree = sids.every((sid) => !sid.node === !node && !sid.readvertised === !readvertised);
  const isKnown =
    agree &&
    (protocol === 'isis' || sids.length === 0) &&
    (node !== undefined || (readvertised && route?.routeType !== 'level-2-to-1'));
  if (!isKnown && !entropyCapable && ofLocators === 0) return undefined;
  return flag(R, readvertised) | flag(N, node) | flag(E, entropyCapable) | ofLocators;
}

/** RFC 7684 §2.1, RFC 5340 A.4.1.1. */
function ospfFlagsOf(entry: PrefixEntry, entropyCapable: boolean, protocol: Protocol): number | undefined {
  const { route, sids, locators, routeType = 'intra-area' } = entry;
  const isForeign = routeType !== 'intra-area';
  const { node, readvertised = isForeign } = sids[0] ?? route ?? {};
  const [isAttached, isAnycast] = [isForeign && !readvertised, locators.some(({ anycast }) => anycast)];
  const isStated =
    sids.length > 0 || node || (node === false && !isForeign) || isAttached || entropyCapable || isAnycast;
  if (!isStated) return undefined;
  const { N, E, A } = protocol === 'ospf' ? PREFIX_FLAG : { ...PREFIX_OPTION, A: PREFIX_OPTION.LA };
  return flag(A, isAttached) | flag(N, node) | flag(E, entropyCapable) | flag(PREFIX_OPTION.AC, isAnycast);
}
