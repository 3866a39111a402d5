/** Two routers with one router id, or one system id. */
import { each, type Steps } from '../../common/steps.js';
import { addTo } from '../../sr/sids/intervals.js';
import { groupOf } from '../../sr/sids/tally.js';
import type { Finding } from '../finding.js';
import type { Appearance, ViewRouter } from '../routers.js';
import type { SharedId, ViewSource } from '../view.js';
import { idOf, listed, named, namesOf, sorted, type Domain, type FindingGroup } from './domain.js';

const WORDS = { 'duplicate-router-id': 'router id', 'duplicate-system-id': 'system id' } as const;
type Kind = keyof typeof WORDS;

/** The id by which the protocol itself knows a router. */
const kindIn = ({ protocol }: ViewSource): Kind =>
  protocol === 'isis' ? 'duplicate-system-id' : 'duplicate-router-id';

function findingOf(kind: Kind, id: string, routers: readonly string[], message: string): Finding {
  const remedy = `Give all but one of them another ${WORDS[kind]}.`;
  return { id: idOf(kind, id), kind, severity: 'error', routers, message, remedy };
}

function ofRouters(kind: Kind, id: string, all: readonly ViewRouter[]): Finding {
  const routers = sorted(all);
  const outcome =
    kind === 'duplicate-system-id'
      ? "In one IS-IS domain, each would replace the other's LSPs"
      : 'Tunnels, policies and repairs take them for one router';
  return findingOf(kind, id, namesOf(routers), `${named(routers)} have the same ${WORDS[kind]} ${id}. ${outcome}.`);
}

function ofFight(source: ViewSource, { scope, id, claimants }: SharedId, known: ViewRouter | undefined): Finding {
  const [kind, place] = [kindIn(source), source.protocol === 'isis' ? scope : `area ${scope}`];
  const who =
    claimants.length > 1 ? listed(claimants) : `${claimants[0] ?? known?.name ?? 'One router'} and another router`;
  const message = `${who} both use the ${WORDS[kind]} ${id} in ${place}. Only one of them can be in the database at a time, so the routes to both are unreliable.`;
  // The database shows one of them now and the other next, so its name counts only where there is no other.
  const routers = claimants.length > 0 ? claimants : [known?.name ?? id];
  return findingOf(kind, id, routers, message);
}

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

export function* duplicateIds({ view, routers }: Domain): Steps<FindingGroup[]> {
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
    for (const shared of source.sharedIds ?? [])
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
