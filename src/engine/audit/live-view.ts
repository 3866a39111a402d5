/** Puts the view of this node together. */
import { countSids, sidsOf, type NetworkView, type ViewSource } from '../../audit/index.js';
import { each, stepsOf, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { isPrefix } from '../../sr/sids/binding.js';
import { ConfiguredRouters, type ConfiguredContext } from './configured.js';
import type { Contribution, ViewProvider } from './provider.js';

const NOTHING = 'this node has no SIDs, no static topology, and listens to no IGP or BGP-LS neighbor';
const ALONE = 'all other routers: this node has no static topology, and listens to no IGP or BGP-LS neighbor';
const AS_CONFIGURED = 'what the nodes of the static topology really do: they are judged as this node lists them';
const UNADVERTISED = 'the SIDs of this node that it does not advertise: they are no part of what BGP-LS tells of';

/** The node has only its configuration to go by, and waits for no news. */
export const isConfigured = ({ sources, blind }: NetworkView): boolean =>
  sources.every(({ via }) => via === 'static' || via === 'configuration') && blind.every((each) => each === NOTHING);

export interface FirstHand {
  readonly sources: readonly ViewSource[];
  readonly isBlind: boolean;
  readonly isConverging: boolean;
}

export class LiveView {
  readonly providers = new Set<ViewProvider>();
  readonly configured: ConfiguredRouters;
  /** The SID database of the last view, if that could not be the node's own, with all that it was made of. */
  private apart: { readonly parts: readonly unknown[]; readonly sids: NetworkView['sids'] } | undefined;

  constructor(private readonly context: ConfiguredContext) {
    this.configured = new ConfiguredRouters(context);
  }

  /** What the IGPs and the configuration say. */
  *firstHand(): Steps<FirstHand> {
    const all: Contribution[] = [];
    const providers = [...this.providers].filter(({ isSecondHand }) => !isSecondHand);
    for (const provider of providers) all.push(yield* stepsOf(provider.contribute()));
    const sources = [...all.flatMap((each) => each.sources), (yield* this.configured.topology()) ?? []].flat();
    const isConverging = providers.some((each) => each.isConverging);
    // A node whose IGP has yet to start is no static one.
    if (sources.length === 0 && !isConverging && this.context.sids.database.configuredSids > 0)
      sources.push(yield* this.configured.alone());
    return { sources, isBlind: all.some(({ blind }) => blind.length > 0), isConverging };
  }

  *take(): Steps<NetworkView> {
    const all: Contribution[] = [];
    for (const provider of this.providers) all.push(yield* stepsOf(provider.contribute()));
    const [given, blind] = [all.flatMap((each) => each.sources), all.flatMap((each) => each.blind)];
    // A node that only hears of a network is no router of it, and its SIDs are not in use there.
    const isHeard = given.some(({ via }) => via === 'bgp-ls');
    const sources = isHeard ? given.filter(hasOthers) : given;
    const unseen = all.flatMap((each) => each.unseen ?? []);
    const { databases, database } = this.context.sids;
    const configured = databases.all().reduce((sum, [, each]) => sum + each.configuredSids, 0);

    const topology = yield* this.configured.topology();
    if (topology) {
      sources.push(topology);
      unseen.push(AS_CONFIGURED);
    }
    if (sources.length + blind.length === 0) {
      if (configured > 0) unseen.push(ALONE);
      else blind.push(NOTHING);
    }
    let own = yield* configuredIn(sources);
    if (own.selves.length === 0 && configured > 0 && !isHeard) {
      sources.push(yield* this.configured.alone());
      own = yield* configuredIn(sources);
    }
    const advertised = own.static + (yield* countSids(own.selves.map(originalsOf)));
    const unadvertised = isHeard ? 0 : Math.max(0, configured - advertised);
    if (isHeard && configured > advertised) unseen.push(UNADVERTISED);
    const isPublished = all.every((each) => each.isPublished ?? each.sources.length === 0);
    if (isPublished) this.apart = undefined;
    return { sources, sids: isPublished ? database : yield* this.sidsApart(sources), blind, unseen, unadvertised };
  }

  private *sidsApart(sources: readonly ViewSource[]): Steps<NetworkView['sids']> {
    const parts = [...sources, this.context.sids.database.version];
    if (!this.apart || !areSame(this.apart.parts, parts))
      this.apart = { parts, sids: yield* sidsOf(sources, this.context.sids.database) };
    return this.apart.sids;
  }
}

export const hasOthers = ({ scopes }: ViewSource): boolean =>
  scopes.some(({ routers }) => routers.size > 1 || [...routers.values()].some(({ local }) => !local));

export const areSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((part, at) => part === b[at]);

/** The same list if it can be, since the count of a long one is kept. */
const originalsOf = ({ sids }: LearnedRouter): LearnedRouter['sids'] =>
  sids.some(({ readvertised }) => readvertised) ? sids.filter(({ readvertised }) => !readvertised) : sids;

/** This node as the sources have it, and how many SIDs the static nodes have. */
function* configuredIn(sources: readonly ViewSource[]): Steps<{ selves: LearnedRouter[]; static: number }> {
  const found = { selves: [] as LearnedRouter[], static: 0 };
  for (const { via, scopes } of sources) {
    for (const { routers } of scopes) {
      yield* each(routers.values(), (router) => {
        if (router.local) found.selves.push(router);
        else if (via === 'static') found.static += router.sids.filter(({ target }) => isPrefix(target)).length;
      });
    }
  }
  return found;
}
