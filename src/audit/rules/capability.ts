/** Routers that do no segment routing. Next to LDP that is by design (RFC 8661), and elsewhere it is a hole. */
import { each, Pace, type Steps } from '../../common/steps.js';
import { blinds, isHost } from '../../igp/index.js';
import { groupOf } from '../../sr/sids/tally.js';
import { isExternal } from '../../sr/topology/route-types.js';
import { preferenceOf } from '../claims.js';
import type { Finding } from '../finding.js';
import type { Appearance, ViewRouter } from '../routers.js';
import type { ViewScope } from '../view.js';
import { agreeing, FEW, idOf, named, namesOf, sorted, type JudgedDomain, type FindingGroup } from './domain.js';

const KIND = 'sr-disabled';

/** An SRGB that is faulty or ignored is another rule's. SRv6 needs none. */
const triesSr = ({ router: { srgb, attributes, ignored } }: Appearance): boolean =>
  Boolean(srgb?.length || attributes?.srv6 || attributes?.locators?.length) ||
  (ignored?.listed.some(({ kind, reason }) => kind === 'srgb' && reason !== 'misplaced') ?? false);

/** Its SRGB may be in what is missing, or in what could not be read. */
const isWhole = ({ scope, router }: Appearance): boolean =>
  !scope.partial &&
  !router.beyondArea &&
  !router.ignored?.listed.some((each) => each.reason === 'malformed' && blinds(each));

const hasSids = ({ appearances }: ViewRouter): boolean =>
  appearances.some(({ router }) =>
    router.sids.some(({ type, readvertised }) => type === 'prefix-sid' && !readvertised),
  );

function hole(routers: readonly ViewRouter[]): Finding {
  const what =
    routers.length === 1 && hasSids(routers[0]!)
      ? 'has prefix SIDs but no SRGB'
      : `${agreeing(routers, 'does', 'do')} no segment routing, unlike other routers of the same area or level`;
  return {
    id: idOf(KIND, routers.length > 1 ? 'many' : routers[0]!.key),
    kind: KIND,
    severity: 'warning',
    routers: namesOf(routers),
    message: `${named(routers)} ${what}. No label path can cross ${agreeing(routers, 'it', 'them')}.`,
    remedy: `Enable segment routing on ${named(routers)}, with an SRGB. If LDP runs there, have a mapping server give ${agreeing(routers, 'its loopback', 'their loopbacks')} a SID.`,
  };
}

function byDesign(routers: readonly ViewRouter[], isMapped: boolean, isNowhere: boolean): Finding {
  const who = `${named(routers)} ${agreeing(routers, 'does', 'do')} no segment routing`;
  const why = isMapped
    ? 'A mapping server gives SIDs to that part of the network, so LDP is taken to carry its labels'
    : 'No router of the same area or level does';
  return {
    id: idOf(KIND, 'part'),
    kind: KIND,
    severity: 'note',
    routers: namesOf(routers),
    message: isNowhere
      ? `No router does segment routing: ${named(routers)} ${agreeing(routers, 'has', 'have')} no SRGB.`
      : `${who}. ${why}.`,
    remedy: `Unless it is meant, enable segment routing on ${named(routers)}.`,
  };
}

function aside(routers: readonly ViewRouter[]): Finding {
  return {
    id: idOf(KIND, 'edge'),
    kind: KIND,
    severity: 'note',
    routers: namesOf(routers),
    message: `${named(routers)} ${agreeing(routers, 'does', 'do')} no segment routing, but ${agreeing(routers, 'lies', 'lie')} between no two routers that do, so no label path needs ${agreeing(routers, 'it', 'them')}.`,
    remedy: `Unless it is meant, enable segment routing on ${named(routers)}.`,
  };
}

