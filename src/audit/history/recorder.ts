/** Turns one view after another into events, and goes on after a restart from what it had told. */
import type { Clock } from '../../common/clock.js';
import { each, type Steps } from '../../common/steps.js';
import { isTime } from '../../common/yang-types.js';
import { coverageOf } from '../coverage.js';
import type { NetworkView } from '../view.js';
import { counted, listed } from './change.js';
import { WatchedDomain, type DomainNews } from './domain.js';
import {
  memoryKey,
  type CoverageEvent,
  type FindingEvent,
  type HistoryEvent,
  type Judged,
  type HistoryMemory,
} from './events.js';
import { isRouterFacts, type RouterFacts } from './facts.js';
import { OpenFindings } from './open-findings.js';
import { Storms } from './storms.js';
import type { StoredScope, WatchedScope } from './watched-scope.js';

/** In milliseconds: how long blindness must last to be told, unless a scope is lost. At a start, adjacencies take time. */
const BLIND_FOR = { usual: 3000, atStart: 45_000 };
/** After sight has returned, the rules have so long to catch up with it. */
const CATCHING_UP = 30_000;
const NO_SOURCE = 'nothing is configured that tells of other routers';
const WATCH = memoryKey('watch');

interface StoredWatch {
  /** Of the last look, or of an earlier one if the process was killed. */
  readonly time: number;
  /** When it was told that the node is blind. */
  readonly blindSince?: number;
}

/** The scopes of one source are named together. */
function labelsOf(scopes: readonly WatchedScope[]): string {
  const isLast = ({ source }: WatchedScope, at: number): boolean => scopes[at + 1]?.source !== source;
  return listed(scopes.map((scope, at) => (isLast(scope, at) ? scope.label : scope.shortLabel)));
}

export class Recorder {
  /** Changes of the memory wait here until their events are out, so that a kill loses none. */
  private readonly untold = new Map<string, unknown>();
  private readonly domain: WatchedDomain;
  private readonly findings: OpenFindings;
  private readonly storms: Storms;
  private blindSince: number | undefined;
  /** When blindness that has not been told will be. */
  private blindDue: number | undefined;
  private hasSeen = false;
  private isRestored = false;
  private lastReturn: { readonly at: number; isJudged: boolean } | undefined;
  private followed: { readonly judged: Judged; readonly isUncertain: boolean } | undefined;
  private hasLooked = false;
  private isRemembered = false;

  constructor(
    private readonly clock: Clock,
    private readonly memory: HistoryMemory,
    private readonly emit: (event: HistoryEvent) => void,
  ) {
    this.domain = new WatchedDomain(this.untold);
    this.findings = new OpenFindings(this.untold);
    this.storms = new Storms(clock, emit);
    this.restore();
  }

  /** Time alone may bring news, so it should look again soon. */
  get isWaiting(): boolean {
    const { domain, storms, blindDue, followed } = this;
    return domain.isWaiting || storms.isWaiting || blindDue !== undefined || followed?.isUncertain === true;
  }

  *look(view: NetworkView, judged: Judged): Steps {
    const [now, time] = [this.clock.now() / 1000, this.clock.wallTime()];
    this.hasLooked = true;
    const news = yield* this.domain.look(view, now, time);
    const findings = yield* this.followFindings(view, judged, news, now, time);
    if (findings.length > 0) news.opened.push(...this.domain.takeOpened());
    const coverage = yield* this.coverageEvents(view, news, now, time);
    for (const event of coverage) this.emit(event);
    yield* each([...news.changes, ...findings], (event) => this.storms.offer(event, now), 32);
    this.storms.release(now);
    const hasTold = coverage.length + news.changes.length + findings.length > 0;
    if (hasTold) this.remember();
    else if (this.domain.hasUntold) return;
    for (const [key, value] of this.untold) this.memory.set(key, value);
    this.untold.clear();
  }

  /** Tells what it has held back. */
  close(): void {
    this.storms.release(this.clock.now() / 1000, true);
    if (this.isRemembered && this.hasLooked) this.remember();
  }

  private remember(): void {
    const watch: StoredWatch = { time: this.clock.wallTime(), blindSince: this.blindSince };
    this.memory.set(WATCH, watch);
    this.isRemembered = true;
  }

