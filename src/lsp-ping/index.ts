/**
 * LSP ping for segment routing, and the BFD sessions that it sets up, without I/O. A `Responder` answers requests from
 * what a `ResponderView` says, and its `Egress` keeps the sessions that they ask for. An `Initiator` sends requests for
 * `ping`, `traceroute` and the `Ingress` of each monitored path. ends.ts steers the BFD packets themselves.
 */
export * from './codes.js';
export * from './control-plane.js';
export * from './downstream.js';
export * from './egress.js';
export * from './ends.js';
export * from './fec.js';
export * from './flow.js';
export * from './ingress.js';
export * from './initiator.js';
export { discriminatorTlv, handleOf, isReply } from './message.js';
export { describeReply, reportsFault } from './outcome.js';
export * from './ping.js';
export * from './responder.js';
export * from './return-path.js';
export { describeSegment, type SegmentSubTlv } from './segment.js';
