/** A router of OSPFv2 or OSPFv3, by the rules for its LSAs. */
import { flag } from '../../common/bytes.js';
import type { LearnedRouter } from '../../igp/learned-routers.js';
import { assembleRouter, isMapped, type MappedRange, type PrefixExtension } from '../../igp/ospf/assembly.js';
import { LS_INFINITY, PREFIX_SID_FLAG, ROUTER_BIT } from '../../igp/ospf/codes.js';
import { PREFIX_FLAG, RANGE_FLAG } from '../../igp/ospf/v2/codes.js';
import { PREFIX_OPTION } from '../../igp/ospf/v3/codes.js';
import { mappedLastHop } from '../../igp/sids.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import { IGP_FLAG, NODE_FLAG } from '../codes.js';
import { isRouted, usedAlgorithms, type NodeParts, type PrefixPart } from './parts.js';

const UNSPECIFIED = ['0.0.0.0', '::'];

const isForeign = ({ nlri }: PrefixPart): boolean => (nlri.routeType ?? 'intra-area') !== 'intra-area';

/** `inArea` is false for an AS boundary router of which only what is flooded throughout the AS is known. */
export function ospfRouterOf(parts: NodeParts, inArea: boolean): LearnedRouter {
  const { node, attribute, omissions } = parts;
  const { nodeFlags = 0, name: hostname, ipv6RouterId: ipv6TeRouterId, algorithms: named } = attribute ?? {};
  const links = parts.links.map(({ link }) => link);
  // A producer may leave out a list of algorithm 0 alone. That it passes on an SRGB shows that there is one.
  const algorithms = attribute && inArea ? (named ?? (attribute.srgb && [0])) : usedAlgorithms(parts);
  const extensions = parts.prefixes.flatMap(extensionOf);
  const bits =
    flag(ROUTER_BIT.B, has(nodeFlags, NODE_FLAG.areaBorder)) | flag(ROUTER_BIT.E, has(nodeFlags, NODE_FLAG.external));
  const router = assembleRouter(
    node.id,
    {
      omissions,
      inArea,
      bits,
      informations: [{ ...attribute, hostname, algorithms, unknown: [] }],
      links: links.filter(isRouted),
      teLinks: links.filter((link) => !isRouted(link)),
      outsiderLinks: [],
      teRouterId: parts.routerId,
      ipv6TeRouterId,
      locators: parts.protocol === 'ospfv3' ? parts.locators : undefined,
      routes: parts.prefixes.flatMap((part) => routeOf(part, inArea)),
      extensions: [
        ...extensions.filter(({ sids }) => sids.length > 0),
        ...extensions.filter(({ sids }) => !sids.length),
      ],
      ranges: parts.prefixes.flatMap(rangesOf),
    },
    undefined,
  );
  // RFC 5340 A.2: no route leads through a router without the R bit. A producer that sets neither bit says nothing.
  const isHost = parts.protocol === 'ospfv3' && has(nodeFlags, NODE_FLAG.v6) && !has(nodeFlags, NODE_FLAG.router);
  const overload = !inArea || isHost || has(nodeFlags, NODE_FLAG.overload);
  return {
    ...router,
    algorithms: attribute && inArea ? algorithms : named,
    overload,
    ...(!inArea && { beyondArea: true }),
  };
}

const has = (flags: number, bit: number): boolean => (flags & bit) !== 0;

function routeOf(part: PrefixPart, inArea: boolean): AdvertisedPrefix[] {
  const { nlri, metric, attribute } = part;
  const { prefix, routeType } = nlri;
  if (metric === undefined) return [];
  if (!isForeign(part)) return [{ prefix, metric }];
  if (metric === LS_INFINITY) return [];
  const common = { prefix, metric, lastHop: mappedLastHop(true), readvertised: true, node: false, routeType };
  if (routeType === 'inter-area') return [common];
  const { forwardingAddress: address, igpFlags = 0, tag = 0 } = attribute;
  const forwardingAddress = address === undefined || UNSPECIFIED.includes(address) ? undefined : address;
  const propagation = has(igpFlags, IGP_FLAG.propagate) ? { tag } : undefined;
  return [{ ...common, forwardingAddress, beyondArea: !inArea, propagation }];
}

function extensionOf(part: PrefixPart): PrefixExtension[] {
  const { nlri, sids, attribute } = part;
  const { prefixFlags, igpFlags = 0, flexAlgoMetrics } = attribute;
  if (sids.length === 0 && (part.metric === undefined || (prefixFlags === undefined && !flexAlgoMetrics))) return [];
  const [flags, isV3] = [prefixFlags ?? 0, nlri.protocol === 'ospfv3'];
  // RFC 8665 §5: a border router leaves the NP flag clear only on what it has itself.
  const seemsAttached =
    prefixFlags === undefined && sids.some((sid) => !isMapped(sid) && !has(sid.flags, PREFIX_SID_FLAG.NP));
  return [
    {
      prefix: nlri.prefix,
      foreign: isForeign(part),
      attached:
        has(flags, isV3 ? PREFIX_OPTION.LA : PREFIX_FLAG.A) || has(igpFlags, IGP_FLAG.localAddress) || seemsAttached,
      node: isV3 ? has(flags, PREFIX_OPTION.N) && !has(flags, PREFIX_OPTION.AC) : has(flags, PREFIX_FLAG.N),
      entropyCapable: has(flags, isV3 ? PREFIX_OPTION.E : PREFIX_FLAG.E),
      reach: reachOf(part, false),
      sids,
      flexAlgoMetrics,
    },
  ];
}

function reachOf({ nlri }: PrefixPart, isInterArea: boolean): MappedRange['reach'] {
  if (nlri.scope === undefined) return 'domain';
  return isInterArea || nlri.routeType === 'inter-area' ? 'inter-area' : undefined;
}

function rangesOf(part: PrefixPart): MappedRange[] {
  const { prefix, protocol } = part.nlri;
  return part.ranges.map(({ flags, size, sids }) => {
    return { prefix, size, sids, reach: reachOf(part, protocol === 'ospf' && has(flags, RANGE_FLAG.IA)) };
  });
}
