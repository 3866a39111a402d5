/** Puts a router together from what its LSAs say in either version, and chooses its SIDs (RFC 8665 §5, RFC 8666 §6). */
import { gathered } from '../../common/lists.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { formatBlock } from '../../sr/sids/label-block.js';
import type { FlexAlgoMetric, RouterAttributes } from '../../sr/topology/attributes.js';
import type { AdjacencySid, AdvertisedPrefix, RouterRoles } from '../../sr/topology/types.js';
import { firstDefinitions, metricsByPrefix } from '../attributes/flex-algo.js';
import { extrasOf } from '../attributes/router.js';
import { discriminatorsIn } from '../attributes/sbfd.js';
import { firstLocators, withinLocators } from '../attributes/srv6.js';
import { ignore, ignoreLaterBlocks, ignoreSids, type Omissions, type SidPlace } from '../ignored.js';
import type { LearnedLink, TeOnlyLink } from '../learned-routers.js';
import { globalAdjacencySids, takesEntropyLabels, type LearnedRouter, type LearnedSid } from '../learned-routers.js';
import { isHost } from '../local-node.js';
import { findMultiTopology } from '../multi-topology.js';
import {
  depthCapabilities,
  lastHopOf,
  mappedLastHop,
  standardSid,
  type AdjacencySidTlv,
  type PrefixSid,
} from '../sids.js';
import { ADJACENCY_SID_FLAG, PREFIX_SID_FLAG, ROUTER_BIT } from './codes.js';
import type { Information } from './information.js';

