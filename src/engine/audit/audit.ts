/** When the rules run, and when their verdict stands. */
import { coverageOf, type Acknowledgement, type Coverage, type Finding, type NetworkView } from '../../audit/index.js';
import type { Clock, Timer } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import { Memo } from '../../common/memo.js';
import type { Sample } from '../../common/metrics.js';
import { Signal } from '../../common/signal.js';
import { inSlices, type Steps } from '../../common/steps.js';
import type { Tasks } from '../../common/task.js';
import { microseconds, milliseconds, type Microseconds } from '../../common/units.js';
import { put, type Changes } from '../changes.js';
import { BORDER_LAG } from '../sids/index.js';
import type { Apply } from '../transaction.js';
import type { ConfiguredContext, ConfiguredRouters } from './configured.js';
import { HeldFindings } from './held-findings.js';
import { judge, type Judgement } from './judge.js';
import { areSame, isConfigured, LiveView, type FirstHand } from './live-view.js';
import { samplesOf } from './metrics.js';
import { AuditPool, type PoolMember } from './pool.js';
import type { ViewProvider } from './provider.js';
import { standingOf, type AuditStanding } from './standing.js';

export interface AuditIntent {
  /** Undefined if it stays as it is. */
  readonly holdTime: Microseconds | undefined;
  readonly acknowledgements: Changes<Acknowledgement>;
}

export interface JudgedView {
  readonly view: NetworkView;
  readonly coverage: Coverage;
  /** Those that are confirmed. One that flaps stays among them until it has been gone for two minutes. */
  readonly findings: readonly Finding[];
  /** Those that have come or gone within the hold time. After a start, all that were there before begin here. */
  readonly pending: readonly Finding[];
  /** Those of `findings` that are gone, and flap. */
  readonly flapping: readonly Finding[];
  readonly omitted: Judgement['listing']['omitted'];
  /** Nothing is pending, and the view is the present one. A network that never rests may never have one. */
  readonly isSettled: boolean;
}

export interface AuditVerdict extends AuditStanding {
  readonly status: 'judging' | 'converging' | 'settled';
}

interface AuditContext extends ConfiguredContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly scheduler: Tasks;
}

/** A round begins after a lull in the changes, or when the first of them has waited for long enough. */
const DEBOUNCE = { lull: milliseconds(200), longest: milliseconds(2000) };
/** So long without a change, a network is taken to be at rest. News from another router is taken to arrive within it. */
const REST = milliseconds(1000);
/** What has to last the hold time in a network at rest has to last so much in one that is not. */
const PATIENCE = { timesTheHold: 4, least: milliseconds(10_000) };
const TICK = milliseconds(100);
export const DEFAULT_HOLD_TIME = milliseconds(3000);

const UNJUDGED: Coverage = { routers: 0, sids: 0, scopes: [], blind: ['nothing has been judged yet'], unseen: [] };

export class Audit implements PoolMember {
  /** After each run of the rules, and whenever a finding is confirmed or dropped or the view has settled. */
  readonly judged = new Signal<JudgedView>();
  /** What of the verdict may differ now. */
  readonly changed = new Signal<'status' | 'all'>();
  /** `firstHand` may differ now. */
  readonly firstHandChanged = new Signal();
  private pool: AuditPool;
  private readonly live: LiveView;
  private readonly held = new HeldFindings();
  private readonly acknowledgements = new Map<string, Acknowledgement>();
  private readonly standing = new Memo(() => this.findStanding());
  private holdTime: number = DEFAULT_HOLD_TIME;
  private last: (Judgement & { readonly takenAt: number; readonly parts: readonly unknown[] }) | undefined;
  /** When the first change came that no view has. */
  private staleSince: number | undefined;
  private lastChange = -Infinity;
  private isInRound = false;
  private blindSince: number | undefined;
  private status: AuditVerdict['status'] = 'judging';
  private readonly waiters = new Set<() => void>();
  private timer: Timer | undefined;
  private isClosed = false;

  constructor(private readonly context: AuditContext) {
    this.live = new LiveView(context);
    this.pool = new AuditPool(context.clock);
    this.pool.add(this);
    context.topology.staticNodes.changed.on(() => this.touch());
  }

  get due(): number {
    const { staleSince = this.lastChange, lastChange, isUrgent } = this;
    return isUrgent ? staleSince : Math.min(lastChange + DEBOUNCE.lull, staleSince + DEBOUNCE.longest);
  }

  get isUrgent(): boolean {
    return this.waiters.size > 0;
  }

  /** A change waits for its round. The nodes of a lab are never said to be behind, as they would all look at once. */
  get isBehind(): boolean {
    return !this.isCurrent && !this.pool.isShared;
  }

