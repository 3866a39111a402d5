/** The fields that OSPFv3's legacy and extended LSAs have alike, as RFC 9129 shows them. */
import { OSPFV3_FLAGS, type Ospfv3Link } from '../../../igp/index.js';
import type { DataAt, State } from '../../../yang/index.js';
import type { OSPF } from '../paths.js';
import { filled, identities } from '../state-parts.js';
import { ROUTER_BITS } from './database.js';
import { LINK_TYPES } from './opaque.js';

type Area = `${typeof OSPF}/areas/area`;
export type V3AsLsa = State<`${typeof OSPF}/database/as-scope-lsa-type/as-scope-lsas/as-scope-lsa`>;
export type V3AreaLsa = State<`${Area}/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa`>;
export type V3LinkLsa =
  State<`${Area}/interfaces/interface/database/link-scope-lsa-type/link-scope-lsas/link-scope-lsa`>;
export type V3Body = DataAt<V3AreaLsa, 'ospfv3/body'>;
type Router = DataAt<V3Body, 'router'>;

const { options: O, prefix: P } = OSPFV3_FLAGS;
const OPTIONS = [
  ['v6-bit', O.V6],
  ['e-bit', O.E],
  ['n-bit', O.N],
  ['r-bit', O.R],
  ['dc-bit', O.DC],
  ['af-bit', O.AF],
] as const;
export const PREFIX_OPTIONS = [
  ['nu-bit', P.NU],
  ['la-bit', P.LA],
  ['p-bit', P.P],
  ['dn-bit', P.DN],
] as const;

export const optionsData = (options: number): Router['lsa-options'] =>
  filled({ 'lsa-options': identities('ietf-ospf', OPTIONS, options) });

export const routerBitsData = (bits: number): Router['router-bits'] =>
  filled({ 'rtr-lsa-bits': identities('ietf-ospf', ROUTER_BITS, bits) });

export function linkData(link: Ospfv3Link): DataAt<Router, 'links/link'> {
  return {
    'interface-id': link.interfaceId,
    'neighbor-interface-id': link.neighborInterfaceId,
    'neighbor-router-id': link.neighborRouterId,
    type: LINK_TYPES[link.type],
    metric: link.metric,
  };
}