  private restore(): void {
    const stored = new Map(this.memory.entries());
    const watch = (stored.get(WATCH) ?? {}) as Partial<StoredWatch>;
    const time = isTime(watch.time) ? watch.time : this.clock.wallTime();
    const scopes = new Map<string, Map<string, RouterFacts>>();
    const factsIn = (source = '', scope = ''): Map<string, RouterFacts> => {
      const key = memoryKey(source, scope);
      return scopes.get(key) ?? scopes.set(key, new Map()).get(key)!;
    };
    for (const [key, value] of stored) {
      const [sort, first = '', scope = '', id = ''] = partsOf(key);
      if (sort === 'finding') this.findings.restore(first, value, time);
      if (sort === 'router') {
        if (stored.has(memoryKey('scope', first, scope)) && isRouterFacts(value)) factsIn(first, scope).set(id, value);
        else this.untold.set(key, undefined);
      }
      if (sort !== 'scope') continue;
      const { isStatic = false, unseenSince: since } = (value ?? {}) as Partial<StoredScope>;
      this.domain.restore(first, scope, { isStatic, unseenSince: isTime(since) ? since : time }, factsIn(first, scope));
    }
    this.blindSince = isTime(watch.blindSince) ? watch.blindSince : undefined;
    this.isRestored = this.isRemembered = stored.size > 0;
  }

  /** A node that has only its configuration to judge misses nothing. */
  private canBeBlind({ sources }: Judged['view']): boolean {
    const listens = sources.some(({ via }) => via !== 'static' && via !== 'configuration');
    return listens || this.domain.all.some(({ isStatic }) => !isStatic);
  }

  private *followFindings(
    view: NetworkView,
    judged: Judged,
    news: DomainNews,
    now: number,
    time: number,
  ): Steps<FindingEvent[]> {
    if (news.regained.length > 0) this.lastReturn = { at: now, isJudged: false };
    if (this.lastReturn && now - this.lastReturn.at >= CATCHING_UP) this.lastReturn = undefined;
    const { lastReturn, followed, domain } = this;
    if (lastReturn) lastReturn.isJudged ||= view.sources.every((source) => judged.view.sources.includes(source));
    const isUncertain = domain.all.some(({ isReturning }) => isReturning) || lastReturn?.isJudged === false;
    if (followed?.judged === judged && followed.isUncertain === isUncertain) return [];
    this.followed = { judged, isUncertain };
    const reasons = this.canBeBlind(judged.view) ? judged.coverage.blind : [];
    // A scope may go out of sight for no new reason: after its cause was known, or as its instance is switched off.
    const blind = [...reasons, ...domain.outOfSight({ sources: judged.view.sources, blind: reasons })];
    const unseenSince = domain.all.find((scope) => scope.unseenSince !== undefined)?.unseenSince;
    return yield* this.findings.follow(judged, { time, blind, isUncertain, unseenSince });
  }

  private *coverageEvents(view: NetworkView, news: DomainNews, now: number, time: number): Steps<CoverageEvent[]> {
    const { opened, lost, regained, ended } = news;
    const events: CoverageEvent[] = [];
    const blind = this.canBeBlind(view)
      ? view.blind.length > 0
        ? view.blind
        : lost.length > 0
          ? [NO_SOURCE]
          : []
      : [];
    const isWhole = blind.length === 0 && this.domain.all.every(({ unseenSince }) => unseenSince === undefined);
    const sees = regained.length > 0 || (isWhole && this.blindSince !== undefined);
    const { routers = 0, sids = 0 } = sees || opened.length > 0 ? yield* coverageOf(view) : {};
    const tell = (state: CoverageEvent['state'], text: string, unseenSince?: number): void => {
      const message = `${text}: the audit covers ${counted(routers, 'router')} and ${counted(sids, 'SID')}.`;
      events.push({ type: 'coverage', state, message, routers, sids, unseenSince });
    };
    if (opened.length > 0) tell('first-sight', `First sight of ${labelsOf(opened)}`);
    if (sees) {
      const what = labelsOf(regained.map(({ scope }) => scope)) || 'everything';
      const since = regained[0]?.unseenSince ?? this.blindSince;
      if (this.isRestored) tell('resumed', `Sees ${what} again after a restart`, since);
      else tell('seeing', `Sees ${what} again`, since);
      this.isRestored &&= !isWhole;
    }
    if (ended.length > 0)
      events.push({ type: 'coverage', state: 'ended', message: `No longer watches ${labelsOf(ended)}.` });
    if (isWhole) this.blindSince = undefined;
    if (blind.length === 0 || this.blindSince !== undefined) this.blindDue = undefined;
    else this.blindDue ??= now + (this.hasSeen ? BLIND_FOR.usual : BLIND_FOR.atStart);
    this.hasSeen ||= blind.length === 0;
    if (lost.length > 0 || now >= (this.blindDue ?? Infinity)) {
      const message = `Blind${lost.length > 0 ? ` to ${labelsOf(lost)}` : ''} (${blind.join('; ')}).`;
      events.push({ type: 'coverage', state: 'blind', message, blind });
      [this.blindSince, this.blindDue, this.isRestored] = [this.blindSince ?? time, undefined, false];
    }
    return events;
  }
}

function partsOf(key: string): string[] {
  try {
    return Array.from(JSON.parse(key) as unknown[], String);
  } catch {
    return [];
  }
}
