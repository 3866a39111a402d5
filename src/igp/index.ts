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
