/** What a lab knows of its faults, and its nodes cannot: which sessions are to be down, and which may be stale. */
import type { Microseconds } from '../common/units.js';

export interface Outages {
  /** Since a fault last began or ended. */
  readonly age: Microseconds;
  /** No node is down and no link is cut. */
  readonly isWhole: boolean;
  /** Since all but the monitors was first found in order. Undefined until then. */
  readonly calm: Microseconds | undefined;
  /** No session can be kept on the interface: with the LAN's neighbour at this address, or else with any. */
  isCut(name: string, neighbor?: string): boolean;
  /** It is on a LAN of which some routers do not hear each other. What an IGP makes of that depends on who is elected. */
  isSplit(name: string): boolean;
  /** The address is that of a node that is down. */
  isDown(address: string): boolean;
  /** Or of one to which no way is left. */
  isBeyondReach(address: string): boolean;
}
