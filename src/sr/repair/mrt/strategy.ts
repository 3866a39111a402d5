/** The labels of the MRT alternates. */
import { familyOf } from '../../../common/address.js';
import type { Steps } from '../../../common/steps.js';
import type { Label } from '../../../common/units.js';
import { waysOver, type Backup, type Destination, type Way } from '../../labels/index.js';
import { AGREED, type Originator, type RibRoute } from '../../rib/index.js';
import { isFlexible } from '../../sids/binding.js';
import type { ResolvedSid } from '../../sids/database.js';
import { labelAt } from '../../sids/label-block.js';
import type { Edge, GraphChange, Network, Spf, Vertex } from '../../topology/index.js';
import { TOPOLOGY_TARGETS } from '../../topology/service.js';
import { asFarAsSeen } from '../borders.js';
import {
  nodeSidIn,
  survives,
  type Outage,
  type RepairInputs,
  type RepairStrategy,
  type RepairTopology,
} from '../strategy.js';
import { BorderRepair } from './off-island.js';
import { COLORS, RedundantTrees, type Color } from './trees.js';

/** The forwarding table's numbers for the two trees. */
const TOPOLOGIES = { red: 1, blue: 2 };

/** Where the trees lead for a prefix. */
interface Target {
  readonly spf: Spf;
  readonly trees: RedundantTrees;
  readonly vertex: Vertex;
}

const comesFirst = (a: Originator, b: Originator): boolean =>
  a.metric === b.metric ? a.vertex.id < b.vertex.id : a.metric < b.metric;

/** The levels of one instance mean nothing to another. */
const keepsToLevel = ({ graph: ofTrees }: Spf, { graph }: Spf): boolean =>
  ofTrees === graph || ofTrees.key.instance !== graph.key.instance || graph.covers(ofTrees);

export class MrtRepair implements RepairStrategy {
  readonly kind = 'mrt';
  private readonly computed = new WeakMap<Spf, RedundantTrees | undefined>();
  private readonly begun = new WeakMap<Spf, Steps<RedundantTrees | undefined>>();
  private readonly borders: BorderRepair;

  constructor(private readonly inputs: RepairInputs) {
    this.borders = new BorderRepair(inputs, (outage, vertex, below) => this.alternateTo(outage, vertex, below));
  }

  get protectsPrefixes(): boolean {
    return this.sids !== undefined;
  }

  /** That of the first scope in which the island is more than this node. */
  get gadagRoot(): Vertex | undefined {
    const islands = this.inputs.network.spfs.flatMap((spf) => this.treesOf(spf)?.island ?? []);
    return (islands.find(({ nodes }) => nodes.size > 1) ?? islands[0])?.root.vertex;
  }

  /** The first hops to a router, in the first scope whose island has it. */
  hopsTo(vertex: Vertex, color: Color): readonly Edge[] {
    const all = this.inputs.network.spfs.map((spf) => this.treesOf(spf));
    return all.find((trees) => trees?.includes(vertex))?.nextRouters(vertex, color) ?? [];
  }

  topologies(): RepairTopology[] {
    const { sids } = this;
    if (!sids) return [];
    return COLORS.map((color) => ({
      name: color,
      number: TOPOLOGIES[color],
      sid: sids[color],
      waysTo: (destination) => {
        const target = this.targetOf(destination);
        return target ? this.alongTree(target, destination, color, sids[color]) : [];
      },
    }));
  }

  toPrefix(outage: Outage, destination: Destination): Backup | undefined {
    const backup = this.toOriginator(outage, destination);
    return backup && asFarAsSeen(this.inputs, backup, outage, destination);
  }

  pastNeighbor(outage: Outage, next: Destination): Backup | undefined {
    const backup = this.alternate(outage, next);
    return backup?.protection === 'node' ? asFarAsSeen(this.inputs, backup, outage, next) : undefined;
  }

  toNeighbor(outage: Outage): Backup | undefined {
    return this.alternateTo(outage, outage.neighbor, []);
  }

  follow({ spfs }: Network, { relinked }: GraphChange): Vertex[] | undefined {
    const rerouted = spfs.map((spf) => {
      this.begun.delete(spf);
      this.borders.forget(spf);
      const trees = this.computed.get(spf);
      return trees ? trees.follow(relinked) : [];
    });
    return rerouted.every((each) => each !== undefined) ? rerouted.flat() : undefined;
  }

  /** Undefined unless this node takes part, and both colours have one. */
  private get sids(): Record<Color, ResolvedSid> | undefined {
    const { inputs } = this;
    if (inputs.network.self.attributes.mrtPriority === undefined) return undefined;
    const [[red], [blue]] = [inputs.sidsOf(TOPOLOGY_TARGETS.red), inputs.sidsOf(TOPOLOGY_TARGETS.blue)];
    return red && blue && { red, blue };
  }

