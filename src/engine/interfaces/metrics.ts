import type { Sample } from '../../common/metrics.js';
import { FORWARDING_DROP_REASONS } from '../../dataplane/mpls/api.js';
import type { ForwardingPlane } from '../../dataplane/mpls/forwarding-plane.js';
import type { InterfaceTable } from './table.js';

const HELP = {
  interface_up: 'Whether the oper-status of an interface is up',
  link_packets_total: 'Packets that the agent received or sent on a link',
  link_bytes_total: 'Bytes of labels and payload that the agent received or sent on a link',
  forwarding_drops_total: 'Packets that the forwarding plane dropped',
  probes_received_total: 'Test packets of a tunnel or a policy that ended here',
  probes_lost: 'Test packets that are missing between the first and the latest',
};

export async function forwardingMetrics(interfaces: InterfaceTable, plane: ForwardingPlane): Promise<Sample[]> {
  const [links, drops, probes] = await Promise.all([plane.links(), plane.drops(), plane.probes()]);
  const samples: Sample[] = [];
  const add = (name: keyof typeof HELP, labels: Sample['labels'], value: number): void =>
    void samples.push({ name, help: HELP[name], labels, value });

  for (const { name, operStatus } of interfaces.all())
    add('interface_up', { interface: name }, Number(operStatus === 'up'));
  for (const { name, counters } of links) {
    for (const direction of ['in', 'out'] as const) {
      add('link_packets_total', { interface: name, direction }, counters[`${direction}Packets`]);
      add('link_bytes_total', { interface: name, direction }, counters[`${direction}Octets`]);
    }
  }
  for (const reason of FORWARDING_DROP_REASONS) add('forwarding_drops_total', { reason }, drops.get(reason) ?? 0);
  for (const { source, name, received, lost } of probes) {
    add('probes_received_total', { source, name }, received);
    add('probes_lost', { source, name }, lost);
  }
  return samples;
}
