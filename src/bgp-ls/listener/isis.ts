/** A router of IS-IS, by the rules for its LSPs. RFC 9085 gives a static topology no flags, so it has these too. */
import { joinDefinitions, metricsByPrefix } from '../../igp/attributes/flex-algo.js';
import { extrasOf } from '../../igp/attributes/router.js';
import { locatorsOf, withinLocators } from '../../igp/attributes/srv6.js';
import { ignoreSids } from '../../igp/ignored.js';
import { BINDING_FLAG, MAX_PATH_METRIC } from '../../igp/isis/codes.js';
import type { IpReachability } from '../../igp/isis/lsp-content.js';
import type { Level } from '../../igp/isis/pdu.js';
import { mappingsOf, prefixOf, prefixSidsOf } from '../../igp/isis/router.js';
import { globalAdjacencySids, takesEntropyLabels } from '../../igp/learned-routers.js';
import type { LearnedRouter, LearnedSid, TeOnlyLink } from '../../igp/learned-routers.js';
import { prefixesOf } from '../../igp/local-node.js';
import { depthCapabilities } from '../../igp/sids.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import { IGP_FLAG, NODE_FLAG } from '../codes.js';
import { isRouted, usedAlgorithms, type NodeParts, type PrefixPart } from './parts.js';

/**
 * By topology. As from LSPs, the router of the standard one has all the SIDs. `isInBoth`: it has NLRI in both levels,
 * which is all that shows a border router whose attached bit is clear.
 */
export function isisRouterOf(parts: NodeParts, level: Level, isInBoth: boolean): Map<number, LearnedRouter> {
  const { node, attribute, routerId, omissions } = parts;
  const { nodeFlags = 0, topologies = [], depths, ipv6RouterId } = attribute ?? {};
  const locators = locatorsOf(parts.locators, omissions);
  const linksIn = (wanted: number): readonly TeOnlyLink[] =>
    withinLocators(
      parts.links.flatMap(({ topology, link }) => (topology === wanted ? link : [])),
      locators.filter(({ topology }) => topology === wanted),
      omissions,
    );
  const [standard, ipv6] = [linksIn(STANDARD_TOPOLOGY), linksIn(IPV6_TOPOLOGY)];
  const addresses = parts.links.flatMap(({ link }) => link.attributes?.localAddresses ?? []);
  const own = new Set(prefixesOf([routerId ?? [], ipv6RouterId ?? [], addresses].flat()));
  const algorithms = attribute && parts.protocol === 'isis' ? (attribute.algorithms ?? [0]) : usedAlgorithms(parts);
  const entries = parts.prefixes.map((part) => ({ part, entry: entryOf(part, parts) }));
  const sidsOf = (chosen: typeof entries): LearnedSid[] =>
    chosen.flatMap(({ entry }) => prefixSidsOf(entry)).filter(({ algorithm }) => algorithms.includes(algorithm));
  for (const part of parts.prefixes) ignoreInPrefix(part, algorithms, parts);
  const isBorder = level === 1 && (isInBoth || (nodeFlags & (NODE_FLAG.attached | NODE_FLAG.areaBorder)) !== 0);

  function routerIn(topology: number, links: readonly TeOnlyLink[], overload: boolean): LearnedRouter {
    const isStandard = topology === STANDARD_TOPOLOGY;
    const here = entries.filter(({ entry }) => entry.topology === topology);
    const prefixes = here
      .filter(({ part }) => part.metric !== undefined && part.metric <= MAX_PATH_METRIC)
      .map(({ entry }) => prefixOf(entry, level, own.has(entry.prefix)));
    const attributes = {
      ipv6TeRouterId: ipv6RouterId,
      flexAlgos: joinDefinitions(attribute?.flexAlgos ?? []),
      flexAlgoMetrics: metricsByPrefix(here.map(({ entry }) => entry)),
      srv6: attribute?.srv6,
      locators: locators.filter((each) => isStandard || each.topology === topology),
    };
    const teLinks = links.filter((link) => !isRouted(link));
    return {
      systemId: node.id,
      routerId,
      name: attribute?.name,
      overload,
      ...(isBorder && { roles: { areaBorder: true } }),
      srgb: attribute?.srgb,
      srlb: attribute?.srlb,
      teRouterId: routerId,
      algorithms: attribute?.algorithms,
      depths,
      ...depthCapabilities(depths),
      entropyCapable: takesEntropyLabels(prefixes),
      links: links.filter(isRouted),
      ...(isStandard && ipv6.some(isRouted) && { otherLinks: ipv6.filter(isRouted) }),
      prefixes,
      sids: isStandard
        ? [...sidsOf(entries), ...mappingsIn(parts), ...globalAdjacencySids(node.id, [...standard, ...ipv6])]
        : sidsOf(here),
      ...extrasOf(attributes, teLinks, isStandard ? omissions : {}),
    };
  }

  const routers = new Map<number, LearnedRouter>();
  routers.set(STANDARD_TOPOLOGY, routerIn(STANDARD_TOPOLOGY, standard, (nodeFlags & NODE_FLAG.overload) !== 0));
  const joined = topologies.find(({ id }) => id === IPV6_TOPOLOGY);
  if (joined || ipv6.length > 0 || parts.prefixes.some(({ topology }) => topology === IPV6_TOPOLOGY))
    routers.set(IPV6_TOPOLOGY, routerIn(IPV6_TOPOLOGY, ipv6, joined?.overload ?? false));
  return routers;
}

