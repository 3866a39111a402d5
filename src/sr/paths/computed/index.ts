/**
 * Dynamic candidate paths (RFC 9256 §5.2). A `PathSurvey` has what they are computed from, and is made anew when that
 * changes. The policies then wait in a queue, which a task of its own works off a few at a time, so the label table
 * never waits for them. Each keeps forwarding as it did until its new segments are there to take the place of the old.
 */
import type { Clock, Timer } from '../../../common/clock.js';
import { same } from '../../../common/same.js';
import type { Steps } from '../../../common/steps.js';
import type { Task, Tasks } from '../../../common/task.js';
import { seconds } from '../../../common/units.js';
import { AffinityNames } from '../../topology/affinities.js';
import { Derivations, type DependencyGraph } from '../dependencies.js';
import type { Directory } from '../directory.js';
import type { PathTable } from '../path-table.js';
import { DEFAULT_MAX_SID_DEPTH } from '../../topology/types.js';
import { failed, policyPathId, type PathId } from '../types.js';
import { COMPUTED_LIST, heeds, type Computed, type Objective, type Solution } from './objective.js';
import { Solver, type PathRequest } from './solver.js';
import { PathSurvey, type Fact } from './survey.js';

/** How long a primary's monitor has to find fault with new segments, before the backup makes way for them. */
const PROBATION = seconds(5);

/** What the dynamic candidate paths of one policy are computed for. */
export interface PolicyGoal {
  readonly endpoint: string;
  readonly entropy: boolean | undefined;
  readonly paths: readonly { readonly name: string; readonly objective: Objective }[];
}

interface Inputs {
  readonly clock: Clock;
  readonly tasks: Tasks;
  readonly dependencies: DependencyGraph;
  readonly directory: Directory;
  readonly paths: PathTable;
  /** What was computed for this policy is new. */
  changed(policy: string): void;
}

interface DynamicPath {
  readonly policy: string;
  computed?: Computed;
  /** Of a monitored primary whose segments changed a moment ago. */
  probation?: Timer;
  /** Of a primary whose backup has been left as it was, for its sake. */
  hasStandIn?: boolean;
}

const idOf = (policy: string, candidatePath: string): PathId => policyPathId(policy, candidatePath, COMPUTED_LIST);

export class ComputedPaths {
  private affinities: Pick<AffinityNames, 'wordsOf'> = new AffinityNames();
  private readonly goals = new Map<string, PolicyGoal>();
  private readonly dynamic = new Map<PathId, DynamicPath>();
  /** Those whose goal is new. */
  private readonly awaited = new Set<string>();
  /** Those that are new or whose segments resolve differently, and then the others. */
  private readonly queues = [new Set<string>(), new Set<string>()] as const;
  private survey: PathSurvey | undefined;
  /** All policies have yet to join the queue. */
  private isVoid = false;
  /** The survey has yet to take in new attributes of links. */
  private isRetuned = false;
  private current: { readonly policy: string; readonly steps: Steps } | undefined;
  private readonly watches: Derivations<Fact>;
  private readonly retired = new WeakSet<Fact>();
  private readonly task: Task;

  constructor(private readonly inputs: Inputs) {
    const { tasks, dependencies, paths } = inputs;
    this.task = tasks.task(() => {
      this.advance();
      if (this.hasWork) this.task.request();
    });
    this.watches = new Derivations(dependencies, (fact) => {
      if (this.retired.has(fact)) return false;
      if (!same(fact.read(), fact.value)) this.invalidate();
      return true;
    });
    paths.outdated.on((id) => this.hurry(this.dynamic.get(id)?.policy));
    paths.statusChanged.on((id) => {
      const path = this.dynamic.get(id);
      if (path?.hasStandIn) this.hurry(path.policy);
    });
  }

  private get hasWork(): boolean {
    return this.isVoid || this.isRetuned || this.current !== undefined || this.queues.some(({ size }) => size > 0);
  }

  /** The names of affinities are those of the topology's configuration. */
  useNames(names: Pick<AffinityNames, 'changed' | 'wordsOf'>): void {
    this.affinities = names;
    names.changed.on(() => this.invalidate());
  }

  of(id: PathId): Computed | undefined {
    return this.dynamic.get(id)?.computed;
  }

  /** Its paths have yet to be computed for what is now asked of them. */
  isAwaited(policy: string): boolean {
    return this.awaited.has(policy);
  }

  /** It is for the caller to take a path that is gone out of the `PathTable`. */
  set(policy: string, goal: PolicyGoal | undefined): void {
    const former = this.goals.get(policy);
    if (same(former, goal)) return;
    const ids = (goal?.paths ?? []).map(({ name }) => idOf(policy, name));
    for (const id of (former?.paths ?? []).map(({ name }) => idOf(policy, name))) {
      if (ids.includes(id)) continue;
      this.dynamic.get(id)!.probation?.cancel();
      this.dynamic.delete(id);
    }
    for (const id of ids) if (!this.dynamic.has(id)) this.dynamic.set(id, { policy });
    if (this.current?.policy === policy) this.current = undefined;
    if (goal) {
      this.goals.set(policy, goal);
      this.awaited.add(policy);
      return this.hurry(policy);
    }
    for (const names of [this.goals, this.awaited, ...this.queues]) names.delete(policy);
    if (this.goals.size === 0) this.invalidate();
  }

  /** The topology has changed, or something else that any path may depend on. */
  invalidate(): void {
    const { survey } = this;
    if (!survey) return;
    this.survey = undefined;
    this.interrupt();
    for (const fact of survey.facts) {
      this.retired.add(fact);
      this.watches.touch(fact);
    }
    this.isVoid = true;
  }

