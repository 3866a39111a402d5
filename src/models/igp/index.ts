/**
 * IS-IS and OSPF in YANG. isis/ and ospf/ each have a `ProtocolModel` for the RFCs' modules and one for the draft set's,
 * which give the same intent and read the same views. The rest is what they share, and our own module, sr-agent-igp.
 */
import type { Binding, ModelReporter } from '../../datastore/index.js';
import type { IgpIntent, Igps } from '../../engine/igp/index.js';
import type { IntentReader, ModelSet } from '../area.js';
import { FLEX_ALGO_MENTION, notifyFlexAlgo } from './flex-algos.js';
import { draftIsis } from './isis/draft.js';
import { rfcIsis } from './isis/rfc.js';
import { readRibs, RIB } from './isis/topologies.js';
import { draftOspf } from './ospf/draft.js';
import { rfcOspf } from './ospf/rfc.js';
import type { ProtocolModel } from './protocol-model.js';
import { FEC_MAPPING, readBindingFlags, readSettings, SETTINGS } from './settings.js';
import { commonState } from './state.js';

export { protectionState } from './protection.js';

const MODELS: Record<ModelSet, Record<'isis' | 'ospf', ProtocolModel>> = {
  rfc: { isis: rfcIsis, ospf: rfcOspf },
  draft: { isis: draftIsis, ospf: draftOspf },
};

export function igpReader(set: ModelSet): IntentReader<IgpIntent> {
  const models = Object.values(MODELS[set]);
  return {
    watches: [...models.map(({ watch }) => watch), SETTINGS, FEC_MAPPING, ...(set === 'rfc' ? [RIB] : [])],
    *read(commit) {
      return {
        instances: models.flatMap((model) => model.read(commit)),
        settings: readSettings(commit),
        bindingFlags: yield* readBindingFlags(commit),
        ribs: set === 'rfc' ? yield* readRibs(commit) : undefined,
      };
    },
  };
}

export function igpArea(
  igps: Igps,
  { set, reporter }: { readonly set: ModelSet; readonly reporter: ModelReporter },
): Required<Pick<Binding, 'state' | 'operations' | 'mentions'>> {
  const { isis, ospf } = MODELS[set];
  const [common, own] = [commonState(igps), { isis: isis.state(igps), ospf: ospf.state(igps) }];
  igps.stateChanged.on((protocol) => {
    for (const { path } of [...common, ...own[protocol === 'isis' ? 'isis' : 'ospf']]) reporter.stateChanged(path);
  });
  for (const model of [isis, ospf]) model.announce?.(igps, reporter);
  igps.flexAlgoEvents.on((event) => notifyFlexAlgo(reporter, event));
  return {
    state: [...common, ...own.isis, ...own.ospf],
    operations: [isis, ospf].flatMap((model) => model.operations?.(igps) ?? []),
    mentions: [FLEX_ALGO_MENTION, ...[isis, ospf].flatMap(({ mentions = [] }) => mentions)],
  };
}