  get configured(): ConfiguredRouters {
    return this.live.configured;
  }

  get acknowledged(): Iterable<Acknowledgement> {
    return this.acknowledgements.values();
  }

  get isPaused(): boolean {
    return this.context.scheduler.isPaused;
  }

  get hasNewsForOthers(): boolean {
    return [...this.live.providers].some(({ isConverging, isFlooding }) => isConverging === true || isFlooding);
  }

  /** Makes it one of a lab's nodes, which take turns. The first brings the pool that the others join. */
  join(pool = this.pool): AuditPool {
    this.pool.remove(this);
    this.pool = pool;
    pool.add(this);
    if (this.staleSince !== undefined) pool.request(this);
    return pool;
  }

  /** For the life of the engine. A part without configuration contributes nothing. */
  register(provider: ViewProvider): void {
    this.live.providers.add(provider);
    provider.viewChanged.on(() => this.touch(provider.isSecondHand));
  }

  /** The network as it is now, whether or not it has been judged. */
  view(): Steps<NetworkView> {
    return this.live.take();
  }

  /** As `view`, without what BGP-LS tells. */
  firstHand(): Steps<FirstHand> {
    return this.live.firstHand();
  }

  /** `touches` says which other intent the commit has that the view is made of. */
  judge(intent: AuditIntent | undefined, touches: { readonly view: boolean; readonly addresses: boolean }): Apply {
    return () => {
      if (touches.addresses) this.live.configured.addressesChanged();
      if (touches.view) this.touch();
      if (!intent) return;
      this.holdTime = intent.holdTime ?? this.holdTime;
      for (const [name, acknowledgement] of intent.acknowledgements) put(this.acknowledgements, name, acknowledgement);
      this.standing.invalidate();
      this.changed.emit('all');
    };
  }

  async verdict(): Promise<AuditVerdict> {
    const { status } = this;
    const standing = await inSlices(this.standing.get());
    return { ...standing, status: this.status === 'settled' ? status : this.status };
  }

  /** Hurries the audit, until its verdict on the network of the time `since` stands. False if that takes too long. */
  awaitVerdict(
    timeout: Microseconds,
    since = this.context.clock.now(),
    signal?: AbortSignal,
  ): Promise<[isReached: boolean, since: Microseconds]> {
    const { clock } = this.context;
    const deadline = clock.now() + timeout;
    return new Promise((resolve) => {
      const waiter = (): void => {
        const isReached = !this.isClosed && this.standsFor(since);
        if (!isReached && !this.isClosed && !signal?.aborted && clock.now() < deadline) return;
        this.waiters.delete(waiter);
        resolve([isReached, since]);
      };
      this.waiters.add(waiter);
      if (this.staleSince !== undefined) this.pool.request(this);
      this.review();
    });
  }

  async metrics(): Promise<Iterable<Sample>> {
    return samplesOf((await this.verdict()).report);
  }

  close(): void {
    this.isClosed = true;
    this.pool.remove(this);
    this.review();
  }

  *round(): Steps {
    const { clock, log } = this.context;
    const takenAt = clock.now();
    [this.staleSince, this.isInRound] = [undefined, true];
    try {
      const judgement = yield* this.judgeView();
      yield* this.held.observe(judgement.listing.findings, takenAt, judgement.isCertain);
      this.last = { ...judgement, takenAt };
    } catch (error) {
      // What other routers say must not end the process, and a rule that fails must not pass for one that found nothing.
      log.error({ err: error }, 'the audit failed');
      this.last = { ...this.failed(messageOf(error)), takenAt };
    }
    this.isInRound = false;
    this.blindSince = this.last.coverage.blind.length > 0 ? (this.blindSince ?? takenAt) : undefined;
    this.review(true);
  }

  private get isCurrent(): boolean {
    return this.staleSince === undefined && !this.isInRound && this.last !== undefined;
  }

  /** Until when the last view is known to have held. */
  private get knownUntil(): number {
    return this.isCurrent ? this.context.clock.now() : (this.last?.takenAt ?? -Infinity);
  }

  private get patience(): number {
    return Math.max(PATIENCE.timesTheHold * this.holdTime, PATIENCE.least);
  }

  get isConverging(): boolean {
    return [...this.live.providers].some(({ isConverging }) => isConverging);
  }

  /** An adjacency that is about to come up makes it blind too. */
  private get isNewlyBlind(): boolean {
    const { blindSince, last } = this;
    return blindSince !== undefined && !isConfigured(last!.view) && this.knownUntil < blindSince + this.holdTime;
  }

