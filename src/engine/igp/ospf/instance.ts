/** What an OSPF instance has of its own: its configuration, its view and its events. */
import { claimedKindOf, OSPF_V2, OspfProcess } from '../../../igp/index.js';
import type { Environment, InterfaceStatus, LsaContent, NeighborState } from '../../../igp/index.js';
import type { OspfConfig, OspfInterface, OspfInterfaceConfig } from '../../../igp/index.js';
import type { ProtocolEvent } from '../event-log.js';
import type { OspfEventDetails } from '../events.js';
import { IgpInstance } from '../instance.js';
import type { OspfIntent, OspfInterfaceIntent } from '../intent.js';
import { interfaceConfig, nodeWideConfig } from '../process-config.js';
import type {
  InterfaceStanding,
  NeighborStanding,
  OspfInterfaceState,
  OspfInterfaceStatus,
  OspfView,
} from '../status.js';
import { databasesOf } from './databases.js';

type Ospfv2Process = OspfProcess<LsaContent>;

const DEFAULT_COST = 10;
const STATES: readonly NeighborState[] = ['down', 'init', '2-way', 'exstart', 'exchange', 'loading', 'full'];

export class OspfInstance extends IgpInstance<OspfIntent, Ospfv2Process> {
  /** Undefined unless it runs. */
  view(): OspfView | undefined {
    const { instance, process } = this;
    return (
      process && {
        instance,
        routerId: process.config.routerId,
        counters: () => ({ ...process.counts }),
        interfaces: () => Array.from(process.interfaces.values(), (iface) => this.ospfStatusOf(iface)),
        databases: () => databasesOf(process),
        clearNeighbors: (name) => clearNeighbors(process, name),
        clearDatabase: () => process.clearDatabase(),
      }
    );
  }

  protected configure(): OspfConfig | string {
    const { context, intent } = this;
    const node = nodeWideConfig(context, intent);
    const routerId = intent.routerId ?? node.routerId;
    if (routerId === undefined || routerId === '0.0.0.0') return 'it needs a router-id or an explicit-router-id';
    const { areas, stubRouter } = intent;
    if (areas.length === 0) return 'it needs an area';
    const interfaces = intent.interfaces.filter(({ enabled }) => enabled).map((each) => this.configOf(each));
    return { ...node, routerId, areas, overload: node.overload || stubRouter, interfaces };
  }

  protected createProcess(environment: Environment, config: OspfConfig): Ospfv2Process {
    return new OspfProcess(environment, config, OSPF_V2);
  }

  protected standingOf({ config: { areaId, cost } }: OspfInterface): InterfaceStanding {
    return { scopes: [areaId], metric: cost };
  }

  protected neighborStandingOf(): NeighborStanding {
    return {};
  }

  protected announce(event: ProtocolEvent, process: Ospfv2Process): void {
    const details = detailsOf(event, process);
    if (details) this.context.ospfEvents.emit({ ...details, instance: this.instance.name });
  }

  private configOf(intent: OspfInterfaceIntent): OspfInterfaceConfig {
    const config = interfaceConfig(this.context, this, intent);
    const { areaId, cost = config.loopback ? 0 : DEFAULT_COST, transmitDelay, ignoreMtu, networkType } = intent;
    // A loopback that is said to be point-to-point has its subnets advertised, and not just its addresses.
    const loopback = config.loopback && networkType !== 'point-to-point';
    return { ...config, areaId, cost, transmitDelay, ignoreMtu, loopback };
  }

  private ospfStatusOf(iface: OspfInterface<LsaContent>): OspfInterfaceStatus {
    const { adjacencies, area, config, hello } = iface;
    const neighbors = Array.from(adjacencies, (each) => {
      return { ...this.neighborStatusOf(each), events: each.events, unacknowledged: each.queue.size };
    });
    const own = { areaId: area.id, state: stateOf(iface), cost: config.cost, helloTime: hello.secondsLeft };
    return { ...this.statusOf(iface), ...own, neighbors };
  }
}

function stateOf({ config: { up, loopback } }: InterfaceStatus): OspfInterfaceState {
  if (!up) return 'down';
  return loopback ? 'loopback' : 'point-to-point';
}

function detailsOf(event: ProtocolEvent, { environment }: Ospfv2Process): OspfEventDetails | undefined {
  switch (event.type) {
    case 'interface':
      return { type: 'interface', iface: event.iface.name, state: stateOf(event.iface) };
    case 'database-full':
      return { ...event, capacity: environment.capacity };
    case 'neighbor': {
      const { iface, neighbor } = event;
      const state = STATES.find((each) => each === neighbor.state) ?? 'down';
      return { type: 'neighbor', iface: iface.name, id: neighbor.id, address: neighbor.addresses[0], state };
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

function clearNeighbors({ interfaces }: Ospfv2Process, name: string | undefined): void {
  for (const iface of interfaces.values())
    if ((name ?? iface.name) === iface.name) iface.reset('it was cleared by request');
}
