import { familyOf } from '../../common/address.js';
import type { Originator } from '../rib/index.js';
import type { ResolvedSid } from '../sids/database.js';
import { shortestFor, type Calculation } from '../topology/index.js';

/** A prefix with its SID. */
export interface Destination {
  readonly sid: ResolvedSid;
  /** This node has the prefix, though others may have it too. */
  readonly local: boolean;
  readonly origins: readonly Originator[];
}

/** RFC 8402 §3.1.1: it differs from SPF only in that no local policy may divert it. */
const STRICT_SPF = 1;

/** The one whose routes a SID follows. */
export function calculationOf({ target, algorithm }: ResolvedSid): Calculation {
  return shortestFor(familyOf(target), algorithm <= STRICT_SPF ? 0 : algorithm);
}
