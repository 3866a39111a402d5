/** Two routers with one router id, or one system id. */
import { parsePrefix, prefixContains } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { microseconds, milliseconds } from '../../common/units.js';
import type { LearnedRouter, SharedId } from '../../igp/index.js';
import { addTo, compare } from '../../sr/sids/intervals.js';
import { groupOf } from '../../sr/sids/tally.js';
import type { Finding } from '../finding.js';
import type { Appearance, ViewRouter } from '../routers.js';
import type { ViewScope, ViewSource } from '../view.js';
import { idOf, listed, named, namesOf, sorted, type JudgedDomain, type FindingGroup } from './domain.js';

const WORDS = { 'duplicate-router-id': 'router id', 'duplicate-system-id': 'system id' } as const;
type Kind = keyof typeof WORDS;

/** The id by which the protocol itself knows a router. */
const kindIn = ({ protocol }: ViewSource): Kind =>
  protocol === 'isis' ? 'duplicate-system-id' : 'duplicate-router-id';

function findingOf(kind: Kind, id: string, routers: readonly string[], message: string): Finding {
  const remedy = `Give all but one of them another ${WORDS[kind]}.`;
  return { id: idOf(kind, id), kind, severity: 'error', routers, message, remedy };
}

/** Its router id is an anycast address, and it has a SID of its own besides. FRR takes the highest loopback address. */
function goesByAnycast({ routerId, appearances }: ViewRouter): boolean {
  const own = appearances.flatMap(({ router }) =>
    router.sids.filter(({ type, readvertised }) => type === 'prefix-sid' && !readvertised),
  );
  const ofId = own.filter(({ target }) => target === `${routerId}/32`);
  return ofId.length > 0 && !ofId.some(({ node }) => node) && own.some(({ node }) => node);
}

function ofRouters(kind: Kind, id: string, all: readonly ViewRouter[]): Finding {
  const routers = sorted(all);
  if (kind === 'duplicate-router-id' && routers.every((each) => each.systemId !== undefined && goesByAnycast(each))) {
    const message = `${named(routers)} have their anycast address ${id} as their router id. IS-IS and the label paths go by system ids, but a tunnel, a policy or a controller takes them for one router.`;
    const remedy = `On ${named(routers)}, set the router id to an address that only that router has.`;
    return { ...findingOf(kind, id, namesOf(routers), message), severity: 'warning', remedy };
  }
  const outcome =
    kind === 'duplicate-system-id'
      ? "In one IS-IS domain, each would replace the other's LSPs"
      : 'Tunnels, policies and repairs take them for one router';
  return findingOf(kind, id, namesOf(routers), `${named(routers)} have the same ${WORDS[kind]} ${id}. ${outcome}.`);
}

function ofFight(source: ViewSource, shared: SharedId, known: ViewRouter | undefined): Finding {
  const [{ scope, id }, claimants] = [shared, [...new Set(shared.claimants)]];
  const kind = kindIn(source);
  const place = scope === 'neighbor' ? 'on one link' : source.protocol === 'isis' ? `in ${scope}` : `in area ${scope}`;
  const who =
    claimants.length > 1 ? listed(claimants) : `${claimants[0] ?? known?.name ?? 'One router'} and another router`;
  const message = `${who} both use the ${WORDS[kind]} ${id} ${place}. Only one of them can be in the database at a time, so the routes to both are unreliable.`;
  // The database shows one of them now and the other next, so its name counts only where there is no other.
  const routers = claimants.length > 0 ? claimants : [known?.name ?? id];
  if (shared.isDoubtful) {
    const doubt = `${who} both advertised under the ${WORDS[kind]} ${id} ${place}, and the neighbors of both still list it. Unless one router was moved and renamed a moment ago, two have that id.`;
    return { ...findingOf(kind, id, routers, doubt), severity: 'warning' };
  }
  // The detector has waited already, and a network with such a fight never comes to rest.
  return { ...findingOf(kind, id, routers, message), holdTime: microseconds(0) };
}

const byEvidence = (a: SharedId, b: SharedId): number =>
  Number(!a.isDoubtful) - Number(!b.isDoubtful) || a.claimants.length - b.claimants.length || compare(b.scope, a.scope);

/** Without TLV 134 or a capability, the router id of an IS-IS router is only one of its addresses, which may be anycast. */
const statesRouterId = ({ source, router }: Appearance): boolean =>
  source.protocol !== 'isis' ||
  source.via === 'configuration' ||
  (router.teRouterId ?? router.srgb ?? router.algorithms ?? router.attributes) !== undefined ||
  router.local === true;

/** Two scopes of a source that tell of different routers under one id. No database holds both, so they do not fight. */
function twinsOf({ appearances }: ViewRouter): [Appearance, Appearance] | undefined {
  for (const [at, one] of appearances.entries()) {
    const { name, routerId, beyondArea } = one.router;
    if (name === undefined || beyondArea) continue;
    const isTwin = ({ source, router }: Appearance): boolean =>
      source === one.source &&
      (router.name ?? name) !== name &&
      !router.beyondArea &&
      (source.protocol !== 'isis' || (router.routerId ?? routerId) !== (routerId ?? router.routerId));
    const other = appearances.slice(at + 1).find(isTwin);
    if (other) return [one, other];
  }
  return undefined;
}

