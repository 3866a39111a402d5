/** From the objectives of one policy to its solutions, or to why there are none. */
import { familyOf } from '../../../common/address.js';
import type { Steps } from '../../../common/steps.js';
import { nameOf } from '../../topology/elements.js';
import type { ConstraintName, PathFailure } from '../types.js';
import { constraintsOf, demandOf, type Constraint, type HeadTerms } from './constraints.js';
import { culpritsAmong } from './culprits.js';
import { Pairing, type WantedPath } from './disjoint.js';
import { bestPath, isSpelled } from './least.js';
import type { Computed, ComputedSegment, Objective, Solution } from './objective.js';
import { arcsOf, bounded, compareItineraries, PathQuestion, SearchLimit } from './question.js';
import type { Errand, Itinerary } from './question.js';
import type { PathSurvey } from './survey.js';

/** Some seconds of work for one candidate path, in links that are looked at. */
const MOST_WORK = 50_000_000;

export interface PathRequest {
  readonly objective: Objective;
  readonly former: readonly ComputedSegment[] | undefined;
}

interface BackupRequest extends PathRequest {
  /** Whether its former segments are to stay, if they can, beside this primary. */
  readonly standsIn: (primary: Solution) => boolean;
}

interface Prepared extends WantedPath {
  readonly constraints: readonly Constraint[];
  readonly unknownNodes: readonly string[];
}

interface Found {
  readonly errand: Errand;
  readonly path: Itinerary;
}

const noPath = (detail: string, ...constraints: ConstraintName[]): PathFailure => ({
  reason: 'no-path',
  detail,
  constraints,
});

function solutionOf(path: Itinerary): Solution {
  return {
    metric: path.cost,
    segments: path.leaps.map(({ segment, to: { vertex } }) => ({ segment, end: vertex.id, name: nameOf(vertex) })),
    hops: arcsOf(path, 'worst').flatMap(({ to }) => (to.isLan ? [] : nameOf(to.vertex))),
  };
}

export class Solver {
  private name: string;

  constructor(
    private readonly survey: PathSurvey,
    private readonly terms: HeadTerms,
    private readonly endpoint: string,
  ) {
    this.name = endpoint;
  }

  *single(request: PathRequest): Steps<Computed> {
    const wanted = this.prepare(request);
    const found = yield* this.alone(wanted);
    return { result: Array.isArray(found) ? solutionOf(found[0]!.path) : found, unknownNodes: wanted.unknownNodes };
  }

  /** Without a primary there is nothing to be disjoint from, and the backup is a path like any other. */
  *pair(primaryRequest: PathRequest, backupRequest: BackupRequest): Steps<[Computed, Computed]> {
    const [primary, backup] = [this.prepare(primaryRequest), this.prepare(backupRequest)];
    const alone = yield* this.alone(primary);
    if (!Array.isArray(alone))
      return [{ result: alone, unknownNodes: primary.unknownNodes }, yield* this.single(backupRequest)];
    const { type, candidatePath } = backupRequest.objective.disjointFrom!;
    let [{ errand, path }] = alone as [Found];
    let spare: Itinerary | undefined;
    let isCutShort = false;
    for (const each of alone) {
      const pair = yield* bounded(new Pairing(each.errand, type).search(each.path, primary, backup));
      if (pair instanceof SearchLimit) isCutShort = true;
      else if (pair && (!spare || compareItineraries(pair[0], path) < 0))
        [errand, path, spare] = [each.errand, ...pair];
    }
    const { cost } = alone[0]!.path;
    const first = { ...solutionOf(path), metricAlone: path.cost > cost ? cost : undefined };
    if (backup.former && !(spare && isSpelled(spare, backup.former)) && backupRequest.standsIn(first))
      spare = new PathQuestion(errand, backup.demand).retrace(backup.former, backup.demand.maxMetric) ?? spare;
    const second = spare
      ? { ...solutionOf(spare), isDisjoint: new Pairing(errand, type).areDisjoint(path, spare) }
      : yield* this.withoutBackup(backup, alone, `${type}-disjoint from ${candidatePath}`, isCutShort);
    return [
      { result: first, unknownNodes: primary.unknownNodes },
      { result: second, unknownNodes: backup.unknownNodes },
    ];
  }

  private prepare({ objective, former }: PathRequest): Prepared {
    const names = objective.excludeNodes ?? [];
    const routers = names.map((name) => this.survey.routerAt(name));
    const excluded = routers.filter((each) => typeof each !== 'string');
    const constraints = constraintsOf(objective, excluded, this.terms);
    const unknownNodes = names.filter((_, at) => typeof routers[at] === 'string');
    return { constraints, demand: demandOf(constraints), former, unknownNodes };
  }

