/** ietf-routing: the router id, the routing instances of the draft set, and which protocols may be configured. */
import { draft, rfc, type Change, type Commit } from '../../datastore/index.js';
import { UNNAMED, type ProtocolInstance, type Routing, type RoutingIntent } from '../../engine/routing/index.js';
import { OWN_PROTOCOL } from '../../sr/sids/binding.js';
import { RpcError } from '../../yang/index.js';
import type { ModelArea, AreaContext, IntentReader, ModelSet } from '../area.js';

export const DRAFT_INSTANCE = '/ietf-routing:routing/routing-instance';
export const DRAFT_INSTANCE_STATE = '/ietf-routing:routing-state/routing-instance';

const SR = 'ietf-segment-routing:segment-routing';
const ROUTING = rfc.watch('/ietf-routing:routing', ['control-plane-protocols', SR]);
const PROTOCOL = rfc.watch(`${ROUTING.path}/control-plane-protocols/control-plane-protocol`, [
  'ietf-bfd:bfd',
  'ietf-isis:isis',
  'ietf-ospf:ospf',
]);
const INSTANCE = draft.watch(DRAFT_INSTANCE, ['routing-protocols', SR]);
const DRAFT_PROTOCOL = draft.watch(`${DRAFT_INSTANCE}/routing-protocols/routing-protocol`, [
  'ietf-isis:isis',
  'ospf:ospf',
]);

type Kind = ProtocolInstance['kind'];

/** The protocol instance that the system creates for what is configured on this node. */
const DIRECT = { type: 'ietf-routing:direct', name: OWN_PROTOCOL } as const;
const RFC_TYPES = new Map([
  ['isis', 'ietf-isis:isis'],
  ['ospf', 'ietf-ospf:ospfv2'],
  ['ospfv3', 'ietf-ospf:ospfv3'],
  ['bfd', 'ietf-bfd-types:bfdv1'],
] as const);
const DRAFT_TYPES = new Map([
  ['isis', 'ietf-isis:isis'],
  ['ospf', 'ospf:ospfv2'],
  ['ospfv3', 'ospf:ospfv3'],
] as const);

function readerOf(
  instance: typeof ROUTING | typeof INSTANCE,
  protocol: typeof PROTOCOL | typeof DRAFT_PROTOCOL,
  types: ReadonlyMap<Kind, string>,
): IntentReader<RoutingIntent> {
  const kinds = new Map(Array.from(types, ([kind, type]) => [type, kind]));
  const protocolOf = (
    commit: Commit,
    { keys, value }: Change<{ type: string; name: string }>,
  ): ProtocolInstance | undefined => {
    if (!value) return undefined;
    const { type, name } = value;
    const kind = type === DIRECT.type && name === DIRECT.name ? 'direct' : kinds.get(type);
    if (kind) return { routingInstance: keys.at(-3) ?? UNNAMED, kind, name };
    const message = `a protocol of type ${type} cannot be configured; the supported types are ${[...kinds.keys()].join(', ')}`;
    throw new RpcError({ tag: 'operation-not-supported', path: commit.pathOf(protocol, keys), message });
  };
  return {
    watches: [instance, protocol],
    read: (commit) => ({
      instances: new Map(
        commit
          .changes(instance)
          .map(({ keys, value }) => [keys[0] ?? UNNAMED, value && { routerId: value['router-id'] }]),
      ),
      protocols: new Map(
        commit.changes(protocol).map((change) => [change.keys.join('\0'), protocolOf(commit, change)]),
      ),
      origin: () => ROUTING.path,
    }),
  };
}

/** The draft repeats its instances and protocols under routing-state. */
const mirrors = (routing: Routing): ModelArea['state'] => [
  draft.state(DRAFT_INSTANCE_STATE, ['router-id'], function* () {
    for (const [name, id] of routing.instances.routerIds)
      yield { keys: [name] as const, value: { name, 'router-id': id } };
  }),
  draft.state(`${DRAFT_INSTANCE_STATE}/routing-protocols/routing-protocol`, 'all', function* () {
    const { instances, protocols } = routing;
    for (const name of instances.routerIds.keys())
      yield { keys: [name, DIRECT.type, DIRECT.name] as const, value: DIRECT };
    for (const { routingInstance, kind, name } of protocols.values()) {
      const type = kind === 'direct' || kind === 'bfd' ? undefined : DRAFT_TYPES.get(kind);
      if (type) yield { keys: [routingInstance, type, name] as const, value: { type, name } };
    }
  }),
];

export const routingReader = (set: ModelSet): IntentReader<RoutingIntent> =>
  set === 'rfc' ? readerOf(ROUTING, PROTOCOL, RFC_TYPES) : readerOf(INSTANCE, DRAFT_PROTOCOL, DRAFT_TYPES);

export function routingArea(routing: Routing, { set }: AreaContext): ModelArea {
  if (set === 'draft') return { state: mirrors(routing) };
  return { state: [rfc.state(PROTOCOL.path, [], () => [{ keys: [DIRECT.type, DIRECT.name], value: DIRECT }])] };
}
