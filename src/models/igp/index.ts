/** IS-IS and OSPF: their configuration, state, notifications and RPCs, and their ties to the rest of the engine. */
import type { Area } from '../area.js';
import { IgpConfig } from './config.js';
import type { IgpContext } from '../../engine/igp/context.js';
import { isisState } from './isis/state.js';
import { operations } from './operations.js';
import { ospfState } from './ospf/state.js';
import { protocolSrgbs } from './protocol-srgb.js';
import { commonState, samples, waitingFor } from './state.js';

export function bindIgp(context: IgpContext): Area {
  const { set } = context;
  const config = new IgpConfig(context);
  if (set === 'rfc') context.sids.takeSrgbsFrom(protocolSrgbs);
  const [common, own] = [commonState(config), { isis: isisState(config, set), ospf: ospfState(config, set) }];
  const state = [...common, ...own.isis, ...own.ospf];
  config.stateChanged.on((protocol) => {
    for (const { path } of [...common, ...own[protocol]]) context.reporter.stateChanged(path);
  });
  return {
    bindings: [config, { state, operations: set === 'rfc' ? operations(config) : [] }],
    metrics: () => samples(config),
    waitingFor: () => waitingFor(config),
    close: () => config.close(),
  };
}
