/** ietf-routing: the router id, the routing instances of the draft set, and which protocols may be configured. */
import { Signal } from '../../common/signal.js';
import type { Binding, Commit, Instance, StateProvider, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { Area, AreaContext, ModelSet } from '../area.js';

/** The protocol instance that the system creates for what is configured on this node. */
export const DIRECT = { type: 'ietf-routing:direct', name: 'direct' };
export const DRAFT_INSTANCE = '/ietf-routing:routing/routing-instance';
export const DRAFT_INSTANCE_STATE = '/ietf-routing:routing-state/routing-instance';
/** The name that stands for the only routing instance of RFC 8349, and for the main one while the draft has none. */
export const UNNAMED = '\0';

const MAIN_INSTANCE_KEY = 'routing/main-instance';
const USUAL_MAIN_NAMES = ['default', 'main', 'master'];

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

export interface RoutingInstances {
  /** The instance that forwards packets and runs the IGPs. It stays so until it is deleted. */
  readonly main: string;
  readonly routerIds: ReadonlyMap<string, string | undefined>;
}

export class Routing implements Binding {
  /** A router id or the main instance changed. */
  readonly changed = new Signal();
  readonly watches: readonly Watch[];
  readonly state: readonly StateProvider[];
  instances: RoutingInstances = { main: UNNAMED, routerIds: new Map() };
  private readonly protocols = new Map<string, Instance>();

  constructor(private readonly set: ModelSet) {
    this.watches = [SETS[set].instance, SETS[set].protocol];
    const direct = { path: SETS.rfc.protocol.path, members: [], read: () => [directIn([])] };
    this.state = set === 'rfc' ? [direct] : this.mirrors();
  }

  /** Of the main instance. */
  get routerId(): string | undefined {
    return this.instances.routerIds.get(this.instances.main);
  }

  /** The instances as a commit leaves them. A binding that asks must have our `watches` among its own. */
  after(commit: Commit): RoutingInstances {
    const changes = commit.changes<{ 'router-id'?: string }>(SETS[this.set].instance);
    if (changes.length === 0) return this.instances;
    const routerIds = new Map(this.instances.routerIds);
    for (const { keys, value } of changes) {
      if (value) routerIds.set(keys[0] ?? UNNAMED, value['router-id']);
      else routerIds.delete(keys[0] ?? UNNAMED);
    }
    const stored = commit.startingUp ? commit.recall(MAIN_INSTANCE_KEY).get(MAIN_INSTANCE_KEY) : undefined;
    const choices = [stored ?? this.instances.main, ...USUAL_MAIN_NAMES, ...[...routerIds.keys()].sort()];
    return { main: choices.find((name) => routerIds.has(name)) ?? UNNAMED, routerIds };
  }

  prepare(commit: Commit): () => void {
    const { protocol, types } = SETS[this.set];
    const protocols = commit.changes<typeof DIRECT>(protocol);
    for (const { keys, value } of protocols) {
      if (!value || types.includes(value.type) || (value.type === DIRECT.type && value.name === DIRECT.name)) continue;
      const message = `a protocol of type ${value.type} cannot be configured; the supported types are ${types.join(', ')}`;
      throw new RpcError({ tag: 'operation-not-supported', path: commit.pathOf(protocol, keys), message });
    }
    const instances = this.after(commit);
    if (instances.main !== this.instances.main) {
      commit.remember(MAIN_INSTANCE_KEY, instances.main === UNNAMED ? undefined : instances.main);
    }
    return () => {
      for (const { keys, value } of protocols) {
        if (value) this.protocols.set(keys.join('\0'), { keys, value: { type: value.type, name: value.name } });
        else this.protocols.delete(keys.join('\0'));
      }
      const [main, routerId] = [this.instances.main, this.routerId];
      this.instances = instances;
      if (main !== instances.main || routerId !== this.routerId) this.changed.emit();
    };
  }

  /** The draft repeats its instances and protocols under routing-state. */
  private mirrors(): StateProvider[] {
    const instances = (): Instance[] =>
      [...this.instances.routerIds].map(([name, id]) => ({ keys: [name], value: { name, 'router-id': id } }));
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
  const routing = new Routing(set);
  return { bindings: [routing], routing };
}
