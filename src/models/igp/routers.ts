/** A learned router, as sr-agent-igp shows it. */
import type { ReachableRouter } from '../../engine/igp/index.js';
import { blinds, kindOf, valueOf, type Ignored, type LearnedSid, type TeOnlyLink } from '../../igp/index.js';
import type { FlexAlgoMetric } from '../../sr/topology/attributes.js';
import { lastLabel, type LabelBlock, type LabelRange } from '../../sr/sids/label-block.js';
import { IPV6_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import type { DataAt, State } from '../../yang/index.js';
import { depthsData, linkAttributesData, routerAttributesData, ValueBudget } from './attributes.js';
import { filled, unique } from './state-parts.js';

type RouterData = State<'/sr-agent-igp:igp/instances/instance/routers/router'>;
type LinkData = DataAt<RouterData, 'link'>;

export function routerData({ scope, id, router, otherLinks, ignored }: ReachableRouter): RouterData {
  const { attributes, teLinks = [] } = router;
  const [list, budget] = [ignored(), new ValueBudget()];
  return {
    scope,
    id,
    'router-id': router.routerId,
    'te-router-id': router.teRouterId,
    hostname: router.name,
    overload: router.systemId === undefined ? undefined : router.overload,
    'maximum-sid-depth': router.maxSidDepth,
    'readable-label-depth': router.readableLabelDepth,
    msd: depthsData(router.depths),
    algorithm: router.algorithms && unique(router.algorithms),
    'sbfd-discriminator': router.sbfdDiscriminators,
    srgb: blockData(router.srgb),
    srlb: blockData(router.srlb),
    link: [
      ...router.links.map((link) => linkData(link, budget)),
      ...teLinks.map((link): LinkData => ({ ...linkData(link, budget), 'te-only': true })),
      ...otherLinks.map((link): LinkData => ({ ...linkData(link, budget), topology: IPV6_TOPOLOGY })),
    ],
    prefix: router.prefixes.map((each) => prefixData(each, attributes?.flexAlgoMetrics?.get(each.prefix))),
    sid: router.sids.filter((sid) => kindOf(sid) !== 'adjacency-sid').map(sidData),
    ...(attributes && routerAttributesData(attributes, budget)),
    'attributes-left-out': budget.leftOut || undefined,
    ignored: list && { total: list.total, entry: list.listed.map(ignoredData) },
  };
}

function blockData(block: LabelBlock | undefined): RouterData['srgb'] {
  const rangeData = (range: LabelRange): DataAt<RouterData, 'srgb/range'> => {
    return { 'lower-bound': range.first, 'upper-bound': lastLabel(range) };
  };
  return filled({ range: block?.map(rangeData) });
}

function linkData(link: TeOnlyLink, budget: ValueBudget): LinkData {
  const { to, metric, localAddress, remoteAddress, adjacencySids = [], attributes } = link;
  const addresses = (first: string | undefined, all: readonly string[] = []): string[] =>
    unique(first === undefined ? all : [first, ...all]);
  return {
    to,
    metric,
    'interface-address': addresses(localAddress, attributes?.localAddresses),
    'neighbor-address': addresses(remoteAddress, attributes?.remoteAddresses),
    'adjacency-label': unique(adjacencySids.flatMap(({ label }) => label ?? [])),
    'adjacency-sid': adjacencySids.map(({ label, index, backup, group, weight, lanNeighbor: neighbor }) => {
      return { label, index, backup, group, weight, neighbor };
    }),
    'flex-algo-metric': link.flexAlgoMetrics?.map(({ algorithm, metric }) => ({ algorithm, metric })),
    ...(attributes && linkAttributesData(attributes, budget)),
  };
}

function prefixData(advertised: AdvertisedPrefix, metrics?: readonly FlexAlgoMetric[]): DataAt<RouterData, 'prefix'> {
  const { prefix, metric, routeType = 'intra-area', node, readvertised, entropyCapable } = advertised;
  return {
    prefix,
    metric,
    'route-type': routeType,
    'forwarding-address': advertised.forwardingAddress,
    node,
    readvertised: readvertised ?? false,
    'entropy-capable': entropyCapable ?? false,
    'flex-algo-metric': metrics?.map(({ algorithm, metric, type2 }) => ({ algorithm, metric, 'type-2': type2 })),
  };
}

function sidData(sid: LearnedSid): DataAt<RouterData, 'sid'> {
  const { target: prefix, algorithm, sid: index, count, lastHop, node, readvertised, attached, preference } = sid;
  return sid.type === 'binding-tlv'
    ? { prefix, type: 'mapping', algorithm, index, count, attached, preference }
    : { prefix, type: 'prefix-sid', algorithm, index, 'last-hop': lastHop ?? 'php', node, readvertised };
}

function ignoredData(ignored: Ignored): DataAt<RouterData, 'ignored/entry'> {
  const { kind, target, algorithm, count, reason, detail } = ignored;
  return { kind, target, value: valueOf(ignored), algorithm, count, reason, detail, blinding: blinds(ignored) };
}
