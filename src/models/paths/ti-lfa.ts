/** The ti-lfa container of RFC 9902 and RFC 9903, which our own links and the draft set's IGPs have too. */
import type { TiLfaSettings } from '../../sr/repair/index.js';
import type { Config } from '../../yang/index.js';

export type TiLfaData = Config<'/sr-agent-topology:topology/local-node/link/ti-lfa'>;

/** Undefined if it is off. */
export function readTiLfa(data: TiLfaData | undefined, enabled = data?.enabled): TiLfaSettings | undefined {
  if (!enabled) return undefined;
  const wishes = data?.['selection-tie-breakers'];
  return { nodeProtection: wishes?.['node-protection']?.priority, srlgDisjoint: wishes?.['srlg-disjoint']?.priority };
}
