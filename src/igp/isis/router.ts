/** Puts the fragments of one router or pseudonode together. */
import { gathered } from '../../common/lists.js';
import { familyOf, hostPrefix, isRoutable } from '../../common/address.js';
import type { RouteType } from '../../sr/topology/route-types.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import { joinDefinitions, metricsByPrefix } from '../attributes/flex-algo.js';
import { extrasOf } from '../attributes/router.js';
import { discriminatorsIn } from '../attributes/sbfd.js';
import { locatorsOf } from '../attributes/srv6.js';
import { globalAdjacencySids, takesEntropyLabels, type LearnedRouter, type LearnedSid } from '../learned-routers.js';
import { isHost } from '../local-node.js';
import { findMultiTopology } from '../multi-topology.js';
import { depthCapabilities, lastHopOf, mappedLastHop, standardSid, type PrefixSid } from '../sids.js';
import { ignoreTeOnlySids } from '../unused.js';
import { ATTRIBUTE_FLAG, BINDING_FLAG, CAPABILITY_FLAG, MAX_PATH_METRIC } from './codes.js';
import { PREFIX_SID_FLAG } from './codes.js';
import { linksIn } from './links.js';
import type { Lsp } from './lsp.js';
import type { BindingTlv, Capability, IpReachability, LspContent } from './lsp-content.js';
import { ignoreInPseudonode, ignoreInRouter, omissionsOf } from './passed-over.js';
import { LSP_FIELD, LSP_FLAG, vertexOf, type Level } from './pdu.js';
import { isAudited, topologyOfPrefix, type TopologyChoice } from './topologies.js';

/**
 * The fragments are in order. Without the first of them the others do not count (ISO 10589 §7.2.5). The router as the
 * standard topology has it speaks for the audit, so it has all the SIDs, and is reached over the links of either.
 */
export function routerOf(
  level: Level,
  nodeId: string,
  lsps: readonly Lsp[],
  codePoint: number | undefined,
  choice: TopologyChoice = {},
  topology = STANDARD_TOPOLOGY,
): LearnedRouter | undefined {
  const living = lsps.filter((lsp) => !lsp.purged);
  if (!living[0]?.key.endsWith('-00')) return undefined;
  return fragmentsAsRouter(level, nodeId, living, codePoint, choice, topology);
}

