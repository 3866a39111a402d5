/** Turns intent into instances, and keeps them in line with all else that they depend on. */
import type { PlannedInstance } from '../../audit/index.js';
import type { Sample } from '../../common/metrics.js';
import { Signal } from '../../common/signal.js';
import type { Steps } from '../../common/steps.js';
import type { Task } from '../../common/task.js';
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import type { Decodings } from '../../igp/index.js';
import type { Contribution, ViewProvider } from '../audit/index.js';
import { put } from '../changes.js';
import type { InterfacesIntent } from '../interfaces/index.js';
import type { Outages } from '../outages.js';
import type { AdjacencyRequest } from '../paths/index.js';
import type { RoutingInstances } from '../routing/index.js';
import type { ProtocolSrgbs } from '../sids/index.js';
import type { Apply } from '../transaction.js';
import type { IgpContext, InstanceContext } from './context.js';
import type { FlexAlgoEvent, IsisEvent, OspfEvent } from './events.js';
import { idOf, type IgpIntent, type InstanceChange } from './intent.js';
import { IsisInstance } from './isis/instance.js';
import {
  adjacencyRequestsOf,
  checkAreas,
  checkFlexAlgos,
  checkInstance,
  checkRivals,
  protocolSrgbs,
  type IsLoopback,
} from './plan.js';
import { samplesOf } from './metrics.js';
import { Ospfv2Instance, Ospfv3Instance } from './ospf/versions.js';
import { OwnSids } from './own-sids.js';
import { plannedOf } from './planned.js';
import { IgpPorts } from './ports.js';
import type { InstanceView, IsisView, OspfView } from './status.js';

/** The interfaces that the same commit changes. */
type InterfaceChanges = InterfacesIntent['interfaces'];

/** What the IGPs ask of the parts that allocate labels. */
interface IgpPlan {
  readonly intent: IgpIntent;
  readonly srgbs: ProtocolSrgbs;
  readonly adjacencies: readonly AdjacencyRequest[];
}

interface Configured {
  readonly change: InstanceChange;
  readonly running: IsisInstance | Ospfv2Instance | Ospfv3Instance;
}

const NO_CHANGE: IgpIntent = { instances: [], settings: undefined, bindingFlags: new Map() };

export class Igps implements ViewProvider {
  /** State of an instance of this protocol has changed, other than a counter. */
  readonly stateChanged = new Signal<IgpProtocol>();
  readonly viewChanged = new Signal();
  readonly isisEvents = new Signal<IsisEvent>();
  readonly ospfEvents = new Signal<OspfEvent>();
  readonly flexAlgoEvents = new Signal<FlexAlgoEvent>();
  private readonly byId = new Map<string, Configured>();
  private readonly context: InstanceContext;
  /** Changes come in bunches, so the instances are refreshed once for all of them. */
  private readonly refresh: Task;
  private isHeld = false;

  constructor(context: IgpContext) {
    const { routing, sids, interfaces, keyChains, topology, dataplane } = context;
    const { stateChanged, viewChanged, isisEvents, ospfEvents, flexAlgoEvents } = this;
    this.refresh = context.scheduler.task(() => {
      if (!this.isHeld) for (const instance of this.all) instance.refresh();
    });
    const touch = (): void => {
      if (this.byId.size > 0) this.refresh.request();
    };
    const [ports, ownSids] = [new IgpPorts(dataplane, context.clock), new OwnSids(sids)];
    ownSids.changed.on(touch);
    this.context = {
      ...context,
      started: context.clock.now(),
      ports,
      ownSids,
      stateChanged,
      viewChanged,
      isisEvents,
      ospfEvents,
      flexAlgoEvents,
      ribs: new Map(),
      settings: { transit: false },
    };
    for (const signal of [routing.changed, keyChains.changed, topology.localChanged, sids.localSids.changed])
      signal.on(touch);
    context.reflector.changed.on(touch);
    dataplane.faultChanged.on(touch);
    topology.affinities.changed.on(() => this.context.settings.flexAlgos && touch());
    sids.database.changed.on(({ srgb }) => srgb && touch());
    interfaces.changed.on((name) => this.all.some((instance) => instance.uses(name)) && touch());
  }

  /** Makes it one of a lab's nodes, which share their decodings. No instance starts until `release`. */
  join(decodings: Decodings | undefined): void {
    this.context.decodings = decodings;
    this.isHeld = true;
  }

  release(): void {
    this.isHeld = false;
    this.refresh.request();
    this.refresh.finish();
  }

  get isConverging(): boolean {
    return this.all.some(({ isConverging }) => this.isHeld || isConverging);
  }

  get isFlooding(): boolean {
    return this.all.some(({ isFlooding }) => isFlooding);
  }

