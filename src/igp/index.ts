/**
 * IS-IS and OSPF with segment routing, without I/O. Both have one skeleton: an `IgpProcess` has interfaces, and a
 * database for each scope. An interface has an `Adjacency` for each neighbour, and a `NetworkType` that holds all that
 * depends on the kind of link: point-to-point or a LAN. The process decodes its databases into `LearnedRouters`, which a
 * `RouterPublisher` hands to the SID database and the topology. A border router gets its best routes back from a
 * `RouteFeed`. isis/ and ospf/ hold the packets and the procedures; ospf/ takes its version, v2/ or v3/, as a parameter.
 * attributes/ has the TE, Flex-Algo and SRv6 fields that the protocols share.
 */
export type { Adjacency } from './adjacency.js';
export type { EntrySummary } from './database.js';
export type { TeFields } from './attributes/te.js';
export type { Decodings } from './decodings.js';
export type {
  Environment,
  IgpEvent,
  InterfaceStatus,
  Received,
  RestartOutcome,
  TranslatorState,
} from './environment.js';
export { writeChecksum } from './fletcher.js';
export { isUsable as isUsableAlgorithm } from './hmac.js';
export { blinds, describeUnjudged, valueOf, type Ignored, type IgnoredList } from './ignored.js';
export type { IgpInterfaceConfig } from './interface-config.js';
export type { IgpInterface } from './interface.js';
export type { TeOnlyLink, UnjudgedRouter } from './learned-routers.js';
export {
  globalAdjacencySids,
  LearnedRouters,
  type LearnedLink,
  type LearnedSid,
  type LearnedRouter,
} from './learned-routers.js';
export { ALGORITHMS, isHost, mappingKey, nodeFlagsOf, prefixesOf } from './local-node.js';
export type { LocalMapping, LocalNode, LocalPrefixSid, SidChange, SidFeed } from './local-node.js';
export type { Participation } from './local-node.js';
export { algorithmsIn, MOST_FLEX_ALGOS, nodeInScope } from './participation.js';
export type { BorderRouterConfig, IgpProcess, ProcessConfig } from './process.js';
export { Rejection, type IgpDropReason } from './rejection.js';
export { RouteFeed } from './route-feed.js';
export { RouterPublisher, type PublishingPolicy } from './router-publisher.js';
export { SharedIds, type SharedId } from './shared-ids.js';
export { mappedLastHop, type AdjacencySidTlv, type PrefixSid, type SidValue } from './sids.js';
export { kindOf, srgbFault } from './unused.js';

export { IsisAdjacency } from './isis/adjacency.js';
export { ANY_KEY_ID } from './isis/authentication.js';
export type { HelloTerms, IsisConfig } from './isis/config.js';
export { describeLsp, describePdu, ISIS_FLAGS, rawDepthsOf } from './isis/describe.js';
export type { LspDescription, PduDescription } from './isis/describe.js';
export type { LspExtras } from './isis/extras.js';
export type { ThreeWayState } from './isis/hello.js';
export type { IsisInterface } from './isis/interface.js';
export { IsisLan } from './isis/lan.js';
export type { SrlgTlv } from './isis/link-attributes.js';
export type { NarrowMetrics, NarrowPrefix } from './isis/narrow.js';
export type { BindingTlv, Capability, IpReachability, IsReachability } from './isis/lsp-content.js';
export { checkedSummary, Lsp } from './isis/lsp.js';
export { scopeOf, systemOf, type Level, type PduKind } from './isis/pdu.js';
export { IsisProcess } from './isis/process.js';

export type { AreaConfig, AreaType, OspfConfig, OspfInterfaceConfig } from './ospf/config.js';
export type { TeContent } from './ospf/attributes.js';
export { LS_INFINITY, MAX_LINK_METRIC } from './ospf/codes.js';
export { BACKBONE, type AddressRange } from './ospf/config.js';
export type { NeighborState } from './ospf/exchange.js';
export type { Information } from './ospf/information.js';
export type { OspfInterface, OspfInterfaceState } from './ospf/interface.js';
export { checkedHeader, Lsa, type LsaFaults, type LsaName } from './ospf/lsa.js';
export type { Neighbor } from './ospf/neighbor.js';
export type { PacketKind } from './ospf/packet.js';
export { OspfPointToPoint } from './ospf/point-to-point.js';
export { OspfProcess } from './ospf/process.js';
export type { OspfVersion } from './ospf/version.js';

export { LS_TYPE } from './ospf/v2/codes.js';
export { claimedKindOf, describeLsa, OSPF_FLAGS, type LsaDescription } from './ospf/v2/describe.js';
export { OSPF_V2 } from './ospf/v2/index.js';
export type { LsaContent, RouterLink } from './ospf/v2/lsa-content.js';
export type { ExtendedLink, ExtendedPrefix, PrefixRange } from './ospf/v2/opaque.js';

export { claimedInstanceIdOf } from './ospf/v3/packet.js';

export { describeOspfv3Lsa, OSPFV3_FLAGS, ospfv3TypeOf, type Ospfv3LsaDescription } from './ospf/v3/describe.js';
export { ospfv3 } from './ospf/v3/index.js';
export type { Ospfv3Content, Ospfv3External, Ospfv3Link, Ospfv3LinkEnd, Ospfv3Prefix } from './ospf/v3/lsa-content.js';
