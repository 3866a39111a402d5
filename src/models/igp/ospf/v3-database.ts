/** An OSPFv3 LSA as RFC 9129 shows it, with the Router Information TLVs of RFC 9903. */
import { addressFromBytes, addressToBytes, ipv4ToNumber } from '../../../common/address.js';
import { OSPFV3_FLAGS, ospfv3TypeOf, type Information, type Ospfv3Content } from '../../../igp/index.js';
import type { Ospfv3External, Ospfv3LinkEnd, Ospfv3LsaDescription, Ospfv3Prefix } from '../../../igp/index.js';
import type { DataAt } from '../../../yang/index.js';
import { filled, identities, unique } from '../state-parts.js';
import { checksumText, outline } from './database.js';
import { capabilitiesData, discriminatorsData } from './opaque.js';
import { extendedAreaBody, extendedExternalData, extendedLinkEndData } from './v3-extended.js';
import { linkData, optionsData, PREFIX_OPTIONS, routerBitsData } from './v3-fields.js';
import type { V3AreaLsa, V3AsLsa, V3Body, V3LinkLsa } from './v3-fields.js';

type Header = DataAt<V3AreaLsa, 'ospfv3/header'>;
type TypeIdentity = NonNullable<DataAt<V3Body, 'intra-area-prefix'>['referenced-ls-type']>;

const NAMES = {
  router: 'router',
  network: 'network',
  interAreaPrefix: 'inter-area-prefix',
  interAreaRouter: 'inter-area-router',
  external: 'as-external',
  nssa: 'nssa',
  link: 'link',
  intraAreaPrefix: 'intra-area-prefix',
} as const;

/** The models have none for the grace-LSA and for later types. */
function identityOf(type: number): TypeIdentity | undefined {
  const { kind, extended } = ospfv3TypeOf(type);
  if (kind === 'information') return 'ietf-ospf:ospfv3-router-information-lsa';
  if (kind === undefined) return undefined;
  return extended ? `ietf-ospfv3-extended-lsa:ospfv3-e-${NAMES[kind]}-lsa` : `ietf-ospf:ospfv3-${NAMES[kind]}-lsa`;
}

export function v3LinkLsaData(lsa: Ospfv3LsaDescription): V3LinkLsa {
  const { link, information, unknown } = lsa.content;
  let body: DataAt<V3LinkLsa, 'ospfv3/body'> | undefined;
  if (link && lsa.extended) body = { 'ietf-ospfv3-extended-lsa:e-link': extendedLinkEndData(link, unknown) };
  else if (link) body = { link: linkEndData(link) };
  else if (information) body = { 'router-information': { 'dynamic-hostname-tlv': hostnameData(information) } };
  return { ...v3Outline(lsa), ospfv3: { header: headerData(lsa), body } };
}

export function v3AreaLsaData(lsa: Ospfv3LsaDescription): V3AreaLsa {
  const body = lsa.extended ? extendedAreaBody(lsa) : areaBody(lsa.content);
  return { ...v3Outline(lsa), ospfv3: { header: headerData(lsa), body } };
}

export function v3AsLsaData(lsa: Ospfv3LsaDescription): V3AsLsa {
  const { external, information } = lsa.content;
  let body: DataAt<V3AsLsa, 'ospfv3/body'> | undefined;
  if (lsa.extended) body = { 'ietf-ospfv3-extended-lsa:e-as-external': extendedExternalData(lsa.content) };
  else if (external) body = { 'as-external': externalData(external) };
  else if (information) body = { 'router-information': informationData(information) };
  return { ...v3Outline(lsa), ospfv3: { header: headerData(lsa), body } };
}

function v3Outline(lsa: Ospfv3LsaDescription): ReturnType<typeof outline> {
  return { ...outline(lsa), 'lsa-id': ipv4ToNumber(lsa.header.id) };
}

function headerData({ header }: Ospfv3LsaDescription): Header {
  return {
    'lsa-id': ipv4ToNumber(header.id),
    age: header.age,
    type: identityOf(header.type) ?? 'ietf-ospf:ospfv3-unknown-lsa-type',
    'adv-router': header.router,
    'seq-num': header.sequence,
    checksum: checksumText(header.checksum),
    length: header.length,
  };
}