  /** Only attributes of links have changed. A measured delay does so often, and concerns only the paths by delay. */
  retune(): void {
    if (!this.survey) return;
    this.interrupt();
    this.isRetuned = true;
  }

  /** Does a little of the work. False if it could do none: the rest of the control plane must be up to date first. */
  advance(): boolean {
    const { tasks, dependencies } = this.inputs;
    if (!this.hasWork || tasks.isPaused || dependencies.backlog > 0) return false;
    if (this.isVoid || this.isRetuned) this.queueOutdated();
    while ((this.current ??= this.begin())?.steps.next().done) this.current = undefined;
    if (!this.hasWork) this.survey?.rest();
    return true;
  }

  close(): void {
    this.task.close();
    for (const { probation } of this.dynamic.values()) probation?.cancel();
  }

  /** The search that is under way starts again behind the others, as it may take longer than the network stays calm. */
  private interrupt(): void {
    if (this.current) this.queues[1].add(this.current.policy);
    this.current = undefined;
    this.task.request();
  }

  private queueOutdated(): void {
    const kinds = [...(this.survey?.retune() ?? [])];
    for (const [policy, { paths }] of this.goals) {
      if (this.isVoid || paths.some(({ objective }) => kinds.some((kind) => heeds(objective, kind))))
        this.queues[1].add(policy);
    }
    this.isVoid = this.isRetuned = false;
  }

  private hurry(policy: string | undefined): void {
    if (policy === undefined) return;
    this.queues[0].add(policy);
    this.task.request();
  }

  private begin(): ComputedPaths['current'] {
    const [policy] = this.queues.find(({ size }) => size > 0) ?? [];
    if (policy === undefined) return undefined;
    for (const queue of this.queues) queue.delete(policy);
    return { policy, steps: this.compute(policy, this.goals.get(policy)!) };
  }

  private *compute(policy: string, goal: PolicyGoal): Steps {
    const { directory } = this.inputs;
    const survey = (this.survey ??= new PathSurvey(directory, (fact) => this.watches.touch(fact)));
    const maxSidDepth = directory.network.self.attributes.maxSidDepth ?? DEFAULT_MAX_SID_DEPTH;
    const solver = new Solver(survey, { affinities: this.affinities, maxSidDepth }, goal.endpoint);
    const requestOf = ({ name, objective }: PolicyGoal['paths'][number]): PathRequest => ({
      objective,
      former: this.solutionOf(idOf(policy, name))?.segments,
    });
    // A primary comes before its backup, so it is in the forwarding table by the time that the backup leaves it.
    const results = new Map<PolicyGoal['paths'][number], Computed>();
    const standIns = new Set<PathId>();
    for (const path of goal.paths.filter(({ objective }) => !objective.disjointFrom)) {
      const backup = goal.paths.find(({ objective }) => objective.disjointFrom?.candidatePath === path.name);
      if (!backup) {
        results.set(path, yield* solver.single(requestOf(path)));
        continue;
      }
      const [id, backupId] = [idOf(policy, path.name), idOf(policy, backup.name)];
      const standsIn = (primary: Solution): boolean => {
        if (this.isUnproven(id, primary) && this.inputs.paths.carriesTraffic(backupId)) standIns.add(id);
        return standIns.has(id);
      };
      const [first, second] = yield* solver.pair(requestOf(path), { ...requestOf(backup), standsIn });
      results.set(path, first).set(backup, second);
    }
    survey.effort.spend(256);
    if (survey.effort.isDue()) yield;
    this.publish(policy, goal, results, standIns);
  }

  private solutionOf(id: PathId): Solution | undefined {
    const result = this.of(id)?.result;
    return result && !failed(result) ? result : undefined;
  }

  /** Its monitor is down, or may yet go down. Then the backup is all that is known to work. */
  private isUnproven(id: PathId, solution: Solution): boolean {
    const health = this.inputs.paths.healthOf(id);
    if (health === undefined) return false;
    return health === 'down' || this.dynamic.get(id)!.probation !== undefined || this.hasMoved(id, solution);
  }

  private hasMoved(id: PathId, { segments, hops }: Solution): boolean {
    const former = this.solutionOf(id);
    return !same(former?.segments, segments) || !same(former?.hops, hops);
  }

  private publish(
    policy: string,
    { entropy }: PolicyGoal,
    results: ReadonlyMap<PolicyGoal['paths'][number], Computed>,
    standIns: ReadonlySet<PathId>,
  ): void {
    let isNews = this.awaited.delete(policy);
    for (const [{ name, objective }, computed] of results) {
      const id = idOf(policy, name);
      const path = this.dynamic.get(id)!;
      const { result } = computed;
      if (standIns.has(id) && !failed(result) && this.hasMoved(id, result)) this.putOnProbation(path);
      isNews ||= !same(path.computed, computed);
      [path.computed, path.hasStandIn] = [computed, false];
      const segments = failed(result) ? [] : result.segments.map(({ segment }) => segment);
      const fault = failed(result) ? result : undefined;
      this.inputs.paths.setComputed(id, { segments, entropy, maxDepth: objective.maxDepth, computed: { fault } });
      path.hasStandIn = standIns.has(id);
    }
    if (isNews) this.inputs.changed(policy);
  }

  private putOnProbation(path: DynamicPath): void {
    path.probation?.cancel();
    path.probation = this.inputs.clock.after(PROBATION, () => {
      path.probation = undefined;
      this.hurry(path.policy);
    });
  }
}
