/**
 * The routers that only BGP-LS tells of. Their SIDs go into a database of their own and their links into no graph, so
 * nothing that is heard here can change a label or a path of this node.
 */
import type { ViewScope, ViewSource } from '../../audit/index.js';
import { Signal } from '../../common/signal.js';
import { each, Pace, type Steps } from '../../common/steps.js';
import type { Tasks } from '../../common/task.js';
import { RouterPublisher, type LearnedRouter } from '../../igp/index.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { sizeOf, type LabelBlock } from '../../sr/sids/label-block.js';
import { hasOthers } from '../audit/index.js';

const ignore = (): void => undefined;
const NO_TOPOLOGY = { setRouter: ignore, setPrefix: ignore, removeRouter: ignore, close: ignore };

/** The static topology names a router as its configuration likes, so there the router id tells who it is. */
function* knownIn(scopes: readonly ViewScope[], byRouterId: boolean): Steps<Map<string, LearnedRouter>> {
  const known = new Map<string, LearnedRouter>();
  for (const { routers } of scopes)
    yield* each(routers, ([id, router]) => known.set((byRouterId && router.routerId) || id, router));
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

/**
 * An island of routers goes as a whole if it has this node, or mostly known ones: this node sees the rest itself, or
 * knows that it is gone. In any other, a known id is a router that is in two areas, or a mistake to be found.
 */
function* without(scope: ViewScope, known: ReadonlyMap<string, LearnedRouter>): Steps<ViewScope> {
  const [seen, routers, pace] = [new Set<string>(), new Map<string, LearnedRouter>(), new Pace()];
  for (const start of scope.routers.keys()) {
    if (seen.has(start)) continue;
    seen.add(start);
    const island = [start];
    let [majority, hasSelf] = [0, false];
    for (const id of island) {
      const { links, routerId = id, pseudonode } = scope.routers.get(id)!;
      const ours = known.get(id) ?? known.get(routerId);
      if (!pseudonode) majority += ours ? 1 : -1;
      hasSelf ||= ours?.local === true;
      for (const { to } of links) if (scope.routers.has(to) && seen.size < seen.add(to).size) island.push(to);
      if (pace.isDue()) yield;
    }
    if (!hasSelf && majority <= 0) yield* each(island, (id) => routers.set(id, scope.routers.get(id)!));
  }
  return routers.size === scope.routers.size ? scope : { ...scope, routers };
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
