/** What hellos say alike on either kind of circuit: ours, and what we take from a neighbour's. */
import { familyOf, parsePrefix, prefixContains, type Family } from '../../common/address.js';
import type { Key } from '../../common/key-chain.js';
import { usableSendKey } from '../hmac.js';
import { reject } from '../rejection.js';
import type { Heard } from './adjacency.js';
import { topologiesOffered, type HeardHello, type OwnHello } from './hello.js';
import { FAMILIES, type IsisInterface } from './interface.js';
import { NLPID, type Level, type Pdu } from './pdu.js';
import { restartTlv, type RestartAcknowledgement, type RestartSignal } from './restart.js';

const nlpidOf = (family: Family): number => (family === 4 ? NLPID.ipv4 : NLPID.ipv6);

export function ownHello(iface: IsisInterface, level: Level, answer: RestartAcknowledgement | undefined): OwnHello {
  const { id, config } = iface.process;
  return {
    levels: iface.config.levels,
    systemId: id,
    holdTime: iface.termsOf(level).holdTime,
    areas: config.areas,
    protocols: iface.families.map(nlpidOf),
    addresses: iface.helloAddresses,
    topologies: iface.helloTopologies,
    restartTlv: config.restartHelper ? restartTlv(answer) : undefined,
  };
}

/** Undefined while there are keys but none is valid: then nothing may be sent (RFC 5310 §3.4). */
export function helloSigner(iface: IsisInterface, level: Level): { readonly key: Key | undefined } | undefined {
  const { keys } = iface.termsOf(level);
  const key = keys && usableSendKey(keys, iface.environment.clock.wallTime());
  return keys && !key ? undefined : { key };
}

export const restartSignalOf = ({ process }: IsisInterface, hello: HeardHello): RestartSignal | undefined =>
  process.config.restartHelper ? hello.restart : undefined;

export function heardIn(iface: IsisInterface, hello: HeardHello, { bytes }: Pdu, snpa: string | undefined): Heard {
  const routed = FAMILIES.filter((family) => hello.protocols.includes(nlpidOf(family)));
  if (routed.length === 0) reject('protocols-mismatch', `${hello.systemId} routes neither IPv4 nor IPv6`);
  const numbered = FAMILIES.filter((family) => iface.config.addresses.some((each) => familyOf(each) === family));
  const addresses = numbered.flatMap((family) => {
    const all = hello.addresses.filter((each) => familyOf(each) === family);
    // A LAN may have several subnets, and we need not be in the neighbour's first.
    const isOnLink = (address: string): boolean =>
      iface.config.addresses.some((ours) => familyOf(ours) === family && prefixContains(parsePrefix(ours), address));
    return (all.length > 1 ? all.find(isOnLink) : undefined) ?? all[0] ?? [];
  });
  const offeredTopologies = topologiesOffered(hello);
  return { offered: hello.levels, addresses, routed, offeredTopologies, snpa, helloLength: bytes.length };
}
