import { familyOf } from '../../common/address.js';
import type { TopologyLink } from '../../sr/topology/types.js';
import type { Interface } from '../interfaces/index.js';

export function addressesOf(found: Interface | undefined): Pick<TopologyLink, 'localAddress' | 'remoteAddress'> {
  const link = found?.link;
  if (link?.kind === 'udp') return { localAddress: link.localAddress, remoteAddress: link.remoteAddress };
  const remoteAddress = link?.kind === 'ethernet' ? link.neighborAddress : undefined;
  const local = found?.addresses.find(
    (each) => remoteAddress === undefined || familyOf(each) === familyOf(remoteAddress),
  );
  return { localAddress: local?.replace(/\/.*/, ''), remoteAddress };
}
