/** One level or area, as the history has told it and as it is now. The two differ while it is out of sight, or just back. */
import type { Steps } from '../../common/steps.js';
import type { ViewScope } from '../view.js';
import type { DomainChange } from './change.js';
import { changesOf, updateBetween, updateOf, type ScopeUpdate } from './changes.js';
import { memoryKey, type HistoryMemory } from './events.js';
import type { ScopeFacts } from './facts.js';

/** In milliseconds. A database that fills again lacks what is still to come, so an absence must last longer to count. */
const [QUIET, QUIET_IF_MISSING, LONGEST_RETURN] = [1000, 8000, 30_000];

export interface StoredScope {
  /** It is configured, so it is never out of sight and has no need to converge. */
  readonly isStatic: boolean;
  readonly unseenSince?: number;
}

export interface ScopeNews {
  readonly changes: readonly DomainChange[];
  readonly before: ScopeFacts;
  readonly unseenSince?: number;
}

export class WatchedScope {
  /** The time of day of the last look at it, from when sight was lost until all that differs has been told. */
  unseenSince: number | undefined;
  readonly isStatic: boolean;
  private latest: ScopeFacts;
  private origin: ViewScope | undefined;
  private back: { readonly at: number; changedAt: number; lacksSome: boolean } | undefined;

  constructor(
    readonly source: string,
    readonly name: string,
    { isStatic, unseenSince }: StoredScope,
    public told: ScopeFacts,
    private readonly memory: Pick<HistoryMemory, 'set'>,
  ) {
    [this.isStatic, this.unseenSince, this.latest] = [isStatic, unseenSince, told];
  }

  get label(): string {
    return this.isStatic ? 'the static topology' : `${this.shortLabel} of ${this.source}`;
  }

  get shortLabel(): string {
    return /^\d/.test(this.name) ? `area ${this.name}` : this.name;
  }

  get isReturning(): boolean {
    return this.back !== undefined;
  }

  /** Takes it as it is, and tells nothing. */
  *begin(scope: ViewScope): Steps {
    const update = yield* this.follow(scope);
    this.adopt(update);
    // Last, so that a kill leaves no scope with only some of its routers.
    this.store();
  }

  /** True if it was in sight until now. */
  lose(time: number): boolean {
    this.back = undefined;
    if (this.unseenSince !== undefined) return false;
    this.unseenSince = time;
    this.store();
    return true;
  }

  /** `now` is monotonic. */
  *see(scope: ViewScope, now: number): Steps<ScopeNews | undefined> {
    const { unseenSince, told: before } = this;
    const update = yield* this.follow(scope);
    if (unseenSince === undefined) {
      const changes = yield* changesOf(update);
      this.adopt(update);
      return { changes, before };
    }
    const back = (this.back ??= { at: now, changedAt: now, lacksSome: false });
    if (update.changed.length > 0) [back.changedAt, back.lacksSome] = [now, false];
    const isQuietFor = (time: number): boolean =>
      this.isStatic || now - back.changedAt >= time || now - back.at >= LONGEST_RETURN;
    if (!isQuietFor(back.lacksSome ? QUIET_IF_MISSING : QUIET)) return undefined;
    const whole = yield* updateBetween(before, this.latest);
    // The neighbours have given their new adjacencies with this node new labels.
    const self = [...this.latest.values()].find(({ isLocal }) => isLocal)?.name;
    const isOurDoing = ({ kind, neighbors }: DomainChange): boolean =>
      kind === 'adjacency-sid' && neighbors![0] === self;
    const changes = (yield* changesOf(whole)).filter((change) => self === undefined || !isOurDoing(change));
    back.lacksSome = changes.some(({ action }) => action === 'went');
    if (back.lacksSome && !isQuietFor(QUIET_IF_MISSING)) return undefined;
    this.unseenSince = this.back = undefined;
    this.store();
    this.adopt(whole);
    return { changes, before, unseenSince };
  }

  /** Forgets it. The changes are those that leave this node alone. */
  *end(): Steps<DomainChange[]> {
    const { told: before } = this;
    const changes = yield* changesOf(
      yield* updateBetween(before, new Map([...before].filter(([, { isLocal }]) => isLocal))),
    );
    this.adopt({ before, after: new Map(), changed: [...before.keys()] });
    this.memory.set(memoryKey('scope', this.source, this.name), undefined);
    return changes;
  }

  private *follow(scope: ViewScope): Steps<ScopeUpdate> {
    const update = yield* updateOf(this.latest, this.origin, scope);
    [this.latest, this.origin] = [update.after, scope];
    return update;
  }

  private adopt({ after, changed }: ScopeUpdate): void {
    this.told = after;
    for (const id of changed) this.memory.set(memoryKey('router', this.source, this.name, id), after.get(id));
  }

  private store(): void {
    const stored: StoredScope = { isStatic: this.isStatic, unseenSince: this.unseenSince };
    this.memory.set(memoryKey('scope', this.source, this.name), stored);
  }
}
