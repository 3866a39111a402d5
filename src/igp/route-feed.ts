/**
 * What a border router may pass on: the best routes of its instance, as sr/ computes them, with the SIDs that were
 * heard for them, and the mappings of others. Only a border router makes one. Its own prefixes are not in it.
 */
import type { Task } from '../common/task.js';
import type { BestRoute, RouteFollowing, RouterRoute } from '../sr/rib/best-route.js';
import type { Environment } from './environment.js';
import type { LearnedSid } from './learned-routers.js';
import { differences } from './sid-lists.js';

/** A SID as one router advertises it in one scope. Whether it has won its index here makes no difference. */
export interface HeardSid {
  readonly scope: string;
  readonly originator: string;
  readonly sid: LearnedSid;
}

export interface FedRoute extends BestRoute {
  /** One for each algorithm: that of a best path's originator, or else of another router in such a path's scope. */
  readonly sids: readonly HeardSid[];
}

/** It may be told again of what has not changed. */
export interface RouteFollower {
  /** Undefined if there is no route. */
  prefixChanged(prefix: string, route: FedRoute | undefined): void;
  /** One route for each scope in which a path leads to the router. */
  routerChanged(id: string, routes: readonly RouterRoute[]): void;
  /** All mappings that reachable routers have with this first prefix. */
  mappingsChanged(prefix: string, mappings: readonly HeardSid[]): void;
  /** Whether it advertises the prefix in a scope, for the sake of paths that cross this node. See `passingChanged`. */
  passesOn?(scope: string, prefix: string): boolean;
  /** After each bunch of those calls, before other things have a turn. */
  stepEnded(): void;
}

/** Each may become an LSA in every area. */
const CHANGES_A_STEP = 100;
const SIDS_A_STEP = 500;
const NONE: readonly never[] = [];

export class RouteFeed {
  private readonly routes = new Map<string, BestRoute>();
  private readonly routerRoutes = new Map<string, readonly RouterRoute[]>();
  /** The SIDs that were last read, by router and scope; and the same by type and target. */
  private readonly lists = new Map<string, ReadonlyMap<string, readonly LearnedSid[]>>();
  private readonly heard = {
    'prefix-sid': new Map<string, HeardSid[]>(),
    'binding-tlv': new Map<string, HeardSid[]>(),
  };
  private readonly unread = new Set<string>();
  private readonly stale = { prefixes: new Set<string>(), routers: new Set<string>(), mappings: new Set<string>() };
  private retells = false;
  private readonly sweeps: Iterable<string>[] = [];
  private isWorking = false;
  private readonly task: Task;
  private readonly following: RouteFollowing;
  private readonly unsubscribe: () => void;

  constructor(
    private readonly environment: Pick<Environment, 'routers' | 'tasks' | 'followRoutes'>,
    private readonly follower: RouteFollower,
  ) {
    this.task = environment.tasks.task(() => this.work());
    for (const { id } of environment.routers.reachable()) this.note(this.unread, id);
    this.unsubscribe = environment.routers.changed.on((ids) => {
      for (const id of ids) this.note(this.unread, id);
    });
    this.following = environment.followRoutes({
      passesOn: (scope, prefix) => follower.passesOn?.(scope, prefix) ?? false,
      prefixChanged: (prefix, route) => {
        if (route) this.routes.set(prefix, route);
        else this.routes.delete(prefix);
        this.note(this.stale.prefixes, prefix);
      },
      routerChanged: (id, routes) => {
        if (routes.length > 0) this.routerRoutes.set(id, routes);
        else this.routerRoutes.delete(id);
        this.note(this.stale.routers, id);
      },
    });
  }

  /** The follower has yet to be told something. */
  get isBehind(): boolean {
    const waiting = [this.unread, ...Object.values(this.stale)];
    return this.isWorking || this.retells || this.sweeps.length > 0 || waiting.some(({ size }) => size > 0);
  }

  routeTo(prefix: string): FedRoute | undefined {
    const route = this.routes.get(prefix);
    return route && { ...route, sids: chooseSids(route, this.heard['prefix-sid'].get(prefix) ?? NONE) };
  }

  routesToRouter(id: string): readonly RouterRoute[] {
    return this.routerRoutes.get(id) ?? NONE;
  }

  /** Has the follower told of a prefix and of the mappings that start at it, whether or not there are any. */
  touch(prefix: string): void {
    this.note(this.stale.prefixes, prefix);
    if (this.heard['binding-tlv'].has(prefix)) this.note(this.stale.mappings, prefix);
  }

  /** As `touch`, for many. They are gone through later, in steps. */
  touchAll(prefixes: Iterable<string>): void {
    this.sweeps.push(prefixes);
    this.task.request();
  }

  /** Has it told again of all that there is, for when its own rules have changed. */
  retell(): void {
    this.retells = true;
    this.task.request();
  }

