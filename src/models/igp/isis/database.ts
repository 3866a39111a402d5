/** An LSP as RFC 9130 and RFC 9902 show it. */
import { familyOf } from '../../../common/address.js';
import { addressOf, lengthOf } from '../../../common/prefix.js';
import { withoutPassword } from '../../../igp/isis/authentication.js';
import {
  ADJACENCY_SID_FLAG,
  ATTRIBUTE_FLAG,
  BINDING_FLAG,
  CAPABILITY_FLAG,
  CAPABILITY_SUB_TLV,
} from '../../../igp/isis/codes.js';
import { PREFIX_SID_FLAG, SR_FLAG } from '../../../igp/isis/codes.js';
import type { Lsp } from '../../../igp/isis/lsp.js';
import type { BindingTlv, Capability, IpReachability, IsReachability } from '../../../igp/isis/lsp-content.js';
import { LSP_FIELD } from '../../../igp/isis/pdu.js';
import type { PrefixSid } from '../../../igp/sids.js';
import { ISIS_SR } from '../paths.js';
import {
  algorithmsOf,
  hexString,
  holding,
  identities,
  prefixSidsData,
  rangesData,
  sidData,
  unknownData,
} from '../state-parts.js';

const LSP_FLAGS = {
  'lsp-partitioned-flag': 0x80,
  'lsp-attached-error-metric-flag': 0x40,
  'lsp-attached-expense-metric-flag': 0x20,
  'lsp-attached-delay-metric-flag': 0x10,
  'lsp-attached-default-metric-flag': 0x08,
  'lsp-overload-flag': 0x04,
  'lsp-l2-system-flag': 0x02,
  'lsp-l1-system-flag': 0x01,
};
const [P, A, B] = [PREFIX_SID_FLAG, ADJACENCY_SID_FLAG, BINDING_FLAG];
const PREFIX_SID_FLAGS = { 'r-flag': P.R, 'n-flag': P.N, 'p-flag': P.P, 'e-flag': P.E, 'v-flag': P.V, 'l-flag': P.L };
const ADJACENCY_SID_FLAGS = {
  'f-flag': A.F,
  'b-flag': A.B,
  'vi-flag': A.V,
  'lg-flag': A.L,
  's-flag': A.S,
  'pe-flag': A.P,
};
const BINDING_FLAGS = { 'af-flag': B.F, 'm-flag': B.M, 'sf-flag': B.S, 'd-flag': B.D, 'a-flag': B.A };
const CAPABILITY_FLAGS = {
  'router-capability-flooding-flag': CAPABILITY_FLAG.S,
  'router-capability-down-flag': CAPABILITY_FLAG.D,
};

const unique = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];
const sidsData = (sids: readonly PrefixSid[]): object | undefined =>
  prefixSidsData(sids, (flags) => identities(ISIS_SR, PREFIX_SID_FLAGS, flags));

export function lspHeaderData(lsp: Lsp, now: number): object {
  const { key, sequence, checksum, lifetime } = lsp.summary(now);
  return {
    'lsp-id': key,
    sequence,
    checksum,
    'remaining-lifetime': lifetime,
    'raw-data': hexString(withoutPassword(lsp.bytes)),
  };
}

export function lspData(lsp: Lsp, now: number): object {
  const { content } = lsp;
  const addresses = (family: number): string[] => unique(content.addresses.filter((each) => familyOf(each) === family));
  const prefixes = (family: number, multiTopology: boolean): object | undefined => {
    const chosen = content.prefixes.filter(
      ({ prefix, topology }) => familyOf(prefix) === family && topology > 0 === multiTopology,
    );
    return holding('prefixes', chosen.map(prefixData));
  };
  const bindings = (name: string, multiTopology: boolean): object | undefined => {
    // The list has the prefix for its key, so of several TLVs for one prefix it can show only one.
    const chosen = new Map(
      content.bindings.filter(({ topology }) => topology > 0 === multiTopology).map((each) => [each.prefix, each]),
    );
    return holding(name, [...chosen.values()].map(bindingData));
  };
  return {
    ...lspHeaderData(lsp, now),
    'decoded-completed': content.malformed === undefined && content.unknown.length === 0,
    attributes: holding('lsp-flags', identities('ietf-isis', LSP_FLAGS, lsp.bytes[LSP_FIELD.flags])),
    'ipv4-addresses': addresses(4),
    'ipv6-addresses': addresses(6),
    'ipv4-te-routerid': content.routerId,
    'protocol-supported': unique(content.protocols),
    'dynamic-hostname': content.hostname,
    'router-capabilities': holding('router-capability', content.capabilities.map(capabilityData)),
    'unknown-tlvs': unknownData(content.unknown),
    'extended-is-neighbor': holding('neighbor', neighborsData(content.neighbors)),
    'extended-ipv4-reachability': prefixes(4, false),
    'ipv6-reachability': prefixes(6, false),
    'mt-ipv6-reachability': prefixes(6, true),
    [`${ISIS_SR}:sid-binding-tlvs`]: bindings('sid-binding-tlv', false),
    [`${ISIS_SR}:mt-sid-binding-tlvs`]: bindings('mt-sid-binding-tlv', true),
  };
}

