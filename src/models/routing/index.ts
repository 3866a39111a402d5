/** ietf-routing: the router id, the routing instances of the draft set, and which protocols may be configured. */
import { Routing, UNNAMED, type RoutingInstances } from '../../engine/routing/index.js';
import { inTransaction } from '../transaction.js';
import type { Binding, Commit, Instance, StateProvider, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { Area, AreaContext, ModelSet } from '../area.js';

/** The protocol instance that the system creates for what is configured on this node. */
export const DIRECT = { type: 'ietf-routing:direct', name: 'direct' };
export const DRAFT_INSTANCE = '/ietf-routing:routing/routing-instance';
export const DRAFT_INSTANCE_STATE = '/ietf-routing:routing-state/routing-instance';
export { UNNAMED };

const SETS = {
  rfc: {
    instance: {
      path: '/ietf-routing:routing',
      except: ['control-plane-protocols', 'ietf-segment-routing:segment-routing'],
    },
    protocol: {
      path: '/ietf-routing:routing/control-plane-protocols/control-plane-protocol',
      except: ['ietf-bfd:bfd', 'ietf-isis:isis', 'ietf-ospf:ospf'],
    },
    types: ['ietf-isis:isis', 'ietf-ospf:ospfv2', 'ietf-bfd-types:bfdv1'],
  },
  draft: {
    instance: { path: DRAFT_INSTANCE, except: ['routing-protocols', 'ietf-segment-routing:segment-routing'] },
    protocol: { path: `${DRAFT_INSTANCE}/routing-protocols/routing-protocol`, except: ['ietf-isis:isis', 'ospf:ospf'] },
    types: ['ietf-isis:isis', 'ospf:ospfv2'],
  },
};

export const routingWatches = (set: ModelSet): Watch[] => [SETS[set].instance, SETS[set].protocol];

export function instancesAfter(routing: Routing, set: ModelSet, commit: Commit): RoutingInstances {
  const changes = commit.changes<{ 'router-id'?: string }>(SETS[set].instance);
  const intent = new Map(
    changes.map(({ keys, value }) => [keys[0] ?? UNNAMED, value && { routerId: value['router-id'] }]),
  );
  return inTransaction(commit, (transaction) => routing.after(intent, transaction));
}

class RoutingBinding implements Binding {
  readonly watches: readonly Watch[];
  readonly state: readonly StateProvider[];
  readonly routing = new Routing();
  private readonly protocols = new Map<string, Instance>();

  constructor(private readonly set: ModelSet) {
    this.watches = [SETS[set].instance, SETS[set].protocol];
    const direct = { path: SETS.rfc.protocol.path, members: [], read: () => [directIn([])] };
    this.state = set === 'rfc' ? [direct] : this.mirrors();
  }

  prepare(commit: Commit): () => void {
    const { protocol, types } = SETS[this.set];
    const protocols = commit.changes<typeof DIRECT>(protocol);
    for (const { keys, value } of protocols) {
      if (!value || types.includes(value.type) || (value.type === DIRECT.type && value.name === DIRECT.name)) continue;
      const message = `a protocol of type ${value.type} cannot be configured; the supported types are ${types.join(', ')}`;
      throw new RpcError({ tag: 'operation-not-supported', path: commit.pathOf(protocol, keys), message });
    }
    const instances = instancesAfter(this.routing, this.set, commit);
    const apply = inTransaction(commit, (transaction) => this.routing.judge(instances, transaction));
    return () => {
      for (const { keys, value } of protocols) {
        if (value) this.protocols.set(keys.join('\0'), { keys, value: { type: value.type, name: value.name } });
        else this.protocols.delete(keys.join('\0'));
      }
      apply();
    };
  }

  /** The draft repeats its instances and protocols under routing-state. */
  private mirrors(): StateProvider[] {
    const instances = (): Instance[] =>
      [...this.routing.instances.routerIds].map(([name, id]) => ({ keys: [name], value: { name, 'router-id': id } }));
    return [
      { path: DRAFT_INSTANCE_STATE, members: ['router-id'], read: instances },
      {
        path: `${DRAFT_INSTANCE_STATE}/routing-protocols/routing-protocol`,
        read: () => [
          ...instances().map(({ keys }) => directIn(keys)),
          ...[...this.protocols.values()].filter(({ keys }) => keys[1] !== DIRECT.type),
        ],
      },
    ];
  }
}

const directIn = (parent: readonly string[]): Instance => ({
  keys: [...parent, DIRECT.type, DIRECT.name],
  value: DIRECT,
});

export function bindRouting({ set }: AreaContext): Area & { readonly routing: Routing } {
  const binding = new RoutingBinding(set);
  return { bindings: [binding], routing: binding.routing };
}