function areaBody(content: Ospfv3Content): V3Body | undefined {
  const { router, network, interAreaPrefix, interAreaRouter, external, intraAreaPrefix, information } = content;
  if (router) {
    const links = filled({ link: router.links.map(linkData) });
    return {
      router: { 'router-bits': routerBitsData(router.bits), 'lsa-options': optionsData(router.options), links },
    };
  }
  if (network) {
    const attached = filled({ 'attached-router': unique(network.attached) });
    return { network: { 'lsa-options': optionsData(network.options), 'attached-routers': attached } };
  }
  if (interAreaPrefix) return { 'inter-area-prefix': meteredData(interAreaPrefix) };
  if (interAreaRouter) {
    const { options, metric, routerId } = interAreaRouter;
    return { 'inter-area-router': { 'lsa-options': optionsData(options), metric, 'destination-router-id': routerId } };
  }
  if (intraAreaPrefix) {
    const { referenced, prefixes } = intraAreaPrefix;
    return {
      'intra-area-prefix': {
        ...referenceData(referenced.type, ipv4ToNumber(referenced.id)),
        'referenced-adv-router': referenced.router,
        'num-of-prefixes': prefixes.length,
        prefixes: filled({ prefix: prefixes.map(meteredData) }),
      },
    };
  }
  if (external) return { nssa: externalData(external) };
  return information && { 'router-information': informationData(information) };
}

function prefixData({ prefix, options }: Ospfv3Prefix): DataAt<V3Body, 'link/prefixes/prefix'> {
  return { prefix, 'prefix-options': filled({ 'prefix-options': identities('ietf-ospf', PREFIX_OPTIONS, options) }) };
}

function meteredData(prefix: Ospfv3Prefix): DataAt<V3Body, 'inter-area-prefix'> {
  return { ...prefixData(prefix), metric: prefix.metric };
}

function referenceData(
  type: number,
  id: number,
): Pick<DataAt<V3Body, 'nssa'>, 'referenced-ls-type' | 'unknown-referenced-ls-type' | 'referenced-link-state-id'> {
  const identity = identityOf(type);
  return {
    'referenced-ls-type': identity,
    'unknown-referenced-ls-type': identity ? undefined : type,
    'referenced-link-state-id': id,
  };
}

/** The model has only IPv6 addresses here, so an IPv4 one is shown as the field that it starts (RFC 5838 §2.5). */
function addressField(address: string | undefined): string {
  return address === undefined ? '::' : addressFromBytes(Buffer.concat([addressToBytes(address)], 16));
}

function externalData(external: Ospfv3External): V3Body['nssa'] {
  const { flags, referenced, forwardingAddress, tag } = external;
  const reference: ReturnType<typeof referenceData> = referenced ? referenceData(referenced.type, referenced.id) : {};
  return {
    ...meteredData(external),
    ...reference,
    flags: (['E', 'F', 'T'] as const).filter((name) => flags & OSPFV3_FLAGS.external[name]).join(' '),
    'forwarding-address': flags & OSPFV3_FLAGS.external.F ? addressField(forwardingAddress) : undefined,
    'external-route-tag': tag,
  };
}

function linkEndData({ priority, options, address, prefixes }: Ospfv3LinkEnd): V3Body['link'] {
  return {
    'rtr-priority': priority,
    'lsa-options': optionsData(options),
    'link-local-interface-address': addressField(address),
    'num-of-prefixes': prefixes.length,
    prefixes: filled({ prefix: prefixes.map(prefixData) }),
  };
}

const hostnameData = ({ hostname }: Information): { hostname: string } | undefined =>
  hostname ? { hostname } : undefined;

function informationData(information: Information): V3Body['router-information'] {
  return {
    'dynamic-hostname-tlv': hostnameData(information),
    'sbfd-discriminator-tlv': discriminatorsData(information),
    ...capabilitiesData(information),
  };
}
