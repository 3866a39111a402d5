/** What an OSPF instance has of its own: its configuration, its view and its events. */
import { claimedKindOf, OspfProcess } from '../../../igp/index.js';
import type { Environment, Lsa, LsaFaults, Neighbor, NeighborState, OspfVersion } from '../../../igp/index.js';
import type { OspfConfig, OspfInterface, OspfInterfaceConfig } from '../../../igp/index.js';
import { blindAreas, type FaultOf } from '../blindness.js';
import type { ProtocolEvent } from '../event-log.js';
import type { OspfEventDetails } from '../events.js';
import { IgpInstance } from '../instance.js';
import type { OspfIntent, OspfInterfaceIntent } from '../intent.js';
import { interfaceConfig, nodeWideConfig } from '../process-config.js';
import type {
  AnyLsaDescription,
  InstanceStatus,
  InterfaceStanding,
  NeighborStanding,
  OspfInterfaceStatus,
  OspfView,
} from '../status.js';
import { areasOf, routerCountsOf } from './areas.js';
import { databasesOf } from './databases.js';

const DEFAULT_COST = 10;
const DEFAULT_PRIORITY = 1;
const STATES: readonly NeighborState[] = ['down', 'init', '2-way', 'exstart', 'exchange', 'loading', 'full'];

export abstract class OspfInstance<Content extends LsaFaults> extends IgpInstance<OspfIntent, OspfProcess<Content>> {
  protected abstract readonly describe: (lsa: Lsa<Content>, now: number) => AnyLsaDescription;
  protected abstract versionFor(config: OspfConfig): OspfVersion<Content>;

  /** Undefined unless it runs. */
  view(): OspfView | undefined {
    const { instance, process } = this;
    return (
      process && {
        instance,
        routerId: process.config.routerId,
        family: process.version.family,
        counters: () => ({ ...process.counts }),
        areas: () => areasOf(process),
        routerCounts: (areaId) => routerCountsOf(process, areaId),
        interfaces: () => Array.from(process.interfaces.values(), (iface) => this.ospfStatusOf(iface)),
        databases: () => databasesOf(process, this.describe),
        clearNeighbors: (name) => clearNeighbors(process, name),
        clearDatabase: () => process.clearDatabase(),
      }
    );
  }

  override status(): InstanceStatus {
    return { ...super.status(), areas: this.process && areasOf(this.process) };
  }

  protected override blindSpots(process: OspfProcess<Content>, faultOf: FaultOf): string[] {
    return blindAreas(process, faultOf);
  }

  protected scopesOf({ areas }: OspfConfig): [string, boolean][] {
    return areas.map(({ id, segmentRouting = true }) => [id, segmentRouting]);
  }

  protected configure(): OspfConfig | string {
    const { context, intent } = this;
    const node = nodeWideConfig(context, intent);
    const routerId = intent.routerId ?? node.routerId;
    if (routerId === undefined || routerId === '0.0.0.0') return 'it needs a router-id or an explicit-router-id';
    const { family, extendedLsas, areas, stubRouter, restartHelper } = intent;
    if (areas.length === 0) return 'it needs an area';
    const overload = node.overload || stubRouter;
    const interfaces = intent.interfaces.filter(({ enabled }) => enabled).map((each) => this.configOf(each, overload));
    return { ...node, routerId, family, extendedLsas, areas, overload, restartHelper, interfaces };
  }

  protected createProcess(environment: Environment, config: OspfConfig): OspfProcess<Content> {
    return new OspfProcess(environment, config, this.versionFor(config));
  }

  protected standingOf({ config: { areaId, cost }, network, priority, state }: OspfInterface): InterfaceStanding {
    const standing = { scopes: [areaId], metric: cost };
    const { election } = network;
    if (!election || state === 'down') return standing;
    const role = state === 'dr' || state === 'bdr' || state === 'waiting' ? state : 'other';
    return { ...standing, priority, role, designatedRouter: election.elected.dr?.routerId };
  }

  protected neighborStandingOf({ id, iface, ballot, restarting }: Neighbor): NeighborStanding {
    const elected = this.process?.interfaces.get(iface.config.name)?.network.election?.elected;
    if (!elected) return { restarting };
    const role = (['dr', 'bdr'] as const).find((office) => elected[office]?.routerId === id) ?? 'other';
    return { priority: ballot.priority, role, restarting };
  }

  protected announce(event: ProtocolEvent, process: OspfProcess<Content>): void {
    const details = detailsOf(event, process);
    if (details) this.context.ospfEvents.emit({ ...details, instance: this.instance.name, family: this.intent.family });
  }

  protected configOf(intent: OspfInterfaceIntent, overload: boolean): OspfInterfaceConfig {
    const config = interfaceConfig(this.context, this, intent);
    const { areaId, cost = config.loopback ? 0 : DEFAULT_COST, transmitDelay, ignoreMtu, networkType } = intent;
    // A loopback that is said to be point-to-point has its subnets advertised, and not just its addresses.
    const loopback = config.loopback && networkType !== 'point-to-point';
    // A node that only listens is not elected unless it is told to.
    const { priority = overload ? 0 : DEFAULT_PRIORITY } = intent;
    return { ...config, areaId, cost, priority, transmitDelay, ignoreMtu, loopback };
  }

  private ospfStatusOf(iface: OspfInterface<Content>): OspfInterfaceStatus {
    const { adjacencies, area, config, hello, state } = iface;
    const { election } = iface.network;
    const neighbors = Array.from(adjacencies, (each) => {
      const elected = election?.viewOf(each) ?? {};
      return { ...this.neighborStatusOf(each), events: each.events, unacknowledged: each.queue.size, elected };
    });
    const own = { areaId: area.id, state, cost: config.cost, helloTime: hello.secondsLeft };
    return {
      ...this.statusOf(iface),
      ...own,
      interfaceId: this.instance.protocol === 'ospfv3' ? iface.id : undefined,
      waitTime: election?.waitTime,
      elected: election?.elected ?? {},
      neighbors,
    };
  }
}

function detailsOf<Content extends LsaFaults>(
  event: ProtocolEvent,
  { environment, interfaces }: OspfProcess<Content>,
): OspfEventDetails | undefined {
  switch (event.type) {
    case 'interface':
      return { type: 'interface', iface: event.iface.name, state: interfaces.get(event.iface.name)?.state ?? 'down' };
    case 'database-full':
      return { ...event, capacity: environment.capacity };
    case 'translator':
      return event;
    case 'neighbor': {
      const { iface, neighbor } = event;
      const state = STATES.find((each) => each === neighbor.state) ?? 'down';
      return { type: 'neighbor', iface: iface.name, id: neighbor.id, address: neighbor.addresses[0], state };
    }
    case 'restart': {
      const { iface, neighbor, outcome, seconds } = event;
      if (outcome === 'refused') return undefined;
      return { type: 'restart', iface: iface.name, id: neighbor.id, address: neighbor.addresses[0], outcome, seconds };
    }
    case 'drop': {
      const { iface, rejection, packet } = event;
      const kind = claimedKindOf(packet.bytes);
      return { type: 'drop', iface: iface.name, reason: rejection.reason, source: packet.source, kind };
    }
    default:
      return undefined;
  }
}

function clearNeighbors<Content extends LsaFaults>(
  { interfaces }: OspfProcess<Content>,
  name: string | undefined,
): void {
  for (const iface of interfaces.values())
    if ((name ?? iface.name) === iface.name) iface.clear('it was cleared by request');
}
