/**
 * MPLS forwarding in user space. The main thread (forwarding-plane.ts) sends the table and the links; this file applies
 * them. A packet comes from links/ into forwarder.ts, goes through the tables in switch.ts, and leaves by a link again
 * or ends in endpoint.ts. Other services use the `Forwarding` of api.ts.
 */
import { ECHO_PORT } from '../../bfd/index.js';
import type { FibKey, Traffic } from '../../sr/fib.js';
import type { WithFaults } from '../faults/service.js';
import type { LinkReport } from '../links/messages.js';
import type { Service, ServiceContext } from '../service.js';
import type { MplsDropReason } from './api.js';
import { Forwarder } from './forwarder.js';
import type { PortRange } from '../links/filters.js';
import type { MplsCommand, MplsEvent, GatewayReport, ProbeReport } from './messages.js';
import { unpack } from './packing.js';
import { PROBE_PORT } from './probes.js';

export class MplsService extends Forwarder implements Service<MplsCommand> {
  readonly queries = {
    traffic: (keys: readonly FibKey[]): Generator<Traffic> => this.traffic(keys),
    links: (name: string | undefined): Generator<LinkReport> => this.links.reports(name),
    gateways: (kind: 'ingress' | 'egress'): Generator<GatewayReport> => this.gateways.reports(kind),
    probes: (): Generator<ProbeReport> => this.probes.reports(),
    drops: (): [MplsDropReason, number][] => this.dropCounts(),
  };

  constructor(context: ServiceContext<MplsEvent, WithFaults>) {
    super(context);
    this.listPorts();
  }

  apply(command: MplsCommand): void {
    switch (command.kind) {
      case 'changes':
        return unpack(command.packed, (change) => this.apply(change));
      case 'node':
        return this.table.setNode(command.entry);
      case 'label':
        return this.table.setLabel(command.label, command.topology, command.entry);
      case 'fec':
        return this.table.setFec(command.prefix, command.topology, command.entry);
      case 'path':
        return this.steerings.setPath(command.name, command.entry);
      case 'steering':
        this.steerings.setSteering(command.name, command.entry);
        return this.probes.setSteering(command.name, command.entry);
      case 'interface':
        return this.links.configure(command.name, command.entry);
      case 'ingress':
        return this.gateways.setIngress(command.name, command.entry);
      case 'egress':
        this.gateways.setEgress(command.port, command.entry);
        return this.listPorts();
      case 'limits':
        this.probes.limit = command.probeSources;
    }
  }

  /** One range covers all the egress ports, so that the filter stays short however many there are. */
  private listPorts(): void {
    const egress = this.gateways.egressPorts;
    const ranges = [PROBE_PORT, ECHO_PORT].map((port): PortRange => [port, port]);
    if (egress.length > 0) ranges.push([Math.min(...egress), Math.max(...egress)]);
    this.links.setPorts(ranges);
  }

  private *traffic(keys: readonly FibKey[]): Generator<Traffic> {
    for (const key of keys) {
      const { packets = 0, octets = 0 } = this.counterOf(key) ?? {};
      yield { packets, octets };
    }
  }

  private counterOf(key: FibKey): Traffic | undefined {
    if (key.kind === 'label') return this.table.topology(key.topology)?.labels.get(key.label);
    if (key.kind === 'fec') return this.table.topology(key.topology)?.fecs.get(key.prefix);
    return key.kind === 'path' ? this.steerings.paths.get(key.name) : this.steering(key.name);
  }

  private dropCounts(): [MplsDropReason, number][] {
    const counts = new Map([...this.drops].map(([reason, { count }]) => [reason, count]));
    for (const [reason, count] of this.links.faults.drops) counts.set(reason, counts.get(reason)! + count);
    return [...counts.set('overrun', this.links.overruns + this.gateways.overruns)];
  }
}
