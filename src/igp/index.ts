/**
 * IS-IS and OSPFv2 on point-to-point links, with segment routing. Both have one skeleton: a `Speaker` has `Circuit`s,
 * each with a `FloodQueue`, and a `LinkStateDatabase`. It decodes that database into `LearnedRouters`, which a
 * `RouterPublisher` hands to the SID database and the topology. isis/ and ospf/ hold what differs: the packets and the procedures.
 */
export type { CircuitConfig, NeighborStatus } from './circuit.js';
export { LearnedRouters, type LearnedRouter } from './learned-routers.js';
export type { Environment, SpeakerEvent } from './environment.js';
export { RouterPublisher, type PublishingPolicy } from './router-publisher.js';
export { IsisSpeaker } from './isis/speaker.js';
export type { LocalMapping, LocalNode, LocalPrefixSid } from './local-node.js';
export { OspfSpeaker } from './ospf/speaker.js';
export type { DropReason } from './rejection.js';
export type { Speaker, SpeakerConfig } from './speaker.js';
