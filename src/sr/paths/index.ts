/**
 * The SR control plane. From the topology and the SID database it derives the label table, and resolves the segment
 * lists of tunnels, policies and FEC mappings. Changes are noted as they come, and worked off together by a task,
 * which computes only what depends on them and hands the differences to the forwarding plane.
 */
import type { Clock } from '../../common/clock.js';
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import type { Steps } from '../../common/steps.js';
import type { Task, Tasks } from '../../common/task.js';
import type { Label } from '../../common/units.js';
import type { Fib } from '../fib.js';
import type { BestRouteListener, RouteFollowing } from '../rib/best-route.js';
import type { SidDatabase } from '../sids/database.js';
import type { NamedSegments } from '../sids/segments.js';
import { BestRoutes } from './best-routes.js';
import { ComputedPaths } from './computed/index.js';
import { Derivations, DependencyGraph } from './dependencies.js';
import { Directory } from './directory.js';
import { identityOf } from './fecs.js';
import { adjacencies, findVertex, ownAddresses, prefixBinding, prefixBindings } from './lookups.js';
import { missingNode } from './names.js';
import { PathTable } from './path-table.js';
import { Policies, type PolicyEvent } from './policies.js';
import { Prefixes } from './prefixes.js';
import { reflectorsIn } from './reflectors.js';
import { Resolver } from './resolve.js';
import { adjacencyRows, segmentRows, topologyRows } from './rows.js';
import { Steerings } from './steerings.js';
import { ForwardingTable, type LabelRow } from './table.js';
import { Tunnels, type TunnelEvent } from './tunnels.js';
import type { PathId, PathService } from './types.js';

export interface ControlPlaneInputs {
  readonly clock: Clock;
  readonly tasks: Tasks;
  readonly sids: SidDatabase;
  readonly segments: NamedSegments;
  readonly fib: Pick<Fib, 'update'>;
}

/** How many labels and paths are computed, in at most some 20 ms, between two chances for the main thread to do something else. */
const STEP = 50;
const MOST_ON_DEMAND = 1000;
const MOST_PASSES = 3;

/** Past this, saying that any instance may have changed is cheaper than naming each. */
export const MOST_NAMED_CHANGES = 100;

/** What happened in one round of computing. */
export class News {
  readonly tunnelEvents: TunnelEvent[] = [];
  readonly policyEvents: PolicyEvent[] = [];
  readonly tunnels = new Set<string>();
  readonly policies = new Set<string>();
  readonly mappings = new Set<string>();
  /** When it has more than `MOST_NAMED_CHANGES`, any label may have changed. */
  readonly labels = new Set<Label>();
  topology = false;
  sids = false;

  labelChanged(label: Label): void {
    if (this.labels.size <= MOST_NAMED_CHANGES) this.labels.add(label);
  }
}

export class ControlPlane {
  readonly settled = new Signal<News>();
  readonly directory: Directory;
  readonly table: ForwardingTable;
  readonly paths: PathTable;
  readonly steerings: Steerings;
  readonly prefixes: Prefixes;
  readonly tunnels: Tunnels;
  readonly policies: Policies;
  readonly computed: ComputedPaths;
  readonly service: PathService;
  private readonly dependencies: DependencyGraph;
  private readonly resolver: Resolver;
  private readonly segments: Derivations<string>;
  private readonly unsubscribe: () => void;
  private news = new News();
  private readonly task: Task;
  private closed = false;
  private hasWork = false;
  private wakes = 0;

