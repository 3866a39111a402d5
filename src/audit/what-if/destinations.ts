/** Where paths lead. The prefixes that every router routes alike are one destination, such as the loopbacks of a router. */
import { familyOf, isRoutable } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { isHostPrefix } from '../../sr/sids/binding.js';
import { addTo } from '../../sr/sids/intervals.js';
import { sizeOf } from '../../sr/sids/label-block.js';
import { IPV6_TOPOLOGY, topologyOfScope } from '../../sr/topology/topologies.js';
import type { ViewRouter } from '../routers.js';
import {
  flexAlgoOf,
  type DomainRouter,
  type GraphPlace,
  type PrefixOrigin,
  type RoutingDomain,
  type Variation,
} from '../routing/index.js';
import type { NetworkView } from '../view.js';
import type { PhysicalNetwork } from './network.js';

/** Each has a bit in a flow's masks. */
const MOST_SID_CLASSES = 30;

interface DestinationSid {
  readonly prefix: string;
  readonly index: number;
}

export interface PathDestination {
  /** Undefined for a router that advertises no address of its own. */
  readonly prefix: string | undefined;
  readonly prefixes: readonly { readonly prefix: string; readonly index: number | undefined }[];
  readonly origins: readonly PrefixOrigin[];
  /** Several for anycast, and none beyond the view. */
  readonly owners: readonly DomainRouter[];
  /** One for each group that the same SRGBs hold, the lowest index first. */
  readonly sids: readonly DestinationSid[];
}

/** One source of the view. Its arrays go by `DomainRouter.index`. */
export interface Terrain {
  /** 0, or a flexible one. Those have paths only to their SIDs. */
  readonly algorithm: number;
  readonly domain: RoutingDomain;
  /** The same after a change, which may also change the definition that wins. */
  after(change: Variation): RoutingDomain;
  readonly destinations: readonly PathDestination[];
  /** The size of the SRGB; 0 without segment routing. */
  readonly capacity: Int32Array;
  /** Whether paths from it count: it is a router that does more than listen, and no earlier source has told of them. */
  isSource(router: DomainRouter, destination: PathDestination): boolean;
}

const isOwned = ({ advertised, place }: PrefixOrigin): boolean =>
  !advertised.readvertised && !advertised.ownerUnknown && !place.report.pseudonode;

const onlyListens = ({ listener, appearances }: ViewRouter): boolean =>
  listener && appearances.every(({ router }) => !router.sids.some(({ type }) => type === 'prefix-sid'));

export function* terrainsOf({ sids }: NetworkView, network: PhysicalNetwork, algorithm = 0): Steps<Terrain[]> {
  const terrains: Terrain[] = [];
  const earlier: { readonly domain: RoutingDomain; readonly routers: ReadonlySet<ViewRouter | undefined> }[] = [];
  for (const whole of network.domains) {
    const domain = algorithm === 0 ? whole : flexAlgoOf(whole, algorithm);
    const after = (change: Variation): RoutingDomain =>
      algorithm === 0 ? whole.varied(change) : flexAlgoOf(whole.varied(change), algorithm, whole);
    const members = domain.routers.map((router) => network.routerOf(router));
    const takesPart = members.map((member) => member !== undefined && !onlyListens(member));
    // A static node without an SRGB has this node's.
    const usual = domain.source.protocol === 'static' ? members.find((member) => member?.local)?.srgb : undefined;
    const capacity = Int32Array.from(domain.routers, ({ report, index }) => {
      const srgb = report.srgb?.length ? members[index]?.srgb : usual;
      return sizeOf(srgb ?? []);
    });
    const indexOf = (prefix: string): number | undefined => sids.resolve(prefix, algorithm)?.index;
    const standsForItself = algorithm === 0 ? takesPart : [];
    const destinations = yield* destinationsOf(domain, indexOf, standsForItself, [...new Set(capacity)]);
    const others = [...earlier];
    const isSource = ({ index }: DomainRouter, { prefix }: PathDestination): boolean =>
      takesPart[index]! &&
      !others.some(
        (other) =>
          prefix !== undefined && other.routers.has(members[index]) && other.domain.originsOf(prefix).length > 0,
      );
    terrains.push({ algorithm, domain, after, destinations, capacity, isSource });
    earlier.push({ domain, routers: new Set(members) });
  }
  return withOneNameless(terrains, network);
}

