/**
 * IS-IS and OSPFv2 on point-to-point links, with segment routing. Both have one skeleton: a `IgpProcess` has `IgpInterface`s,
 * each with a `FloodQueue`, and a `LinkStateDatabase`. It decodes that database into `LearnedRouters`, which a
 * `RouterPublisher` hands to the SID database and the topology. isis/ and ospf/ hold what differs: the packets and the procedures.
 */
export type { IgpInterfaceConfig, NeighborStatus } from './interface.js';
export { LearnedRouters, type LearnedRouter } from './learned-routers.js';
export type { Environment, IgpEvent } from './environment.js';
export { RouterPublisher, type PublishingPolicy } from './router-publisher.js';
export { IsisProcess } from './isis/process.js';
export type { LocalMapping, LocalNode, LocalPrefixSid } from './local-node.js';
export { OspfProcess } from './ospf/process.js';
export type { DropReason } from './rejection.js';
export type { IgpProcess, ProcessConfig } from './process.js';

// For engine/igp, which configures a process and reads it.
export type { Received } from './environment.js';
export { isUsable as isUsableAlgorithm } from './hmac.js';
export type { IgpInterface } from './interface.js';
export { ANY_KEY_ID } from './isis/authentication.js';
export type { IsisConfig } from './isis/config.js';
export type { ThreeWayState } from './isis/hello.js';
export type { IsisInterface } from './isis/interface.js';
export type { Level, PduKind } from './isis/pdu.js';
export type { AreaType, OspfConfig, OspfInterfaceConfig } from './ospf/config.js';
export type { OspfInterface } from './ospf/interface.js';
export type { Lsa, LsaName } from './ospf/lsa.js';
export type { NeighborState } from './ospf/neighbor.js';
export { Rejection } from './rejection.js';

// LSPs, LSAs and packets, decoded to be shown.
export { describeLsp, describePdu, ISIS_FLAGS, rawDepthsOf } from './isis/describe.js';
export type { LspDescription, PduDescription } from './isis/describe.js';
export type { BindingTlv, Capability, IpReachability, IsReachability } from './isis/lsp-content.js';
export { LS_TYPE } from './ospf/v2/codes.js';
export { claimedKindOf, describeLsa, OSPF_FLAGS, type LsaDescription } from './ospf/v2/describe.js';
export type { LsaContent, RouterLink } from './ospf/v2/lsa-content.js';
export type { ExtendedLink, ExtendedPrefix, Information, PrefixRange } from './ospf/v2/opaque.js';
export type { PacketKind } from './ospf/v2/packet.js';
export type { AdjacencySidTlv, PrefixSid, SidValue } from './sids.js';
