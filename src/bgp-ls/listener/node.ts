/** Puts one router or LAN together, in each scope, from all that the neighbours say of it. */
import { isDeepStrictEqual } from 'node:util';
import { each, type Steps } from '../../common/steps.js';
import { extrasOf } from '../../igp/attributes/router.js';
import { ignoreSids, noteUnreadable, type Omissions } from '../../igp/ignored.js';
import { scopeOf } from '../../igp/isis/pdu.js';
import type { LearnedRouter } from '../../igp/learned-routers.js';
import { BACKBONE } from '../../igp/ospf/config.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import { isOspf } from '../codes.js';
import type { ReceivedNlri, LinkStateAttribute } from './attribute.js';
import { isisRouterOf, staticRouterOf } from './isis.js';
import { ospfRouterOf } from './ospf.js';
import { describeNlri, isRouted, lacksMetric, partsOf, type NodeParts } from './parts.js';

/** One router or LAN in one level or area. */
export interface NodePresence {
  /** By topology. */
  readonly routers: ReadonlyMap<number, LearnedRouter>;
  /** The far ends of its links, in whatever topology, in order. */
  readonly neighbors: readonly string[];
  /** It is configured, or its speaker sends only the routers that it reaches. */
  readonly isVouchedFor: boolean;
  /** Some of it is known to be missing. */
  readonly isPartial: boolean;
  /** Its prefixes have no metrics, as behind a reflector that drops the TLVs which it does not know. */
  readonly isStripped: boolean;
}

/** The scope of the OSPF routers that are in no known area. */
export const BEYOND_AREAS = 'beyond';
const FIRST_FLEXIBLE_ALGORITHM = 128;

const noteGap = (omissions: Omissions, detail: string): void =>
  noteUnreadable(omissions, detail, { kind: 'tlv', target: 'its NLRI' });

/** `all` are in the order of their arrival, and may repeat one another. The result is by scope. */
export function* presencesOf(all: Iterable<ReceivedNlri>): Steps<Map<string, NodePresence>> {
  const scopes = new Map<string, ReceivedNlri[]>();
  const everywhere: ReceivedNlri[] = [];
  for (const copy of all) {
    const { scope, kind } = copy.nlri;
    // RFC 9552 §5.2.1.4: what is flooded throughout the AS has no area. Some leave out that of the backbone.
    const home = scope ?? (kind === 'link' || isInternal(copy) ? BACKBONE : undefined);
    if (home === undefined) everywhere.push(copy);
    else if (!scopes.get(home)?.push(copy)) scopes.set(home, [copy]);
  }
  // A reflector that takes two NLRI for one withdraws only one of them. The other outlives its node.
  for (const [scope, own] of scopes) if (own.every(({ attribute }) => attribute?.isEnclosed)) scopes.delete(scope);
  if (scopes.size === 0 && everywhere.length > 0) {
    const isOutsider = everywhere.some(({ nlri, attribute }) => nlri.kind === 'prefix' || attribute?.census);
    scopes.set(isOutsider ? BEYOND_AREAS : BACKBONE, []);
  }
  const presences = new Map<string, NodePresence>();
  for (const [scope, own] of scopes) {
    const hasNode = own.some(({ nlri }) => nlri.kind === 'node');
    const shared = everywhere.filter(({ nlri }) => !hasNode || nlri.kind !== 'node');
    presences.set(scope, yield* presenceOf([...shared, ...own], scope, scopes.size > 1));
  }
  return presences;
}

function isInternal({ nlri, attribute }: ReceivedNlri): boolean {
  return nlri.kind === 'prefix' && !nlri.routeType?.startsWith('external') && !attribute?.ranges;
}

function* presenceOf(copies: readonly ReceivedNlri[], scope: string, isInOthers: boolean): Steps<NodePresence> {
  const omissions: Omissions = {};
  const all = yield* complete(yield* choose(copies, omissions), scope, omissions);
  const { protocol, node } = all[0]!.nlri;
  const attribute = all.find(({ nlri }) => nlri.kind === 'node')?.attribute;
  // Such a reflector would have dropped these too.
  const isIntact = attribute?.flexAlgos !== undefined || all.some((one) => one.attribute?.prefixMetric !== undefined);
  const isStripped =
    !node.pseudonode &&
    !isIntact &&
    all.some((one) => one.nlri.kind === 'prefix' && one.attribute && lacksMetric(one.attribute));
  if (isStripped && attribute?.algorithms?.some((algorithm) => algorithm >= FIRST_FLEXIBLE_ALGORITHM))
    noteGap(omissions, 'its prefixes have lost their metrics on the way, so it may have lost Flex-Algo definitions');
  const parts = yield* partsOf(all, omissions);
  const routers = routersOf(parts, scope, isInOthers);
  const farEnds = all.flatMap(({ nlri }) => (nlri.kind === 'link' ? nlri.to : []));
  const isUnread = omissions.ignored?.some(({ kind, reason }) => kind === 'tlv' && reason === 'malformed') ?? false;
  return {
    routers,
    neighbors: [...new Set(farEnds)].sort(),
    isVouchedFor: protocol === 'static' || scope === BEYOND_AREAS || attribute?.census !== undefined,
    isPartial: isUnread,
    isStripped,
  };
}

