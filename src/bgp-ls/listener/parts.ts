/** What the NLRI of one router in one scope say, as far as all protocols have it alike. */
import { parsePrefix, prefixContains } from '../../common/address.js';
import { Pace, type Steps } from '../../common/steps.js';
import { linkAttributesOf } from '../../igp/attributes/link.js';
import { ignore, ignoreSids, noteUnreadable, validSids } from '../../igp/ignored.js';
import type { Ignored, Omissions, SidPlace } from '../../igp/ignored.js';
import * as isis from '../../igp/isis/codes.js';
import type { LearnedLink, TeOnlyLink } from '../../igp/learned-routers.js';
import { adjacencySidOf } from '../../igp/ospf/assembly.js';
import * as ospf from '../../igp/ospf/codes.js';
import { PREFIX_OPTION } from '../../igp/ospf/v3/codes.js';
import { orRejection } from '../../igp/rejection.js';
import { checkMappingRange, type AdjacencySidTlv, type PrefixSid } from '../../igp/sids.js';
import type { Srv6Locator } from '../../sr/topology/attributes.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { AdjacencySid, Protocol } from '../../sr/topology/types.js';
import { IGP_FLAG, isOspf, LOCATOR_DOWN } from '../codes.js';
import type { LinkStateNode, Nlri } from '../nlri.js';
import type { ReceivedNlri, LinkStateAttribute } from './attribute.js';

type OfKind<Kind extends Nlri['kind']> = Extract<Nlri, { kind: Kind }>;

export interface PrefixPart {
  readonly nlri: OfKind<'prefix'>;
  readonly topology: number;
  readonly attribute: LinkStateAttribute;
  /** Undefined if the prefix is no route, but only bears a SID, a range or a locator. */
  readonly metric: number | undefined;
  readonly sids: PrefixSid[];
  readonly ranges: NonNullable<LinkStateAttribute['ranges']>;
}

export interface NodeParts {
  readonly protocol: Protocol;
  readonly node: LinkStateNode;
  /** That of its node NLRI. */
  readonly attribute: LinkStateAttribute | undefined;
  /** Its links may have it too. */
  readonly routerId: string | undefined;
  readonly links: readonly { readonly topology: number; readonly link: TeOnlyLink }[];
  readonly prefixes: readonly PrefixPart[];
  readonly locators: readonly Srv6Locator[];
  readonly omissions: Omissions;
}

const NOTHING: LinkStateAttribute = { unknownTlvs: 0 };
/** They are in the same place in all protocols. */
const PREFIX_VALUE_AND_LOCAL = isis.PREFIX_SID_FLAG.V | isis.PREFIX_SID_FLAG.L;

/** RFC 5305 §3. One without a metric is known only to traffic engineering. */
export const isRouted = (link: TeOnlyLink): link is LearnedLink =>
  link.metric !== undefined && link.metric !== isis.UNUSABLE_LINK_METRIC;

/** Undefined for one that is not audited. Only IS-IS keeps IPv6 apart. */
function topologyOf({ protocol, topology }: Nlri): number | undefined {
  if (topology === IPV6_TOPOLOGY && protocol === 'ospfv3') return STANDARD_TOPOLOGY;
  return topology === STANDARD_TOPOLOGY || (topology === IPV6_TOPOLOGY && protocol === 'isis') ? topology : undefined;
}

function targetOf(nlri: Nlri): string {
  if (nlri.kind === 'node') return nlri.node.id;
  return nlri.kind === 'link' ? nlri.to : nlri.kind === 'prefix' ? nlri.prefix : nlri.sid;
}

export const describeNlri = (nlri: Nlri): string =>
  nlri.kind === 'node' ? 'its node NLRI' : `its ${nlri.kind === 'link' ? 'link to' : nlri.kind} ${targetOf(nlri)}`;