/** A static topology has no levels, and leaves it to the other routers' prefixes whether one is a node's. */
export function staticRouterOf(parts: NodeParts): LearnedRouter {
  const { systemId, teRouterId, ...router } = isisRouterOf(parts, 2, false).get(STANDARD_TOPOLOGY)!;
  return {
    ...router,
    routerId: router.routerId ?? parts.attribute?.ipv6RouterId,
    prefixes: router.prefixes.map(({ routeType, ownerUnknown, node, ...rest }) => ({ ...rest, ...(node && { node }) })),
    sids: router.sids.map(({ node, ...rest }) => ({ ...rest, ...(node && { node }) })),
  };
}

function entryOf({ nlri, topology, attribute, metric = 0, sids }: PrefixPart, router: NodeParts): IpReachability {
  const { igpFlags = 0, prefixFlags, sourceRouterId, flexAlgoMetrics } = attribute;
  // RFC 7794 §2.2: the router that first advertised it. Its flags, where it has them, say more.
  const ownId = sourceRouterId?.includes(':') ? router.attribute?.ipv6RouterId : router.routerId;
  const external =
    prefixFlags === undefined && sourceRouterId !== undefined && (ownId ?? sourceRouterId) !== sourceRouterId;
  const down = (igpFlags & IGP_FLAG.down) !== 0;
  return { prefix: nlri.prefix, metric, down, external, topology, attributes: prefixFlags, sids, flexAlgoMetrics };
}

function mappingsIn({ prefixes, attribute }: NodeParts): LearnedSid[] {
  return prefixes.flatMap(({ nlri: { prefix }, topology, ranges }) =>
    ranges.flatMap(({ flags, size, sids }) =>
      mappingsOf({ flags, prefix, range: size, topology, sids }, attribute?.mappingPreference),
    ),
  );
}

/** RFC 8667 §2.1 and §2.4.4. */
function ignoreInPrefix(
  { nlri, sids, ranges }: PrefixPart,
  algorithms: readonly number[],
  { omissions }: NodeParts,
): void {
  const target = nlri.prefix;
  for (const sid of sids) {
    const reason = algorithms.includes(sid.algorithm) ? sid.index === undefined && 'local-label' : 'unlisted-algorithm';
    if (reason) ignoreSids(omissions, { kind: 'prefix-sid', target }, [sid], reason);
  }
  for (const { flags, size: count, sids: mapped } of ranges) {
    const [place, labels] = [
      { kind: 'mapping', target, count } as const,
      mapped.filter((sid) => sid.index === undefined),
    ];
    if (flags & BINDING_FLAG.M) ignoreSids(omissions, place, mapped, 'misplaced', 'its binding has the M flag');
    else ignoreSids(omissions, place, labels, 'local-label');
  }
}
