/** sr-agent-forwarding: the ports of the host's applications, the probes that end here, and the drops. */
import { DROP_REASONS } from '../../dataplane/mpls/api.js';
import type { ForwardingPlane } from '../../dataplane/mpls/forwarding-plane.js';
import type { IngressSpec, UdpEndpoint } from '../../dataplane/mpls/messages.js';
import type { Binding, Instance, StateProvider, Watch } from '../../datastore/index.js';
import { policySteering, tunnelSteering } from '../../sr/fib.js';

const ROOT = '/sr-agent-forwarding:forwarding';
const INGRESS: Watch = { path: `${ROOT}/ingress` };
const EGRESS: Watch = { path: `${ROOT}/egress` };

interface IngressData {
  readonly address: string;
  readonly port: number;
  readonly tunnel?: string;
  readonly policy?: string;
  readonly destination?: string;
  readonly 'destination-port'?: number;
}

interface EgressData {
  readonly port: number;
  readonly 'deliver-address': string;
  readonly 'deliver-port'?: number;
}

function targetOf({ tunnel, policy, destination }: IngressData): IngressSpec['target'] {
  if (destination !== undefined) return { destination };
  return { steering: tunnel === undefined ? policySteering(policy!) : tunnelSteering(tunnel) };
}

const ingressOf = (data: IngressData): IngressSpec => ({
  address: data.address,
  port: data.port,
  target: targetOf(data),
  destinationPort: data['destination-port'] ?? data.port,
});

const egressOf = (data: EgressData): UdpEndpoint => ({
  address: data['deliver-address'],
  port: data['deliver-port'] ?? data.port,
});

function stateOf(plane: ForwardingPlane): StateProvider[] {
  const gateways = (kind: 'ingress' | 'egress'): StateProvider => ({
    path: `${ROOT}/${kind}/state`,
    read: async () =>
      (await plane.gateways(kind)).map(({ key, packets, octets, fault }) => ({
        keys: [key],
        value: { packets: String(packets), octets: String(octets), fault },
      })),
  });
  const probes = async (): Promise<Instance[]> =>
    (await plane.probes()).map(({ source, name, received, lost, lastReceived, interface: link }) => ({
      keys: [source, name],
      value: {
        source,
        name,
        received: String(received),
        lost: String(lost),
        'last-received': new Date(lastReceived).toISOString(),
        interface: link || undefined,
      },
    }));
  const drops = async (): Promise<Instance[]> => {
    const counts = await plane.drops();
    return DROP_REASONS.map((reason) => ({
      keys: [reason],
      value: { reason, packets: String(counts.get(reason) ?? 0) },
    }));
  };
  return [
    gateways('ingress'),
    gateways('egress'),
    { path: `${ROOT}/probes/probe`, read: probes },
    { path: `${ROOT}/drops/drop`, read: drops },
  ];
}

export function forwardingBinding(plane: ForwardingPlane): Binding {
  return {
    watches: [INGRESS, EGRESS],
    state: stateOf(plane),
    prepare(commit) {
      const commands = [
        ...commit
          .changes<IngressData>(INGRESS)
          .map(({ keys, value }) => ({ kind: 'ingress' as const, name: keys[0]!, entry: value && ingressOf(value) })),
        ...commit.changes<EgressData>(EGRESS).map(({ keys, value }) => ({
          kind: 'egress' as const,
          port: Number(keys[0]),
          entry: value && egressOf(value),
        })),
      ];
      // Removals first: they may free a port that an addition takes.
      commands.sort((a, b) => Number(a.entry !== undefined) - Number(b.entry !== undefined));
      return () => commands.forEach((command) => plane.configure(command));
    },
  };
}