/** Of any fragments that live, of which there is at least one. A capture may lack the first. */
export function fragmentsAsRouter(
  level: Level,
  nodeId: string,
  living: readonly Lsp[],
  codePoint: number | undefined,
  choice: TopologyChoice,
  topology = STANDARD_TOPOLOGY,
): LearnedRouter | undefined {
  const contents = living.map((lsp) => lsp.content);
  const systemId = vertexOf(nodeId);
  const [isStandard, omissions] = [topology === STANDARD_TOPOLOGY, omissionsOf(living)];
  // RFC 5120 §6: a pseudonode serves all topologies.
  if (systemId === nodeId) {
    ignoreInPseudonode(omissions, contents);
    const { links } = linksIn(STANDARD_TOPOLOGY, contents, [], {});
    return { pseudonode: true, links, prefixes: [], sids: [], ...extrasOf({}, [], isStandard ? omissions : {}) };
  }
  const joined = living[0]!.content.topologies.find(({ id }) => id === topology);
  if (!isStandard && !joined) return undefined;
  const advertised = gathered(contents, ({ extras }) => extras?.locators ?? []);
  const locators = locatorsOf(advertised, omissions).filter((each) => isStandard || each.topology === topology);
  const { links, teLinks } = linksIn(topology, contents, locators, omissions);
  const other = isStandard ? linksIn(IPV6_TOPOLOGY, contents, locators, omissions) : { links: [], teLinks: [] };
  const otherLinks = other.links;
  if (!choice.ipv6Topology) ignoreTeOnlySids(omissions, other.teLinks);

  const routerIdTlv = contents.find((content) => content.routerId)?.routerId;
  const addresses = gathered(contents, (content) => content.addresses);
  const capabilities = ownCapabilities(
    gathered(contents, (content) => content.capabilities),
    routerIdTlv,
    addresses,
  );
  const first = <Field extends keyof Capability>(field: Field): Capability[Field] | undefined =>
    capabilities.find((capability) => capability[field] !== undefined)?.[field];
  const ids = [routerIdTlv, first('routerId'), ...addresses.filter((address) => familyOf(address) === 4)];
  // RFC 8667 §2.1: a SID of an algorithm that its router does not name is ignored.
  const algorithms = first('algorithms') ?? [0];
  const entries = gathered(contents, (content) => content.prefixes).filter(isAudited);
  const own = new Set([...ids.filter((id) => id !== undefined), ...addresses].map(hostPrefix).filter(isRoutable));
  const prefixes = entries
    .filter((entry) => entry.topology === topology && topologyOfPrefix(choice, entry.prefix) === topology)
    .filter(({ metric }) => metric <= MAX_PATH_METRIC)
    .map((entry) => prefixOf(entry, level, own.has(entry.prefix)));
  const sidsOf = (chosen: readonly IpReachability[]): LearnedSid[] =>
    gathered(chosen, prefixSidsOf).filter(({ algorithm }) => algorithms.includes(algorithm));
  const allSids = (): LearnedSid[] => [
    ...sidsOf(entries),
    ...gathered(contents, ({ bindings }) =>
      bindings.filter(isAudited).flatMap((each) => mappingsOf(each, first('mappingPreference'))),
    ),
    ...globalAdjacencySids(systemId, [...links, ...teLinks, ...otherLinks, ...other.teLinks]),
  ];
  const flags = living[0]!.bytes[LSP_FIELD.flags]!;
  ignoreInRouter(omissions, contents, capabilities, algorithms);
  const attributes = {
    ipv6TeRouterId: contents.find(({ extras }) => extras?.ipv6RouterId)?.extras?.ipv6RouterId,
    flexAlgos: joinDefinitions(
      gathered(capabilities, (each) => (each.flags & CAPABILITY_FLAG.S ? [] : (each.flexAlgos ?? []))),
    ),
    flexAlgoMetrics: metricsByPrefix(entries.filter((entry) => entry.flexAlgoMetrics && entry.topology === topology)),
    srv6: first('srv6'),
    locators,
  };
  const { maxSidDepth, readableLabelDepth } = depthCapabilities(first('depths'));
  const router: LearnedRouter = {
    systemId,
    routerId: ids.find((id) => id !== undefined && id !== '0.0.0.0'),
    name: contents.find((content) => content.hostname)?.hostname,
    overload: isStandard ? (flags & LSP_FLAG.overload) !== 0 : joined!.overload,
    srgb: first('srgb'),
    srlb: first('srlb'),
    teRouterId: routerIdTlv,
    algorithms: first('algorithms'),
    depths: first('depths'),
    maxSidDepth,
    readableLabelDepth,
    entropyCapable: takesEntropyLabels(prefixes),
    multiTopology: findMultiTopology(
      gathered(capabilities, ({ unknown }) => unknown),
      codePoint,
    ),
    links,
    prefixes,
    sids: isStandard ? allSids() : sidsOf(entries.filter((entry) => entry.topology === topology)),
  };
  const isAttached = isStandard ? (flags & LSP_FLAG.attached) !== 0 : joined!.attached;
  const roles = level === 1 &&
    flags & LSP_FLAG.level2 && { roles: { areaBorder: true, ...(!isAttached && { detached: true }) } };
  const extras = extrasOf(attributes, teLinks, isStandard ? omissions : {});
  Object.assign(router, discriminatorsOf(contents, capabilities));
  return Object.assign(router, roles, otherLinks.length > 0 && { otherLinks }, extras);
}

/** RFC 7883 §2. A capability that is not its own names its router, unless that has no IPv4 router id. */
function discriminatorsOf(
  contents: readonly LspContent[],
  own: readonly Capability[],
): Pick<LearnedRouter, 'sbfdDiscriminators' | 'leakedDiscriminators'> | undefined {
  if (!contents.some(({ capabilities }) => capabilities.some(({ sbfd }) => sbfd))) return undefined;
  const leaked = gathered(contents, ({ capabilities }) => capabilities).flatMap((each) => {
    const discriminators = own.includes(each) || each.routerId === '0.0.0.0' ? undefined : discriminatorsIn([each]);
    return discriminators ? { routerId: each.routerId, discriminators } : [];
  });
  return { sbfdDiscriminators: discriminatorsIn(own), leakedDiscriminators: leaked.length > 0 ? leaked : undefined };
}

