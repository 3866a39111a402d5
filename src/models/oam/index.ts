/** sr-agent-oam: LSP ping, and the monitoring of tunnels and policies. The RFC set also has ietf-bfd-mpls. */
import type { Mention, Watch } from '../../datastore/index.js';
import type { Bfd } from '../../engine/bfd/index.js';
import type { Oam, OamIntent } from '../../engine/oam/index.js';
import type { ModelArea, AreaContext, IntentReader, ModelSet } from '../area.js';
import { BFD_EGRESS, GROUP, readBfdMpls } from './bfd-mpls-config.js';
import { bfdMplsState } from './bfd-mpls-state.js';
import { BFD_MPLS_MENTIONS, MONITOR_MENTIONS } from './mentions.js';
import { monitorState } from './monitor-state.js';
import { readMonitoring } from './monitoring.js';
import { nodeState } from './node-state.js';
import { oamOperations } from './operations.js';
import { settingsOf } from './settings.js';
import { OAM, MONITORED_POLICY, TUNNEL_MONITORING } from './watches.js';

/** What a set has of ietf-bfd-mpls. */
interface Side {
  readonly watches: readonly Watch[];
  readonly read: typeof readBfdMpls;
  readonly state: typeof bfdMplsState;
  readonly mentions: readonly Mention[];
}

const SIDES: Record<ModelSet, Side> = {
  rfc: { watches: [BFD_EGRESS, GROUP], read: readBfdMpls, state: bfdMplsState, mentions: BFD_MPLS_MENTIONS },
  draft: {
    watches: [],
    read: () => ({ standardEgress: undefined, prefixes: new Map() }),
    state: () => [],
    mentions: [],
  },
};

export function oamReader(set: ModelSet): IntentReader<OamIntent> {
  const side = SIDES[set];
  return {
    watches: [OAM, TUNNEL_MONITORING, MONITORED_POLICY, ...side.watches],
    *read(commit) {
      const [change] = commit.changes(OAM);
      return { settings: change && settingsOf(change.value), ...(yield* readMonitoring(commit)), ...side.read(commit) };
    },
  };
}

export function oamArea(oam: Oam, bfd: Bfd, { set, reporter }: AreaContext): ModelArea {
  const side = SIDES[set];
  return {
    state: [...nodeState(oam, reporter), ...monitorState(oam, reporter), ...side.state(oam, bfd, reporter)],
    operations: oamOperations(oam),
    mentions: [...MONITOR_MENTIONS, ...side.mentions],
  };
}