  private treesOf(spf: Spf): RedundantTrees | undefined {
    while (!this.computed.has(spf)) {
      const steps = this.begun.get(spf) ?? RedundantTrees.steps(spf.graph);
      this.begun.set(spf, steps);
      const step = steps.next();
      if (step.done) this.computed.set(spf, step.value);
      else spf.graph.all.reader.pause();
    }
    return this.computed.get(spf);
  }

  private toOriginator(outage: Outage, destination: Destination): Backup | undefined {
    const trees = this.sids && !isFlexible(destination.sid.algorithm) && this.treesOf(outage.spf);
    if (!trees) return undefined;
    const target = this.targetOf(destination);
    let best = target ? this.alternate(outage, destination, target) : this.borders.repair(outage, destination, trees);
    if (best?.protection === 'node' || destination.origins.length < 2) return best;
    // RFC 7812 §11.1: where the trees of an anycast prefix lead into the failure, the node SID of another owner does not.
    for (const { origin, spf } of this.inputs.ribOf(destination).preferred(destination.origins, AGREED)) {
      const label =
        spf === outage.spf ? labelAt(this.inputs.network.srgbOf(origin.vertex), destination.sid.index) : undefined;
      const backup = label === undefined ? undefined : this.alternateTo(outage, origin.vertex, [label]);
      if (backup?.protection === 'node') return backup;
      best ??= backup;
    }
    return best;
  }

  /** Every router must choose alike, so neither the scope nor, for anycast, the owner is the nearest. */
  private targetOf(destination: Destination): Target | undefined {
    // The trees know nothing of a flexible algorithm's constraints.
    if (isFlexible(destination.sid.algorithm)) return undefined;
    const routes = this.inputs.ribOf(destination).preferred(destination.origins, AGREED);
    let best: RibRoute | undefined;
    for (const route of routes) {
      if (!this.treesOf(route.spf)?.includes(route.origin.vertex)) continue;
      if (!best || (route.spf === best.spf && comesFirst(route.origin, best.origin))) best = route;
    }
    return best && { spf: best.spf, trees: this.treesOf(best.spf)!, vertex: best.origin.vertex };
  }

  /** draft-li-spring-multi-topology-segment-00 §4.1: the label of the colour, and below it the prefix's own. */
  private alongTree({ trees, vertex }: Target, { sid }: Destination, color: Color, ofColor: ResolvedSid): Way[] {
    const { network } = this.inputs;
    return network.linksFor(trees.nextRouters(vertex, color)).flatMap((link) => {
      if (!link.neighbor || !network.isUp(link) || !network.hasFamily(link, familyOf(sid.target))) return [];
      const srgb = network.srgbOf(link.neighbor);
      const [top, below] = [labelAt(srgb, ofColor.index), labelAt(srgb, sid.index)];
      return top === undefined || below === undefined ? [] : { link, labels: [top, below] };
    });
  }

  /** It avoids the neighbour too if any path does. There is none if the prefix's trees may leave the outage's level. */
  private alternate(outage: Outage, destination: Destination, known?: Target): Backup | undefined {
    const { network } = this.inputs;
    const { sids } = this;
    const target = sids && (known ?? this.targetOf(destination));
    if (!target || !keepsToLevel(target.spf, outage.spf)) return undefined;
    const edgeIn = (spf: Spf): Edge | undefined => outage.links.map((link) => spf.find(link)?.edge).find(Boolean);
    // RFC 7811 §5.8: the link that fails need not be in the island.
    const edge = edgeIn(target.spf) ?? edgeIn(outage.spf);
    const found = edge && target.trees.alternate(target.vertex, edge);
    if (!found) return undefined;
    const ways = found.color
      ? this.alongTree(target, destination, found.color, sids[found.color])
      : waysOver(network, network.linksFor(found.hops), destination);
    const backups = ways.filter(({ link }) => link && network.isUp(link) && survives(outage, link));
    // To the trees, a LAN is the next node.
    const protection = edge.to.attributes.pseudonode ? 'link' : found.protection;
    return backups.length > 0 ? { backups, protection } : undefined;
  }

  /** The alternate to a router's node SID, above labels for that router to read. */
  private alternateTo(outage: Outage, vertex: Vertex, below: readonly Label[]): Backup | undefined {
    const destination = nodeSidIn(this.inputs, outage.spf, vertex);
    const found = destination && this.alternate(outage, destination);
    return found && { ...found, backups: found.backups.map((way) => ({ ...way, labels: [...way.labels, ...below] })) };
  }
}