function capabilityData({
  flags,
  srFlags,
  srgb,
  srlb,
  algorithms,
  mappingPreference,
  depths,
  unknown,
}: Capability): object {
  // Label depths have a module of their own, which we do not offer. sr-agent-igp has them decoded.
  const rawDepths = depths && {
    type: CAPABILITY_SUB_TLV.depths,
    value: Buffer.from(depths.flatMap(({ type, value }) => [type, value])),
  };
  return {
    flags: holding('router-capability-flags', identities('ietf-isis', CAPABILITY_FLAGS, flags)),
    'unknown-tlvs': unknownData(unknown.concat(rawDepths ?? [])),
    [`${ISIS_SR}:sr-capability`]: srgb && {
      'sr-capability-flag': identities(ISIS_SR, { 'mpls-ipv4': SR_FLAG.I, 'mpls-ipv6': SR_FLAG.V }, srFlags),
      'global-blocks': holding('global-block', rangesData(srgb)),
    },
    [`${ISIS_SR}:sr-algorithms`]: holding('sr-algorithm', algorithmsOf(algorithms)),
    [`${ISIS_SR}:local-blocks`]: holding('local-block', rangesData(srlb)),
    [`${ISIS_SR}:srms-preference`]: mappingPreference === undefined ? undefined : { preference: mappingPreference },
  };
}

function neighborsData(neighbors: readonly IsReachability[]): object[] {
  return unique(neighbors.map(({ nodeId }) => nodeId)).map((id) => ({
    'neighbor-id': id,
    instances: { instance: neighbors.filter(({ nodeId }) => nodeId === id).map(linkData) },
  }));
}

function linkData({ metric, localAddress, remoteAddress, sids }: IsReachability, id: number): object {
  const ipv4 = (address: string | undefined): string[] =>
    address !== undefined && familyOf(address) === 4 ? [address] : [];
  const entries = sids.map((sid) => ({
    'adj-sid-flags': holding('flag', identities(ISIS_SR, ADJACENCY_SID_FLAGS, sid.flags)),
    weight: sid.weight,
    'neighbor-id': sid.lanNeighbor,
    ...sidData(sid),
  }));
  return {
    id,
    metric,
    'local-if-ipv4-addrs': holding('local-if-ipv4-addr', ipv4(localAddress)),
    'remote-if-ipv4-addrs': holding('remote-if-ipv4-addr', ipv4(remoteAddress)),
    [`${ISIS_SR}:adj-sid-sub-tlvs`]: holding('adj-sid-sub-tlv', entries),
  };
}

function prefixData({ prefix, metric, down, topology, attributes, sids }: IpReachability): object {
  const attribute = (bit: number): boolean | undefined =>
    attributes === undefined ? undefined : (attributes & bit) !== 0;
  return {
    'mt-id': topology || undefined,
    'up-down': down,
    'ip-prefix': addressOf(prefix),
    'prefix-len': lengthOf(prefix),
    // The model has 24 bits for the 32 on the wire.
    metric: metric <= 0xffffff ? metric : undefined,
    'external-prefix-flag': attribute(ATTRIBUTE_FLAG.X),
    'readvertisement-flag': attribute(ATTRIBUTE_FLAG.R),
    'node-flag': attribute(ATTRIBUTE_FLAG.N),
    [`${ISIS_SR}:prefix-sid-sub-tlvs`]: sidsData(sids),
  };
}

function bindingData({ prefix, range, flags, topology, sids, mirror, unknown = [] }: BindingTlv): object {
  return {
    prefix,
    'mt-id': topology || undefined,
    range,
    'sid-binding-flags': holding('flag', identities(ISIS_SR, BINDING_FLAGS, flags)),
    'prefix-sid-sub-tlvs': sids.length > 0 ? [{ 'prefix-sid-sub-tlvs': sidsData(sids) }] : undefined,
    'sid-sub-tlv': mirror && [sidData(mirror)],
    'unknown-tlvs': unknownData(unknown),
  };
}