  /** The best path of each level or area that has one, the best first. */
  private *alone(wanted: Prepared): Steps<Found[] | PathFailure> {
    const errands = yield* this.errands();
    if (!Array.isArray(errands)) return errands;
    const found = yield* bounded(this.search(errands, wanted));
    if (found instanceof SearchLimit)
      return noPath(`the search for a path to ${this.name} was given up as too long`, 'search-limit');
    if (found.length > 0) return found;
    const explained = yield* bounded(this.explain(errands, wanted.constraints));
    return explained instanceof SearchLimit ? this.blame(wanted.constraints) : explained;
  }

  private *errands(): Steps<Errand[] | PathFailure> {
    const { survey, endpoint } = this;
    const vertex = survey.routerAt(endpoint);
    if (typeof vertex === 'string') return noPath(`the endpoint ${endpoint} ${vertex}`, 'endpoint');
    const family = familyOf(endpoint);
    const charts = yield* survey.chartsFor(family);
    if (vertex === charts[0]?.head.vertex) return noPath(`the endpoint ${endpoint} is this node`, 'endpoint');
    this.name = nameOf(vertex);
    return charts.flatMap((chart) => {
      const place = chart.placeOf(vertex);
      return place ? { survey, chart, endpoint: place, family, until: survey.effort.spent + MOST_WORK } : [];
    });
  }

  private *search(errands: readonly Errand[], { demand, former }: WantedPath): Steps<Found[]> {
    const found: Found[] = [];
    for (const errand of errands) {
      const path = yield* bestPath(new PathQuestion(errand, demand), former);
      if (path) found.push({ errand, path });
    }
    return found.sort((a, b) => compareItineraries(a.path, b.path));
  }

  private *costUnder(errands: readonly Errand[], constraints: readonly Constraint[]): Steps<number | undefined> {
    const [best] = yield* this.search(errands, { demand: demandOf(constraints), former: undefined });
    return best?.path.cost;
  }

  private *hasPath(errands: readonly Errand[], constraints: readonly Constraint[]): Steps<boolean> {
    return (yield* this.costUnder(errands, constraints)) !== undefined;
  }

  private *explain(errands: readonly Errand[], constraints: readonly Constraint[]): Steps<PathFailure> {
    const culprits = yield* culpritsAmong(constraints, (some) => this.hasPath(errands, some));
    if (culprits.length === 0) return this.unreachable(errands);
    const bound = culprits.find(({ name }) => name === 'max-metric');
    if (!bound) return this.blame(culprits);
    const unbounded = constraints.filter((each) => each !== bound);
    const least = yield* this.costUnder(errands, unbounded);
    if (least !== undefined) return this.blame(culprits, `; the least is ${least}`);
    // The bound is not to blame alone, and may only stand in for its metric.
    return yield* this.explain(errands, unbounded);
  }

  private blame(culprits: readonly Constraint[], remark = ''): PathFailure {
    const names = culprits.map(({ name }) => name);
    const texts = culprits.map(({ text }) => text).join(' together with ');
    const lacking = names.includes('metric') ? '; links without that metric are left out' : '';
    return noPath(`no path to ${this.name} meets ${texts}${lacking}${remark}`, ...names);
  }

  private unreachable(errands: readonly Errand[]): PathFailure {
    const { name } = this;
    if (errands.length === 0) return noPath(`no path leads to ${name} within one area or level`, 'topology');
    if (errands.some(({ chart, endpoint }) => chart.floor('igp').known(endpoint) < Infinity))
      return noPath(`the paths to ${name} lack the node and adjacency SIDs that would keep a packet to them`, 'sids');
    return noPath(
      `each path to ${name} has a link that is down, an overloaded router, or one without segment routing`,
      'topology',
    );
  }

  private *withoutBackup(
    backup: Prepared,
    primaries: readonly Found[],
    disjoint: string,
    isCutShort: boolean,
  ): Steps<PathFailure> {
    const alone = yield* this.alone(backup);
    if (!Array.isArray(alone)) return alone;
    const { name } = this;
    const spansAreas = new Set([...primaries, ...alone].map(({ errand }) => errand.chart)).size > 1;
    if (!isCutShort) {
      const where = spansAreas ? ' within one area or level' : '';
      return noPath(`no path to ${name} is ${disjoint}${where}, whichever way that takes`, 'disjoint-from');
    }
    const detail = `no path to ${name} is ${disjoint}, and the search for a pair with another primary was given up as too long`;
    return noPath(detail, 'disjoint-from', 'search-limit');
  }
}
