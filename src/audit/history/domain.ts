/** The scopes that the history watches: which are new, out of sight or back, and what has changed in them. */
import { each, type Steps } from '../../common/steps.js';
import type { NetworkView, ViewScope, ViewSource } from '../view.js';
import { describeChange, type DomainChange } from './change.js';
import { copiesFrom, Echoes } from './echoes.js';
import { memoryKey, type ChangeEvent, type HistoryMemory } from './events.js';
import type { ScopeFacts } from './facts.js';
import { WatchedScope, type ScopeNews, type StoredScope } from './watched-scope.js';

/** In milliseconds. A new scope is still filling until nothing has come for so long, or at the latest. */
const FILLING = { quiet: 2000, longest: 60_000 };
/** While it fills, so few SIDs that come by themselves are news all the same. */
const FEW_CHANGES = 5;
/** The weightiest first, as a storm cuts off the rest. */
const ORDER: readonly DomainChange['kind'][] = [
  'router',
  'link',
  'lan',
  'srgb',
  'srlb',
  'prefix-sid',
  'locator',
  'mapping',
  'adjacency-sid',
];

export interface DomainNews {
  /** Those whose first sight is to be told now. */
  readonly opened: WatchedScope[];
  readonly lost: WatchedScope[];
  readonly regained: { readonly scope: WatchedScope; readonly unseenSince: number }[];
  /** They are no longer configured. */
  readonly ended: WatchedScope[];
  readonly changes: ChangeEvent[];
}

function hasOthers({ routers }: ViewScope): boolean {
  for (const { local, pseudonode } of routers.values()) if (!local && !pseudonode) return true;
  return false;
}

type Sight = Pick<NetworkView, 'sources' | 'blind'>;
type ScopesInView = ReadonlyMap<string, { readonly source: ViewSource; readonly scope: ViewScope }>;

/** A node that is by itself is no domain. */
function scopesIn({ sources }: Sight): ScopesInView {
  const inDomain = sources.filter(({ via }) => via !== 'configuration');
  return new Map(
    inDomain.flatMap((source) => source.scopes.map((scope) => [memoryKey(source.name, scope.name), { source, scope }])),
  );
}

export class WatchedDomain {
  private readonly scopes = new Map<string, WatchedScope>();
  private readonly echoes = new Echoes();
  private readonly filling = new Map<WatchedScope, { readonly at: number; grewAt: number; isTold: boolean }>();

  constructor(private readonly memory: Pick<HistoryMemory, 'set'>) {}

  get all(): WatchedScope[] {
    return [...this.scopes.values()];
  }

  /** Time alone may bring news. */
  get isWaiting(): boolean {
    return this.filling.size > 0 || this.all.some(({ isReturning }) => isReturning);
  }

  /** A new scope has yet to be told of. */
  get hasUntold(): boolean {
    return [...this.filling.values()].some(({ isTold }) => !isTold);
  }

  /** The keys of the watched scopes whose routers may still be there, though the view lacks them. */
  outOfSight(view: Sight, inView = scopesIn(view)): string[] {
    if (view.blind.length === 0 && inView.size > 0) return [];
    const isSeen = (key: string): boolean => inView.has(key) && hasOthers(inView.get(key)!.scope);
    return [...this.scopes].flatMap(([key, { isStatic }]) => (isStatic || isSeen(key) ? [] : key));
  }

  restore(source: string, name: string, stored: StoredScope, facts: ScopeFacts): void {
    this.scopes.set(memoryKey(source, name), new WatchedScope(source, name, stored, facts, this.memory));
  }

  /** `now` is monotonic, and `time` the time of day. */
  *look(view: Sight, now: number, time: number): Steps<DomainNews> {
    const news: DomainNews = { opened: [], lost: [], regained: [], ended: [], changes: [] };
    const found = new Map<WatchedScope, ScopeNews>();
    const inView = scopesIn(view);
    const outOfSight = new Set(this.outOfSight(view, inView));
    for (const [key, watched] of this.scopes) {
      const { scope } = inView.get(key) ?? {};
      if (outOfSight.has(key)) {
        if (watched.lose(time)) news.lost.push(watched);
      } else if (scope) {
        const seen = yield* watched.see(scope, now);
        if (seen) found.set(watched, this.unlessFilling(watched, seen, now));
        if (seen?.unseenSince !== undefined) news.regained.push({ scope: watched, unseenSince: seen.unseenSince });
      } else {
        const { told: before, unseenSince, isStatic } = watched;
        const changes = yield* watched.end();
        if (isStatic) found.set(watched, { before, changes, unseenSince });
        else news.ended.push(watched);
        this.scopes.delete(key);
        this.filling.delete(watched);
      }
    }
    for (const [key, { source, scope }] of inView) {
      if (this.scopes.has(key) || !hasOthers(scope)) continue;
      this.restore(source.name, scope.name, { isStatic: source.via === 'static' }, new Map());
      const watched = this.scopes.get(key)!;
      yield* watched.begin(scope);
      this.filling.set(watched, { at: now, grewAt: now, isTold: false });
    }
    yield* this.tell(found, news.changes, now);
    // All that fill together end together, so that they make one event.
    const isFull = [...this.filling].every(
      ([{ isStatic }, { at, grewAt }]) => isStatic || now - grewAt >= FILLING.quiet || now - at >= FILLING.longest,
    );
    if (isFull || news.changes.length + news.lost.length > 0) news.opened.push(...this.takeOpened());
    if (isFull) this.filling.clear();
    return news;
  }

  /** The new scopes that have not been told of. What comes next must not come before them. */
  takeOpened(): WatchedScope[] {
    const untold = [...this.filling].filter(([, { isTold }]) => !isTold);
    for (const [, state] of untold) state.isTold = true;
    return untold.map(([scope]) => scope);
  }

  private unlessFilling(scope: WatchedScope, news: ScopeNews, now: number): ScopeNews {
    const state = scope.isStatic ? undefined : this.filling.get(scope);
    const arrivals = state ? news.changes.filter(({ action }) => action === 'came') : [];
    const isSid = ({ kind }: DomainChange): boolean =>
      kind === 'prefix-sid' || kind === 'mapping' || kind === 'locator';
    if (!state || (arrivals.length <= FEW_CHANGES && arrivals.every(isSid))) return news;
    state.grewAt = now;
    return { ...news, changes: news.changes.filter(({ action }) => action !== 'came') };
  }

  private *tell(found: ReadonlyMap<WatchedScope, ScopeNews>, events: ChangeEvent[], now: number): Steps {
    this.echoes.prune(now);
    for (const [watched, { changes, unseenSince }] of found) {
      const { source, name: scope, label } = watched;
      const hasMappings = changes.some(({ kind }) => kind === 'mapping');
      const copyTests = (hasMappings ? this.all : [])
        .filter((other) => other !== watched && other.source === source)
        .map((other) => copiesFrom([other.told, found.get(other)?.before ?? other.told]));
      const where = this.scopes.size > 1 ? ` (seen in ${label})` : '';
      yield* each(changes, (change) => {
        if (change.kind === 'mapping' && copyTests.some((isCopy) => isCopy(change))) return;
        if (!this.echoes.isNews({ change, source, scope }, now)) return;
        const message = `${describeChange(change)}${where}.`;
        events.push({ type: 'change', change, source, scope, message, unseenSince });
      });
    }
    events.sort((a, b) => ORDER.indexOf(a.change.kind) - ORDER.indexOf(b.change.kind));
  }
}
