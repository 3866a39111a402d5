/** One configured instance. It joins its process to the interfaces, the keys, the SID database and the topology. */
import { pastLimit } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Steps } from '../../common/steps.js';
import { LearnedRouters, RouterPublisher } from '../../igp/index.js';
import type { Adjacency, Environment, IgpEvent, IgpInterface, IgpProcess } from '../../igp/index.js';
import { IPV6_TOPOLOGY, scopeIn } from '../../sr/topology/topologies.js';
import type { Contribution } from '../audit/index.js';
import type { Outages } from '../outages.js';
import { InstanceSource } from './audit-source.js';
import { blindSpots, unjudgedSids, type FaultOf } from './blindness.js';
import type { InstanceContext } from './context.js';
import { EventLog, type ProtocolEvent } from './event-log.js';
import { InstanceFlexAlgos } from './flex-algos.js';
import { InstancePorts } from './instance-ports.js';
import { clientOf, type InstanceIntent, type InstanceName } from './intent.js';
import { LanNeighbors, nextHopFault } from './lan-neighbors.js';
import { advertisingTermsOf, localNodeOf, publishingPolicyOf } from './segment-routing.js';
import { OwnSidFeed } from './sid-feed.js';
import type { FlexAlgoStatus, InterfaceStanding, NeighborStanding } from './status.js';
import type { IgpInterfaceStatus, IgpNeighborStatus, InstanceStatus, InstanceView, ReachableRouter } from './status.js';

export abstract class IgpInstance<Intent extends InstanceIntent, Process extends IgpProcess> implements InstanceView {
  protected process: Process | undefined;
  protected readonly routers = new LearnedRouters();
  /** Why there is no process, though it is enabled. */
  private obstacle: string | undefined;
  private readonly log: Logger;
  private readonly events: EventLog;
  protected readonly ports: InstancePorts;
  private readonly lanNeighbors: LanNeighbors;
  private sidFeed: OwnSidFeed | undefined;
  private readonly publisher: RouterPublisher;
  private readonly source: InstanceSource;
  private readonly flexAlgos: InstanceFlexAlgos;

  constructor(
    protected readonly context: InstanceContext,
    readonly instance: InstanceName,
    /** A new one takes effect with the next `refresh`. */
    public intent: Intent,
  ) {
    const { protocol, name } = instance;
    this.log = context.log.child({ protocol, instance: name });
    this.events = new EventLog(this.log, context.clock, () => this.overflow);
    this.ports = new InstancePorts(context, protocol, this.log, () => this.process);
    this.lanNeighbors = new LanNeighbors(context, clientOf(instance), () =>
      this.intent.sr.advertised ? this.process : undefined,
    );
    this.source = new InstanceSource(instance, this.routers, () => this.process);
    const topology = context.topology.source(clientOf(instance), protocol);
    this.flexAlgos = new InstanceFlexAlgos(context, instance, topology.flexAlgos, this.routers, this.log, (isNews) => {
      if (isNews) this.process?.originateSoon();
      this.stateChanged();
    });
    this.publisher = new RouterPublisher(
      `${protocol}\0${name}`,
      name,
      this.routers,
      context.sids.database,
      topology,
      context.scheduler,
    );
    this.publisher.advertiserChanged.on(() => {
      this.process?.originateSoon();
      this.stateChanged();
    });
    for (const signal of [this.routers.changed, this.publisher.caughtUp]) signal.on(() => this.stateChanged());
  }

  /** What the process should have now, or why it cannot run. */
  protected abstract configure(): Process['config'] | string;
  protected abstract createProcess(environment: Environment, config: Process['config']): Process;
  /** Its levels or areas, and whether each gets segment routing from us if the instance does. */
  protected abstract scopesOf(config: Process['config']): [scope: string, takesSids: boolean][];
  /** Passes an event on in the protocol's own terms. */
  protected abstract announce(event: ProtocolEvent, process: Process): void;
  protected abstract standingOf(iface: IgpInterface): InterfaceStanding;
  protected abstract neighborStandingOf(adjacency: Adjacency): NeighborStanding;

