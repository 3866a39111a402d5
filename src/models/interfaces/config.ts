/** From ietf-interfaces, ietf-ip and sr-agent-links to intent. */
import type { Steps } from '../../common/steps.js';
import type { FarEnd, LinkSpec, UdpLanSpec } from '../../dataplane/links/spec.js';
import { both, type Commit, type ValueOf } from '../../datastore/index.js';
import type { InterfaceIntent, InterfaceKind, InterfacesIntent } from '../../engine/interfaces/index.js';
import type { Origin } from '../../engine/transaction.js';
import { tableOf } from '../changes.js';

export const INTERFACE = both.watch('/ietf-interfaces:interfaces/interface', ['sr-agent-topology:te']);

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

type LinkData = NonNullable<InterfaceData['sr-agent-links:link']>;

function udpSettingsOf(data: NonNullable<LinkData['udp' | 'udp-lan']>): Omit<UdpLanSpec, 'kind' | 'farEnds'> {
  const { 'local-address': localAddress, 'local-port': localPort, 'source-ports': sourcePorts, dscp, fragment } = data;
  return { localAddress, localPort, sourcePorts, dscp, fragment };
}

function farEndOf(data: Pick<NonNullable<LinkData['udp']>, 'remote-address' | 'remote-port'>): FarEnd {
  return { remoteAddress: data['remote-address'], remotePort: data['remote-port'] };
}

function linkOf({ udp, 'udp-lan': lan, ethernet, tun }: LinkData = {}): LinkSpec | undefined {
  if (udp) return { kind: 'udp', ...udpSettingsOf(udp), ...farEndOf(udp) };
  if (lan) {
    const farEnds = (lan['far-end'] ?? []).map((each) => ({ ...farEndOf(each), addresses: [...(each.address ?? [])] }));
    return { kind: 'udp-lan', ...udpSettingsOf(lan), farEnds };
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
  return tableOf(commit, INTERFACE, ({ keys, value }) => {
    const kind = value?.['sr-agent-links:link']?.['udp-lan'] ? 'udp-lan' : 'udp';
    return value && interfaceOf(value, () => commit.pathOf(INTERFACE, keys, `sr-agent-links:link/${kind}`));
  });
}