  /** Call it when the follower's `passesOn` has another answer. */
  passingChanged(prefix: string): void {
    this.following.passingChanged(prefix);
  }

  close(): void {
    this.unsubscribe();
    this.following.close();
    this.task.close();
  }

  private note(set: Set<string>, key: string): void {
    set.add(key);
    this.task.request();
  }

  private *work(): Iterable<void> {
    const { follower, stale } = this;
    this.isWorking = true;
    yield* every(SIDS_A_STEP, this.read(), () => undefined);
    const mappings = this.heard['binding-tlv'];
    const tell = [
      drain(stale.routers, (id) => follower.routerChanged(id, this.routesToRouter(id))),
      drain(stale.prefixes, (prefix) => follower.prefixChanged(prefix, this.routeTo(prefix))),
      drain(stale.mappings, (prefix) => follower.mappingsChanged(prefix, mappings.get(prefix) ?? NONE)),
    ];
    for (const calls of tell) yield* every(CHANGES_A_STEP, calls, () => follower.stepEnded());
    this.isWorking = false;
    follower.stepEnded();
  }

  /** Finds what the follower is to be told of, and yields after each item. */
  private *read(): Iterable<void> {
    const { stale } = this;
    for (const id of [...this.unread]) {
      this.unread.delete(id);
      yield* this.readSids(id);
    }
    for (const sweep of this.sweeps.splice(0)) for (const prefix of sweep) yield this.touch(prefix);
    if (!this.retells) return;
    this.retells = false;
    for (const id of this.routerRoutes.keys()) yield void stale.routers.add(id);
    for (const prefix of this.routes.keys()) yield void stale.prefixes.add(prefix);
    for (const prefix of this.heard['binding-tlv'].keys()) yield void stale.mappings.add(prefix);
  }

  private *readSids(originator: string): Iterable<void> {
    const { routers } = this.environment;
    const [before, after] = [this.lists.get(originator), new Map<string, readonly LearnedSid[]>()];
    for (const scope of routers.scopeNames) {
      const sids = routers.viewIn(scope, originator)?.sids;
      if (sids?.length) after.set(scope, sids);
    }
    if (after.size > 0) this.lists.set(originator, after);
    else this.lists.delete(originator);
    for (const scope of new Set([...(before?.keys() ?? []), ...after.keys()])) {
      const [gone, come] = differences(before?.get(scope) ?? NONE, after.get(scope) ?? NONE);
      const isOthers = (each: HeardSid): boolean => each.scope !== scope || each.originator !== originator;
      for (const sid of gone) yield this.edit(sid, (list) => list.filter(isOthers));
      for (const sid of come) yield this.edit(sid, (list) => [...list, { scope, originator, sid }]);
    }
    yield;
  }

  private edit({ type, target }: LearnedSid, change: (list: readonly HeardSid[]) => HeardSid[]): void {
    const byTarget = this.heard[type];
    const list = change(byTarget.get(target) ?? NONE);
    if (list.length > 0) byTarget.set(target, list);
    else byTarget.delete(target);
    if (type === 'binding-tlv') this.stale.mappings.add(target);
    else if (this.routes.has(target)) this.stale.prefixes.add(target);
  }
}

/**
 * RFC 8665 §7.2. A SID that is itself passed on does not stand in for an owner's, or two border routers could keep
 * each other's alive.
 */
function chooseSids({ paths }: BestRoute, heard: readonly HeardSid[]): HeardSid[] {
  const isOnPath = ({ scope, originator }: HeardSid): boolean =>
    paths.some((path) => path.scope === scope && path.originator === originator);
  const standsIn = ({ scope, sid }: HeardSid): boolean =>
    paths.some((path) => path.scope === scope && (path.advertised.readvertised || !sid.readvertised));
  const inOrder = heard.toSorted((a, b) => Number(a.originator > b.originator) - Number(a.originator < b.originator));
  const chosen = new Map<number, HeardSid>();
  for (const each of [...inOrder.filter(isOnPath), ...inOrder.filter(standsIn)])
    if (!chosen.has(each.sid.algorithm)) chosen.set(each.sid.algorithm, each);
  return [...chosen.values()].sort((a, b) => a.sid.algorithm - b.sid.algorithm);
}

/** What is added meanwhile waits for the next time, so that it ends. */
function* drain(keys: Set<string>, visit: (key: string) => void): Iterable<void> {
  let left = keys.size;
  for (const key of keys) {
    if (left-- === 0) return;
    keys.delete(key);
    yield visit(key);
  }
}

function* every(count: number, items: Iterable<void>, endStep: () => void): Iterable<void> {
  const rest = items[Symbol.iterator]();
  for (let done = 1; !rest.next().done; done++) if (done % count === 0) yield endStep();
}
