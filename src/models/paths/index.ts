/** The topology, the label table, tunnels, policies and FEC mappings. They are the same in both model sets. */
import { both, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import type { BgpLs } from '../../engine/bgp-ls/index.js';
import type { InterfaceTable } from '../../engine/interfaces/index.js';
import type { Paths, Topology } from '../../engine/paths/index.js';
import { MOST_NAMED_CHANGES, type News } from '../../sr/paths/index.js';
import type { ModelArea, AreaContext } from '../area.js';
import { notifyPolicy, notifyTunnels, PATH_MENTIONS } from './events.js';
import { mappingState, reportMappings } from './fec-mappings.js';
import { LABEL_ENTITY, LABEL_ENTRY, labelState } from './label-state.js';
import { DYNAMIC_STATE, LIST_STATE, POLICY_STATE, policyState, TUNNEL_STATE, tunnelState } from './path-state.js';
import { COVERAGE, coverageState } from './repair-state.js';
import { FLEX_ALGO_ROUTE, ribState, ROUTE } from './rib-state.js';
import { RouteState } from './route-state.js';
import { DATABASE, DATABASE_NODE, topologyState } from './topology-state.js';

export { pathsReader } from './path-config.js';
export { topologyReader } from './topology-config.js';

const LINK_BFD = both.path('/sr-agent-topology:topology/local-node/link/bfd');
const LOCAL_SIDS = both.path('/sr-agent-sids:sids/local-sids');

export function topologyArea(
  { linkStatus, adjacencySids, affinities }: Topology,
  { reporter }: AreaContext,
): ModelArea {
  linkStatus.changed.on((name) => reporter.stateChanged(LINK_BFD, [name]));
  affinities.changed.on(() => reporter.stateChanged(DATABASE_NODE));
  adjacencySids.faultChanged.on(() => reporter.stateChanged(LOCAL_SIDS));
  return {
    state: [
      both.state(LINK_BFD, ['state'], () =>
        Array.from(linkStatus.sessions(), ([name, state]) => ({ keys: [name] as const, value: { state } })),
      ),
      both.state(LOCAL_SIDS, ['fault'], () => {
        const { fault } = adjacencySids;
        return fault === undefined ? [] : [{ keys: [] as const, value: { fault } }];
      }),
    ],
  };
}

export function pathsArea(
  paths: Paths,
  interfaces: InterfaceTable,
  bgpLs: BgpLs,
  affinities: Topology['affinities'],
  { reporter }: AreaContext,
): ModelArea {
  bgpLs.routersChanged.on(() => reporter.stateChanged(DATABASE_NODE));
  paths.changed.on((news) => {
    reportState(news, reporter);
    reportMappings(news.mappings, paths, reporter);
  });
  paths.tunnelEvents.on((events) => notifyTunnels(events, reporter));
  paths.policyEvent.on((event) => notifyPolicy(event, reporter));
  const routes = new RouteState(paths, interfaces);
  const settled = (provider: StateProvider): StateProvider => ({
    ...provider,
    read: (query) => paths.whenSettled(() => provider.read(query)),
  });
  const state = [
    mappingState,
    () => topologyState(routes, bgpLs, affinities),
    ribState,
    labelState,
    coverageState,
    tunnelState,
    policyState,
  ].flatMap((of) => of(routes));
  return { state: state.map(settled), mentions: PATH_MENTIONS };
}

type Listed = typeof TUNNEL_STATE | typeof POLICY_STATE | typeof LIST_STATE | typeof DYNAMIC_STATE | typeof LABEL_ENTRY;

function reportState({ tunnels, policies, mappings, labels, topology, sids }: News, reporter: ModelReporter): void {
  const report = (path: Listed, keys: ReadonlySet<string | number>): void => {
    if (keys.size > MOST_NAMED_CHANGES) reporter.stateChanged(path);
    else for (const key of keys) reporter.stateChanged(path, [String(key)]);
  };
  report(TUNNEL_STATE, tunnels);
  report(POLICY_STATE, policies);
  report(LIST_STATE, policies);
  report(DYNAMIC_STATE, policies);
  report(LABEL_ENTRY, labels);
  if (labels.size > 0) reporter.stateChanged(COVERAGE);
  if (labels.size > 0 || mappings.size > 0) reporter.stateChanged(LABEL_ENTITY);
  if (topology || sids)
    for (const path of [DATABASE, DATABASE_NODE, ROUTE, FLEX_ALGO_ROUTE]) reporter.stateChanged(path);
}