/** A router stands for itself only once, and only if no source has a prefix for it. OSPFv3 has a source for each family. */
function withOneNameless(terrains: readonly Terrain[], network: PhysicalNetwork): Terrain[] {
  const ownerOf = ({ owners }: PathDestination): ViewRouter | undefined =>
    owners.length === 1 ? network.routerOf(owners[0]!) : undefined;
  const named = terrains.flatMap(({ destinations }) => destinations.filter(({ prefix }) => prefix !== undefined));
  const reached = new Set(named.map(ownerOf));
  const isWanted = (each: PathDestination): boolean =>
    each.prefix !== undefined || (!reached.has(ownerOf(each)) && !!reached.add(ownerOf(each)));
  return terrains.map((terrain) => ({ ...terrain, destinations: terrain.destinations.filter(isWanted) }));
}

function* destinationsOf(
  domain: RoutingDomain,
  indexOf: (prefix: string) => number | undefined,
  /** By router: it is a destination even if it has no SID. */
  standsForItself: readonly boolean[],
  capacities: readonly number[],
): Steps<PathDestination[]> {
  const groups = new Map<string, { prefix: string; index: number | undefined }[]>();
  const reached = new Set<DomainRouter>();
  const ownersOf = (origins: readonly PrefixOrigin[]): DomainRouter[] => [
    ...new Set(origins.filter(isOwned).map(({ place }) => place.router)),
  ];
  const add = (prefix: string, index: number | undefined): void => {
    const origins = domain.originsOf(prefix);
    const owners = ownersOf(origins);
    if (owners.length === 1) reached.add(owners[0]!);
    // Among several scopes, a default route of one family may carry it.
    const family = domain.graphs.length > 1 ? familyOf(prefix) : '';
    addTo(groups, `${signatureOf(origins)} ${owners.length === 1 ? family : prefix}`, { prefix, index });
  };
  yield* each(
    domain.prefixes(),
    (prefix) => {
      const index = indexOf(prefix);
      if (index !== undefined && domain.originsOf(prefix).length > 0) add(prefix, index);
    },
    64,
  );

  const nameless: PathDestination[] = [];
  yield* each(
    domain.routers,
    (router) => {
      if (!standsForItself[router.index] || reached.has(router)) return;
      const hosts = router.places
        .flatMap(({ report }) => report.prefixes.map(({ prefix }) => prefix))
        .filter(isHostPrefix)
        .filter(isRoutable);
      const own = hosts.filter(
        (prefix) =>
          ownersOf(domain.originsOf(prefix))
            .map(({ index }) => index)
            .join() === `${router.index}`,
      );
      const prefix = own.find((each) => each === `${router.report.routerId}/32`) ?? own[0];
      if (prefix !== undefined) return add(prefix, undefined);
      const origins = router.places.filter(({ graph }) => topologyOfScope(graph.name) !== IPV6_TOPOLOGY).map(originAt);
      nameless.push({ prefix, prefixes: [], origins, owners: [router], sids: [] });
    },
    16,
  );

  const destinations: PathDestination[] = [];
  yield* each(
    groups.values(),
    (group) => {
      const owners = ownersOf(domain.originsOf(group[0]!.prefix));
      const first = group.find(({ prefix }) => prefix === `${owners[0]?.report.routerId}/32`) ?? group[0]!;
      const classes = new Map<number, DestinationSid>();
      for (const { prefix, index } of [first, ...group]) {
        if (index === undefined) continue;
        const tooSmall = capacities.filter((capacity) => capacity <= index).length;
        if (!classes.has(tooSmall)) classes.set(tooSmall, { prefix, index });
      }
      const sids = [...classes.values()].sort((a, b) => a.index - b.index);
      sids.splice(MOST_SID_CLASSES - 1, sids.length - MOST_SID_CLASSES);
      destinations.push({
        prefix: first.prefix,
        prefixes: group,
        origins: domain.originsOf(first.prefix),
        owners,
        sids,
      });
    },
    64,
  );
  return [...destinations, ...nameless];
}

function signatureOf(origins: readonly PrefixOrigin[]): string {
  const least = origins.reduce((metric, { advertised }) => Math.min(metric, advertised.metric), Infinity);
  const ofOrigin = ({
    place,
    advertised: { metric, routeType, readvertised, forwardingAddress },
  }: PrefixOrigin): string =>
    [place.graph.index, place.vertex, metric - least, routeType, readvertised === true, forwardingAddress].join();
  return origins.map(ofOrigin).join(' ');
}

function originAt(place: GraphPlace): PrefixOrigin {
  const routeType = place.graph.name === 'level-2' ? 'level-2' : undefined;
  return { place, advertised: { prefix: '0.0.0.0/32', metric: 0, routeType } };
}