  *contribute(): Steps<Contribution> {
    const all: Contribution[] = [];
    for (const instance of this.all) all.push(yield* instance.contribute());
    return {
      sources: all.flatMap(({ sources }) => sources),
      blind: all.flatMap(({ blind }) => blind),
      isPublished: all.every(({ isPublished }) => isPublished),
    };
  }

  /** Those that can run, as their configuration alone describes them. */
  planned(): (PlannedInstance & Pick<InstanceChange, 'origin'>)[] {
    return [...this.byId.values()].flatMap(({ change: { instance, origin }, running: { config, intent } }) =>
      config ? { ...plannedOf(this.context, instance, config, intent.sr), origin } : [],
    );
  }

  instances(): InstanceView[] {
    return this.all;
  }

  isis(): IsisView[] {
    return this.all.flatMap((instance) => (instance instanceof IsisInstance && instance.view()) || []);
  }

  ospf(): OspfView[] {
    return this.all.flatMap((instance) => (!(instance instanceof IsisInstance) && instance.view()) || []);
  }

  /** Comes before the allocation of labels, and may refuse. It is needed too when only interfaces change. */
  plan(intent = NO_CHANGE, { main }: RoutingInstances, interfaces: InterfaceChanges = new Map()): IgpPlan {
    const isLoopback = this.loopbacksAfter(interfaces);
    const affected = this.affected(intent, interfaces);
    for (const change of affected.values()) checkInstance(change, main, isLoopback);
    const kept = [...this.byId].flatMap(([id, { change }]) => (affected.has(id) ? [] : change));
    for (const change of [...(intent.settings ? kept : []), ...affected.values()])
      checkAreas(change, intent.settings ?? this.context.settings);
    checkFlexAlgos([...kept, ...affected.values()], intent.settings ?? this.context.settings);
    if (affected.size > 0) checkRivals([...kept, ...affected.values()], isLoopback);
    const adjacencies = [...affected].flatMap(([id, change]) =>
      adjacencyRequestsOf(change, this.byId.get(id)?.change.intent, isLoopback),
    );
    return { intent, srgbs: protocolSrgbs(intent), adjacencies };
  }

  /** To be applied once the labels are in place. */
  judge({ intent }: IgpPlan): Apply {
    return () => {
      this.context.settings = intent.settings ?? this.context.settings;
      this.context.ownSids.setFlags(intent.bindingFlags);
      for (const [name, family] of intent.ribs ?? []) put(this.context.ribs, name, family);
      for (const change of intent.instances) this.apply(change);
      if (intent.settings || intent.ribs?.size || intent.instances.length > 0) this.refresh.request();
    };
  }

  *metrics(): Iterable<Sample> {
    for (const instance of this.all) yield* samplesOf(instance);
  }

  *waitingFor(outages?: Outages): Iterable<string> {
    for (const instance of this.all) yield* instance.waitingFor(outages);
  }

  close(): void {
    this.refresh.close();
    for (const instance of this.all) instance.close();
    this.byId.clear();
    this.context.ports.stop();
  }

  private get all(): Configured['running'][] {
    return Array.from(this.byId.values(), ({ running }) => running);
  }

  private loopbacksAfter(interfaces: InterfaceChanges): IsLoopback {
    return (name) => (interfaces.get(name) ?? this.context.interfaces.get(name))?.kind === 'loopback';
  }

  /** The instances that change, and those with an interface that becomes a loopback or stops being one. */
  private affected({ instances }: IgpIntent, interfaces: InterfaceChanges): Map<string, InstanceChange> {
    const affected = new Map<string, InstanceChange>();
    if (interfaces.size > 0) {
      const isLoopback = this.loopbacksAfter(interfaces);
      const turns = (name: string): boolean =>
        isLoopback(name) !== (this.context.interfaces.get(name)?.kind === 'loopback');
      for (const [id, { change }] of this.byId)
        if (change.intent?.interfaces.some(({ name }) => turns(name))) affected.set(id, change);
    }
    for (const change of instances) affected.set(idOf(change.instance), change);
    return affected;
  }

  private apply(change: InstanceChange): void {
    const { instance, intent } = change;
    const before = this.byId.get(idOf(instance))?.running;
    if (!intent) {
      before?.close();
      return void this.byId.delete(idOf(instance));
    }
    if (before instanceof IsisInstance && intent.protocol === 'isis') before.intent = intent;
    if (before && !(before instanceof IsisInstance) && intent.protocol !== 'isis') before.intent = intent;
    const running =
      before ??
      (intent.protocol === 'isis'
        ? new IsisInstance(this.context, instance, intent)
        : new (intent.protocol === 'ospf' ? Ospfv2Instance : Ospfv3Instance)(this.context, instance, intent));
    this.byId.set(idOf(instance), { change, running });
  }
}
