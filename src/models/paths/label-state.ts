/** The label table: whole in our own module, and with one next hop for each SID in ietf-spring's label-entity. */
import { familyOf, ipv4ToNumber } from '../../common/address.js';
import { label, sidIndex, type Label } from '../../common/units.js';
import type { Instance, StateProvider, StateQuery } from '../../datastore/index.js';
import type { Route } from '../../sr/fib.js';
import type { LabelBinding } from '../../sr/paths/types.js';
import { labelAt } from '../../sr/sids/label-block.js';
import { labelsOf, only, ROUTE_MEMBERS, type StateKit } from './route-state.js';

export const LABEL_ENTRY = '/sr-agent-paths:label-table/entry';
export const LABEL_ENTITY = '/ietf-spring:label-entity';

type Operation = 'push' | 'next' | 'continue';

/** RFC 8660 §2.10. A repair that stacks labels is a push too. */
function operationOf({ type, nextHops: [hop] }: LabelBinding): Operation {
  const depth = hop?.labels.length ?? 0;
  return type === 'binding' || depth > 1 ? 'push' : depth === 1 ? 'continue' : 'next';
}

export function labelState(kit: StateKit): StateProvider[] {
  const { labels } = kit.plane.table;
  const selected = ({ keys: [wanted] }: StateQuery): Label[] =>
    only(wanted === undefined ? undefined : label(Number(wanted)), labels.keys(), (each) => labels.has(each)).sort(
      (a, b) => a - b,
    );
  const entryOf = (incoming: Label): Instance => {
    const binding = labels.get(incoming)!;
    const { type, target, index, local } = binding;
    const value = {
      label: incoming,
      type,
      target,
      index,
      operation: operationOf(binding),
      local,
      ...kit.routeState(binding),
    };
    return { keys: [String(incoming)], value };
  };
  return [
    kit.provider(LABEL_ENTRY, ['type', 'target', 'index', 'operation', 'local', ...ROUTE_MEMBERS], (query) =>
      selected(query).map(entryOf),
    ),
    kit.counters(LABEL_ENTRY, (query) =>
      selected(query).map((each) => ({ keys: [String(each)], of: { kind: 'label', label: each } })),
    ),
    kit.provider(LABEL_ENTITY, undefined, (query) => entities(kit, query)),
  ];
}

/** A global SID is known by its index, and a local one by its label. Where the two numbers meet, the index is shown. */
function entities(kit: StateKit, { keys: [wanted] }: StateQuery): Instance[] {
  const { table, directory } = kit.plane;
  const labelOf = (sid: number): Label | undefined => {
    const global = labelAt(directory.sids.srgb, sidIndex(sid));
    if (global !== undefined && table.labels.get(global)?.index === sid) return global;
    const local = table.labels.get(label(sid));
    return local && local.index === undefined ? label(sid) : undefined;
  };
  const sids =
    wanted === undefined ? [...table.labels].map(([incoming, { index }]) => index ?? incoming) : [Number(wanted)];
  return [...new Set(sids)]
    .sort((a, b) => a - b)
    .flatMap((sid) => {
      const incoming = labelOf(sid);
      if (incoming === undefined) return [];
      const binding = table.labels.get(incoming)!;
      const entity = entityOf(kit, operationOf(binding), binding.target, binding);
      return { keys: [String(sid)], value: { sid, incoming, ...entity } };
    });
}

export function entityOf(kit: StateKit, operation: Operation, target: string, { nextHops: [hop] }: Route): object {
  const address = hop && kit.addressOf(hop);
  return {
    outgoing: hop && labelsOf(hop.labels)[0],
    'next-hop': address !== undefined && familyOf(address) === 4 ? ipv4ToNumber(address) : undefined,
    'header-operation': operation,
    'egress-interface': kit.interfaces.get(hop?.interface ?? '')?.host?.index,
    'sr-agent-paths:target': target,
    'sr-agent-paths:next-hop-address': address,
    'sr-agent-paths:egress-interface-name': hop?.interface,
  };
}
