import type { BfdClients } from '../../bfd/client.js';
import type { Clock } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import type { Tasks } from '../../common/task.js';
import type { Fib } from '../../sr/fib.js';
import { COLORS } from '../../sr/repair/mrt/index.js';
import type { Directory } from '../../sr/paths/directory.js';
import type { ControlPlane } from '../../sr/paths/index.js';
import type { BestRouteListener, RouteFollowing } from '../../sr/rib/best-route.js';
import {
  TOPOLOGY_TARGETS,
  type LanNeighbor,
  type MultiTopologySids,
  type TopologyService,
} from '../../sr/topology/service.js';
import { DEFAULT_MAX_SID_DEPTH } from '../../sr/topology/types.js';
import type { Capabilities, LinkNames, Protocol, TopologySource } from '../../sr/topology/types.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { Routing } from '../routing/index.js';
import type { BindingChange, Sids } from '../sids/index.js';
import { Refusal, type Apply } from '../transaction.js';
import { AdjacencySids, type AdjacencyPlan } from './adjacency-sids.js';
import type { AdjacencyRequest, LocalNodeIntent, MrtIntent, StaticLan, StaticNode, TopologyIntent } from './intent.js';
import { ConfiguredAttributes } from './link-attributes.js';
import { LinkStatus } from './link-status.js';
import { LocalTopologyNode } from './local-node.js';
import { LinkProtection, STATIC_SOURCE } from './protection.js';
import { StaticLinks } from './static-links.js';
import { routerCapabilities, StaticNodes } from './static-nodes.js';

interface TopologyContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly scheduler: Tasks;
  readonly plane: ControlPlane;
  readonly routing: Routing;
  readonly sids: Sids;
  readonly interfaces: InterfaceTable;
  readonly fib: Fib;
  readonly bfd: BfdClients;
}

interface TopologyPlan {
  readonly intent: TopologyIntent | undefined;
  /** The SIDs of the static nodes and of the two trees. */
  readonly bindings: readonly BindingChange[];
  readonly adjacencies: AdjacencyPlan | undefined;
}

export class Topology implements TopologyService {
  readonly localChanged = new Signal();
  readonly linkStatus: LinkStatus;
  readonly adjacencySids: AdjacencySids;
  private readonly attributes = new ConfiguredAttributes();
  private readonly directory: Directory;
  private readonly localNode: LocalTopologyNode;
  private readonly nodes: StaticNodes;
  private readonly links: StaticLinks;
  private readonly protection: LinkProtection;
  private own: LocalNodeIntent = {};
  private mrt: MrtIntent | undefined;

  constructor(private readonly context: TopologyContext) {
    const { log, plane, routing, sids, interfaces } = context;
    this.directory = plane.directory;
    this.localNode = new LocalTopologyNode(plane, context);
    this.linkStatus = new LinkStatus(this.directory, context);
    this.adjacencySids = new AdjacencySids(this.directory, context);
    this.protection = new LinkProtection(this.directory, context.clock);
    const source = this.directory.topology.source(STATIC_SOURCE, 'static');
    const { attributes } = this;
    const nodes = (this.nodes = new StaticNodes(source, sids.database, attributes));
    this.links = new StaticLinks(source, {
      log,
      interfaces,
      nodes,
      attributes,
      status: this.linkStatus,
      sids: this.adjacencySids,
    });
    this.adjacencySids.changed.on(() => this.localChanged.emit());
    context.plane.computed.useNames(attributes.names);
    attributes.changed.on(() => this.localChanged.emit());
    routing.changed.on(() => {
      this.identify();
      this.links.followLans();
    });
    this.identify();
  }

  get local(): TopologyService['local'] {
    return {
      name: this.own.name,
      capabilities: this.capabilities,
      multiTopologySids: this.multiTopologySids,
      adjacencySids: (client, name) => this.adjacencySids.of(client, name),
      linkAttributes: (name) => this.attributes.of(name),
      adjacencyFault: (client, name) => this.adjacencySids.faultOf(client, name),
    };
  }

  get affinities(): TopologyService['affinities'] {
    return this.attributes.names;
  }

  get staticNodes(): Pick<StaticNodes, 'changed' | 'get' | 'indexOf'> {
    return this.nodes;
  }

  source(name: string, protocol: Protocol): TopologySource {
    return this.protection.source(name, protocol);
  }