function ofTwins(twins: readonly [Appearance, Appearance]): Finding {
  const [{ source, id }, names] = [twins[0], twins.map(({ router }) => router.name!).sort()];
  const who = listed(twins.map(({ router, scope }) => `${router.name} (${scope.name})`).sort());
  const message = `${who} have the same ${WORDS[kindIn(source)]} ${id}. Their border routers take them for one router.`;
  return findingOf(kindIn(source), id, names, message);
}

/** OSPF's usual dead interval and MinLSInterval: so long may one end advertise a link that the other has lost. */
const ONE_SIDED = milliseconds(45_000);

/** A router or a LAN with more links to one id than the router of that id has back. */
interface Surplus {
  readonly id: string;
  readonly links: number;
  readonly back: number;
}

/**
 * Two OSPF routers with one id on one neighbour need not fight, since that may take one's LSA to have come from both,
 * and not pass it on. A link whose subnet the far end advertises is only coming up.
 */
function surplusOf({ links }: LearnedRouter, own: string, { routers }: ViewScope): Surplus[] {
  if (links.length < 2 || new Set(links.map(({ to }) => to)).size === links.length) return [];
  const parallel = new Map<string, LearnedRouter['links'][number][]>();
  for (const link of links) addTo(parallel, link.to, link);
  return [...parallel].flatMap(([id, some]) => {
    const far = some.length > 1 ? routers.get(id) : undefined;
    const back = far && !far.pseudonode && !far.beyondArea ? far.links.filter(({ to }) => to === own).length : 0;
    if (back === 0 || back >= some.length) return [];
    const subnets = far!.prefixes.filter(({ readvertised }) => !readvertised).map(({ prefix }) => parsePrefix(prefix));
    const known = some.filter(
      ({ localAddress }) => localAddress && subnets.some((each) => prefixContains(each, localAddress)),
    );
    return known.length === some.length ? [] : { id, links: some.length, back };
  });
}

function ofSurplus({ id, links, back }: Surplus, far: ViewRouter | undefined, near: ViewRouter | undefined): Finding {
  const message = `${near?.name ?? 'A LAN'} has ${links} links to the router id ${id}, but the router with that id has only ${back} back. Unless a link has failed a moment ago, a second router uses that id.`;
  const routers = [far?.name ?? id, ...(near ? [near.name] : [])];
  return { ...findingOf('duplicate-router-id', id, routers, message), severity: 'warning', holdTime: ONE_SIDED };
}

export function* duplicateIds({ view, routers }: JudgedDomain): Steps<FindingGroup[]> {
  const found: Record<Kind, Map<string, () => Finding>> = {
    'duplicate-router-id': new Map(),
    'duplicate-system-id': new Map(),
  };
  const [byRouterId, bySystemId] = [new Map<string, ViewRouter[]>(), new Map<string, ViewRouter[]>()];
  yield* each(routers.all, (router) => {
    const { routerId, systemId, appearances } = router;
    if (routerId !== undefined && appearances.some(statesRouterId)) addTo(byRouterId, routerId, router);
    if (systemId !== undefined) addTo(bySystemId, systemId, router);
    const twins = appearances.length > 1 ? twinsOf(router) : undefined;
    if (twins) found[kindIn(twins[0].source)].set(twins[0].id, () => ofTwins(twins));
  });
  for (const source of view.sources) {
    const surpluses: (Surplus & { readonly near: string })[] = [];
    for (const scope of source.protocol.startsWith('ospf') ? source.scopes : []) {
      yield* each(scope.partial ? [] : scope.routers, ([near, router]) => {
        for (const surplus of surplusOf(router, near, scope)) surpluses.push({ ...surplus, near });
      });
    }
    for (const surplus of surpluses.sort((a, b) => compare(a.near, b.near) || b.links - a.links)) {
      const [far, near] = [routers.of(source, surplus.id), routers.of(source, surplus.near)];
      if (!found['duplicate-router-id'].has(surplus.id))
        found['duplicate-router-id'].set(surplus.id, () => ofSurplus(surplus, far, near));
    }
    // Of a fight in several scopes, the last is told.
    for (const shared of (source.sharedIds ?? []).toSorted(byEvidence))
      found[kindIn(source)].set(shared.id, () => ofFight(source, shared, routers.of(source, shared.id)));
  }
  for (const [kind, byId] of [
    ['duplicate-router-id', byRouterId],
    ['duplicate-system-id', bySystemId],
  ] as const) {
    yield* each(byId, ([id, all]) => {
      const same = all.length > 1 ? inOneSource(all) : all;
      if (same.length > 1) found[kind].set(id, () => ofRouters(kind, id, same));
    });
  }
  return Object.entries(found).map(([kind, makers]) => groupOf(kind as Kind, [...makers.values()], (make) => make()));
}

/** Those that share a source with another. Two IS-IS instances may each have a system with the same id. */
function inOneSource(all: readonly ViewRouter[]): ViewRouter[] {
  const sourcesOf = ({ appearances }: ViewRouter): ViewSource[] => [
    ...new Set(appearances.map(({ source }) => source)),
  ];
  const counts = new Map<ViewSource, number>();
  for (const source of all.flatMap(sourcesOf)) counts.set(source, (counts.get(source) ?? 0) + 1);
  return all.filter((router) => sourcesOf(router).some((source) => counts.get(source)! > 1));
}
