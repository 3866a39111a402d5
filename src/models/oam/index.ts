/** sr-agent-oam: LSP ping, and the monitoring of tunnels and policies. The RFC set also has ietf-bfd-mpls. */
import type { Commit, Operation, Reporter, StateProvider, Watch } from '../../datastore/index.js';
import type { Bfd } from '../../engine/bfd/index.js';
import type { Oam, OamIntent } from '../../engine/oam/index.js';
import type { ModelSet } from '../area.js';
import { EGRESS, GROUP, readBfdMpls } from './bfd-mpls-config.js';
import { bfdMplsState } from './bfd-mpls-state.js';
import { OAM, POLICY, TUNNEL_MONITORING, type OamConfig } from './config.js';
import { monitorState } from './monitor-state.js';
import { readMonitoring } from './monitoring.js';
import { nodeState } from './node-state.js';
import { oamOperations } from './operations.js';
import { settingsOf } from './settings.js';

/** What a set has of ietf-bfd-mpls. */
interface Side {
  readonly watches: readonly Watch[];
  readonly read: typeof readBfdMpls;
  readonly state: typeof bfdMplsState;
}

const SIDES: Record<ModelSet, Side> = {
  rfc: { watches: [EGRESS, GROUP], read: readBfdMpls, state: bfdMplsState },
  draft: { watches: [], read: () => ({ standardEgress: undefined, prefixes: new Map() }), state: () => [] },
};

export function oamReader(set: ModelSet): { watches: Watch[]; read(commit: Commit): OamIntent } {
  const side = SIDES[set];
  return {
    watches: [OAM, TUNNEL_MONITORING, POLICY, ...side.watches],
    read(commit) {
      const [change] = commit.changes<OamConfig>(OAM);
      return { settings: change && settingsOf(change.value), ...readMonitoring(commit), ...side.read(commit) };
    },
  };
}

export function oamArea(
  oam: Oam,
  bfd: Bfd,
  { set, reporter }: { readonly set: ModelSet; readonly reporter: Reporter },
): { state: StateProvider[]; operations: Operation[] } {
  return {
    state: [...nodeState(oam, reporter), ...monitorState(oam, reporter), ...SIDES[set].state(oam, bfd, reporter)],
    operations: oamOperations(oam),
  };
}