  followRoutes(sourceName: string, listener: BestRouteListener): RouteFollowing {
    return this.context.plane.followRoutes(sourceName, listener);
  }

  setLan(client: string, name: string, neighbors: readonly LanNeighbor[] | undefined): void {
    this.adjacencySids.setLan(client, name, neighbors);
  }

  shareLinkNames(names: LinkNames): void {
    this.directory.shareLinkNames(names);
  }

  /** The SIDs and labels that it needs. An interface's adjacency SIDs are shared with the IGPs that ask for them. */
  *plan(intent: TopologyIntent | undefined, ofIgps: readonly AdjacencyRequest[] = []): Steps<TopologyPlan> {
    const bindings: BindingChange[] = [];
    if (intent) yield* each(this.nodes.bindingsAfter(intent), (change) => bindings.push(change));
    bindings.push(...this.treeBindings(intent?.mrt));
    return { intent, bindings, adjacencies: this.adjacencySids.plan([...(intent?.adjacencies ?? []), ...ofIgps]) };
  }

  /** Apply the result when the labels are in place. */
  judge({ intent, adjacencies }: TopologyPlan): Apply {
    if (intent) this.refuseSharedNames(intent);
    return () => this.apply(intent, adjacencies);
  }

  close(): void {
    this.linkStatus.close();
    this.adjacencySids.close();
    this.protection.close();
  }

  private get capabilities(): Capabilities {
    const { maxSidDepth = DEFAULT_MAX_SID_DEPTH } = this.own;
    return { ...routerCapabilities(this.own, this.mrt?.enabled ?? false), maxSidDepth };
  }

  private get multiTopologySids(): MultiTopologySids | undefined {
    const [red, blue] = [this.mrt?.trees.red.sid, this.mrt?.trees.blue.sid];
    return red === undefined || blue === undefined ? undefined : { red, blue };
  }

  private treeBindings(mrt: MrtIntent | undefined): BindingChange[] {
    if (!mrt) return [];
    const { source } = this.context.sids;
    return COLORS.map((color): BindingChange => {
      const [target, { sid, origin }] = [TOPOLOGY_TARGETS[color], mrt.trees[color]];
      if (sid === undefined) return { key: target, binding: undefined, origin };
      return { key: target, binding: { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source }, origin };
    });
  }

  private refuseSharedNames({
    local: { name: own } = this.own,
    nodes,
    lans = new Map<string, StaticLan | undefined>(),
  }: TopologyIntent): void {
    const nodeAt = (name: string): StaticNode | undefined => (nodes.has(name) ? nodes.get(name) : this.nodes.get(name));
    const self = own === undefined ? undefined : nodeAt(own);
    if (self)
      throw new Refusal('invalid', `${own} is the name of the local node; list only the other nodes here`, self.origin);
    for (const name of [own ?? '', ...nodes.keys(), ...lans.keys()]) {
      const lan = lans.has(name) ? lans.get(name) : this.nodes.lan(name);
      if (lan && (name === own || nodeAt(name)))
        throw new Refusal('invalid', `${name} is the name of a node; give the LAN another`, lan.origin);
    }
  }

  private *apply(intent: TopologyIntent | undefined, adjacencies: AdjacencyPlan | undefined): Steps {
    if (intent) yield* this.applyNodes(intent);
    if (adjacencies) this.adjacencySids.apply(adjacencies);
    this.protection.apply(adjacencies?.requests ?? []);
    if (intent) this.links.apply(intent.links);
    if (intent?.local || intent?.lans?.size) this.links.followLans();
    if (intent?.local || intent?.mrt) this.localChanged.emit();
  }

  private *applyNodes(intent: TopologyIntent): Steps {
    const { local = this.own, mrt = this.mrt, linkNames, srlbOrigin } = intent;
    [this.own, this.mrt, this.adjacencySids.srlbOrigin] = [local, mrt, srlbOrigin];
    this.protection.convergenceDelay = local.convergenceDelay;
    this.identify();
    this.attributes.apply(intent);
    yield* this.nodes.apply(intent);
    yield* each(linkNames, ({ node, name, link }) => this.directory.setLinkName(node, name, link));
  }

  private identify(): void {
    const { name } = this.own;
    this.localNode.identify({ ...this.capabilities, name });
    this.nodes.setLocalNames([name, this.context.routing.routerId]);
  }
}
