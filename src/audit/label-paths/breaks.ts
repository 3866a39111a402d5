/** The losses of all SIDs, grouped by cause and place. */
import type { LearnedSid } from '../../igp/index.js';
import { addTo, compare } from '../../sr/sids/intervals.js';
import type { Severity } from '../finding.js';
import type { DomainRouter, GraphPlace } from '../routing/index.js';
import { isMapping } from './claims.js';
import { makerOf, type BreakCause, type Fault } from './hops.js';
import { ldpRoutersIn } from './ldp.js';
import type { FollowedSid, LabelDomain, SidBundle } from './sids.js';
import type { LabelSwitch } from './switches.js';
import { contestedIn } from './unfollowed.js';
import type { SidLoss } from './walk.js';

const MOST_NAMED = 4;
const MOST_KEPT = 1000;
/** More breaks than this of one kind become one. */
const FEW = 10;

/** They rest on something that is not advertised, or on all paths being known. */
const OF_ABSENCE = new Set<BreakCause>([
  'no-sr',
  'no-algorithm',
  'unheard',
  'passed-without-sid',
  'no-route',
  'unrouted',
  'no-path',
  'overload',
  'loop',
]);

/** `high-index`: it is beyond most SRGBs, so the index is at fault. `ldp`: a router without SR, by design. */
export type BreakKind = BreakCause | 'high-index' | 'ldp';

/** Their subject does not depend on the SID. */
const ONLY_OF_PLACE = new Set<BreakKind>(['no-sr', 'ldp', 'faulty-srgb', 'beyond-srgb', 'no-algorithm']);

/** The best witness of a break. */
export interface BreakExample {
  readonly sid: FollowedSid;
  readonly fault: Fault;
  /** From the ingress to the router that comes upon the fault. */
  readonly way: readonly DomainRouter[];
  /** `error` if a packet of a real router has no way around it, and `note` if only a listener's gets there. */
  readonly severity: Severity;
  /** Some of the routers or links that it rests on are known to be missing. */
  readonly isPartial: boolean;
}

export class PathBreak {
  sids = 0;
  /** Those with the lowest indexes. */
  readonly named: FollowedSid[] = [];
  /** All, unless they are very many. */
  readonly kept: FollowedSid[] = [];
  /** What they lose to, in a conflict. */
  readonly winners = new Set<LearnedSid>();
  /** How many routers' packets are lost here. */
  ingresses = 0;
  readonly places = new Set<DomainRouter>();
  example: BreakExample | undefined;
  /** One bit for each router. */
  private readonly hit: Uint8Array;
  /** At one place, the faults of a bundle come one after another. So only the last needs to be kept. */
  private readonly counted = new Set<SidBundle>();

  constructor(
    readonly labels: LabelDomain,
    readonly kind: BreakKind,
    /** Tells it from the others of its protocol and kind, however the network is seen. */
    readonly subject: readonly string[],
    private readonly isAtOnePlace: boolean,
  ) {
    this.hit = new Uint8Array((labels.all.length >> 3) + 1);
  }

  hits({ index }: DomainRouter): boolean {
    return (this.hit[index >> 3]! & (1 << (index & 7))) !== 0;
  }

  count(bundle: SidBundle): void {
    if (this.counted.has(bundle)) return;
    if (this.isAtOnePlace) this.counted.clear();
    this.counted.add(bundle);
    this.sids += bundle.sids.length;
    if (this.sids <= MOST_KEPT) this.kept.push(...bundle.sids);
    const isNamed = (sid: FollowedSid): boolean =>
      this.named.length < MOST_NAMED || compareSids(sid, this.named.at(-1)!) < 0;
    for (const sid of isNamed(bundle.first) ? bundle.sids : []) {
      if (!isNamed(sid)) continue;
      this.named.push(sid);
      this.named.sort(compareSids).splice(MOST_NAMED);
    }
  }

  add(loss: SidLoss, sid: FollowedSid, isPartial: boolean): void {
    const { fault, ingresses, doomed } = loss;
    if (ingresses.length === 0) return;
    this.places.add(fault.at);
    if (fault.winner) this.winners.add(fault.winner.sid);
    for (const { router } of ingresses) {
      this.ingresses += Number(!this.hits(router));
      this.hit[router.index >> 3]! |= 1 << (router.index & 7);
    }
    const at = ingresses.findIndex(isReal);
    const severity = at < 0 ? 'note' : at < doomed ? 'error' : 'warning';
    const { example: known } = this;
    const order = known && (RANK[severity] - RANK[known.severity] || Number(isPartial) - Number(known.isPartial));
    if (known && (order || compareSids(sid, known.sid)) >= 0) return;
    this.example = { sid, fault, way: loss.wayFrom(ingresses[Math.max(at, 0)]!), severity, isPartial };
  }
}

const RANK = { error: 0, warning: 1, note: 2 };

export const milder = (a: Severity, b: Severity): Severity => (RANK[a] > RANK[b] ? a : b);

const isReal = ({ identity }: LabelSwitch): boolean => !identity.listener;

