/** One configured instance. It joins its speaker to the interfaces, the keys, the SID database and the topology. */
import type { KeyChain } from '../../common/key-chain.js';
import type { Logger } from '../../common/log.js';
import { pastLimit } from '../../common/limits.js';
import type { Signal } from '../../common/signal.js';
import type { IgpProtocol, PortName, PortSpec } from '../../dataplane/igp/messages.js';
import type { Keys } from '../../datastore/index.js';
import type { IgpInterface } from '../../igp/interface.js';
import type { Environment, Received } from '../../igp/environment.js';
import {
  LearnedRouters,
  RouterPublisher,
  type LocalNode,
  type IgpProcess,
  type ProcessConfig,
} from '../../igp/index.js';
import type { Rejection } from '../../igp/rejection.js';
import type { TopologySource } from '../../sr/topology/types.js';
import type { Interface } from '../interfaces/index.js';
import type { IgpContext } from './context.js';
import { Announcer } from './announcer.js';
import type { InstanceIntent, InterfaceIntent, KeySource, Surroundings } from '../../models/igp/intent.js';
import type { OwnSids } from './own-sids.js';
import type { PortOwner, Ports } from './ports.js';
import type { Settings } from '../../models/igp/settings.js';

/** Of an MPLS-in-UDP link, and of an interface that the host has yet to tell of. */
const USUAL_MTU = 1500;

/** What the instances of a node share. */
export interface Shared extends IgpContext {
  readonly ports: Ports;
  readonly ownSids: OwnSids;
  readonly stateChanged: Signal<IgpProtocol>;
  settings: Settings;
}

export class IgpInstance implements PortOwner {
  readonly protocol: IgpProtocol;
  readonly routers = new LearnedRouters();
  readonly publisher: RouterPublisher;
  readonly log: Logger;
  speaker: IgpProcess | undefined;
  /** Why there is no speaker, though it is enabled. */
  obstacle: string | undefined;
  private readonly source: TopologySource;
  private readonly announcer: Announcer;
  private openPorts: readonly string[] = [];
  /** The interfaces that would send and receive if the node had packet I/O. */
  private cutOff = new Set<string>();

  constructor(
    readonly shared: Shared,
    /** Of its configuration. */
    readonly keys: Keys,
    readonly name: string,
    public intent: InstanceIntent,
  ) {
    this.protocol = intent.protocol;
    this.log = shared.log.child({ protocol: this.protocol, instance: name });
    this.source = shared.topology.source(`${this.protocol}:${name}`, this.protocol);
    this.publisher = new RouterPublisher(
      `${this.protocol}\0${name}`,
      name,
      this.routers,
      shared.sids.database,
      this.source,
    );
    this.announcer = new Announcer(this);
    this.publisher.advertiserChanged.on(() => this.speaker?.originateSoon());
    this.routers.changed.on(() => this.announcer.stateChanged());
  }

  get fault(): string | undefined {
    return this.obstacle ?? this.overflow ?? this.faults[0];
  }

  get overflow(): string | undefined {
    return this.speaker?.full ? pastLimit('the database', this.shared.limits, 'igp-database-entries') : undefined;
  }

  /** Those of the speaker and of its circuits. */
  get faults(): string[] {
    const ofCircuits = this.circuits.flatMap(({ name, diagnosis, config }) => {
      const ofSids =
        this.intent.sr.advertised && !config.passive ? this.shared.topology.local.adjacencyFault(name) : undefined;
      return [diagnosis.fault, ofSids].map((fault) => fault && `on ${name}, ${fault}`);
    });
    return [this.speaker?.fault, ...ofCircuits].flatMap((fault) => fault ?? []);
  }

  get circuits(): IgpInterface[] {
    return [...(this.speaker?.interfaces.values() ?? [])];
  }

  faultOf(name: string): string | undefined {
    const circuit = this.speaker?.interfaces.get(name);
    const { up, passive } = circuit?.config ?? {};
    const { operStatus, link } = this.shared.interfaces.get(name) ?? {};
    if (this.cutOff.has(name)) return this.shared.dataplane.fault;
    if (up === false) return `the interface is ${operStatus}`;
    if (link?.kind === 'tun' && !this.intent.interfaces.find((each) => each.name === name)?.passive) {
      return 'a TUN device leads to the host, so it has no neighbor';
    }
    return passive ? undefined : (this.shared.ports.faultOf(this.port(name)) ?? circuit?.diagnosis.fault);
  }

  /** Brings the speaker in line with the configuration, the interfaces, the keys and our SIDs. */
  refresh(): void {
    const wanted = this.intent.enabled ? this.intent.configure(this.surroundings()) : undefined;
    const [config, obstacle] = typeof wanted === 'string' ? [undefined, wanted] : [wanted, undefined];
    if (obstacle !== undefined && obstacle !== this.obstacle) this.log.warn({ cause: obstacle }, 'instance cannot run');
    this.obstacle = obstacle;
    if (!config || !this.speaker?.accepts(config)) this.stop();
    this.setFeedPolicy(config);
    if (config) {
      this.speaker ??= this.intent.createSpeaker(this.environment(), config);
      this.speaker.configure(config);
    }
    this.setPorts(config?.interfaces.filter(({ up, passive }) => up && !passive).map(({ name }) => name) ?? []);
    this.setCutOff(config?.interfaces.filter(({ passive }) => !passive).map(({ name }) => name) ?? []);
    this.announcer.diagnosisChanged();
  }

  close(): void {
    this.stop();
    this.setPorts([]);
    this.source.close();
    this.announcer.stateChanged();
  }

