/** Turns commits into instances, and keeps them in line with all else that they depend on. */
import { Signal } from '../../common/signal.js';
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import type { Binding, Change, Commit, Keys, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { INTERFACE, readInterfaces } from '../interfaces/config.js';
import type { AdjacencyRequest } from '../../engine/paths/index.js';
import { instancesAfter, routingWatches } from '../routing/index.js';
import type { IgpContext } from '../../engine/igp/context.js';
import { IgpInstance, type Shared } from '../../engine/igp/instance.js';
import type { InstanceIntent, Reading } from './intent.js';
import { readIsis, type IsisData } from './isis/config.js';
import { readOspf, type OspfData } from './ospf/config.js';
import { FEC_MAPPING, OwnSids } from '../../engine/igp/own-sids.js';
import { INSTANCE, SETTINGS } from './paths.js';
import { Ports } from '../../engine/igp/ports.js';
import { readSettings, type SettingsData } from './settings.js';

const SETTINGS_WATCH: Watch = { path: SETTINGS };

type InstanceData = Change<IsisData & OspfData>;

interface InstanceChange {
  readonly id: string;
  readonly data: InstanceData;
  readonly name: string;
  readonly path: string;
  readonly intent: InstanceIntent | undefined;
}

export class IgpConfig implements Binding {
  readonly watches: readonly Watch[];
  readonly stateChanged = new Signal<IgpProtocol>();
  private readonly instanceWatches: Record<IgpProtocol, Watch>;
  private readonly byId = new Map<string, IgpInstance>();
  private readonly data = new Map<string, InstanceData>();
  private readonly shared: Shared;
  private stale = false;

  constructor(context: IgpContext) {
    const { set, routing, sids, interfaces, keyChains, topology } = context;
    const touch = (): void => this.touch();
    this.instanceWatches = { isis: { path: INSTANCE[set].isis }, ospf: { path: INSTANCE[set].ospf } };
    this.watches = [
      ...Object.values(this.instanceWatches),
      SETTINGS_WATCH,
      FEC_MAPPING,
      INTERFACE,
      ...routingWatches(set),
    ];
    this.shared = {
      ...context,
      stateChanged: this.stateChanged,
      ports: new Ports(context.dataplane),
      ownSids: new OwnSids(sids, touch),
      settings: readSettings(),
    };
    for (const signal of [routing.changed, keyChains.changed, topology.localChanged, sids.localSids.changed])
      signal.on(touch);
    context.dataplane.faultChanged.on(touch);
    sids.database.changed.on(({ srgb }) => srgb && touch());
    interfaces.changed.on((name) => this.instances.some(({ speaker }) => speaker?.interfaces.has(name)) && touch());
  }

  get instances(): IgpInstance[] {
    return [...this.byId.values()];
  }

  prepare(commit: Commit): () => void {
    const changes = [...this.read(commit, 'isis'), ...this.read(commit, 'ospf')];
    this.checkInterfaces(changes);
    const [settingsChange] = commit.changes<SettingsData>(SETTINGS_WATCH);
    const settings = settingsChange ? readSettings(settingsChange.value) : this.shared.settings;
    const applyFlags = this.shared.ownSids.prepare(commit);
    const requests = changes.flatMap((change) => this.adjacencyRequests(change));
    const applyAdjacencies = requests.length > 0 ? this.shared.adjacencies.configure(commit, requests) : undefined;
    return () => {
      this.shared.settings = settings;
      applyFlags();
      applyAdjacencies?.();
      for (const change of changes) this.apply(change);
      if (settingsChange || changes.length > 0) this.touch();
    };
  }

  settle(): void {
    if (!this.stale) return;
    this.stale = false;
    for (const instance of this.byId.values()) instance.refresh();
  }

  close(): void {
    for (const instance of this.byId.values()) instance.close();
    this.byId.clear();
  }

  /** Changes come in bunches, so the instances are refreshed once, at the end of the commit or of the event. */
  private touch(): void {
    if (!this.stale) queueMicrotask(() => this.settle());
    this.stale = true;
  }

  private read(commit: Commit, protocol: IgpProtocol): InstanceChange[] {
    const watch = this.instanceWatches[protocol];
    const types = readInterfaces(commit);
    const isLoopback = (name: string): boolean =>
      (types.get(name) ?? this.shared.interfaces.get(name))?.kind === 'loopback';
    const hasTurned = ({ name }: { readonly name: string }): boolean =>
      isLoopback(name) !== (this.shared.interfaces.get(name)?.kind === 'loopback');
    const changes = new Map<string, InstanceData>();
    // What an interface may be in an instance depends on whether it is a loopback.
    for (const [id, { intent }] of types.size > 0 ? this.byId : [])
      if (intent.protocol === protocol && intent.interfaces.some(hasTurned)) changes.set(id, this.data.get(id)!);
    for (const change of commit.changes<IsisData & OspfData>(watch)) changes.set(change.keys.join('\0'), change);
    return Array.from(changes, ([id, data]) => {
      const { keys, value } = data;
      const path = commit.pathOf(watch, keys);
      const reading: Reading = {
        isLoopback,
        refuse(below, message, unsupported) {
          throw new RpcError({
            tag: unsupported ? 'operation-not-supported' : 'invalid-value',
            path: path + below,
            message,
          });
        },
      };
      if (value && this.shared.set === 'draft') this.checkRoutingInstance(commit, reading, keys);
      const intent = value && (protocol === 'isis' ? readIsis(reading, value) : readOspf(reading, value));
      return { id, data, name: keys[this.shared.set === 'rfc' ? 1 : 2]!, path, intent };
    });
  }

  private checkRoutingInstance(commit: Commit, reading: Reading, [enclosing, , , named]: Keys): void {
    if (named !== enclosing) reading.refuse('', `routing-instance must be ${enclosing}, which holds this protocol`);
    const { main } = instancesAfter(this.shared.routing, this.shared.set, commit);
    if (enclosing !== main) reading.refuse('', `an IGP is supported only in the main routing instance, ${main}`, true);
  }

  /** Nothing in a packet tells two instances of one protocol apart. */
  private checkInterfaces(changes: readonly InstanceChange[]): void {
    if (changes.length === 0) return;
    const kept = [...this.byId].filter(([id]) => !changes.some((change) => change.id === id));
    const users = new Map<string, string>();
    for (const { name, intent, path } of [
      ...kept.map(([, { name, intent }]) => ({ name, intent, path: '' })),
      ...changes,
    ]) {
      for (const each of intent?.interfaces.filter(({ passive, pointToPoint }) => pointToPoint && !passive) ?? []) {
        const rival = users.get(`${intent!.protocol} ${each.name}`);
        users.set(`${intent!.protocol} ${each.name}`, name);
        if (rival === undefined) continue;
        const message = `instance ${rival} uses this interface too; only one of a protocol can, unless the others are passive`;
        throw new RpcError({ tag: 'invalid-value', path: path + each.path, message });
      }
    }
  }

  private adjacencyRequests({ id, name, path, intent }: InstanceChange): AdjacencyRequest[] {
    const before = this.byId.get(id)?.intent;
    const client = `${(intent ?? before)?.protocol}:${name}`;
    const requests = new Map<string, AdjacencyRequest>();
    for (const { name } of before?.interfaces ?? [])
      requests.set(name, { client, interface: name, settings: undefined, origin: () => path });
    for (const each of intent?.sr.advertised ? intent.interfaces : []) {
      if (each.passive || !each.pointToPoint) continue;
      const settings = { ...each.adjacency, learned: true };
      requests.set(each.name, { client, interface: each.name, settings, origin: () => path + each.path });
    }
    return [...requests.values()];
  }

  private apply({ id, data, name, intent }: InstanceChange): void {
    if (intent) this.data.set(id, data);
    else this.data.delete(id);
    const instance = this.byId.get(id);
    if (instance && intent) instance.intent = intent;
    else if (intent) this.byId.set(id, new IgpInstance(this.shared, data.keys, name, intent));
    else {
      instance?.close();
      this.byId.delete(id);
    }
  }
}