  /** Brings the process in line with the intent, the interfaces, the keys and our SIDs. */
  refresh(): void {
    const wanted = this.intent.enabled ? this.configure() : undefined;
    const [config, obstacle] = typeof wanted === 'string' ? [undefined, wanted] : [wanted, undefined];
    if (obstacle !== undefined && obstacle !== this.obstacle) this.log.warn({ cause: obstacle }, 'instance cannot run');
    this.obstacle = obstacle;
    if (!config || !this.process?.accepts(config)) this.stop();
    this.publisher.setPolicy(publishingPolicyOf(this.context, this.intent.sr, config?.routerId));
    if (config) {
      this.process ??= this.start(config);
      this.process.configure(config);
    }
    this.configureFlexAlgos();
    this.ports.refresh();
    this.lanNeighbors.report();
    this.hear({ type: 'diagnosis' });
  }

  close(): void {
    this.stop();
    this.ports.close();
    this.lanNeighbors.close();
    this.publisher.close();
    this.flexAlgos.close();
    this.stateChanged();
  }

  uses(interfaceName: string): boolean {
    return this.process?.interfaces.has(interfaceName) ?? false;
  }

  status(): InstanceStatus {
    return {
      fault: this.fault,
      blind: this.blindness(),
      entries: this.process?.entries ?? 0,
      multiTopologyAdvertiser: this.publisher.advertiser,
      interfaces: this.interfaces.map((iface) => this.statusOf(iface)),
    };
  }

  flexAlgoStatus(): FlexAlgoStatus[] {
    return this.flexAlgos.status();
  }

  get isConverging(): boolean {
    return this.publisher.isBehind || this.flexAlgos.isBehind || this.process?.isBehind === true;
  }

  get isFlooding(): boolean {
    return this.process?.settled === false;
  }

  *contribute(): Steps<Contribution> {
    const { protocol, name } = this.instance;
    const sources = this.process ? [yield* this.source.get()] : [];
    const blind = this.blindness().map((reason) => `${protocol} instance ${name}: ${reason}`);
    const { enabled, receiveBindings } = this.intent.sr;
    return { sources, blind, isPublished: enabled && receiveBindings };
  }

  /** Undefined unless it runs. */
  get config(): Process['config'] | undefined {
    return this.process?.config;
  }

  reachable(): ReachableRouter[] {
    return [...this.routers.reachable()]
      .filter(({ router }) => !router.local)
      .map((each) => ({
        ...each,
        otherLinks: this.routers.reaches(scopeIn(each.scope, IPV6_TOPOLOGY), each.id)
          ? []
          : (each.router.otherLinks ?? []),
        ignored: () =>
          this.routers.weigh(
            each.scope,
            each.id,
            this.publisher.ignoredOf(each.id, each.router, each.scope, this.flexAlgos.participation),
          ),
      }));
  }

  *summaries(): ReturnType<InstanceView['summaries']> {
    const { process, routers } = this;
    const ownName = process?.environment.localNode().hostname;
    for (const each of process?.summaries() ?? [])
      yield { ...each, hostname: each.router === process?.id ? ownName : routers.nameOf(each.router) };
  }