/** What an extended LSA adds to a prefix. */
export interface PrefixExtension {
  readonly prefix: string;
  /** It is said to come from another area or protocol. */
  readonly foreign: boolean;
  /** The A flag or the LA bit: the router has it all the same. */
  readonly attached: boolean;
  readonly node: boolean;
  readonly entropyCapable: boolean;
  readonly sids: readonly PrefixSid[];
  /** For a mapping server's SID among them. */
  readonly reach?: LearnedSid['reach'];
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

/** What an extended LSA adds to the summary of an AS boundary router (RFC 9350 §10). */
export interface BoundaryExtension {
  readonly routerId: string;
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

export interface MappedRange {
  readonly prefix: string;
  readonly size: number;
  readonly reach?: LearnedSid['reach'];
  readonly sids: readonly PrefixSid[];
}

export interface PrefixParts {
  readonly routes: readonly AdvertisedPrefix[];
  readonly extensions: readonly PrefixExtension[];
}

export type AssembledPrefixes = Pick<LearnedRouter, 'prefixes' | 'sids'> & Pick<RouterAttributes, 'flexAlgoMetrics'>;

/** Where two items of a list contradict each other, the first counts. */
interface RouterParts extends PrefixParts, Pick<RouterAttributes, 'ipv6TeRouterId' | 'locators'> {
  /** It has a router-LSA in the area. */
  readonly inArea: boolean;
  /** Those of its router-LSA. */
  readonly bits?: number;
  readonly informations: readonly Information[];
  readonly links: readonly LearnedLink[];
  /** From its summaries of AS boundary routers. */
  readonly outsiderLinks: readonly LearnedLink[];
  readonly boundaryExtensions?: readonly BoundaryExtension[];
  readonly teRouterId?: string;
  readonly teLinks?: readonly TeOnlyLink[];
  readonly ranges: readonly MappedRange[];
  /** What was passed over in choosing these. That within an LSA is added by `AreaDecoder`. */
  readonly omissions?: Omissions;
}

const FLEXIBLE_ALGORITHMS = [...Array(256).keys()].filter(isFlexible);
const NO_LIST = 'its router names no algorithms';

/** Among the learned routers, a router of another area that we know from its external LSAs. */
export const outsiderId = (routerId: string): string => `asbr:${routerId}`;

export const isOutsider = (id: string): boolean => id.startsWith('asbr:');

export const isMapped = ({ flags }: PrefixSid): boolean => (flags & PREFIX_SID_FLAG.M) !== 0;

export function adjacencySidOf({ flags, ...sid }: AdjacencySidTlv): AdjacencySid {
  return { ...sid, backup: (flags & ADJACENCY_SID_FLAG.B) !== 0, group: (flags & ADJACENCY_SID_FLAG.G) !== 0 };
}

export function assembleRouter(routerId: string, parts: RouterParts, codePoint: number | undefined): LearnedRouter {
  const { inArea, informations, teRouterId, ipv6TeRouterId, teLinks = [], omissions = {} } = parts;
  const locators = parts.locators && firstLocators(parts.locators, omissions);
  const roles = rolesOf(parts.bits);
  // RFC 2328 §16.2 (4): only a border router's summaries count.
  const routed = roles?.areaBorder ? [...parts.links, ...outsiderLinksOf(parts)] : parts.links;
  const links = withinLocators(routed, locators ?? [], omissions);
  const first = <Field extends keyof Information>(field: Field): Information[Field] | undefined =>
    informations.find((information) => information[field] !== undefined)?.[field];

  const algorithms = algorithmsOf(first('algorithms'), inArea);
  const preference = first('mappingPreference');
  const { prefixes, sids: ofPrefixes, flexAlgoMetrics } = assemblePrefixes(parts, algorithms, preference, omissions);
  const sids: LearnedSid[] = [
    ...ofPrefixes,
    ...parts.ranges.flatMap(({ prefix, size, sids, reach }) =>
      usable(sids, { kind: 'mapping', target: prefix, count: size }, omissions).map((sid) =>
        mappingOf(prefix, size, sid, preference, reach),
      ),
    ),
    ...globalAdjacencySids(routerId, links),
  ];
  ignoreBlocks(informations, omissions);
  const definitions = gathered(informations, ({ flexAlgos = [] }) => flexAlgos);
  const flexAlgos = firstDefinitions(definitions, omissions);
  const attributes = { ipv6TeRouterId, flexAlgos, flexAlgoMetrics, srv6: first('srv6'), locators };
  const sbfdDiscriminators = discriminatorsIn(informations);
  const { maxSidDepth, readableLabelDepth } = depthCapabilities(first('depths'));
  return {
    routerId,
    name: first('hostname'),
    roles,
    srgb: first('algorithms') && first('srgb'),
    srlb: first('srlb'),
    teRouterId,
    algorithms: first('algorithms'),
    depths: first('depths'),
    maxSidDepth,
    readableLabelDepth,
    entropyCapable: takesEntropyLabels(prefixes),
    multiTopology: findMultiTopology(
      gathered(informations, ({ unknown }) => unknown),
      codePoint,
    ),
    links,
    prefixes,
    sids,
    ...(sbfdDiscriminators && { sbfdDiscriminators }),
    ...extrasOf(attributes, teLinks, omissions),
  };
}

function outsiderLinksOf({ outsiderLinks, boundaryExtensions = [] }: RouterParts): readonly LearnedLink[] {
  if (boundaryExtensions.length === 0) return outsiderLinks;
  const firsts = new Map(boundaryExtensions.toReversed().map((each) => [outsiderId(each.routerId), each]));
  return outsiderLinks.map((link) => {
    const flexAlgoMetrics = firsts.get(link.to)?.flexAlgoMetrics;
    return flexAlgoMetrics ? { ...link, flexAlgoMetrics } : link;
  });
}

/**
 * RFC 8665 §5: a SID of an algorithm that its router does not name is ignored. That list stays in the router's area.
 * Beyond it, the border routers say in which flexible algorithms the router is reached (RFC 9350 §13.1).
 */
export function algorithmsOf(named: readonly number[] | undefined, inArea: boolean): readonly number[] {
  return inArea ? (named ?? []) : [...(named ?? [0]), ...FLEXIBLE_ALGORITHMS];
}

/** What comes of one prefix does not depend on the others. */
export function assemblePrefixes(
  parts: PrefixParts,
  algorithms: readonly number[],
  preference: number | undefined,
  omissions: Omissions,
): AssembledPrefixes {
  const extended = new Map<string, PrefixExtension>();
  for (const each of parts.extensions) {
    const known = extended.get(each.prefix);
    if (!known) extended.set(each.prefix, each);
    else ignoreSids(omissions, { kind: 'prefix-sid', target: each.prefix }, others(each.sids, known.sids), 'repeated');
  }
  const prefixes = parts.routes.map((plain) => {
    const extension = extended.get(plain.prefix);
    if (!extension) return plain;
    const sid = standardSid(extension.sids);
    const { lastHop, node, readvertised } = attributesOf(extension, sid, plain.readvertised ?? false);
    const { prefix, metric, routeType } = plain;
    const route = { prefix, metric, lastHop, node, readvertised, entropyCapable: extension.entropyCapable };
    const { flexAlgoMetrics } = extension;
    if (flexAlgoMetrics) return { ...plain, ...route, flexAlgoMetrics };
    // A plain route within the area has nothing more, and copying members takes far longer than naming them.
    return routeType === undefined && plain.node === undefined ? route : Object.assign({}, plain, route);
  });
  const sids = gathered([...extended.values()], (each) => prefixSidsOf(each, algorithms, preference, omissions));
  return { prefixes, sids, flexAlgoMetrics: metricsByPrefix(extended.values()) };
}

function rolesOf(bits = 0): RouterRoles | undefined {
  const has = (name: keyof typeof ROUTER_BIT): boolean => (bits & ROUTER_BIT[name]) !== 0;
  if (bits === 0) return undefined;
  return { areaBorder: has('B'), asBoundary: has('E'), virtualLinkEnd: has('V'), translator: has('Nt') };
}

/** RFC 8665 §3.1: a router that names no algorithms does no segment routing. */
function ignoreBlocks(informations: readonly Information[], omissions: Omissions): void {
  const srgbs = gathered(informations, ({ srgb }) => srgb && [srgb]);
  const srlbs = gathered(informations, ({ srlb }) => srlb && [srlb]);
  if (srgbs[0] && !informations.some(({ algorithms }) => algorithms))
    ignore(omissions, { kind: 'srgb', value: formatBlock(srgbs[0]), reason: 'unlisted-algorithm', detail: NO_LIST });
  ignoreLaterBlocks(omissions, 'srgb', srgbs);
  ignoreLaterBlocks(omissions, 'srlb', srlbs);
}

/** A SID that is advertised twice is not ignored. */
function others(sids: readonly PrefixSid[], known: readonly PrefixSid[]): PrefixSid[] {
  const nameOf = ({ algorithm, index, label }: PrefixSid): string => `${algorithm} ${index} ${label}`;
  const names = new Set(known.map(nameOf));
  return sids.filter((sid) => !names.has(nameOf(sid)));
}

function attributesOf(
  { foreign, attached, node, prefix }: PrefixExtension,
  sid: PrefixSid | undefined,
  // RFC 7684 §2.1 lets the route type be unspecified, so the prefix's own LSA has the last word.
  isForeign = foreign,
): Pick<LearnedSid, 'lastHop' | 'node' | 'readvertised'> {
  const readvertised = isForeign && !attached;
  const isOwnSid = sid && !(sid.flags & PREFIX_SID_FLAG.M);
  const lastHop = isOwnSid ? lastHopOf(sid.flags, PREFIX_SID_FLAG.NP, PREFIX_SID_FLAG.E) : mappedLastHop(readvertised);
  return { lastHop, node: node && isHost(prefix), readvertised };
}

/** RFC 8665 §5: of several SIDs for one algorithm, none counts. A label means something on its router alone. */
function usable(sids: readonly PrefixSid[], place: SidPlace, omissions: Omissions): readonly PrefixSid[] {
  if (sids.length === 1 && sids[0]!.index !== undefined) return sids;
  const alone = (sid: PrefixSid): boolean => !sids.some((other) => other !== sid && other.algorithm === sid.algorithm);
  return sids.filter((sid) => {
    const reason = alone(sid) ? sid.index === undefined && 'local-label' : 'several-sids';
    if (reason) ignoreSids(omissions, place, [sid], reason);
    return !reason;
  });
}

function prefixSidsOf(
  extended: PrefixExtension,
  algorithms: readonly number[],
  preference: number | undefined,
  omissions: Omissions,
): LearnedSid[] {
  const { prefix: target } = extended;
  const place = { kind: 'prefix-sid', target } as const;
  return gathered(usable(extended.sids, place, omissions), (sid): LearnedSid[] => {
    const { algorithm, index, flags } = sid;
    if (flags & PREFIX_SID_FLAG.M) return [mappingOf(target, 1, sid, preference, extended.reach)];
    if (algorithms.includes(algorithm)) {
      const { lastHop, node, readvertised } = attributesOf(extended, sid);
      return [{ target, algorithm, sid: index!, count: 1, type: 'prefix-sid', lastHop, node, readvertised }];
    }
    ignoreSids(omissions, place, [sid], 'unlisted-algorithm');
    return [];
  });
}

function mappingOf(
  target: string,
  count: number,
  { algorithm, index }: PrefixSid,
  preference: number | undefined,
  reach: LearnedSid['reach'],
): LearnedSid {
  return { target, algorithm, sid: index!, count, type: 'binding-tlv', preference, ...(reach && { reach }) };
}