  constructor(private readonly inputs: ControlPlaneInputs) {
    const { clock, sids } = inputs;
    this.task = inputs.tasks.task(() => this.work());
    const wake = (): void => this.wake();
    const dependencies = (this.dependencies = new DependencyGraph(wake));
    const directory = (this.directory = new Directory(dependencies, sids, inputs.segments, {
      networkChanged: (isRetuned) => {
        if (isRetuned) this.computed.retune();
        else this.computed.invalidate();
        this.topologyChanged();
      },
      prefixChanged: (prefix) => {
        this.prefixes.touch(prefix);
        this.topologyChanged();
      },
    }));
    const table = (this.table = new ForwardingTable(dependencies, (label) => this.news.labelChanged(label)));
    this.resolver = new Resolver(directory, table);
    this.paths = new PathTable(dependencies, this.resolver, table);
    this.paths.statusChanged.on(wake);
    this.steerings = new Steerings(dependencies, this.paths, table, clock, wake);
    this.prefixes = new Prefixes(dependencies, directory, this.resolver, this.steerings, table, (prefix) =>
      this.news.mappings.add(prefix),
    );
    this.tunnels = new Tunnels(this.paths, this.steerings, clock, {
      event: (event) => this.news.tunnelEvents.push(event),
      changed: (name) => this.news.tunnels.add(name),
      wake,
    });
    this.computed = new ComputedPaths({
      clock,
      tasks: inputs.tasks,
      dependencies,
      directory,
      paths: this.paths,
      changed: (name) => this.policies.touch(name),
    });
    this.policies = new Policies(dependencies, this.paths, this.steerings, table, this.computed, {
      event: (event) => this.news.policyEvents.push(event),
      changed: (name) => this.news.policies.add(name),
      wake,
    });
    this.segments = new Derivations(dependencies, (name) => this.deriveSegment(name));
    this.keepRows('adjacencies', adjacencyRows);
    this.keepRows('topologies', topologyRows);
    this.service = this.serve();
    directory.topology.discriminators.changed.on(() => this.topologyChanged());
    this.unsubscribe = sids.changed.on((changes) => {
      directory.sidsChanged(changes);
      this.news.sids = true;
      this.wake();
    });
  }

  /** A segment of ietf-spring, or its label, changed. */
  segmentChanged(name: string): void {
    this.directory.segmentChanged(name);
    this.segments.touch(name);
  }

  /** Tells of the best routes of one source, which has one listener at most. */
  followRoutes(sourceName: string, listener: BestRouteListener): RouteFollowing {
    const { dependencies, directory } = this;
    return new BestRoutes(dependencies, directory, directory.topology.sourceNamed(sourceName)!, listener);
  }

  /** Works off all changes now, for a reader that cannot wait. */
  settle(): void {
    do this.settleLabels();
    while (this.computed.advance());
  }

  /** The same, but dynamic candidate paths stay as they are forwarded. */
  settleLabels(): void {
    this.task.finish();
  }

  close(): void {
    this.closed = true;
    this.unsubscribe();
    this.task.close();
    this.computed.close();
    this.tunnels.close();
    this.steerings.close();
  }

  /**
   * A binding SID that comes or goes may change another path, and listeners may change more, so there can be several
   * rounds. Changes from outside might never end, so after a round that met one, the other tasks have their turns.
   */
  private *work(): Iterable<void> {
    for (let isCalm = true; isCalm && this.hasWork;) {
      isCalm = yield* this.catchUp();
      this.dependencies.run();
      if (this.hasOtherAlgorithms) {
        yield* this.inputs.sids.setOwnAlgorithms(this.directory.algorithms);
        isCalm = (yield* this.catchUp()) && isCalm;
        this.dependencies.run();
      }
      this.hasWork = false;
      isCalm = (yield* this.steer()) && isCalm;
      isCalm = (yield* this.catchUp()) && isCalm;
      this.refresh();
      this.report();
      if (this.hasOtherAlgorithms) this.wake();
    }
  }

  /** The SID database has yet to hear that this node joined or left a flexible algorithm. */
  private get hasOtherAlgorithms(): boolean {
    return !same(this.directory.algorithms, this.inputs.sids.ownAlgorithms);
  }

