/** The segment lists that are kept resolved and in the forwarding table, and what their monitors say of them. */
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import type { Edge } from '../topology/elements.js';
import { BindingLoops } from './binding-loops.js';
import { TrackedInputs, Derivations, type DependencyGraph } from './dependencies.js';
import type { Resolver } from './resolve.js';
import type { ForwardingTable } from './table.js';
import { failed, failure, type Health, type PathId, type PathSpec, type PathResolution } from './types.js';

const MONITOR_DOWN = failure('monitor-down', 'the BFD session is not up');

export class PathTable {
  /** A path's resolution or its health changed. */
  readonly statusChanged = new Signal<PathId>();
  /** The segments of a computed path resolve differently. It stays as it was until `setComputed` is called again. */
  readonly outdated = new Signal<PathId>();
  readonly loops: BindingLoops;
  private readonly specs = new Map<PathId, PathSpec>();
  private readonly resolutions = new Map<PathId, PathResolution>();
  private readonly healths = new Map<PathId, Health>();
  private readonly derivations: Derivations<PathId>;
  private readonly cells: TrackedInputs<PathId, PathResolution | undefined>;
  private readonly held = new Set<PathId>();
  private changed = new Set<PathId>();

  constructor(
    dependencies: DependencyGraph,
    private readonly resolver: Resolver,
    private readonly table: ForwardingTable,
  ) {
    this.loops = new BindingLoops(dependencies, (segments, matters) => resolver.headOf(segments, matters));
    this.derivations = new Derivations(dependencies, (id) => this.compute(id));
    this.cells = new TrackedInputs(dependencies, (id) => this.resolutions.get(id));
  }

  set(id: PathId, spec: PathSpec | undefined): void {
    if (same(this.specs.get(id), spec)) return;
    if (spec) this.specs.set(id, spec);
    else this.specs.delete(id);
    this.held.delete(id);
    this.derivations.touch(id);
  }

  /** It is resolved at once, on the topology that it was computed for, and takes the place of the old in one change. */
  setComputed(id: PathId, spec: PathSpec): void {
    if (!this.held.has(id) && same(this.specs.get(id), spec)) return;
    this.set(id, spec);
    this.held.delete(id);
    this.store(id, this.resolve(id, spec));
  }

  /** Undefined if it has no monitor. */
  healthOf(id: PathId): Health | undefined {
    return this.healths.get(id);
  }

  setHealth(id: PathId, health: Health | undefined): void {
    const former = this.healths.get(id);
    if (health === former) return;
    if (health) this.healths.set(id, health);
    else this.healths.delete(id);
    if ((!health || !former) && this.isInstalled(id)) this.install(id);
    this.statusChanged.emit(id);
  }

  /** Tracked. */
  resolution(id: PathId): PathResolution | undefined {
    return this.cells.get(id);
  }

  /** The resolution of a path that is up, or why it is down. */
  status(id: PathId): PathResolution {
    const resolution = this.resolutions.get(id) ?? failure('no-segments', 'there is no such path');
    return !failed(resolution) && this.healths.get(id) === 'down' ? MONITOR_DOWN : resolution;
  }

  /** An SRv6 list can only be monitored. */
  carriesTraffic(id: PathId): boolean {
    const status = this.status(id);
    return !failed(status) && status.srv6 === undefined;
  }

  traversed(id: PathId): Iterable<Edge> {
    const spec = this.specs.get(id);
    return spec && this.isInstalled(id) ? this.resolver.traversed(spec) : [];
  }

  isInstalled(id: PathId): boolean {
    return resolves(this.resolutions.get(id));
  }

  /** The paths whose resolution changed since the last call. */
  takeChanged(): PathId[] {
    const changed = [...this.changed];
    if (changed.length > 0) this.changed = new Set();
    return changed;
  }

  private compute(id: PathId): boolean {
    const spec = this.specs.get(id);
    const resolution = spec && this.resolve(id, spec);
    if (!spec?.computed) {
      this.store(id, resolution);
    } else if (!same(this.resolutions.get(id), resolution)) {
      this.held.add(id);
      this.outdated.emit(id);
    }
    return spec !== undefined;
  }

  private store(id: PathId, resolution: PathResolution | undefined): void {
    const former = this.resolutions.get(id);
    if (same(former, resolution)) return;
    if (resolution) this.resolutions.set(id, resolution);
    else this.resolutions.delete(id);
    if (resolves(former) || resolves(resolution)) this.install(id);
    this.cells.invalidate(id);
    this.changed.add(id);
    this.statusChanged.emit(id);
  }

  private resolve(id: PathId, spec: PathSpec): PathResolution {
    if (spec.computed?.fault) return spec.computed.fault;
    const loop = this.loops.loopOf(id, spec.segments);
    if (loop !== undefined) return failure('binding-loop', `the binding SID ${loop} can lead back into this path`);
    return this.resolver.resolve(spec);
  }

  private install(name: PathId): void {
    const path = this.resolutions.get(name);
    if (!path || failed(path)) return this.table.send({ kind: 'path', name });
    const entry = { nextHops: path.nextHops, backups: path.backups, monitored: this.healths.has(name) };
    this.table.send({ kind: 'path', name, entry });
  }
}

const resolves = (resolution: PathResolution | undefined): boolean => resolution !== undefined && !failed(resolution);
