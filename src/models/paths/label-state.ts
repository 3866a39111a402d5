/** The label table: whole in our own module, and with one next hop for each SID in ietf-spring's label-entity. */
import { familyOf, ipv4ToNumber } from '../../common/address.js';
import { label, sidIndex, type Label } from '../../common/units.js';
import { both, type Instance, type StateProvider } from '../../datastore/index.js';
import type { Route } from '../../sr/fib.js';
import type { LabelBinding } from '../../sr/paths/types.js';
import { labelAt } from '../../sr/sids/label-block.js';
import type { State } from '../../yang/index.js';
import { repairData } from './repair-state.js';
import { COUNTERS, labelsOf, only, ROUTE_MEMBERS, type RouteState } from './route-state.js';

export const LABEL_ENTRY = both.path('/sr-agent-paths:label-table/entry');
export const LABEL_ENTITY = both.path('/ietf-spring:label-entity');

type Entity = State<typeof LABEL_ENTITY>;
type Operation = NonNullable<Entity['header-operation']>;

/** RFC 8660 §2.10. A repair that stacks labels is a push too. */
function operationOf({ type, nextHops: [hop] }: LabelBinding): Operation {
  const depth = hop?.labels.length ?? 0;
  return type === 'binding' || depth > 1 ? 'push' : depth === 1 ? 'continue' : 'next';
}

export function labelState(routes: RouteState): StateProvider[] {
  const { labels } = routes.paths.plane.table;
  const selected = (wanted: string | undefined): Label[] =>
    only(wanted === undefined ? undefined : label(Number(wanted)), labels.keys(), (each) => labels.has(each));
  return [
    both.state(
      LABEL_ENTRY,
      ['type', 'target', 'index', 'algorithm', 'operation', 'local', 'repair', ...ROUTE_MEMBERS],
      function* ({ keys: [wanted] }) {
        for (const incoming of selected(wanted)) {
          const binding = labels.get(incoming);
          if (!binding) continue;
          const { type, target, index, local, fec } = binding;
          const algorithm = fec?.type === 'prefix' ? fec.algorithm : undefined;
          const operation = operationOf(binding);
          const repair = binding.repair && repairData(binding.repair);
          const value = {
            label: incoming,
            type,
            target,
            index,
            algorithm,
            operation,
            local,
            repair,
            ...routes.ofRoute(binding),
          };
          yield { keys: [String(incoming)] as const, value };
        }
      },
    ),
    both.state(LABEL_ENTRY, COUNTERS, ({ keys: [wanted] }) =>
      routes.traffic(
        selected(wanted).map((each) => ({ keys: [String(each)] as const, of: { kind: 'label', label: each } })),
      ),
    ),
    both.state(LABEL_ENTITY, 'all', ({ keys: [wanted] }) => entities(routes, wanted)),
  ];
}

/** A global SID is known by its index, and a local one by its label. Where the two numbers meet, the index is shown. */
function* entities(routes: RouteState, wanted: string | undefined): Iterable<Instance<Entity, readonly [string]>> {
  const { table, directory } = routes.paths.plane;
  const labelOf = (sid: number): Label | undefined => {
    const global = labelAt(directory.sids.srgb, sidIndex(sid));
    if (global !== undefined && table.labels.get(global)?.index === sid) return global;
    const local = table.labels.get(label(sid));
    return local && local.index === undefined ? label(sid) : undefined;
  };
  const sids =
    wanted === undefined ? [...table.labels].map(([incoming, { index }]) => index ?? incoming) : [Number(wanted)];
  for (const sid of [...new Set(sids)].sort((a, b) => a - b)) {
    const incoming = labelOf(sid);
    if (incoming === undefined) continue;
    const binding = table.labels.get(incoming)!;
    const entity = entityOf(routes, operationOf(binding), binding.target, binding);
    yield { keys: [String(sid)], value: { sid, incoming, ...entity } };
  }
}

export function entityOf(
  routes: RouteState,
  operation: Operation,
  target: string,
  { nextHops: [hop] }: Route,
): Omit<Entity, 'sid'> {
  const address = hop && routes.addressOf(hop);
  return {
    outgoing: hop && labelsOf(hop.labels)[0],
    'next-hop': address !== undefined && familyOf(address) === 4 ? ipv4ToNumber(address) : undefined,
    'header-operation': operation,
    'egress-interface': routes.interfaces.get(hop?.interface ?? '')?.host?.index,
    'sr-agent-paths:target': target,
    'sr-agent-paths:next-hop-address': address,
    'sr-agent-paths:egress-interface-name': hop?.interface,
  };
}
