/** The state of tunnels and policies. */
import type { Instance, Keys, StateProvider, StateQuery } from '../../datastore/index.js';
import { policySteering } from '../../sr/fib.js';
import { listsOf } from '../../sr/paths/policies.js';
import { failed, tunnelPathId, type PathId } from '../../sr/paths/types.js';
import { POLICY, TUNNEL } from './path-config.js';
import { only, PATH_MEMBERS, type StateKit } from './route-state.js';

export const TUNNEL_STATE = `${TUNNEL.path}/sr-agent-paths:state`;
export const POLICY_STATE = `${POLICY.path}/state`;
export const LIST_STATE = `${POLICY.path}/candidate-path/segment-list/state`;

type Selection = (query: StateQuery) => readonly { readonly keys: Keys; readonly id: PathId }[];

export function tunnelState(kit: StateKit): StateProvider[] {
  const { tunnels } = kit.plane;
  const names = ({ keys: [name] }: StateQuery): string[] =>
    only(name, tunnels.names(), (each) => tunnels.config(each) !== undefined);
  const stateOf = (name: string): Instance => {
    const { path, role, active } = tunnels.status(name)!;
    const endpoint = failed(path) ? undefined : path.endpoint;
    return { keys: [name], value: { ...kit.pathState(path), role, active, endpoint } };
  };
  return [
    kit.provider(TUNNEL_STATE, [...PATH_MEMBERS, 'role', 'active', 'endpoint'], (query) => names(query).map(stateOf)),
    ...courseAndCounters(kit, TUNNEL_STATE, (query) =>
      names(query).map((name) => ({ keys: [name], id: tunnelPathId(name) })),
    ),
  ];
}

export function policyState(kit: StateKit): StateProvider[] {
  const { policies, steerings } = kit.plane;
  const names = ({ keys: [name] }: StateQuery): string[] =>
    only(name, policies.names(), (each) => policies.config(each) !== undefined);
  const lists: Selection = (query) =>
    names(query)
      .flatMap((name) => listsOf(name, policies.config(name)))
      .map(({ id, policy, candidatePath, name }) => ({ keys: [policy, candidatePath, name], id }));
  const stateOf = (name: string): Instance => {
    const active = policies.activePath(name);
    return {
      keys: [name],
      value: { 'oper-state': active === undefined ? 'down' : 'up', 'active-candidate-path': active },
    };
  };
  return [
    kit.provider(POLICY_STATE, ['oper-state', 'active-candidate-path'], (query) => names(query).map(stateOf)),
    kit.counters(POLICY_STATE, (query) =>
      names(query)
        .filter((name) => steerings.has(policySteering(name)))
        .map((name) => ({ keys: [name], of: { kind: 'steering', name: policySteering(name) } })),
    ),
    kit.provider(LIST_STATE, PATH_MEMBERS, (query) =>
      lists(query).map(({ keys, id }) => ({ keys, value: kit.pathState(policies.status(id)) })),
    ),
    ...courseAndCounters(kit, LIST_STATE, lists),
  ];
}

function courseAndCounters(kit: StateKit, path: string, select: Selection): StateProvider[] {
  const { paths } = kit.plane;
  const installed: Selection = (query) => select(query).filter(({ id }) => paths.isInstalled(id));
  const linksOf = (id: PathId): object[] =>
    [...paths.traversed(id)].map(({ from, to, link }, at) => ({
      position: at + 1,
      from: from.id,
      to: to.id,
      interface: link.interface,
    }));
  return [
    kit.provider(path, ['traversed-link'], (query) =>
      installed(query).map(({ keys, id }) => ({ keys, value: { 'traversed-link': linksOf(id) } })),
    ),
    kit.counters(path, (query) => installed(query).map(({ keys, id }) => ({ keys, of: { kind: 'path', name: id } }))),
  ];
}
