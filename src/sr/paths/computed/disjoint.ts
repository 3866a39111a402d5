/**
 * The best primary that leaves a disjoint backup, and the best such backup. With SRLGs, a bound on the depth, or other
 * constraints on each of the two, that is NP-hard, so this is a branch and bound and not Suurballe's algorithm. If a
 * primary leaves no backup, every backup needs one of a few risks that it has taken. So any primary of a pair does
 * without one of those, and each is tried, the best first.
 */
import type { Steps } from '../../../common/steps.js';
import type { Edge } from '../../topology/index.js';
import { srlgsOf } from './chart.js';
import { culpritsAmong } from './culprits.js';
import { bestPath } from './least.js';
import type { ComputedSegment, Disjointness } from './objective.js';
import { arcsOf, compareItineraries, PathQuestion, SearchLimit } from './question.js';
import type { PathDemand, Errand, Itinerary } from './question.js';
import type { Arc, ChartPlace } from './sweep.js';

const MOST_PRIMARIES = 256;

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
    private readonly errand: Errand,
    private readonly type: Disjointness,
  ) {}

  /** `best` is the best primary of all. Undefined if there is no pair. */
  *search(best: Itinerary, primary: WantedPath, backup: WantedPath): Steps<[Itinerary, Itinerary] | undefined> {
    const open = [{ path: best, barred: [] as Risk[] }];
    const tried = new Set<string>();
    const numbers = new Map<Risk, number>();
    for (let next; (next = open.shift());) {
      const risks = this.risksOf(next.path);
      const found = yield* this.avoiding(risks, backup);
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

  areDisjoint(a: Itinerary, b: Itinerary): boolean {
    const risks = new Set(this.risksOf(a));
    return !this.risksOf(b).some((risk) => risks.has(risk));
  }

  /** Those of every branch. Links come first, so that a conflict is put down to a router or an SRLG where it can be. */
  private risksOf(path: Itinerary): Risk[] {
    const arcs = arcsOf(path, 'all');
    return [...new Set([...arcs.map(linkOf), ...arcs.flatMap((arc) => this.widerRisksOf(arc))])];
  }

  private widerRisksOf(arc: Arc): readonly Risk[] {
    const { type, errand } = this;
    const srlgs = (type === 'srlg' || type === 'node-and-srlg' ? srlgsOf(arc) : undefined) ?? [];
    return (type === 'node' || type === 'node-and-srlg') && arc.to !== errand.endpoint ? [arc.to, ...srlgs] : srlgs;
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