export const compareSids = (a: FollowedSid, b: FollowedSid): number =>
  a.index - b.index || a.algorithm - b.algorithm || compare(a.target, b.target);

export class PathBreaks {
  /** They had to be walked, and the allowance was spent. */
  readonly unfollowed: SidBundle[] = [];
  private readonly contested: ReadonlySet<string>;
  private readonly bySubject = new Map<string, PathBreak>();
  private readonly byKind = new Map<BreakKind, PathBreak>();
  private ldpRouters: ReadonlySet<DomainRouter> | undefined;
  private usualSize: number | undefined;
  private readonly hasPartialScope: boolean;
  private last: { readonly fault: Fault; readonly kind: BreakKind; readonly breaks: PathBreak[] } | undefined;

  constructor(private readonly labels: LabelDomain) {
    this.hasPartialScope = labels.domain.graphs.some(({ flooding }) => flooding.partial);
    this.contested = new Set(contestedIn(labels.domain));
  }

  count(fault: Fault, bundle: SidBundle): void {
    for (const each of this.of(fault, bundle.first)) each.count(bundle);
  }

  add(loss: SidLoss, sid: FollowedSid): void {
    for (const each of this.of(loss.fault, sid)) each.add(loss, sid, this.isPartial(loss.fault, sid));
  }

  /** By kind and subject. */
  all(most = FEW): PathBreak[] {
    const byKind = new Map<BreakKind, PathBreak[]>();
    for (const [, each] of [...this.bySubject].sort(([a], [b]) => compare(a, b)))
      if (each.example) addTo(byKind, each.kind, each);
    return [...byKind].flatMap(([kind, all]) => (all.length > most ? this.byKind.get(kind)! : all));
  }

  /** That of its place, and that of its whole kind. None if the view cannot show that fault. */
  private of(fault: Fault, sid: FollowedSid): PathBreak[] {
    if (OF_ABSENCE.has(fault.cause) && this.isPartial(fault, sid)) return [];
    if (this.contested.size > 0 && this.isContested(fault, sid)) return [];
    const kind = this.kindOf(fault, sid);
    const { last } = this;
    // A probe tells of one fault for many bundles in a row.
    if (last?.fault.at === fault.at && last.kind === kind && ONLY_OF_PLACE.has(kind)) return last.breaks;
    const subject = this.subjectOf(kind, fault, sid);
    const key = `${kind} ${subject.join(' ')}`;
    if (!this.bySubject.has(key))
      this.bySubject.set(key, new PathBreak(this.labels, kind, subject, kind !== 'high-index' && kind !== 'ldp'));
    if (!this.byKind.has(kind)) this.byKind.set(kind, new PathBreak(this.labels, kind, ['many'], false));
    const breaks = [this.bySubject.get(key)!, this.byKind.get(kind)!];
    this.last = { fault, kind, breaks };
    return breaks;
  }

  /** What a database has under an id that two routers share is now of one, now of the other, and often of both. */
  private isContested({ at, winner }: Fault, { claims, origins }: FollowedSid): boolean {
    const isShared = ({ place }: { readonly place: GraphPlace }): boolean => this.contested.has(place.router.id);
    if (this.contested.has(at.id) || (winner && isShared(winner))) return true;
    return claims.some(isShared) || origins.some(isShared);
  }

  private isPartial({ at }: Fault, { claims, origins }: FollowedSid): boolean {
    if (!this.hasPartialScope) return false;
    const isIn = ({ graph }: GraphPlace): boolean => graph.flooding.partial;
    return at.places.some(isIn) || claims.some(({ place }) => isIn(place)) || origins.some(({ place }) => isIn(place));
  }

  private kindOf({ cause, at }: Fault, { index }: FollowedSid): BreakKind {
    if (cause === 'no-sr') return (this.ldpRouters ??= ldpRoutersIn(this.labels)).has(at) ? 'ldp' : cause;
    return cause === 'beyond-srgb' && index >= (this.usualSize ??= usualSizeIn(this.labels)) ? 'high-index' : cause;
  }

  private subjectOf(kind: BreakKind, { at, winner }: Fault, sid: FollowedSid): string[] {
    const keyOf = ({ index, id, report }: DomainRouter): string =>
      this.labels.all[index]?.identity.key ?? report.routerId ?? id;
    // A partition is nobody's fault in particular: each part has lost the other.
    if (kind === 'no-path') return [`algorithm-${sid.algorithm}`];
    if (kind === 'ldp') return [];
    if (kind === 'high-index') return [keyOf(makerOf(sid).place.router)];
    // The winner may be of another source.
    const rival = winner?.place.router;
    if (rival) return [keyOf(at), rival.report.systemId ?? rival.report.routerId ?? rival.id];
    return kind === 'passed-without-sid' && sid.claims.every(isMapping) ? [keyOf(at), 'mapping'] : [keyOf(at)];
  }
}

/** More than half of the routers have no larger SRGB. */
function usualSizeIn({ all }: LabelDomain): number {
  const sizes = all.flatMap((each) => (each && each.size > 0 && isReal(each) ? each.size : []));
  return sizes.sort((a, b) => a - b)[sizes.length >> 1] ?? Infinity;
}