  private touch(isSecondHand = false): void {
    if (!isSecondHand) this.firstHandChanged.emit();
    this.lastChange = this.context.clock.now();
    if (this.staleSince !== undefined || this.isClosed) return;
    this.staleSince = this.lastChange;
    this.pool.request(this);
    if (this.status === 'judging') return;
    this.status = 'judging';
    this.changed.emit('status');
  }

  private *judgeView(): Steps<Judgement & { readonly parts: readonly unknown[] }> {
    const { sids, limits, routing } = this.context;
    const { routerIds } = routing.instances;
    const instances = sids.databases.all().map(([name, sids]) => ({ name, routerId: routerIds.get(name), sids }));
    const versions = instances.flatMap(({ name, routerId, sids }) => [name, routerId, sids.version]);
    const view = yield* this.live.take();
    const parts = [...versions, ...view.sources, view.sids];
    const { last } = this;
    if (!last || !areSame(last.parts, parts))
      return { ...(yield* judge(view, instances, limits['listed-findings'])), parts };
    const isAlike = areSame(last.view.blind, view.blind) && areSame(last.view.unseen, view.unseen);
    return isAlike ? last : { ...last, view, coverage: yield* coverageOf(view) };
  }

  private failed(cause: string): Judgement & { readonly parts: readonly unknown[] } {
    const blind = [`the audit failed: ${cause}`];
    const view = this.last?.view ?? { sources: [], sids: this.context.sids.database, blind, unseen: [] };
    const listing = this.last?.listing ?? { findings: [], omitted: [] };
    return { view, coverage: { ...UNJUDGED, blind }, listing, isCertain: () => false, parts: [] };
  }

  private review(isNewView = false): void {
    const { held, last, context } = this;
    this.timer?.cancel();
    if (last && !this.isClosed && !this.isInRound) {
      const isChanged = held.review(this.knownUntil, this.waits()) || isNewView;
      const isSettled = held.pendingCount === 0 && !this.isConverging && !this.isNewlyBlind;
      const [before, status] = [
        this.status,
        !this.isCurrent ? 'judging' : isSettled ? 'settled' : 'converging',
      ] as const;
      this.status = status;
      if (isChanged) this.standing.invalidate();
      if (isChanged || status !== before) this.announce(last, isChanged);
    }
    for (const waiter of this.waiters) waiter();
    const isBusy = this.status === 'converging' || this.waiters.size > 0;
    const delay = isBusy ? TICK : Math.max(TICK, held.nextRelease - context.clock.now());
    if (!this.isClosed && delay < Infinity) this.timer = context.clock.after(microseconds(delay), () => this.review());
  }

  private announce({ view, coverage, listing: { omitted } }: Judgement, isChanged: boolean): void {
    const { confirmed, flapping, pending } = this.held;
    const isSettled = this.status === 'settled';
    this.changed.emit(isChanged ? 'all' : 'status');
    this.judged.emit({ view, coverage, findings: [...confirmed, ...flapping], pending, flapping, omitted, isSettled });
  }

  /** How long a finding must have lasted, or have been gone. */
  private waits(): (finding: Finding, isCertain: boolean, isPresent: boolean) => number {
    const { holdTime, isCurrent, patience } = this;
    const isQuiet = isCurrent && this.context.clock.now() >= this.lastChange + Math.min(REST, holdTime);
    let isAtRest: boolean | undefined;
    return ({ secondHand, holdTime: asked }, isCertain, isPresent) => {
      if (asked !== undefined && isPresent) return asked;
      if (isCertain) return isCurrent ? 0 : holdTime;
      isAtRest ??= isQuiet && !this.isConverging && !this.pool.hasNewsUnderWay;
      return Math.max(isAtRest ? holdTime : patience, secondHand ? BORDER_LAG : 0);
    };
  }

  private standsFor(since: number): boolean {
    const { last, knownUntil, pool } = this;
    if (!last || this.isInRound || this.held.pendingCount > 0 || this.isNewlyBlind) return false;
    if (isConfigured(last.view)) return knownUntil >= since;
    if (this.isConverging || pool.hasNewsUnderWay) return knownUntil >= since + this.patience;
    // In a lab it is known that no news is under way.
    if (this.isCurrent) return pool.isShared || knownUntil >= since + REST;
    return knownUntil >= since + Math.max(REST, this.holdTime);
  }

  private findStanding(): Steps<AuditStanding> {
    const { last, held } = this;
    const findings = held.confirmed;
    // Those that are left out wait for the first of their kind that is listed.
    const omitted = last?.listing.omitted.filter(([kind]) => findings.some((each) => each.kind === kind)) ?? [];
    const listing = { findings, omitted };
    const acknowledgements = [...this.acknowledgements.values()];
    return standingOf(last?.coverage ?? UNJUDGED, listing, acknowledgements, held.pendingCount);
  }
}
