import type { SidDatabase } from '../sr/sids/database.js';

/** All that the rules know of a network. They cannot tell whether it was learned, or put together from files. */
export interface NetworkView {
  /** The bindings and the SRGBs of all routers. */
  readonly sids: Pick<SidDatabase, 'conflicts' | 'remotes'>;
}
