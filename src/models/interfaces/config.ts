/** From ietf-interfaces, ietf-ip and sr-agent-links to intent. */
import type { Steps } from '../../common/steps.js';
import type { LinkSpec } from '../../dataplane/links/spec.js';
import { both, type Commit, type ValueOf } from '../../datastore/index.js';
import type { InterfaceIntent, InterfaceKind, InterfacesIntent } from '../../engine/interfaces/index.js';
import type { Origin } from '../../engine/transaction.js';
import { tableOf } from '../changes.js';

export const INTERFACE = both.watch('/ietf-interfaces:interfaces/interface');

type InterfaceData = ValueOf<typeof INTERFACE>;

const IANA = 'iana-if-type:';
const KINDS: ReadonlyMap<string, InterfaceKind> = new Map([
  [`${IANA}softwareLoopback`, 'loopback'],
  [`${IANA}ppp`, 'point-to-point'],
  [`${IANA}tunnel`, 'point-to-point'],
  [`${IANA}propPointToPointSerial`, 'point-to-point'],
]);

/** A type that IANA has not registered keeps the name of its module. */
const ifTypeOf = (identity: string): string => (identity.startsWith(IANA) ? identity.slice(IANA.length) : identity);

/** The inverse of `ifTypeOf`, which made every ifType that the engine has from an identity. */
export const identityOfIfType = (ifType: string): InterfaceData['type'] =>
  (ifType.includes(':') ? ifType : IANA + ifType) as InterfaceData['type'];

function linkOf({ udp, ethernet, tun }: InterfaceData['sr-agent-links:link'] = {}): LinkSpec | undefined {
  if (udp) {
    return {
      kind: 'udp',
      localAddress: udp['local-address'],
      localPort: udp['local-port'],
      remoteAddress: udp['remote-address'],
      remotePort: udp['remote-port'],
      sourcePorts: udp['source-ports'],
      dscp: udp.dscp,
      fragment: udp.fragment,
    };
  }
  if (ethernet) {
    const neighborMac = ethernet['neighbor-mac']?.toLowerCase();
    return { kind: 'ethernet', neighborAddress: ethernet['neighbor-address'], neighborMac };
  }
  return tun && { kind: 'tun', deliver: [...(tun.deliver ?? [])] };
}

function interfaceOf(data: InterfaceData, linkOrigin: Origin): InterfaceIntent {
  const ip = { 4: data['ietf-ip:ipv4'], 6: data['ietf-ip:ipv6'] };
  const addresses = [...(ip[4]?.address ?? []), ...(ip[6]?.address ?? [])];
  return {
    name: data.name,
    description: data.description,
    kind: KINDS.get(data.type) ?? 'other',
    ifType: ifTypeOf(data.type),
    enabled: data.enabled,
    addresses: addresses.map((address) => `${address.ip}/${address['prefix-length']}`),
    disabledFamilies: ([4, 6] as const).filter((family) => ip[family]?.enabled === false),
    link: linkOf(data['sr-agent-links:link']),
    linkOrigin,
  };
}

export function readInterfaces(commit: Commit): Steps<InterfacesIntent['interfaces']> {
  return tableOf(
    commit,
    INTERFACE,
    ({ keys, value }) => value && interfaceOf(value, () => commit.pathOf(INTERFACE, keys, 'sr-agent-links:link/udp')),
  );
}
