/**
 * Node SIDs for a computation that many derivations share, and that so cannot tell which of them read which. Each that
 * is given out is watched, and one that changes makes a new version. Any other prefix or SID leaves the version alone.
 */
import { same } from '../../common/same.js';
import type { Destination } from '../labels/index.js';
import type { SharedNodeSids } from '../repair/index.js';
import type { Spf, Vertex } from '../topology/index.js';
import { Derivations, TrackedInputs, type DependencyGraph } from './dependencies.js';

const isSame = (a: Destination | undefined, b: Destination | undefined): boolean =>
  a?.origins === b?.origins && a?.local === b?.local && same(a?.sid, b?.sid);

export class WatchedNodeSids implements SharedNodeSids {
  private readonly given = new Map<Vertex, Map<Spf, Destination | undefined>>();
  private readonly watchers: Derivations<Vertex>;
  private readonly versions: TrackedInputs<void, number>;
  private changes = 0;

  constructor(
    dependencies: DependencyGraph,
    private readonly isCurrent: (spf: Spf) => boolean,
    private readonly lookUp: (spf: Spf, vertex: Vertex) => Destination | undefined,
  ) {
    this.watchers = new Derivations(dependencies, (vertex) => this.watch(vertex));
    this.versions = new TrackedInputs(dependencies, () => this.changes);
  }

  get version(): number {
    return this.versions.get();
  }

  get(spf: Spf, vertex: Vertex): Destination | undefined {
    let known = this.given.get(vertex);
    if (known?.has(spf)) return known.get(spf);
    const destination = this.lookUp(spf, vertex);
    if (!known) this.given.set(vertex, (known = new Map<Spf, Destination | undefined>()));
    known.set(spf, destination);
    this.watchers.touch(vertex);
    return destination;
  }

  private watch(vertex: Vertex): boolean {
    const known = this.given.get(vertex);
    for (const [spf, destination] of known ?? []) {
      const isInUse = this.isCurrent(spf) && vertex.reports.length > 0;
      if (isInUse && isSame(destination, this.lookUp(spf, vertex))) continue;
      known!.delete(spf);
      if (!isInUse) continue;
      this.changes++;
      this.versions.invalidate();
    }
    if (known?.size === 0) this.given.delete(vertex);
    return this.given.has(vertex);
  }
}