/** `all` has at least one. */
export function* partsOf(all: readonly ReceivedNlri[], omissions: Omissions): Steps<NodeParts> {
  const { protocol, node } = all[0]!.nlri;
  const [links, prefixes]: [NodeParts['links'][number][], PrefixPart[]] = [[], []];
  const pace = new Pace();
  for (const each of all) {
    const { nlri, attribute = NOTHING } = each;
    inherit(each, omissions);
    // RFC 5120 §6: a pseudonode serves all topologies.
    const topology = node.pseudonode ? STANDARD_TOPOLOGY : topologyOf(nlri);
    if (topology === undefined) ignoreTopology(nlri, attribute, omissions);
    else if (nlri.kind === 'link') links.push({ topology, link: linkOf(nlri, attribute, omissions) });
    else if (nlri.kind === 'prefix') prefixes.push(prefixPartOf(nlri, topology, attribute, omissions));
    if (pace.isDue()) yield;
  }
  const attribute = all.find(({ nlri }) => nlri.kind === 'node')?.attribute;
  const routerId = attribute?.routerId ?? all.find((each) => each.attribute?.routerId)?.attribute!.routerId;
  return {
    protocol,
    node,
    attribute,
    routerId,
    links,
    prefixes,
    locators: locatorsIn(prefixes, all, omissions),
    omissions,
  };
}

/** RFC 9552 §8.2.2: an NLRI without an attribute has most likely lost it on the way. */
function inherit({ nlri, attribute }: ReceivedNlri, omissions: Omissions): void {
  const placeOf = (kind: Ignored['kind']): SidPlace => ({
    kind,
    target: (kind === 'tlv' ? describeNlri : targetOf)(nlri),
  });
  if (!attribute && !nlri.node.pseudonode)
    noteUnreadable(
      omissions,
      'it has no attribute, or a malformed one',
      placeOf(nlri.kind === 'srv6-sid' ? nlri.kind : 'tlv'),
    );
  for (const each of attribute?.ignored ?? []) ignore(omissions, { ...each, ...placeOf(each.kind) });
}

function ignoreTopology(nlri: Nlri, attribute: LinkStateAttribute, omissions: Omissions): void {
  const [target, detail] = [targetOf(nlri), `it is in topology ${nlri.topology}`];
  const { adjacencySids = [], prefixSids = [], ranges = [], locators = [] } = attribute;
  ignoreSids(omissions, { kind: 'adjacency-sid', target }, adjacencySids, 'other-topology', detail);
  ignoreSids(omissions, { kind: 'prefix-sid', target }, prefixSids, 'other-topology', detail);
  for (const { size: count, sids } of ranges)
    ignoreSids(omissions, { kind: 'mapping', target, count }, sids, 'other-topology', detail);
  for (const { algorithm } of locators)
    ignore(omissions, { kind: 'locator', target, algorithm, reason: 'other-topology', detail });
}

function linkOf(nlri: OfKind<'link'>, attribute: LinkStateAttribute, omissions: Omissions): TeOnlyLink {
  const { to, ends, node, protocol } = nlri;
  const { link: fields = {}, linkName, metric = node.pseudonode ? 0 : undefined } = attribute;
  const { V, L } = isOspf(protocol) ? ospf.ADJACENCY_SID_FLAG : isis.ADJACENCY_SID_FLAG;
  const adjacencySids = (attribute.adjacencySids ?? [])
    .flatMap((sid) => validSids(omissions, { kind: 'adjacency-sid', target: to }, sid, V | L))
    .map(isOspf(protocol) ? adjacencySidOf : isisAdjacencySidOf);
  // RFC 9294 §2 has no L flag, and one bandwidth for all applications, as OSPF does.
  const attributes = linkAttributesOf([ends, { ...fields, maxBandwidth: fields.te?.maxBandwidth }], 'ospf');
  return {
    to,
    metric,
    ...(linkName !== undefined && { interface: linkName }),
    ...(to === node.designatedRouter && { designated: true }),
    localAddress: attributes.localAddresses?.[0],
    remoteAddress: attributes.remoteAddresses?.[0],
    adjacencySids,
    attributes,
  };
}

function isisAdjacencySidOf({ flags, ...sid }: AdjacencySidTlv): AdjacencySid {
  const { B, S } = isis.ADJACENCY_SID_FLAG;
  return { ...sid, backup: (flags & B) !== 0, group: (flags & S) !== 0 };
}

