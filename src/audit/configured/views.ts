/**
 * The views that configurations make. Each holds only what the files prove: all routers without links, the speakers of
 * each IGP, each level or area with its links, and each static topology as its own router sees it.
 */
import { atOnce } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { Finding } from '../finding.js';
import { sidsOf } from '../sids.js';
import type { NetworkView, ViewScope, ViewSource } from '../view.js';
import type { PlannedRouter } from './planned.js';
import { islandsOf, wired, type Speaker } from './wiring.js';

interface PlannedView {
  readonly view: NetworkView;
  /** Set if all of its routers come from the static topology of this one. Otherwise a router's id is its `id`. */
  readonly owner?: PlannedRouter;
  /** Whether it has what it takes to find this kind. */
  readonly proves: (kind: Finding['kind']) => boolean;
}

interface PlannedViews {
  readonly views: PlannedView[];
  /** Where label paths were not followed and why, each in a sentence. */
  readonly unseen: string[];
}

const PATHS = 'broken-label-path';
const NOT_FOLLOWED = 'label paths were not followed';
const withoutPaths: PlannedView['proves'] = (kind) => kind !== PATHS;

const viewOf = (source: ViewSource): NetworkView => {
  const sources = [source];
  return { sources, sids: atOnce(sidsOf(sources)), blind: [], unseen: [] };
};

/** An agent only listens unless it is told otherwise. If all do, they are judged as the domain that they are meant to be. */
function scopeOf(name: string, members: readonly (readonly [string, LearnedRouter])[]): ViewScope {
  const allListen = members.every(([, { overload }]) => overload);
  return {
    name,
    routers: new Map(members.map(([id, router]) => [id, allListen ? { ...router, overload: false } : router])),
  };
}

/** Under the ids and with the flags that its IGPs give it. */
function aloneOf({ self, instances }: PlannedRouter): LearnedRouter {
  const said = instances.flatMap(({ scopes }) => [...scopes.values()]);
  const flags = new Map(said.flatMap(({ sids }) => sids.map(({ target, node }) => [target, node] as const)));
  return {
    ...self,
    local: false,
    name: said[0]?.name ?? self.name,
    routerId: self.routerId ?? said[0]?.routerId,
    systemId: said.find(({ systemId }) => systemId)?.systemId,
    overload: said.length > 0 ? said.every(({ overload }) => overload) : self.overload,
    links: [],
    sids: self.sids.map((sid) => ({ ...sid, node: flags.get(sid.target) ?? sid.node })),
  };
}

/** The name of an instance matters only to its router, unless that has several of one protocol. */
function speakersOf(routers: readonly PlannedRouter[]): Map<string, Speaker[]> {
  const repeated = new Set(
    routers.flatMap(({ instances }) =>
      instances.map(({ protocol }) => protocol).filter((protocol, at, all) => all.indexOf(protocol) < at),
    ),
  );
  const speakers = new Map<string, Speaker[]>();
  for (const router of routers) {
    for (const instance of router.instances) {
      const { protocol, name } = instance;
      addTo(speakers, repeated.has(protocol) ? `${protocol}:${name}` : protocol, { router, instance });
    }
  }
  return speakers;
}

function addIgp(name: string, speakers: readonly Speaker[], { views, unseen }: PlannedViews): void {
  const source = { name, protocol: speakers[0]!.instance.protocol, via: 'configuration' } as const;
  const byScope = new Map<string, Speaker[]>();
  for (const speaker of speakers) for (const scope of speaker.instance.scopes.keys()) addTo(byScope, scope, speaker);
  const scopes: ViewScope[] = [];
  for (const [scope, some] of byScope) {
    const members = some.map(({ router, instance }) => [router.id, instance.scopes.get(scope)!] as const);
    scopes.push(scopeOf(scope, members));
    const routers = members.every(([, { overload }]) => overload)
      ? 'no router carries transit traffic'
      : wired(some, scope);
    if (typeof routers === 'string') unseen.push(`${NOT_FOLLOWED} in ${name} ${scope}: ${routers}`);
    for (const island of typeof routers === 'string' ? [] : islandsOf(routers))
      if (island.size > 1)
        views.push({
          view: viewOf({ ...source, via: 'static', scopes: [{ name: scope, routers: island }] }),
          proves: (kind) => kind === PATHS || kind === 'adjacency-label-in-srgb',
        });
  }
  views.push({ view: viewOf({ ...source, scopes }), proves: withoutPaths });
  const isCrossed = speakers.some(({ instance }) => instance.scopes.size > 1);
  const isFlat = [...byScope.values()].every((some) => some.length === speakers.length);
  if (isCrossed && !isFlat) unseen.push(`${NOT_FOLLOWED} from one level or area of ${name} into another`);
}

export function viewsOf(routers: readonly PlannedRouter[]): PlannedViews {
  const planned: PlannedViews = { views: [], unseen: [] };
  if (routers.length > 1) {
    const scopes = [
      scopeOf(
        '',
        routers.map((router) => [router.id, aloneOf(router)]),
      ),
    ];
    const view = viewOf({ name: 'files', protocol: 'static', via: 'configuration', scopes });
    planned.views.push({ view, proves: withoutPaths });
    for (const [name, speakers] of speakersOf(routers)) addIgp(name, speakers, planned);
    const unlinked = routers.filter(({ instances, topology }) => instances.length === 0 && !topology);
    const who =
      unlinked.length === routers.length
        ? 'the files have'
        : `${unlinked[0]?.id}${unlinked.length > 1 ? ` and ${unlinked.length - 1} more have` : ' has'}`;
    if (unlinked.length > 0) planned.unseen.push(`${NOT_FOLLOWED}: ${who} no static topology and no IGP`);
  }
  for (const owner of routers) {
    const { id, topology, isFaulty } = owner;
    if (topology) planned.views.push({ view: viewOf(topology), owner, proves: isFaulty ? withoutPaths : () => true });
    if (topology && isFaulty) planned.unseen.push(`${NOT_FOLLOWED} in the static topology of ${id}: it has faults`);
  }
  return planned;
}
