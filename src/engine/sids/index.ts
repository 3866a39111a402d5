/** Label blocks, the SID databases, named segments, and the labels of the SRLB. */
export type { ConfiguredRange, ProtocolSrgb, ProtocolSrgbs } from './intent.js';
export { Sids } from './sids.js';
export { Throttle } from './throttle.js';