  lose(name: string, why: Rejection, count: number): void {
    this.speaker?.interfaces.get(name)?.drop(why, { bytes: Buffer.alloc(0) }, count);
  }

  receive(name: string, packet: Received): void {
    try {
      this.speaker?.receive(name, packet);
    } catch (error) {
      // A fault of ours, which another router's packet must not turn into the end of the process.
      this.log.error({ err: error, interface: name }, 'packet could not be handled');
    }
  }

  faultChanged(name: string, fault: string | undefined): void {
    if (fault === undefined) this.log.info({ interface: name }, 'interface works again');
    else this.log.warn({ interface: name, cause: fault }, 'interface cannot send or receive');
    this.announcer.stateChanged();
  }

  private stop(): void {
    this.speaker?.stop();
    this.speaker = undefined;
  }

  private port(name: string): PortName {
    return { protocol: this.protocol, interface: name };
  }

  private setPorts(names: readonly string[]): void {
    const { ports, interfaces } = this.shared;
    const kept = new Set(names);
    for (const name of this.openPorts) if (!kept.has(name)) ports.close(this.port(name), this);
    for (const name of names) ports.open(this.port(name), this.portSpec(interfaces.get(name)!), this);
    this.openPorts = names;
  }

  /** No port tells of this fault, as ports are on the packet thread. */
  private setCutOff(names: readonly string[]): void {
    const { fault } = this.shared.dataplane;
    const before = this.cutOff;
    this.cutOff = new Set(fault === undefined ? [] : names);
    for (const name of names) if (before.has(name) !== this.cutOff.has(name)) this.faultChanged(name, fault);
  }

  private portSpec({ name, link, host }: Interface): PortSpec {
    if (link?.kind === 'udp') return { carrier: 'link' };
    const address = this.protocol === 'ospf' ? this.speaker?.interfaces.get(name)?.ipv4Address : undefined;
    return {
      carrier: 'host',
      source: host?.addresses.some((each) => each.startsWith(`${address}/`)) ? address : undefined,
    };
  }

  private setFeedPolicy(config: ProcessConfig | undefined): void {
    const { settings, topology } = this.shared;
    const { enabled: segmentRouting, advertised, receiveBindings } = this.intent.sr;
    const { multiTopology: chosen } = settings;
    const routerId = advertised && topology.local.multiTopologySids ? config?.routerId : undefined;
    const multiTopology = chosen && {
      advertiser: chosen.advertiser,
      candidate: routerId === undefined ? undefined : { routerId, priority: chosen.priority },
    };
    this.publisher.setPolicy({ segmentRouting, receiveBindings, multiTopology });
  }

  private surroundings(): Surroundings {
    const { routing, settings, topology, keyChains } = this.shared;
    const keys = (source: KeySource): KeyChain | undefined =>
      typeof source === 'string' ? keyChains.get(source) : source;
    return {
      routerId: routing.routerId,
      overload: !settings.transit || topology.local.capabilities.overload === true,
      multiTopologyCodePoint: settings.multiTopology?.codePoints[this.protocol],
      keys,
      circuit: (intent) => ({ ...this.factsOf(intent), keys: keys(intent.keys), bfd: intent.bfd }),
    };
  }

  private factsOf({ name, passive, pointToPoint, nodeFlag }: InterfaceIntent): ReturnType<Surroundings['circuit']> {
    const { kind, enabled, operStatus, addresses = [], host, link } = this.shared.interfaces.get(name) ?? {};
    const loopback = kind === 'loopback';
    const isReal = (address: string): number => Number(host?.addresses.includes(address) ?? false);
    return {
      name,
      // A loopback only names addresses of this node, so the host need not have it.
      up: loopback ? enabled === true : operStatus === 'up',
      passive: passive || loopback || !pointToPoint || link?.kind === 'tun',
      loopback,
      nodeFlag,
      // The neighbour is told of the first, so it should be one that the host answers on.
      addresses: addresses.toSorted((a, b) => isReal(b) - isReal(a)),
      needsAddress: link?.kind === 'ethernet' ? !link.neighborAddress && !link.neighborMac : link === undefined,
      mtu: (link?.kind !== 'udp' && host?.mtu) || USUAL_MTU,
      adjacencySids: this.intent.sr.advertised ? this.shared.topology.local.adjacencySids(name) : [],
    };
  }

  private environment(): Environment {
    const { clock, bfd, limits, ports } = this.shared;
    return {
      clock,
      bfd,
      routers: this.routers,
      capacity: limits['igp-database-entries'],
      random: Math.random,
      send: (name, bytes) => ports.send(this.port(name), bytes),
      localNode: () => this.localNode(),
      report: (event) => this.announcer.announce(event),
    };
  }

  private localNode(): LocalNode {
    const { settings, topology, sids, ownSids } = this.shared;
    const { name, capabilities, multiTopologySids } = topology.local;
    const hostname = settings.hostname ?? name;
    const { srgb } = sids.database;
    if (!this.intent.sr.advertised || srgb.length === 0) return { hostname };
    const multiTopology = settings.multiTopology && {
      mrtPriority: capabilities.mrtPriority,
      electionPriority: multiTopologySids && settings.multiTopology.priority,
      sids: this.publisher.advertiser === this.speaker?.config.routerId ? multiTopologySids : undefined,
    };
    const { mappingPreference } = settings;
    const blocks = { srgb, srlb: sids.localSids.srlb };
    return {
      hostname,
      sr: { ...blocks, ...ownSids.advertised(this.intent.sr), capabilities, mappingPreference, multiTopology },
    };
  }
}
