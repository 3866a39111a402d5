/**
 * Repairs for a prefix that no router of the MRT island has, by tunnel endpoint selection (RFC 7812 §11.1, §11.3). A
 * tree leads to a router at the island's border, and from there on the shortest paths keep clear of the failure.
 */
import type { Label } from '../../../common/units.js';
import { waysOver, type Backup, type Destination } from '../../labels/index.js';
import { AGREED, seenFrom } from '../../rib/index.js';
import { labelAt } from '../../sids/label-block.js';
import { adjacenciesIn, type SidAdjacency, type Spf, type Vertex } from '../../topology/index.js';
import { survives, type Outage, type RepairInputs } from '../strategy.js';
import { compareIds } from './island.js';
import type { RedundantTrees } from './trees.js';

/** Each costs two searches for shortest paths after a change of the topology. */
const MOST_EXITS = 16;

export class BorderRepair {
  private readonly exits = new WeakMap<Spf, readonly SidAdjacency[]>();

  constructor(
    private readonly inputs: RepairInputs,
    /** The alternate to a router of the island, above labels for it to read. */
    private readonly alternateTo: (outage: Outage, vertex: Vertex, below: readonly Label[]) => Backup | undefined,
  ) {}

  /** A backup that avoids the neighbour, if one of the nearest exits of the island gives one. */
  repair(outage: Outage, destination: Destination, trees: RedundantTrees): Backup | undefined {
    const { network } = this.inputs;
    const { neighbor: failed, spf } = outage;
    const rib = this.inputs.ribOf(destination);
    const onward = (rib.best(destination.origins, AGREED)[0]?.cost ?? Infinity) - spf.agreed.distance(failed);
    const isLoopFree = (vertex: Vertex): boolean => {
      const route = rib.best(destination.origins, seenFrom(vertex)).find((each) => each.spf === spf);
      return route !== undefined && route.cost < route.tree.distance(failed) + onward;
    };

    const exits = this.exitsOf(spf, trees).filter(({ from, neighbor }) => from !== failed && neighbor !== failed);
    for (const exit of exits.slice(0, MOST_EXITS)) {
      const [out] = network.isUp(exit) && isLoopFree(exit.neighbor!) ? waysOver(network, [exit], destination) : [];
      if (!out) continue;
      if (exit.from === network.self) {
        if (survives(outage, exit)) return { backups: [out], protection: 'node' };
        continue;
      }
      const [top, below] = isLoopFree(exit.from)
        ? [labelAt(network.srgbOf(exit.from), destination.sid.index), []]
        : [exit.sids.find((sid) => !sid.group)?.label, out.labels];
      const backup = top === undefined ? undefined : this.alternateTo(outage, exit.from, [top, ...below]);
      if (backup?.protection === 'node') return backup;
    }
    return undefined;
  }

  forget(spf: Spf): void {
    this.exits.delete(spf);
  }

  /** The links by which packets leave the island, the nearest first. */
  private exitsOf(spf: Spf, trees: RedundantTrees): readonly SidAdjacency[] {
    const { network } = this.inputs;
    const { nodes } = trees.island;
    const mayLeave = (vertex: Vertex): boolean =>
      spf.graph.edgesFrom(vertex).some(({ to }) => to.attributes.pseudonode === true || !nodes.has(to));
    network.graph.reader.everything();
    const exits =
      this.exits.get(spf) ??
      [...nodes.keys()]
        .filter((vertex) => !vertex.attributes.pseudonode && mayLeave(vertex))
        .flatMap((vertex) =>
          vertex === network.self ? spf.links : adjacenciesIn(spf.graph, vertex, network.srgbOf(vertex)),
        )
        .filter(({ neighbor }) => neighbor && !nodes.has(neighbor))
        .sort((a, b) => spf.agreed.distance(a.from) - spf.agreed.distance(b.from) || compareIds(a.from, b.from));
    this.exits.set(spf, exits);
    return exits;
  }
}
