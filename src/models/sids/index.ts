/** Label blocks, prefix SIDs, the mapping server and segments; their state; and the notifications of conflicts. */
import type { Limits } from '../../common/limits.js';
import { both } from '../../datastore/index.js';
import type { Routing } from '../../engine/routing/index.js';
import type { Sids, SidsIntent } from '../../engine/sids/index.js';
import { describeConflict } from '../../sr/sids/conflicts.js';
import type { ModelArea, AreaContext, IntentReader, ModelSet } from '../area.js';
import { GLOBAL_BLOCK, readGlobalBlock } from './blocks.js';
import { draftSide } from './draft.js';
import { rfcSide } from './rfc.js';
import { readNamedSegments, SEGMENT } from './segments.js';
import { sidState } from './state.js';

const SIDES = { rfc: rfcSide, draft: draftSide };
const SETTINGS = both.watch('/sr-agent-sids:sids');

export const srlbPath = (set: ModelSet): string => SIDES[set].srlbPath;

export function sidsReader(set: ModelSet, limits: Limits): IntentReader<SidsIntent> {
  const side = SIDES[set];
  return {
    watches: [...side.watches, GLOBAL_BLOCK, SEGMENT, SETTINGS],
    *read(commit) {
      const [settings] = commit.changes(SETTINGS);
      // What is stored was within the limit of its day.
      const allowed = commit.startingUp ? { ...limits, 'mapping-range': Infinity } : limits;
      const { srgbs, srlb, bindings, interfaceSids } = yield* side.read(commit, allowed);
      return {
        srgbs,
        srlb,
        bindings,
        interfaceSids,
        globalBlock: readGlobalBlock(commit),
        segments: yield* readNamedSegments(commit),
        onConflict: settings && { refuse: settings.value?.['on-conflict'] === 'refuse', origin: onConflictPath },
      };
    },
  };
}

const onConflictPath = (): string => both.path(SETTINGS.path, 'on-conflict');

export function sidsArea(sids: Sids, routing: Routing, { set, reporter, log }: AreaContext): ModelArea {
  const side = SIDES[set];
  sids.alerts.announceBy((alert) => {
    const notification = side.notificationOf(alert, reporter);
    if (!notification) return undefined;
    const { type, value } = notification;
    const send = (): void => {
      log.warn({ type, conflict: 'conflict' in alert ? describeConflict(alert.conflict) : value }, 'SID conflict');
      notification.send();
    };
    return { id: JSON.stringify(value), send };
  });
  return { state: sidState(side, reporter, sids, routing), mentions: side.mentions };
}