const sidsIn = (attribute: LinkStateAttribute): unknown[] => [attribute.srgb, attribute.prefixSids, attribute.ranges];

/** Of the copies of an NLRI, the last that has an attribute counts. */
function* choose(copies: readonly ReceivedNlri[], omissions: Omissions): Steps<Map<string, ReceivedNlri>> {
  const chosen = new Map<string, ReceivedNlri>();
  yield* each(copies, (copy) => {
    const { nlri, attribute } = copy;
    // A range that is flooded throughout the AS is not the route to its first prefix.
    const identity = nlri.kind === 'prefix' && nlri.scope === undefined ? `${nlri.identity} shared` : nlri.identity;
    const before = chosen.get(identity)?.attribute;
    if (before && attribute && !isDeepStrictEqual(sidsIn(before), sidsIn(attribute)))
      noteGap(omissions, `two producers give different SIDs or labels for ${describeNlri(nlri)}`);
    if (attribute || !before) chosen.set(identity, copy);
  });
  return chosen;
}

/** Adds what the node's envelope holds, and checks the result against its census. The order is that of no arrival. */
function* complete(
  chosen: ReadonlyMap<string, ReceivedNlri>,
  scope: string,
  omissions: Omissions,
): Steps<ReceivedNlri[]> {
  const [node, [first]] = [chosen.get('node'), chosen.values()];
  const { census, enclosures = [] } = node?.attribute ?? {};
  if (!node && !first!.nlri.node.pseudonode && scope !== BEYOND_AREAS)
    noteGap(omissions, 'it has links or prefixes, but no node NLRI');
  let all = chosen;
  if (census?.partial) noteGap(omissions, 'its speaker knows only a part of the scope');
  if (census) {
    const enclosed = yield* choose(enclosures.filter(isSibling(node!)), omissions);
    const sure = new Map(enclosed);
    yield* each(
      chosen,
      ([identity, copy]) => copy.attribute?.isEnclosed || sure.has(identity) || sure.set(identity, copy),
    );
    // The node may be from a speaker that had no cause to enclose what another has marked.
    all = sure.size - 1 < census.count ? new Map([...chosen, ...enclosed]) : sure;
    // Each speaker of a static topology knows more of itself than the others do, and nothing there has a twin to outlive.
    const surplus = all.size - 1 - census.count;
    if (surplus < 0 || (surplus > 0 && node!.nlri.protocol !== 'static'))
      noteGap(omissions, `its speaker has sent ${census.count} NLRI for it, and ${all.size - 1} are here`);
  }
  return [...all.keys()].sort().map((identity) => all.get(identity)!);
}

function isSibling({ nlri: { protocol, node } }: ReceivedNlri): (other: ReceivedNlri) => boolean {
  return ({ nlri }) => nlri.kind !== 'node' && nlri.protocol === protocol && nlri.node.id === node.id;
}

function routersOf(parts: NodeParts, scope: string, isInOthers: boolean): Map<number, LearnedRouter> {
  const { protocol, node, attribute } = parts;
  if (node.pseudonode) {
    const lan = lanOf(parts);
    return new Map([[STANDARD_TOPOLOGY, lan], ...(protocol === 'isis' ? [[IPV6_TOPOLOGY, lan] as const] : [])]);
  }
  const routers =
    protocol === 'isis'
      ? isisRouterOf(parts, scope === scopeOf(1) ? 1 : 2, isInOthers)
      : new Map([
          [STANDARD_TOPOLOGY, isOspf(protocol) ? ospfRouterOf(parts, scope !== BEYOND_AREAS) : staticRouterOf(parts)],
        ]);
  const { namedSids = [], multiTopology } = attribute ?? {};
  if (namedSids.length === 0 && !multiTopology) return routers;
  const router = routers.get(STANDARD_TOPOLOGY)!;
  return routers.set(STANDARD_TOPOLOGY, { ...router, multiTopology, sids: [...router.sids, ...namedSids] });
}

/** Some producers repeat the links of an IS-IS LAN for each topology. */
function lanOf({ attribute, links, prefixes, omissions }: NodeParts): LearnedRouter {
  for (const { nlri, sids, ranges } of prefixes) {
    const all = [...sids, ...ranges.flatMap((range) => range.sids)];
    ignoreSids(omissions, { kind: 'prefix-sid', target: nlri.prefix }, all, 'unsupported-use', "it is a LAN's");
  }
  const members = new Map(links.map(({ link }) => [link.to, link]));
  return {
    pseudonode: true,
    ...(attribute?.name !== undefined && { name: attribute.name }),
    links: [...members.values()].filter(isRouted),
    prefixes: prefixes.map(({ nlri, metric = 0 }) => ({ prefix: nlri.prefix, metric, node: false })),
    sids: [],
    ...extrasOf({}, [], omissions),
  };
}