  /** An adjacency counts when the neighbour has advertised it, and has acknowledged all that we have to say. */
  *waitingFor(outages?: Outages): Iterable<string> {
    const { process, fault, instance } = this;
    for (const iface of this.interfaces.filter(({ active }) => active)) {
      const { name, neighbors, lastDrop, fault: ofInterface } = this.statusOf(iface);
      // On an OSPF LAN, two routers that are not elected stay in state 2-Way.
      const isUp = ({ adjacent, state }: IgpNeighborStatus): boolean => adjacent || state === '2-way';
      const isLost = ({ address }: IgpNeighborStatus): boolean => outages?.isCut(name, address) ?? false;
      if (neighbors.some((each) => isLost(each) && isUp(each)))
        yield `the end of the ${instance.protocol} adjacency on ${name}`;
      if (outages?.isCut(name) || outages?.isSplit(name)) continue;
      const pending = neighbors.find(
        (each) => !isLost(each) && (!isUp(each) || this.routers.viewsOf(each.id).length === 0),
      );
      if (iface.adjacent && !pending) continue;
      const progress = pending ? `the neighbour is ${pending.state}` : 'no neighbour is heard';
      const why = fault ?? ofInterface ?? (pending?.adjacent ? undefined : lastDrop) ?? progress;
      yield `the ${instance.protocol} adjacency on ${name}: ${why}`;
    }
    if (process?.identity.fault !== undefined) yield `the end of a ${process.identity.fault}`;
    if (this.flexAlgos.isBehind) yield `the flexible algorithms of ${instance.protocol}`;
    if (process && !process.settled) yield `the flooding of ${instance.protocol}`;
  }

  /** What keeps the protocol from running on an interface that is up. */
  protected hindranceOn?(name: string): string | undefined;

  protected blindSpots(process: Process, faultOf: FaultOf): string[] {
    return blindSpots(process, faultOf);
  }

  protected statusOf(iface: IgpInterface): IgpInterfaceStatus {
    const { name, config, drops, lastDrop, adjacencyChanges, adjacencies } = iface;
    const neighbors = Array.from(adjacencies, (each) => this.neighborStatusOf(each));
    const [{ passive }, { isLan }, fault] = [config, iface.network, this.faultOf(name)];
    const counters = { drops: new Map(drops), lastDrop, adjacencyChanges };
    return { name, passive, isLan, fault, ...counters, ...this.standingOf(iface), neighbors };
  }

  protected neighborStatusOf<State extends string>(
    adjacency: Adjacency & { readonly state: State },
  ): IgpNeighborStatus<State> {
    const { id, addresses, state, up: adjacent, hold } = adjacency;
    const adjacencySids = adjacency.iface.config.adjacencySids.filter(({ lanNeighbor = id }) => lanNeighbor === id);
    const hostname = this.routers.nameOf(id);
    const standing = this.neighborStandingOf(adjacency);
    return {
      id,
      hostname,
      address: addresses[0],
      scopes: adjacency.scopes,
      state,
      adjacent,
      holdTime: hold.secondsLeft,
      adjacencySids,
      ...standing,
    };
  }

  private get interfaces(): IgpInterface[] {
    return [...(this.process?.interfaces.values() ?? [])];
  }

  private get fault(): string | undefined {
    return this.obstacle ?? this.overflow ?? this.faults[0];
  }

  private get overflow(): string | undefined {
    return this.process?.full ? pastLimit('the database', this.context.limits, 'igp-database-entries') : undefined;
  }

  /** Those of the process and of its interfaces. */
  private get faults(): string[] {
    const { local } = this.context.topology;
    const ofInterfaces = this.interfaces.flatMap((iface) => {
      const { name, diagnosis, config } = iface;
      const ofNextHops = nextHopFault(iface, this.context.interfaces.get(name)?.link);
      const hasSids = this.intent.sr.advertised && !config.passive;
      const ofSids = hasSids ? local.adjacencyFault(clientOf(this.instance), name) : undefined;
      return [this.hindranceOn?.(name) ?? diagnosis.fault, ofSids, ofNextHops].map(
        (fault) => fault && `on ${name}, ${fault}`,
      );
    });
    return [this.process?.fault, ...ofInterfaces, ...(this.process?.caveats ?? [])].flatMap((fault) => fault ?? []);
  }