/** RFC 9085 §2.3.5, RFC 9514 §5.1: the prefix of a range or a locator is a route only if it has a metric. */
export function lacksMetric({ prefixMetric, metric, ranges, locators, isSealed }: LinkStateAttribute): boolean {
  return (prefixMetric ?? metric) === undefined && !ranges && !locators && !isSealed;
}

function prefixPartOf(
  nlri: OfKind<'prefix'>,
  topology: number,
  attribute: LinkStateAttribute,
  omissions: Omissions,
): PrefixPart {
  const { prefix: target } = nlri;
  const { prefixMetric, metric, igpFlags = 0, prefixSids = [] } = attribute;
  const ranges = (attribute.ranges ?? []).flatMap((range) => {
    const place = { kind: 'mapping', target, count: range.size } as const;
    const rejection = orRejection(() => checkMappingRange(target, range.size, range.sids));
    if (rejection) noteUnreadable(omissions, rejection.message, place);
    if (range.mirror) ignoreSids(omissions, place, [range.mirror], 'unsupported-use', 'it is no prefix SID');
    const sids = range.sids.flatMap((sid) => validSids(omissions, place, sid, PREFIX_VALUE_AND_LOCAL));
    return rejection ? [] : { ...range, sids };
  });
  const cost = lacksMetric(attribute) ? 0 : (prefixMetric ?? metric);
  return {
    nlri,
    topology,
    attribute,
    metric: igpFlags & IGP_FLAG.noUnicast ? undefined : cost,
    sids: prefixSids.flatMap((sid) =>
      validSids(omissions, { kind: 'prefix-sid', target }, sid, PREFIX_VALUE_AND_LOCAL),
    ),
    ranges,
  };
}

/** RFC 9514 §5.1 and §6: each SID of the node has an NLRI of its own, and belongs to the longest locator that it is in. */
function locatorsIn(
  prefixes: readonly PrefixPart[],
  all: readonly ReceivedNlri[],
  omissions: Omissions,
): Srv6Locator[] {
  const locators = prefixes.flatMap(({ nlri, topology, attribute }) => {
    if (!attribute.locators) return [];
    const { prefixFlags = 0, igpFlags = 0 } = attribute;
    const { R, X, A } = isis.ATTRIBUTE_FLAG;
    // RFC 9514 §5.1: the flags are the protocol's own. Those of OSPFv3 are prefix options, with AC where IS-IS has D.
    const ofOspf = isOspf(nlri.protocol);
    const isForeign = ofOspf ? (nlri.routeType ?? 'intra-area') !== 'intra-area' : prefixFlags & (R | X);
    return attribute.locators.map(({ flags, algorithm, metric }) => ({
      prefix: nlri.prefix,
      topology,
      algorithm,
      metric,
      readvertised: Boolean(isForeign || (!ofOspf && flags & LOCATOR_DOWN) || igpFlags & IGP_FLAG.down),
      anycast: (ofOspf ? (prefixFlags | flags) & PREFIX_OPTION.AC : prefixFlags & A) !== 0,
      sids: [] as Srv6Locator['sids'][number][],
    }));
  });
  const longestFirst = locators
    .map((locator) => ({ locator, range: parsePrefix(locator.prefix) }))
    .sort((a, b) => b.range.length - a.range.length);
  for (const { nlri, attribute: { behavior, structure } = NOTHING } of all) {
    if (nlri.kind !== 'srv6-sid' || behavior === undefined) continue;
    const holders = longestFirst.filter(({ range }) => prefixContains(range, nlri.sid));
    const holder = holders.find(({ locator }) => locator.topology === topologyOf(nlri)) ?? holders[0];
    if (holder) holder.locator.sids.push({ sid: nlri.sid, behavior, ...(structure && { structure }) });
    else ignore(omissions, { kind: 'srv6-sid', value: nlri.sid, reason: 'outside-locator' });
  }
  return locators;
}

/** Without its node's attribute, a router's list is not known, and no SID is to be ignored for its algorithm. */
export const usedAlgorithms = ({ prefixes }: NodeParts): number[] => [
  ...new Set(prefixes.flatMap(({ sids }) => sids.map(({ algorithm }) => algorithm))),
];
