/** From ietf-interfaces, ietf-ip and sr-agent-links to intent. */
import { familyOf, type Family } from '../../common/address.js';
import type { LinkSpec } from '../../dataplane/links/spec.js';
import type { Watch } from '../../datastore/index.js';

export const INTERFACE: Watch = { path: '/ietf-interfaces:interfaces/interface' };

interface IpData {
  readonly enabled?: boolean;
  readonly address?: readonly { readonly ip: string; readonly 'prefix-length': number }[];
}

interface LinkData {
  readonly udp?: {
    readonly 'local-address': string;
    readonly 'remote-address': string;
    readonly 'local-port': number;
    readonly 'remote-port': number;
    readonly 'source-ports': number;
    readonly dscp: number;
    readonly fragment: boolean;
  };
  readonly ethernet?: { readonly 'neighbor-address'?: string; readonly 'neighbor-mac'?: string };
  readonly tun?: { readonly deliver?: readonly string[] };
}

export interface InterfaceData {
  readonly name: string;
  readonly description?: string;
  readonly type: string;
  readonly enabled: boolean;
  readonly 'ietf-ip:ipv4'?: IpData;
  readonly 'ietf-ip:ipv6'?: IpData;
  readonly 'sr-agent-links:link'?: LinkData;
}

export interface InterfaceConfig {
  readonly name: string;
  readonly description: string | undefined;
  readonly type: string;
  readonly enabled: boolean;
  /** As `address/length`. */
  readonly addresses: readonly string[];
  readonly disabledFamilies: readonly Family[];
  readonly link: LinkSpec | undefined;
}

function linkOf({ udp, ethernet, tun }: LinkData = {}): LinkSpec | undefined {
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

export function readInterface(data: InterfaceData): InterfaceConfig {
  const ip = { 4: data['ietf-ip:ipv4'], 6: data['ietf-ip:ipv6'] };
  const addresses = [...(ip[4]?.address ?? []), ...(ip[6]?.address ?? [])];
  return {
    name: data.name,
    description: data.description,
    type: data.type,
    enabled: data.enabled,
    addresses: addresses.map((address) => `${address.ip}/${address['prefix-length']}`),
    disabledFamilies: ([4, 6] as const).filter((family) => ip[family]?.enabled === false),
    link: linkOf(data['sr-agent-links:link']),
  };
}

/** What is wrong with a link on any host. */
export function linkMistake(link: LinkSpec | undefined): string | undefined {
  if (link?.kind !== 'udp') return undefined;
  const { localAddress, remoteAddress } = link;
  if (familyOf(localAddress) !== familyOf(remoteAddress)) {
    return `local-address ${localAddress} and remote-address ${remoteAddress} must be of the same family`;
  }
  if (remoteAddress === '0.0.0.0' || remoteAddress === '::') {
    return `remote-address ${remoteAddress} names no neighbour; give the address of the other end`;
  }
  if (localAddress === remoteAddress && link.localPort === link.remotePort) {
    return `the link leads from ${localAddress} port ${link.localPort} to itself; the ends must differ in address or port`;
  }
  return undefined;
}

/** All that tells the packets of one UDP link from those of another. */
export function demultiplexerOf(link: LinkSpec | undefined): string | undefined {
  return link?.kind === 'udp' ? `from ${link.remoteAddress} at ${link.localAddress} port ${link.localPort}` : undefined;
}
