/** An OSPFv2 LSA as RFC 9129 and RFC 9903 show it. */
import type { AnyLsaDescription } from '../../../engine/igp/index.js';
import { LS_TYPE, OSPF_FLAGS, type LsaContent, type LsaDescription, type RouterLink } from '../../../igp/index.js';
import type { DataAt, State } from '../../../yang/index.js';
import type { OSPF } from '../paths.js';
import { filled, hexString, identities, unique } from '../state-parts.js';
import { extendedLinkData, linkName, opaqueData, teData } from './opaque.js';

type Area = `${typeof OSPF}/areas/area`;
type AsLsa = State<`${typeof OSPF}/database/as-scope-lsa-type/as-scope-lsas/as-scope-lsa`>;
type AreaLsa = State<`${Area}/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa`>;
type LinkLsa = State<`${Area}/interfaces/interface/database/link-scope-lsa-type/link-scope-lsas/link-scope-lsa`>;
type Header = DataAt<AreaLsa, 'ospfv2/header'>;
type Body = DataAt<AreaLsa, 'ospfv2/body'>;

const LSA_TYPES: Record<number, Header['type']> = {
  [LS_TYPE.router]: 'ietf-ospf:ospfv2-router-lsa',
  [LS_TYPE.network]: 'ietf-ospf:ospfv2-network-lsa',
  [LS_TYPE.summary]: 'ietf-ospf:ospfv2-network-summary-lsa',
  [LS_TYPE.asbrSummary]: 'ietf-ospf:ospfv2-asbr-summary-lsa',
  [LS_TYPE.external]: 'ietf-ospf:ospfv2-as-external-lsa',
  [LS_TYPE.nssa]: 'ietf-ospf:ospfv2-nssa-lsa',
  [LS_TYPE.linkOpaque]: 'ietf-ospf:ospfv2-link-scope-opaque-lsa',
  [LS_TYPE.areaOpaque]: 'ietf-ospf:ospfv2-area-scope-opaque-lsa',
  [LS_TYPE.asOpaque]: 'ietf-ospf:ospfv2-as-scope-opaque-lsa',
};
const { options: O, router: R } = OSPF_FLAGS;
const OPTIONS = [
  ['mt-bit', O.MT],
  ['v2-e-bit', O.E],
  ['mc-bit', O.MC],
  ['v2-p-bit', O.P],
  ['v2-dc-bit', O.DC],
  ['o-bit', O.O],
  ['v2-dn-bit', O.DN],
] as const;
export const ROUTER_BITS = [
  ['abr-bit', R.B],
  ['asbr-bit', R.E],
  ['vlink-end-bit', R.V],
  ['nssa-bit', R.Nt],
] as const;

/** RFC 9903 has no nodes for segment routing in an LSA of link scope, where it has no meaning. */
export function linkLsaData(lsa: LsaDescription): LinkLsa {
  return { ...outline(lsa), ospfv2: { header: headerData(lsa) } };
}

export function areaLsaData(lsa: LsaDescription): AreaLsa {
  return { ...outline(lsa), ospfv2: { header: headerData(lsa), body: areaBody(lsa.content) } };
}

export function asLsaData(lsa: LsaDescription): AsLsa {
  const { external } = lsa.content;
  const opaque = opaqueData(lsa.content);
  const body: DataAt<AsLsa, 'ospfv2/body'> | undefined = external
    ? { external: externalData(external) }
    : opaque && { opaque };
  return { ...outline(lsa), ospfv2: { header: headerData(lsa), body } };
}

export function outline({ header, content, bytes }: AnyLsaDescription): Omit<AreaLsa, 'ospfv2' | 'ospfv3'> {
  return {
    'lsa-id': header.id,
    'adv-router': header.router,
    'decode-completed': content.malformed === undefined && Object.keys(content).length > 0,
    'raw-data': hexString(bytes),
  };
}

export const checksumText = (checksum: number): string => `0x${checksum.toString(16).padStart(4, '0')}`;

function headerData({ header, opaque }: LsaDescription): Header {
  return {
    'lsa-options': filled({ 'lsa-options': identities('ietf-ospf', OPTIONS, header.options) }),
    'lsa-id': header.id,
    'opaque-type': opaque?.type,
    'opaque-id': opaque?.id,
    age: header.age,
    type: LSA_TYPES[header.type],
    'adv-router': header.router,
    'seq-num': header.sequence,
    checksum: checksumText(header.checksum),
    length: header.length,
  };
}

function areaBody(content: LsaContent): Body | undefined {
  const { router, network, summary, external, link, te } = content;
  if (router) {
    const bits = filled({ 'rtr-lsa-bits': identities('ietf-ospf', ROUTER_BITS, router.bits) });
    const links = router.links.map(routerLinkData);
    return { router: { 'router-bits': bits, 'num-of-links': links.length, links: filled({ link: links }) } };
  }
  if (network) {
    const attached = filled({ 'attached-router': unique(network.attached) });
    return { network: { 'network-mask': network.mask, 'attached-routers': attached } };
  }
  if (summary) {
    return {
      summary: { 'network-mask': summary.mask, topologies: { topology: [{ 'mt-id': 0, metric: summary.metric }] } },
    };
  }
  if (external) return { external: externalData(external) };
  if (te) return { opaque: { 'te-opaque': teData(te) } };
  if (link) return { opaque: { 'extended-link-opaque': { 'extended-link-tlv': extendedLinkData(link) } } };
  const opaque = opaqueData(content);
  return opaque && { opaque };
}

function routerLinkData(link: RouterLink): DataAt<Body, 'router/links/link'> {
  return { ...linkName(link), topologies: { topology: [{ 'mt-id': 0, metric: link.metric }] } };
}

function externalData(external: NonNullable<LsaContent['external']>): Body['external'] {
  const { mask, type2, metric, forwardingAddress, tag } = external;
  const route: DataAt<Body, 'external/topologies/topology'> = {
    'mt-id': 0,
    flags: type2 ? 'E' : '',
    metric,
    'forwarding-address': forwardingAddress,
    'external-route-tag': tag,
  };
  return { 'network-mask': mask, topologies: { topology: [route] } };
}
