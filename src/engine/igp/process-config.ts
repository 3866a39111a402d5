/** The parts of a process's configuration that both protocols take from the node. */
import type { KeyChain } from '../../common/key-chain.js';
import { isUdp } from '../../dataplane/links/spec.js';
import type { IgpInterfaceConfig, ProcessConfig } from '../../igp/index.js';
import type { InstanceContext } from './context.js';
import { isSupportedType, type IgpInterfaceIntent, type InstanceIntent, type KeySource } from './intent.js';
import { clientOf, type InstanceName } from './intent.js';
import { macFor } from './udp-lan.js';

/** Of an MPLS-in-UDP link, and of an interface that the host has yet to tell of. */
const USUAL_MTU = 1500;

export function nodeWideConfig(
  context: InstanceContext,
  { protocol }: InstanceIntent,
): Omit<ProcessConfig, 'interfaces'> {
  const { routing, settings, topology } = context;
  return {
    routerId: routing.routerId,
    overload: !settings.transit || topology.local.capabilities.overload === true,
    borderRouter: settings.borderRouter,
    multiTopologyCodePoint: settings.multiTopology?.codePoints[protocol],
    sbfd: { discriminators: context.reflector.discriminators, domainWide: settings.domainWideSbfd === true },
  };
}

export function keysFrom({ keyChains }: InstanceContext, source: KeySource): KeyChain | undefined {
  return typeof source === 'string' ? keyChains.get(source) : source;
}

export function interfaceConfig(
  context: InstanceContext,
  { instance, intent: { sr } }: { readonly instance: InstanceName; readonly intent: InstanceIntent },
  intent: IgpInterfaceIntent,
): IgpInterfaceConfig {
  const { name, passive, networkType, nodeFlag, helloInterval, holdTime, retransmitInterval, bfd } = intent;
  const { kind, enabled, operStatus, addresses = [], host, link } = context.interfaces.get(name) ?? {};
  const loopback = kind === 'loopback';
  const isReal = (address: string): number => Number(host?.addresses.includes(address) ?? false);
  return {
    name,
    // A loopback only names addresses of this node, so the host need not have it.
    up: loopback ? enabled === true : operStatus === 'up',
    passive: passive || loopback || !isSupportedType(intent) || link?.kind === 'tun',
    loopback,
    networkType: networkType === 'point-to-point' || networkType === 'broadcast' ? networkType : undefined,
    nodeFlag,
    // The neighbour is told of the first, so it should be one that the host answers on.
    addresses: addresses.toSorted((a, b) => isReal(b) - isReal(a)),
    needsAddress:
      link?.kind === 'ethernet' ? !link.neighborAddress && !link.neighborMac : !link || link.kind === 'udp-lan',
    mac: link?.kind === 'udp-lan' ? macFor(link.localAddress) : link?.kind === 'udp' ? undefined : host?.mac,
    mtu: (!isUdp(link) && host?.mtu) || USUAL_MTU,
    helloInterval,
    holdTime,
    retransmitInterval,
    keys: keysFrom(context, intent.keys),
    bfd,
    eagerBfd: isUdp(link),
    adjacencySids: sr.advertised ? context.topology.local.adjacencySids(clientOf(instance), name) : [],
    te: context.topology.local.linkAttributes(name),
  };
}
