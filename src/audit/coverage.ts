/** What an audit has judged, and what it has not. */
import { each, type Steps } from '../common/steps.js';
import type { LearnedRouter } from '../igp/index.js';
import { baseOfScope } from '../sr/topology/topologies.js';
import { countSids } from './counts.js';
import { routersOf } from './routers.js';
import { unseenIn } from './unseen.js';
import type { NetworkView, ViewScope, ViewSource } from './view.js';

/** A level or an area, with all of its topologies. */
export interface ScopeCoverage extends Pick<ViewSource, 'protocol' | 'via'> {
  readonly source: string;
  /** Empty for a source that has no levels or areas. */
  readonly scope: string;
  readonly routers: number;
  readonly sids: number;
  readonly partial: boolean;
}

export interface Coverage {
  /** One that is in several scopes or sources counts once. LANs are none. */
  readonly routers: number;
  /** Those that take a place in an SRGB: see counts.ts. */
  readonly sids: number;
  readonly scopes: readonly ScopeCoverage[];
  readonly blind: readonly string[];
  readonly unseen: readonly string[];
}

const NO_ROUTER = 'there is no router to judge';

const isRouter = ({ pseudonode, beyondArea }: LearnedRouter): boolean => !pseudonode && !beyondArea;

export function* coverageOf(view: NetworkView): Steps<Coverage> {
  const scopes: ScopeCoverage[] = [];
  for (const source of view.sources) {
    const { name, protocol, via } = source;
    for (const scope of new Set(source.scopes.map((each) => baseOfScope(each.name)))) {
      const topologies = source.scopes.filter((each) => baseOfScope(each.name) === scope);
      const [routers, sids] = [(yield* routersIn(topologies)).size, yield* sidsIn(topologies)];
      scopes.push({
        source: name,
        protocol,
        via,
        scope,
        routers,
        sids,
        partial: topologies.some((each) => each.partial),
      });
    }
  }
  const all = view.sources.flatMap((source) => source.scopes);
  const advertised = scopes.length === 1 ? scopes[0]!.sids : yield* sidsIn(all);
  const routers = (yield* routersOf(view)).all.filter(({ beyondArea }) => !beyondArea).length;
  return {
    routers,
    sids: advertised + (view.unadvertised ?? 0),
    scopes,
    blind: routers === 0 && view.blind.length === 0 ? [NO_ROUTER] : view.blind,
    unseen: [...view.unseen, ...(yield* unseenIn(view))],
  };
}

function* routersIn(scopes: readonly ViewScope[]): Steps<Set<string>> {
  const found = new Set<string>();
  for (const { routers } of scopes) yield* each(routers, ([id, router]) => isRouter(router) && found.add(id));
  return found;
}

function sidsIn(scopes: readonly ViewScope[]): Steps<number> {
  return countSids(scopes.flatMap(({ routers }) => Array.from(routers.values(), ({ sids }) => sids)));
}