/** Adds the routers without segment routing that are linked to those of `part`, directly or through one another. Returns the others next to it. */
function* spread(
  { routers }: JudgedDomain,
  part: Set<ViewRouter>,
  plain: ReadonlySet<ViewRouter>,
): Steps<Set<ViewRouter | string>> {
  const [lans, around] = [new Set<unknown>(), new Set<ViewRouter | string>()];
  yield* each(part, ({ appearances }) => {
    for (const { source, scope, router } of appearances) {
      for (const link of router.links) {
        const far = scope.routers.get(link.to);
        if (lans.has(far)) continue;
        if (far?.pseudonode) lans.add(far);
        for (const { to } of far?.pseudonode ? far.links : [link]) {
          const neighbor = routers.of(source, to);
          if (neighbor && plain.has(neighbor)) part.add(neighbor);
          else if (!neighbor?.listener) around.add(neighbor ?? to);
        }
      }
    }
  });
  return around;
}

/** It may lead to routers that are not in the view. */
const leadsOn = ({ appearances }: ViewRouter): boolean =>
  appearances.some(
    ({ scope, router }) =>
      scope.partial === true || router.prefixes.some((prefix) => prefix.readvertised && !isExternal(prefix)),
  );

/** Those of the parts without segment routing that hang on one router. No failure sends a label path through them. */
function* deadEndsAmong(domain: JudgedDomain, plain: ReadonlySet<ViewRouter>): Steps<Set<ViewRouter>> {
  const [ends, seen, pace] = [new Set<ViewRouter>(), new Set<ViewRouter>(), new Pace()];
  for (const first of plain) {
    if (seen.has(first)) continue;
    const part = new Set([first]);
    const around = yield* spread(domain, part, plain);
    const isEnd = around.size === 1 && ![...part].some((router) => hasSids(router) || leadsOn(router));
    for (const router of part) {
      seen.add(router);
      if (isEnd) ends.add(router);
    }
    if (pace.isDue()) yield;
  }
  return ends;
}

export function* withoutSegmentRouting(domain: JudgedDomain): Steps<FindingGroup[]> {
  const { routers, sids } = domain;
  const [plain, srScopes] = [new Set<ViewRouter>(), new Set<ViewScope>()];
  yield* each(routers.all, (router) => {
    if (router.listener) return;
    if (router.srgb || router.appearances.some(triesSr))
      for (const { scope } of router.appearances) srScopes.add(scope);
    else if (router.appearances.some(isWhole)) plain.add(router);
  });
  // A mapping that loses its index is a fault of its own, and still shows that the router is meant to have LDP.
  const hasMapping = (prefix: string): boolean =>
    sids.resolve(prefix)?.bindings[0]?.type === 'binding-tlv' ||
    (sids.claims.byTarget.get(prefix) ?? []).some((it) => it.sid.type === 'binding-tlv' && preferenceOf(it) !== 0);
  const isMapped = ({ router }: Appearance): boolean =>
    router.prefixes.some(({ prefix, readvertised }) => !readvertised && isHost(prefix) && hasMapping(prefix));
  const mapped = new Set<ViewRouter>();
  yield* each(plain, (router) => router.appearances.some(isMapped) && mapped.add(router));
  yield* spread(domain, mapped, plain);
  const isHole = (router: ViewRouter): boolean =>
    hasSids(router) || (!mapped.has(router) && router.appearances.some(({ scope }) => srScopes.has(scope)));
  const [among, calm] = [sorted([...plain].filter(isHole)), [...plain].filter((router) => !isHole(router))];
  const ends = yield* deadEndsAmong(domain, plain);
  const [holes, edge] = [among.filter((router) => !ends.has(router)), among.filter((router) => ends.has(router))];
  return [
    groupOf(KIND, edge.length > 0 ? [edge] : [], aside),
    groupOf(KIND, holes.length > FEW ? [holes] : holes.map((router) => [router]), hole),
    groupOf(KIND, calm.length > 0 ? [calm] : [], (all) => byDesign(sorted(all), mapped.size > 0, srScopes.size === 0)),
  ];
}
