/** Routers with TI-LFA, LANs and SRLGs, and a model of their network that shares no code with theirs. */
import assert from 'node:assert/strict';
import { Domain, loopback } from './domain.js';

export const ANYCAST = { prefix: '192.0.2.1/32', index: 50 };
export const isLan = (number) => number >= 100 && number < 200;

/**
 * A row is `[a, b, metric, metric back, SRLGs]`, and `b` may be a LAN, 100 to 199. Router N has the node SID N and its own
 * SRGB. `traits(N)` may give `size` of the SRGB, `lastHop`, `overload`, `maxSidDepth`, `offer` (its metric for ANYCAST),
 * `unnamed` (no node SID) and `bare` (no adjacency SIDs).
 */
export class RepairWorld extends Domain {
  constructor(rows, traits = () => ({})) {
    super([], undefined, 'isis');
    this.edges = rows.flatMap(([a, b, metric, back = metric, srlgs], row) => [
      { from: a, to: b, metric, srlgs, row },
      { from: b, to: a, metric: isLan(b) ? 0 : back, srlgs, row },
    ]);
    this.traits = (number) => (isLan(number) ? {} : { size: 1000, ...traits(number) });
    for (const number of new Set(this.edges.map(({ from }) => from))) this.routers.set(number, this.#describe(number));
    this.numbers = [...this.routers.keys()].filter((number) => !isLan(number));
  }

  #describe(number) {
    const edges = this.edges.filter(({ from }) => from === number);
    if (isLan(number))
      return { pseudonode: true, prefixes: [], links: edges.map(({ to }) => ({ to: `${to}`, metric: 0 })) };
    const { size, lastHop, offer, unnamed, bare, overload, maxSidDepth, mrtPriority } = this.traits(number);
    const links = edges.map((edge) => {
      const ways = this.waysFrom(number).filter(([first]) => first === edge);
      const across = isLan(edge.to) ? ways.map((way) => `${way[1].to}`) : undefined;
      return {
        to: `${edge.to}`,
        metric: edge.metric,
        interface: `${edge.row}`,
        te: edge.srlgs && { lfa: { srlgs: edge.srlgs } },
        lanAddresses: across && Object.fromEntries(across.map((to) => [to, `172.16.0.${to}`])),
        adjacencySids: (bare || size === 0 ? [] : ways).map((way, at) => ({
          label: this.adjacencyLabel(way),
          lanNeighbor: across?.[at],
          backup: true,
        })),
      };
    });
    const prefixes = [
      ...(unnamed ? [] : [{ prefix: loopback(number), index: number, metric: 0, lastHop }]),
      ...(offer === undefined ? [] : [{ ...ANYCAST, metric: offer, lastHop, node: false }]),
    ];
    const srgb = size > 0 ? [{ first: 1000 * (16 + number), size }] : [];
    const routerId = loopback(number).slice(0, -3);
    return { name: `${number}`, routerId, srgb, overload, maxSidDepth, mrtPriority, links, prefixes };
  }

  adjacencyLabel = (way) => 5000 + 100 * way[0].row + way.at(-1).to;

  /** Each is one edge, or two across a LAN. */
  waysFrom(number) {
    const from = (at) => this.edges.filter((edge) => edge.from === at && edge.to !== number);
    return from(number).flatMap((edge) => (isLan(edge.to) ? from(edge.to).map((last) => [edge, last]) : [[edge]]));
  }

  wayOf(number, hop) {
    const isIt = ([first, last]) =>
      `${first.row}` === hop.interface && (!last || hop.address === `172.16.0.${last.to}`);
    return this.waysFrom(number).find(isIt);
  }

  /** Turns TI-LFA on, and returns the router. */
  protect(number, settings = {}) {
    const member = this.at(number);
    for (const link of this.routers.get(number).links)
      member.plane.directory.setTiLfa('test', link.interface, settings);
    member.settle();
    return member;
  }

  binding(number, index) {
    return this.at(number).paths.labelBinding(1000 * (16 + number) + index);
  }

  /** Bellman and Ford's, without the edges that `fails`. */
  distancesFrom(root, fails = () => false) {
    const distances = new Map([...this.routers.keys()].map((number) => [number, number === root ? 0 : Infinity]));
    const edges = this.edges.filter((edge) => !fails(edge) && (edge.from === root || !this.traits(edge.from).overload));
    for (let isBetter = true; isBetter;) {
      isBetter = false;
      for (const { from, to, metric } of edges) {
        if (distances.get(from) + metric >= distances.get(to)) continue;
        distances.set(to, distances.get(from) + metric);
        isBetter = true;
      }
    }
    return distances;
  }

  /** The edges of every branch that a packet takes through the routers' own tables, none of which knows of a failure. */
  branches(from, hops, below = [], edges = []) {
    assert.ok(edges.length < 6 * this.routers.size, 'a loop');
    return hops.flatMap((hop) => {
      const way = this.wayOf(from, hop);
      const [at, labels] = [way.at(-1).to, [...hop.labels, ...below]];
      for (let top; (top = labels.shift()) !== undefined;) {
        const entry = top === 0 ? { action: 'pop' } : this.at(at).label(top);
        assert.ok(entry, `${at} does not know the label ${top}`);
        if (entry.action !== 'pop') return this.branches(at, entry.nextHops, labels, [...edges, ...way]);
      }
      return [[...edges, ...way]];
    });
  }
}
