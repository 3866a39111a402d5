/**
 * The best primary that leaves a disjoint backup, and the best such backup. With SRLGs, a bound on the depth, or other
 * constraints on each of the two, that is NP-hard, so this is a branch and bound and not Suurballe's algorithm. If a
 * primary leaves no backup, every backup needs one of a few risks that it has taken. So any primary of a pair does
 * without one of those, and each is tried, the best first. Many equal-cost paths make too many to try, so it starts
 * from a pair that is found at once, and looks only for a better one.
 */
import type { Steps } from '../../../common/steps.js';
import type { Edge } from '../../topology/index.js';
import { srlgsOf } from './chart.js';
import { culpritsAmong } from './culprits.js';
import { bestPath } from './least.js';
import type { ComputedSegment, Disjointness } from './objective.js';
import { arcsOf, bounded, compareItineraries, PathQuestion, SearchLimit } from './question.js';
import type { PathDemand, Errand, Itinerary } from './question.js';
import type { Arc, ChartPlace } from './sweep.js';
import { twinsOf } from './twins.js';

const MOST_PRIMARIES = 256;
/** In links that are looked at, once all that can be gained is a shorter segment list. */
const WORK_FOR_LABELS = 100_000;

type PathPair = readonly [primary: Itinerary, backup: Itinerary];

/** What can fail: a link, a router or a LAN, or an SRLG. */
type Risk = Edge | ChartPlace | number;

export interface WantedPath {
  readonly demand: PathDemand;
  readonly former: readonly ComputedSegment[] | undefined;
}

/** One for both directions. Where two sources report links between two routers, nothing tells which are the same. */
function linkOf({ from, to, edge }: Arc): Risk {
  if (from.isLan || to.isLan) return from.isLan ? from : to;
  const [low, high] = from.index < to.index ? [from, to] : [to, from];
  if (low.vertex.reports.length > 1) {
    const parallel = low.outgoing.filter((each) => each.to === high);
    if (parallel.some((each) => each.edge.source !== edge.source)) return parallel[0]!.edge;
  }
  return from === low ? edge : (edge.reverse ?? edge);
}

export class Pairing {
  constructor(
    private errand: Errand,
    private readonly type: Disjointness,
  ) {}

  /** `best` is the best primary of all. Undefined if there is no pair. */
  *search(best: Itinerary, primary: WantedPath, backup: WantedPath): Steps<PathPair | undefined> {
    const spare = yield* this.avoiding(this.risksOf(best), backup);
    if (spare) return [best, spare];
    const known = yield* this.guess(primary, backup);
    if (!known) return yield* this.branch(best, primary, backup);
    const better = yield* bounded(this.branch(best, primary, backup, known[0]));
    return better instanceof SearchLimit ? known : (better ?? known);
  }

  areDisjoint(a: Itinerary, b: Itinerary): boolean {
    const risks = new Set(this.risksOf(a));
    return !this.risksOf(b).some((risk) => risks.has(risk));
  }

  private get isByNode(): boolean {
    return this.type === 'node' || this.type === 'node-and-srlg';
  }

  /** Keeps one way after another free for the backup. That of the former backup is first, so that a pair stays. */
  private *guess(primary: WantedPath, backup: WantedPath): Steps<PathPair | undefined> {
    const { errand, isByNode } = this;
    const forBackup = new PathQuestion(errand, backup.demand);
    const admits = (arc: Arc): boolean => primary.demand.admits(arc) && forBackup.costOf(arc) < Infinity;
    const twins = twinsOf(new PathQuestion(errand, { ...primary.demand, admits }), isByNode);
    const former = backup.former && forBackup.retrace(backup.former, backup.demand.maxMetric);
    const ways = [
      ...(former ? [arcsOf(former, 'all')] : []),
      ...(twins.length > 1 ? twins : twinsOf(forBackup, isByNode)),
    ];
    let known: PathPair | undefined;
    for (const way of ways) {
      const path = yield* this.avoiding(this.risksAlong(way), primary);
      if (!path || (known && compareItineraries(path, known[0]) >= 0)) continue;
      const spare = yield* this.avoiding(this.risksOf(path), backup);
      if (spare) known = [path, spare];
    }
    return known;
  }

  /** `best` leaves no backup. Only a primary that is better than `rival` counts. */
  private *branch(
    best: Itinerary,
    primary: WantedPath,
    backup: WantedPath,
    rival?: Itinerary,
  ): Steps<PathPair | undefined> {
    const open = [{ path: best, barred: [] as Risk[] }];
    const tried = new Set<string>();
    const numbers = new Map<Risk, number>();
    for (let next; (next = open.shift());) {
      if (rival && compareItineraries(next.path, rival) >= 0) break;
      if (next.path.cost === rival?.cost) this.allow(WORK_FOR_LABELS);
      const risks = this.risksOf(next.path);
      const found = next.path === best ? undefined : yield* this.avoiding(risks, backup);
      if (found) return [next.path, found];
      for (const risk of yield* culpritsAmong(risks, (some) => this.isLeft(some, backup))) {
        if (!numbers.has(risk)) numbers.set(risk, numbers.size);
        const barred = [...next.barred, risk];
        const key = String(barred.map((each) => numbers.get(each)!).sort((a, b) => a - b));
        if (tried.has(key)) continue;
        if (tried.add(key).size > MOST_PRIMARIES) throw new SearchLimit();
        const path = yield* this.avoiding(barred, primary);
        if (path) open.push({ path, barred });
      }
      open.sort((a, b) => compareItineraries(a.path, b.path));
    }
    return undefined;
  }

  private allow(work: number): void {
    const { errand } = this;
    this.errand = { ...errand, until: Math.min(errand.until, errand.chart.effort.spent + work) };
  }

  private risksOf(path: Itinerary): Risk[] {
    return this.risksAlong(arcsOf(path, 'all'));
  }

  /** Links come first, so that a conflict is put down to a router or an SRLG where it can be. */
  private risksAlong(arcs: readonly Arc[]): Risk[] {
    return [...new Set([...arcs.map(linkOf), ...arcs.flatMap((arc) => this.widerRisksOf(arc))])];
  }

  private widerRisksOf(arc: Arc): readonly Risk[] {
    const { type, errand } = this;
    const srlgs = (type === 'srlg' || type === 'node-and-srlg' ? srlgsOf(arc) : undefined) ?? [];
    return this.isByNode && arc.to !== errand.endpoint ? [arc.to, ...srlgs] : srlgs;
  }

  private avoiding(risks: readonly Risk[], { demand, former }: WantedPath): Steps<Itinerary | undefined> {
    const barred = new Set(risks);
    const admits = (arc: Arc): boolean =>
      demand.admits(arc) && !barred.has(linkOf(arc)) && !this.widerRisksOf(arc).some((risk) => barred.has(risk));
    return bestPath(new PathQuestion(this.errand, { ...demand, admits }), former);
  }

  private *isLeft(risks: readonly Risk[], { demand }: WantedPath): Steps<boolean> {
    return (yield* this.avoiding(risks, { demand, former: undefined })) !== undefined;
  }
}