/** RFC 7981 §3: one with the S flag may have been leaked from another level, and be another router's. */
function ownCapabilities(
  capabilities: readonly Capability[],
  routerId: string | undefined,
  addresses: readonly string[],
): Capability[] {
  const isLocal = ({ flags }: Capability): boolean => !(flags & CAPABILITY_FLAG.S);
  const id = routerId ?? capabilities.find(isLocal)?.routerId;
  const namesIt = ({ routerId: named }: Capability): boolean =>
    id === undefined ? addresses.includes(named) : named === id;
  return capabilities.filter((each) => isLocal(each) || (!(each.flags & CAPABILITY_FLAG.D) && namesIt(each)));
}

/** RFC 8667 §2.1.1.2: the prefix's attribute flags, where it has them, overrule those of its SID. */
function flagsOf(
  entry: IpReachability,
  sid: PrefixSid | undefined,
): Pick<LearnedSid, 'lastHop' | 'node' | 'readvertised'> {
  const { attributes, down, external, prefix } = entry;
  const flags = sid?.flags ?? 0;
  // RFC 9352 §6: an anycast prefix is no node's, whatever its N flag says.
  const { N, A } = ATTRIBUTE_FLAG;
  const node = attributes === undefined ? sid && flags & PREFIX_SID_FLAG.N : attributes & A ? 0 : attributes & N;
  const passedOn = attributes === undefined ? flags & PREFIX_SID_FLAG.R : attributes & ATTRIBUTE_FLAG.R;
  const readvertised = down || external || passedOn !== 0;
  return {
    lastHop: sid ? lastHopOf(flags, PREFIX_SID_FLAG.P, PREFIX_SID_FLAG.E) : mappedLastHop(readvertised),
    node: node === undefined ? undefined : node !== 0 && isHost(prefix),
    readvertised,
  };
}

/** RFC 5302 §3.3: in level 2, the up/down bit is ignored. */
function routeTypeOf({ down }: IpReachability, level: Level): RouteType {
  if (level === 2) return 'level-2';
  return down ? 'level-2-to-1' : 'level-1';
}

/** `isOwnAddress`: the router names it as its router id or as an address of an interface. */
export function prefixOf(entry: IpReachability, level: Level, isOwnAddress: boolean): AdvertisedPrefix {
  const { prefix, metric, attributes, sids } = entry;
  const sid = standardSid(sids);
  const entropyCapable = ((attributes ?? 0) & ATTRIBUTE_FLAG.E) !== 0;
  // A SID of any algorithm tells whose prefix it is.
  const { lastHop: ofSid, node, readvertised } = flagsOf(entry, sid ?? sids[0]);
  const lastHop = sid ? ofSid : mappedLastHop(readvertised!);
  // RFC 8667 §2.4.4.2: without attribute flags, a prefix from level 1 or another protocol looks like the router's own.
  const ownerUnknown = sids.length === 0 && attributes === undefined && !readvertised && !isOwnAddress;
  const advertised = {
    prefix,
    metric,
    routeType: routeTypeOf(entry, level),
    lastHop,
    node,
    readvertised,
    ownerUnknown,
    entropyCapable,
  };
  // RFC 9350 §8.
  const flexAlgoMetrics = entry.flexAlgoMetrics?.filter((each) => each.metric <= MAX_PATH_METRIC);
  return flexAlgoMetrics ? { ...advertised, flexAlgoMetrics } : advertised;
}

/** A SID that is a label means something on its router alone, so it cannot collide. */
export function prefixSidsOf(entry: IpReachability): LearnedSid[] {
  return gathered(entry.sids, (sid): LearnedSid[] => {
    if (sid.index === undefined) return [];
    const { algorithm, index } = sid;
    const { lastHop, node, readvertised } = flagsOf(entry, sid);
    return [{ target: entry.prefix, algorithm, sid: index, count: 1, type: 'prefix-sid', lastHop, node, readvertised }];
  });
}

export function mappingsOf({ flags, prefix, range, sids }: BindingTlv, ofRouter: number | undefined): LearnedSid[] {
  if (flags & BINDING_FLAG.M) return [];
  // RFC 8667 §2.4.4.2, §3.4: a leaked one is another server's, and its A flag held only where it came from.
  const isLeaked = (flags & BINDING_FLAG.D) !== 0;
  const [attached, preference] = [!isLeaked && (flags & BINDING_FLAG.A) !== 0, isLeaked ? undefined : ofRouter];
  const reach = isLeaked && ({ reach: 'inter-area' } as const);
  const common = { target: prefix, count: range, type: 'binding-tlv', preference, attached, ...reach } as const;
  return sids.flatMap(({ algorithm, index }) => (index === undefined ? [] : { ...common, algorithm, sid: index }));
}
