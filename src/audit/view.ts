import type { SidDatabase } from '../sr/sids/database.js';

/** All that the rules know of a network. They cannot tell whether it was learned, or put together from files. */
export interface NetworkView {
  /** The bindings and the SRGBs of all routers. */
  readonly sids: Pick<SidDatabase, 'findConflicts' | 'remotes'>;
  /** What a router is heard to say several times, as in two levels or by two protocols, is found once. */
  readonly distinct?: boolean;
}
