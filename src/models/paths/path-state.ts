/** The state of tunnels and policies. */
import { both, type Instance, type Keys, type StateProvider } from '../../datastore/index.js';
import { policySteering } from '../../sr/fib.js';
import { failed, tunnelPathId, type PathId } from '../../sr/paths/types.js';
import type { DataAt, State } from '../../yang/index.js';
import { SOLUTION_MEMBERS, solutionData } from './computed.js';
import { POLICY, TUNNEL } from './path-config.js';
import { COUNTERS, only, PATH_MEMBERS, type Counted, type RouteState } from './route-state.js';

export const TUNNEL_STATE = both.path(`${TUNNEL.path}/sr-agent-paths:state`);
export const POLICY_STATE = both.path(`${POLICY.path}/state`);
export const LIST_STATE = both.path(`${POLICY.path}/candidate-path/segment-list/state`);
export const DYNAMIC_STATE = both.path(`${POLICY.path}/candidate-path/dynamic/state`);

interface Selected<Tuple> {
  readonly keys: Tuple;
  readonly id: PathId;
}

export function tunnelState(routes: RouteState): StateProvider[] {
  const { tunnels } = routes.paths.plane;
  const names = (wanted: string | undefined): string[] =>
    only(wanted, tunnels.names(), (each) => tunnels.config(each) !== undefined);
  function* paths(wanted: string | undefined): Iterable<Selected<readonly [string]>> {
    for (const name of names(wanted)) yield { keys: [name], id: tunnelPathId(name) };
  }
  return [
    both.state(TUNNEL_STATE, [...PATH_MEMBERS, 'role', 'active', 'endpoint'], function* ({ keys: [wanted] }) {
      for (const name of names(wanted)) {
        const status = tunnels.status(name);
        if (!status) continue;
        const { path, role, active } = status;
        const endpoint = failed(path) ? undefined : path.endpoint;
        yield { keys: [name] as const, value: { ...routes.ofPath(path), role, active, endpoint } };
      }
    }),
    both.state(TUNNEL_STATE, ['traversed-link'], ({ keys: [wanted] }) => courses(routes, paths(wanted))),
    both.state(TUNNEL_STATE, COUNTERS, ({ keys: [wanted] }) => routes.traffic(installed(routes, paths(wanted)))),
  ];
}

export function policyState(routes: RouteState): StateProvider[] {
  const { policies, steerings, computed } = routes.paths.plane;
  const names = (wanted: string | undefined): string[] =>
    only(wanted, policies.names(), (each) => policies.config(each) !== undefined);
  function* lists(wanted: string | undefined): Iterable<Selected<readonly [string, string, string]>> {
    for (const name of names(wanted)) {
      for (const { id, candidatePath, list, isComputed } of policies.listsOf(name))
        if (!isComputed) yield { keys: [name, candidatePath, list.name], id };
    }
  }
  function* dynamic(wanted: string | undefined): Iterable<Selected<readonly [string, string]>> {
    for (const name of names(wanted)) {
      for (const { id, candidatePath } of policies.listsOf(name))
        if (computed.of(id)) yield { keys: [name, candidatePath], id };
    }
  }
  function* steered(wanted: string | undefined): Iterable<Counted<readonly [string]>> {
    for (const name of names(wanted)) {
      const steering = policySteering(name);
      if (steerings.has(steering)) yield { keys: [name], of: { kind: 'steering', name: steering } };
    }
  }
  return [
    both.state(POLICY_STATE, ['oper-state', 'active-candidate-path'], function* ({ keys: [wanted] }) {
      for (const name of names(wanted)) {
        const active = policies.activePath(name);
        const value = { 'oper-state': active === undefined ? 'down' : 'up', 'active-candidate-path': active } as const;
        if (policies.config(name)) yield { keys: [name] as const, value };
      }
    }),
    both.state(POLICY_STATE, COUNTERS, ({ keys: [wanted] }) => routes.traffic(steered(wanted))),
    both.state(LIST_STATE, PATH_MEMBERS, function* ({ keys: [wanted] }) {
      for (const { keys, id } of lists(wanted))
        if (policies.list(id)) yield { keys, value: routes.ofPath(policies.status(id)) };
    }),
    both.state(LIST_STATE, ['traversed-link'], ({ keys: [wanted] }) => courses(routes, lists(wanted))),
    both.state(LIST_STATE, COUNTERS, ({ keys: [wanted] }) => routes.traffic(installed(routes, lists(wanted)))),
    both.state(DYNAMIC_STATE, [...PATH_MEMBERS, ...SOLUTION_MEMBERS], function* ({ keys: [wanted] }) {
      for (const { keys, id } of dynamic(wanted))
        yield { keys, value: { ...routes.ofPath(policies.status(id)), ...solutionData(computed.of(id)!) } };
    }),
    both.state(DYNAMIC_STATE, ['traversed-link'], ({ keys: [wanted] }) => courses(routes, dynamic(wanted))),
    both.state(DYNAMIC_STATE, COUNTERS, ({ keys: [wanted] }) => routes.traffic(installed(routes, dynamic(wanted)))),
  ];
}

function* courses<Tuple extends Keys>(
  routes: RouteState,
  selected: Iterable<Selected<Tuple>>,
): Iterable<Instance<Pick<State<typeof LIST_STATE>, 'traversed-link'>, Tuple>> {
  const { paths } = routes.paths.plane;
  for (const { keys, id } of selected) {
    if (!paths.isInstalled(id)) continue;
    const links = [...paths.traversed(id)].map(
      ({ from, to, link }, at): DataAt<State<typeof LIST_STATE>, 'traversed-link'> => ({
        position: at + 1,
        from: from.id,
        to: to.id,
        interface: link.interface,
      }),
    );
    yield { keys, value: { 'traversed-link': links } };
  }
}

function* installed<Tuple extends Keys>(
  routes: RouteState,
  selected: Iterable<Selected<Tuple>>,
): Iterable<Counted<Tuple>> {
  for (const { keys, id } of selected) {
    if (routes.paths.plane.paths.isInstalled(id)) yield { keys, of: { kind: 'path', name: id } };
  }
}
