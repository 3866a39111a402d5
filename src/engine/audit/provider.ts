import type { ViewSource } from '../../audit/index.js';
import type { Signal } from '../../common/signal.js';
import type { Stepped } from '../../common/steps.js';

export interface Contribution {
  /** One that has not changed should be the same object, which spares the audit. */
  readonly sources: readonly ViewSource[];
  /** Each in a sentence that names what is blind. */
  readonly blind: readonly string[];
  readonly unseen?: readonly string[];
  /** The node's SID database has all the SIDs and SRGBs of these sources. If not, the audit makes one of its own. */
  readonly isPublished?: boolean;
}

/** A part that knows routers. */
export interface ViewProvider {
  /** Its contribution may differ now. This is cheap, and may come at every change. */
  readonly viewChanged: Signal;
  /** It may be called again before an earlier call has ended. */
  contribute(): Stepped<Contribution>;
  /** Its routers are hearsay, which the node does not pass on. */
  readonly isSecondHand?: boolean;
  /** It knows that more changes are about to follow, as in the first exchange of a table. */
  readonly isConverging?: boolean;
  /** It has news for other nodes that they have not confirmed. */
  readonly isFlooding?: boolean;
}
