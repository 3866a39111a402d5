/** sr-agent-forwarding: the ports of the host's applications, the probes that end here, and the drops. */
import { dateAndTime } from '../../common/yang-types.js';
import type { IngressSpec, UdpEndpoint } from '../../dataplane/mpls/messages.js';
import { both, type Commit, type StateProvider, type ValueOf } from '../../datastore/index.js';
import { FORWARDING_DROP_REASONS, type Interfaces, type InterfacesIntent } from '../../engine/interfaces/index.js';
import { policySteering, tunnelSteering } from '../../sr/fib.js';

const ROOT = '/sr-agent-forwarding:forwarding';
export const INGRESS = both.watch(`${ROOT}/ingress`);
export const EGRESS = both.watch(`${ROOT}/egress`);

type IngressData = ValueOf<typeof INGRESS>;
type EgressData = ValueOf<typeof EGRESS>;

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

export function forwardingState({ plane }: Interfaces): StateProvider[] {
  const gateways = (kind: 'ingress' | 'egress'): StateProvider =>
    both.state(`${ROOT}/${kind}/state`, 'all', async () =>
      (await plane.gateways(kind)).map(({ key, packets, octets, fault }) => ({
        keys: [key],
        value: { packets: String(packets), octets: String(octets), fault },
      })),
    );
  const probes = both.state(`${ROOT}/probes/probe`, 'all', async () =>
    (await plane.probes()).map(({ source, name, received, lost, lastReceived, interface: link }) => ({
      keys: [source, name],
      value: {
        source,
        name,
        received: String(received),
        lost: String(lost),
        'last-received': dateAndTime(lastReceived),
        interface: link || undefined,
      },
    })),
  );
  const drops = both.state(`${ROOT}/drops/drop`, 'all', async () => {
    const counts = await plane.drops();
    return FORWARDING_DROP_REASONS.map((reason) => ({
      keys: [reason],
      value: { reason, packets: String(counts.get(reason) ?? 0) },
    }));
  });
  return [gateways('ingress'), gateways('egress'), probes, drops];
}

export function readGateways(commit: Commit): Pick<InterfacesIntent, 'ingress' | 'egress'> {
  return {
    ingress: new Map(commit.changes(INGRESS).map(({ keys, value }) => [keys[0], value && ingressOf(value)])),
    egress: new Map(commit.changes(EGRESS).map(({ keys, value }) => [Number(keys[0]), value && egressOf(value)])),
  };
}
