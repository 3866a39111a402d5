/** Segment routing on top of the RIB: the label that the neighbour on each next hop expects (RFC 8660 §2.10). */
export { calculationOf, type Destination } from './destination.js';
export type { NoRepairReason, RepairKind, RepairOutcome, RepairSegment } from './outcome.js';
export {
  addressIn,
  labelsFor,
  linksOf,
  nextHopOf,
  NO_BACKUP,
  routeOf,
  sameRoute,
  waysOver,
  type Backup,
  type ProtectedRoute,
  type Protection,
  type Way,
  type Ways,
} from './ways.js';