  /**
   * Computes what is stale, and says whether others changed nothing meanwhile. What they change adds only a few passes,
   * so that it ends.
   */
  private *catchUp(): Generator<void, boolean> {
    const { dependencies } = this;
    let isCalm = true;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      for (let left = dependencies.backlog; left > 0; left = Math.min(left, dependencies.backlog)) {
        const before = dependencies.backlog;
        this.refresh(STEP);
        if (dependencies.backlog === 0) return isCalm;
        left += dependencies.backlog - before;
        const { wakes } = this;
        yield;
        isCalm &&= wakes === this.wakes;
      }
    }
    return isCalm;
  }

  /** Has tunnels and policies follow their paths, and says whether others changed nothing meanwhile. */
  private *steer(): Steps<boolean> {
    let isCalm = true;
    for (const steps of [this.steerings.settle(), this.tunnels.settle(), this.policies.settle()]) {
      while (!steps.next().done) {
        this.handOver();
        const { wakes } = this;
        yield;
        isCalm &&= wakes === this.wakes;
      }
    }
    return isCalm;
  }

  private report(): void {
    const [news, changed] = [this.news, this.paths.takeChanged()];
    this.news = new News();
    this.settled.emit(news);
    if (changed.length > 0) this.service.changed.emit(changed);
    if (news.topology || news.sids || news.labels.size > 0) this.service.routesChanged.emit();
  }

  /** Brings paths and labels up to date. Tunnels and policies wait, as a monitor may yet say that a new path is down. */
  private refresh(most?: number): void {
    this.dependencies.run(most);
    this.handOver();
  }

  private handOver(): void {
    const changes = this.table.takeChanges();
    if (changes.length > 0 && !this.closed) this.inputs.fib.update(changes);
  }

  private wake(): void {
    this.hasWork = true;
    this.wakes++;
    this.task.request();
  }

  private topologyChanged(): void {
    this.news.topology = true;
    this.wake();
  }

  private keepRows(owner: string, rowsOf: (directory: Directory) => LabelRow[]): void {
    const derive = (): boolean => {
      this.table.replace(owner, rowsOf(this.directory));
      return true;
    };
    new Derivations<void>(this.dependencies, derive).touch();
  }

  private deriveSegment(name: string): boolean {
    const segment = this.inputs.segments.get(name);
    this.table.replace(`segment ${name}`, segment ? segmentRows(this.directory, segment) : []);
    return segment !== undefined;
  }

  private serve(): PathService {
    const { directory, paths, resolver } = this;
    const fresh =
      <Parameters extends unknown[], Answer>(ask: (...parameters: Parameters) => Answer) =>
      (...parameters: Parameters): Answer => {
        // Long work is left to the task, and the answer is then what is being forwarded.
        if (!this.inputs.tasks.isPaused && this.dependencies.backlog <= MOST_ON_DEMAND) this.refresh(MOST_ON_DEMAND);
        return ask(...parameters);
      };
    return {
      changed: new Signal<readonly PathId[]>(),
      routesChanged: new Signal(),
      setPath: (id, segments) => paths.set(id, segments && { segments }),
      setHealth: (id, health) => paths.setHealth(id, health),
      reverseOf: (id) => this.policies.list(id)?.reverse,
      resolution: fresh((id) => paths.resolution(id)),
      resolve: fresh((segments) => resolver.resolve({ segments })),
      labelStack: fresh((segments, from) => {
        const start = from === undefined ? directory.network.self : findVertex(directory, from);
        return start ? resolver.labelStack(segments, start) : missingNode(directory, from!);
      }),
      labelBinding: fresh((label) => this.table.binding(label)),
      prefixBinding: (prefix, algorithm) => prefixBinding(directory, prefix, algorithm),
      prefixBindings: (prefix) => prefixBindings(directory, prefix),
      adjacencies: () => adjacencies(directory),
      reflectors: reflectorsIn(directory),
      ownAddresses: () => ownAddresses(directory),
      takeAddressChanges: () => directory.topology.addresses.takeChanges(),
      nodeAt: (address) => {
        const vertex = findVertex(directory, address);
        return vertex && identityOf(vertex);
      },
    };
  }
}
