/** Tells the part that has the adjacency SIDs who is on the LANs of one instance. */
import type { Task } from '../../common/task.js';
import type { LinkSpec } from '../../dataplane/links/spec.js';
import type { Adjacency, IgpInterface, IgpProcess } from '../../igp/index.js';
import type { LanNeighbor } from '../../sr/topology/service.js';
import type { InstanceContext } from './context.js';
import { addressFault } from './udp-lan.js';

export class LanNeighbors {
  private lans: readonly string[] = [];
  /** No label may be taken while a commit is half applied. */
  private readonly task: Task;

  constructor(
    private readonly context: InstanceContext,
    private readonly client: string,
    /** Undefined unless it runs and advertises SIDs. */
    private readonly process: () => IgpProcess | undefined,
  ) {
    this.task = context.scheduler.task(() => this.report());
  }

  /** Call it when an interface, or a neighbour on it, may have changed. */
  follow(name: string): void {
    if (this.lans.includes(name) || this.process()?.interfaces.get(name)?.network.isLan) this.task.request();
  }

  report(): void {
    const { topology } = this.context;
    const lans = [...(this.process()?.interfaces.values() ?? [])].filter(
      ({ network, config }) => network.isLan && !config.passive,
    );
    const before = this.lans;
    this.lans = lans.map(({ name }) => name);
    for (const name of before) if (!this.lans.includes(name)) topology.setLan(this.client, name, undefined);
    for (const iface of lans) topology.setLan(this.client, iface.name, neighborsOn(iface));
  }

  /** Call it when the process has stopped. */
  close(): void {
    this.report();
    this.task.close();
  }
}

/** RFC 8665 §7.4.2: in OSPF, from the state 2-Way on. A router that is adjacent in both levels is there once. */
function neighborsOn({ adjacencies }: IgpInterface): LanNeighbor[] {
  const twoWay = [...adjacencies].filter(({ isNextHop }) => isNextHop);
  const byId = new Map(twoWay.map(({ id, addresses }) => [id, { id, addresses }]));
  return [...byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** Why labelled packets would not reach a neighbour that the protocol has found. */
export function nextHopFault(iface: IgpInterface, link: LinkSpec | undefined): string | undefined {
  if (link?.kind === 'ethernet' && link.neighborMac !== undefined && iface.network.isLan) {
    return 'neighbor-mac makes all next hops share one fate, which is wrong on a LAN; remove it';
  }
  if (link?.kind !== 'udp-lan') return undefined;
  for (const adjacency of iface.adjacencies) {
    const { id, addresses, isNextHop, snpa }: Adjacency & { readonly snpa?: string } = adjacency;
    if (!isNextHop) continue;
    if (addresses.length === 0) return `${id} has no address in a family of ours, so it is no next hop`;
    const fault = addresses.map((address) => addressFault(link, address, snpa)).find(Boolean);
    if (fault !== undefined) return `${id} has ${fault}`;
  }
  return undefined;
}
