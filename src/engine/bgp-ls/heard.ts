/**
 * The routers that only BGP-LS tells of. Their SIDs go into a database of their own and their links into no graph, so
 * nothing that is heard here can change a label or a path of this node.
 */
import type { ViewScope, ViewSource } from '../../audit/index.js';
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import type { Tasks } from '../../common/task.js';
import { RouterPublisher, type LearnedRouter } from '../../igp/index.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { sizeOf, type LabelBlock } from '../../sr/sids/label-block.js';
import type { TopologySource } from '../../sr/topology/types.js';
import { hasOthers } from '../audit/index.js';

const ignore = (): void => undefined;
const NO_TOPOLOGY: TopologySource = { setRouter: ignore, setPrefix: ignore, removeRouter: ignore, close: ignore };

/** The static topology names a router as its configuration likes, so there the router id tells who it is. */
function* knownIn(scopes: readonly ViewScope[], byRouterId: boolean): Steps<Set<string>> {
  const known = new Set<string>();
  for (const { routers } of scopes) {
    yield* each(routers, ([id, { routerId, name }]) => {
      known.add(id);
      if (byRouterId) known.add(routerId ?? name ?? id);
    });
  }
  return known;
}

/** Leaves out what this node knows at first hand, such as its own area when another router speaks for that too. */
export function* withoutEcho(heard: readonly ViewSource[], own: readonly ViewSource[]): Steps<ViewSource[]> {
  const sources: ViewSource[] = [];
  for (const source of heard) {
    const alike = own.filter((other) => other.protocol === source.protocol && hasOthers(other));
    const isStatic = source.protocol === 'static';
    const scopes: ViewScope[] = [];
    for (const scope of source.scopes) {
      const ours = alike.flatMap((other) => other.scopes.filter(({ name }) => isStatic || name === scope.name));
      scopes.push(ours.length === 0 ? scope : yield* without(scope, yield* knownIn(ours, isStatic)));
    }
    const isWhole = scopes.every((scope, at) => scope === source.scopes[at]);
    const left = isWhole ? source : { ...source, scopes: scopes.filter(({ routers }) => routers.size > 0) };
    if (left.scopes.length > 0) sources.push(left);
  }
  return sources;
}

/** What links join to a known router goes with it: this node sees that itself, or knows that it is gone. */
function* without(scope: ViewScope, known: ReadonlySet<string>): Steps<ViewScope> {
  const echo = new Set<string>();
  yield* each(scope.routers, ([id, { routerId }]) => (known.has(id) || known.has(routerId ?? id)) && echo.add(id));
  if (echo.size === 0) return scope;
  yield* each(echo, (id) => scope.routers.get(id)?.links.forEach(({ to }) => echo.add(to)));
  const routers = new Map<string, LearnedRouter>();
  yield* each(scope.routers, ([id, router]) => echo.has(id) || routers.set(id, router));
  return { ...scope, routers };
}

/** One source, as a `RouterPublisher` reads it. */
class SourceRouters {
  readonly changed = new Signal<ReadonlySet<string>>();
  private scopes: ReadonlyMap<string, ViewScope['routers']> = new Map();

  get scopeNames(): Iterable<string> {
    return this.scopes.keys();
  }

  viewIn(scope: string, id: string): LearnedRouter | undefined {
    return this.scopes.get(scope)?.get(id);
  }

  viewsOf(id: string): LearnedRouter[] {
    return [...this.scopes.values()].flatMap((routers) => routers.get(id) ?? []);
  }

  *replace(next: readonly ViewScope[]): Steps {
    const [before, after] = [this.scopes, new Map(next.map(({ name, routers }) => [name, routers]))];
    const changed = new Set<string>();
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const [was, is] = [before.get(name), after.get(name)];
      if (was === is) continue;
      yield* each(is ?? [], ([id, router]) => was?.get(id) === router || changed.add(id));
      yield* each(was?.keys() ?? [], (id) => is?.has(id) || changed.add(id));
    }
    this.scopes = after;
    if (changed.size > 0) this.changed.emit(changed);
  }
}

export class HeardSids {
  private readonly sources = new Map<string, { routers: SourceRouters; publisher: RouterPublisher }>();
  private serial = 0;

  constructor(
    private readonly database: SidDatabase,
    private readonly tasks: Tasks,
    private readonly caughtUp: () => void,
  ) {}

  get isBehind(): boolean {
    return [...this.sources.values()].some(({ publisher }) => publisher.isBehind);
  }

  /** This node's SRGB is no router's there, so the largest of theirs takes its place. */
  *publish(sources: readonly ViewSource[]): Steps {
    let largest: LabelBlock = [];
    for (const { routers } of sources.flatMap(({ scopes }) => scopes))
      yield* each(routers.values(), ({ srgb = [] }) => sizeOf(srgb) > sizeOf(largest) && (largest = srgb));
    if (largest.length > 0) this.database.setSrgb(largest);
    for (const [name, { routers, publisher }] of this.sources) {
      if (sources.some((source) => source.name === name)) continue;
      this.sources.delete(name);
      yield* routers.replace([]);
      publisher.close();
    }
    for (const { name, scopes } of sources) yield* (this.sources.get(name)?.routers ?? this.add(name)).replace(scopes);
  }

  private add(name: string): SourceRouters {
    const routers = new SourceRouters();
    const publisher = new RouterPublisher(String(this.serial++), name, routers, this.database, NO_TOPOLOGY, this.tasks);
    publisher.setPolicy({ segmentRouting: true, receiveBindings: true });
    publisher.caughtUp.on(this.caughtUp);
    this.sources.set(name, { routers, publisher });
    return routers;
  }
}
