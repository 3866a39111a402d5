/** On a LAN, OSPFv2 knows a router by its address, and all must be in one subnet (RFC 2328 §8.2, §10.5). */
import { familyOf, ipv4FromNumber, parsePrefix, prefixContains } from '../../../common/address.js';
import { lengthOf, maskOf } from '../../../common/prefix.js';
import { ALL_D_ROUTERS } from '../../groups.js';
import type { LanRules } from '../version.js';
import { lanId } from './lsas.js';

export const LANS: LanRules = {
  allDRouters: ALL_D_ROUTERS,
  nameOf: ({ address }) => address,
  idOf: ({ address }) => lanId(address!),
  subnetMismatch({ mask }, { address }, { config }) {
    const ours = config.addresses.find((each) => familyOf(each) === 4)!;
    const ourMask = ipv4FromNumber(maskOf(lengthOf(ours)));
    if (mask !== ourMask) return `has mask ${mask}, not ${ourMask}`;
    if (address !== undefined && prefixContains(parsePrefix(ours), address)) return undefined;
    return `has ${address === undefined ? 'no address' : `address ${address}`}, and we have ${ours}`;
  },
};
