/** What the faults of a lab's links and its dead nodes come to, for the packets of each node. */
import { crc32 } from 'node:zlib';
import type { LinkFault } from '../../agent/link-faults.js';
import type { InterfaceFault, LineFault, NetworkFaults } from '../../engine/interfaces/index.js';
import { Heap } from '../../sr/topology/heap.js';
import { attachmentsOf, othersOn, type NodePlan } from '../plan.js';
import { farEndOf, keyOf } from './directions.js';

export interface StandingFault extends LinkFault {
  /** Tells one call of `impair` from the next. */
  readonly run?: number;
}

/** From a node to one neighbour. */
interface Hop {
  readonly interface: string;
  /** On a LAN, the neighbour's remote address. */
  readonly farEnd: string;
  readonly neighbor: string;
  readonly metric: number;
  /** Those that a packet meets, in order. */
  readonly faults: readonly StandingFault[];
}

interface Surroundings {
  readonly withoutCarrier: ReadonlySet<string>;
  readonly hops: readonly Hop[];
}

const passesNothing = (faults: readonly StandingFault[]): boolean =>
  faults.some(({ cut, impairment }) => cut ?? impairment?.loss === 1);

/** Of faults that follow one another. Each direction loses other packets, though all have one seed. */
function inSeries(faults: readonly StandingFault[]): LineFault | undefined {
  if (faults.some(({ cut }) => cut)) return 'cut';
  if (faults.length === 0) return undefined;
  const total = { loss: 0, delay: 0, jitter: 0, seed: 0, run: '' };
  for (const fault of faults) {
    const { loss, delay, jitter, seed } = fault.impairment!;
    total.loss += (1 - total.loss) * loss;
    total.delay += delay;
    total.jitter += jitter;
    total.seed = crc32(`${seed} ${keyOf(fault)}`, total.seed);
    total.run += ` ${fault.run}`;
  }
  return total;
}

export class FaultyNetwork {
  private readonly surroundings: ReadonlyMap<string, Surroundings>;

  /** `faults` are by the keys of their directions, and `dead` by the names of the nodes. */
  constructor(
    private readonly nodes: readonly NodePlan[],
    private readonly faults: ReadonlyMap<string, StandingFault>,
    private readonly dead: ReadonlyMap<string, { readonly silent: boolean }>,
  ) {
    this.surroundings = new Map(nodes.map((node) => [node.name, this.surroundingsOf(node)]));
  }

  faultsOf(node: string): NetworkFaults {
    const { withoutCarrier, hops } = this.surroundings.get(node)!;
    const interfaces = new Map<string, InterfaceFault & { farEnds: Map<string, LineFault> }>();
    for (const name of withoutCarrier) interfaces.set(name, { noCarrier: true, farEnds: new Map() });
    for (const { interface: name, farEnd, faults } of hops) {
      const fault = inSeries(faults);
      if (!fault) continue;
      if (!interfaces.has(name)) interfaces.set(name, { noCarrier: false, farEnds: new Map() });
      interfaces.get(name)!.farEnds.set(farEnd, fault);
    }
    return { interfaces, routes: this.routesOf(node) };
  }

  private surroundingsOf({ name: here, links, lans }: NodePlan): Surroundings {
    const on = (from: string, to: string, name: string): StandingFault[] => {
      const fault = this.faults.get(keyOf({ from, to, name }));
      return fault ? [fault] : [];
    };
    // As with a fibre, it is the receiver that misses the light.
    const isDark = (from: string, name: string): boolean => on(from, here, name)[0]?.cut?.silent === false;
    const withoutCarrier = new Set<string>();
    const hops: Hop[] = [];
    for (const end of links) {
      const { interface: name, metric, neighbor } = end;
      if (isDark(neighbor.name, farEndOf(end).interface) || this.dead.get(neighbor.name)?.silent === false)
        withoutCarrier.add(name);
      hops.push({
        interface: name,
        farEnd: '',
        neighbor: neighbor.name,
        metric,
        faults: on(here, neighbor.name, name),
      });
    }
    for (const end of lans) {
      const { interface: name, metric, lan } = end;
      if (isDark(lan.name, name)) withoutCarrier.add(name);
      for (const { node, localAddress } of othersOn(end)) {
        const faults = [...on(here, lan.name, name), ...on(here, node.name, name), ...on(lan.name, node.name, name)];
        hops.push({ interface: name, farEnd: localAddress, neighbor: node.name, metric, faults });
      }
    }
    return { withoutCarrier, hops };
  }

  /**
   * The host delivers plain IP straight over loopback. So it is given the faults of the way that it would take once the
   * network has converged: the shortest that is left.
   */
  private routesOf(source: string): Map<string, LineFault> {
    const ways = this.waysFrom(source, true);
    let joined: ReadonlyMap<string, unknown> | undefined;
    const routes = new Map<string, LineFault>();
    for (const node of this.nodes) {
      const way = ways.get(node.name);
      // Nodes that no link ever joined have lost nothing.
      const fault = way ? inSeries(way) : (joined ??= this.waysFrom(source, false)).has(node.name) && 'cut';
      if (!fault) continue;
      routes.set(node.address, fault);
      for (const { localAddress } of attachmentsOf(node)) routes.set(localAddress, fault);
    }
    return routes;
  }

  /** The faults on the shortest way to each node that has one. */
  private waysFrom(source: string, avoidsFailures: boolean): Map<string, readonly StandingFault[]> {
    const ways = new Map<string, readonly StandingFault[]>();
    const distances = new Map([[source, 0]]);
    const candidates = new Heap<{ readonly node: string; readonly faults: readonly StandingFault[] }>();
    candidates.push(0, { node: source, faults: [] });
    for (let next; (next = candidates.pop());) {
      const { node, faults } = next;
      if (ways.has(node)) continue;
      ways.set(node, faults);
      if (avoidsFailures && node !== source && this.dead.has(node)) continue;
      const { withoutCarrier, hops } = this.surroundings.get(node)!;
      for (const hop of hops) {
        if (avoidsFailures && (withoutCarrier.has(hop.interface) || passesNothing(hop.faults))) continue;
        const distance = distances.get(node)! + hop.metric;
        if (distance >= (distances.get(hop.neighbor) ?? Infinity)) continue;
        distances.set(hop.neighbor, distance);
        candidates.push(distance, { node: hop.neighbor, faults: [...faults, ...hop.faults] });
      }
    }
    return ways;
  }
}