  private faultOf(name: string): string | undefined {
    const iface = this.process?.interfaces.get(name);
    const { up, passive } = iface?.config ?? {};
    const { operStatus, link, kind } = this.context.interfaces.get(name) ?? {};
    if (this.ports.isCutOff(name)) return this.context.dataplane.fault;
    const hindrance = this.hindranceOn?.(name);
    if (hindrance !== undefined) return hindrance;
    if (up === false) return `the interface is ${operStatus}`;
    const isMeantToListen = (): boolean =>
      kind !== 'loopback' && !this.intent.interfaces.some((each) => each.name === name && each.passive);
    if (link?.kind === 'tun' && isMeantToListen()) return 'a TUN device leads to the host, so it has no neighbor';
    return passive ? undefined : (this.ports.faultOf(name) ?? iface?.diagnosis.fault ?? iface?.silence);
  }

  private blindness(): string[] {
    const { process, obstacle, overflow, intent } = this;
    if (!process) return obstacle === undefined ? [] : [obstacle];
    const ignored = intent.sr.enabled ? undefined : 'segment routing is not enabled, so all SIDs are ignored';
    const backlog = this.publisher.isBehind ? 'the audit of a large change is under way' : undefined;
    const reasons = [process.identity.fault, overflow, ignored, backlog].flatMap((reason) => reason ?? []);
    return [...reasons, ...this.blindSpots(process, (name) => this.faultOf(name)), ...unjudgedSids(this.routers)];
  }

  private configureFlexAlgos(): void {
    const { process } = this;
    if (!process) return this.flexAlgos.configure(undefined);
    const { hostname, sr } = process.environment.localNode();
    const scopes = this.scopesOf(process.config).map(
      ([scope, takesSids]) => [scope, takesSids && sr !== undefined] as const,
    );
    this.flexAlgos.configure({ self: { id: process.id, hostname }, scopes: new Map(scopes) });
  }

  private start(config: Process['config']): Process {
    const process = this.createProcess(this.environment(), config);
    this.source.ownChanged();
    process.ownChanged.on(() => {
      this.source.ownChanged();
      this.context.viewChanged.emit();
    });
    process.rivalry.changed.on(() => {
      this.source.sharedIdsChanged();
      this.context.viewChanged.emit();
    });
    return process;
  }

  private stop(): void {
    this.process?.stop();
    this.sidFeed?.close();
    this.process = this.sidFeed = undefined;
  }

  private stateChanged(): void {
    this.context.stateChanged.emit(this.instance.protocol);
    this.context.viewChanged.emit();
  }

  private hear(event: IgpEvent): void {
    if (event.type === 'neighbor' || event.type === 'interface' || event.type === 'network-type')
      this.lanNeighbors.follow(event.iface.name);
    if (event.type === 'diagnosis') {
      this.events.recordFaults(this.faults);
      this.events.recordSilences(
        this.interfaces.filter(({ name, silence }) => silence && silence === this.faultOf(name)),
      );
      this.stateChanged();
    } else if (this.events.record(event)) {
      this.stateChanged();
      if (this.process) this.announce(event, this.process);
    }
  }

  private environment(): Environment {
    const { clock, scheduler, bfd, limits, decodings, ownSids, ports } = this.context;
    this.sidFeed = new OwnSidFeed(ownSids, () =>
      advertisingTermsOf(this.context, this.intent.sr, this.flexAlgos.participation),
    );
    return {
      clock,
      tasks: scheduler,
      bfd,
      decodings,
      sidFeed: this.sidFeed,
      followRoutes: (listener) => this.context.topology.followRoutes(clientOf(this.instance), listener),
      unreadSince: () => ports.unreadSince,
      routers: this.routers,
      capacity: limits['igp-database-entries'],
      random: Math.random,
      send: (name, bytes, destination) => this.ports.send(name, bytes, destination),
      localNode: () =>
        localNodeOf(
          this.context,
          this.intent.sr,
          this.publisher.advertiser === this.process?.config.routerId,
          this.flexAlgos,
        ),
      report: (event) => this.hear(event),
    };
  }
}
