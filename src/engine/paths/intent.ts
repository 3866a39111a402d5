/** What a commit asks of the topology and the paths. */
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { Origin } from '../transaction.js';

/** Asks for the adjacency SIDs of an interface. */
export interface AdjacencyRequest {
  /** Who configures it, such as a protocol instance. Several may configure one interface, and share its SIDs. */
  readonly client: string;
  readonly interface: string;
  /** Undefined withdraws them. Settings without `sids` get a label from the SRLB. */
  readonly settings: AdjacencySettings | undefined;
  readonly origin: Origin;
}
