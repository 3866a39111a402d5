/**
 * Label blocks, the SID database of each routing instance, named segments, and the labels of the SRLB. Every part that
 * needs a SID or a label claims it here, so that the claims of one commit are granted or refused as a whole.
 */
export { BORDER_LAG, type SidAlert } from './alerts.js';
export type { BindingChange } from './databases.js';
export type { ListedFinding } from './findings.js';
export {
  OWN,
  type BindingIntent,
  type ConfiguredBinding,
  type ConfiguredRange,
  type InterfaceSidsIntent,
  type ProtocolSrgbs,
  type SegmentIntent,
  type SidsIntent,
} from './intent.js';
export type { LabelClaims } from './local-labels.js';
export { Sids } from './sids.js';
export { Throttle } from './throttle.js';
