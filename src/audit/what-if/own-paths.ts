/** What a scenario does to this node's tunnels and policies. Each segment is followed from where the one before it ends. */
import { each, type Steps } from '../../common/steps.js';
import type { AdjacencyTarget, NodeIdentity, PrefixTarget, SegmentFec } from '../../sr/paths/types.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { ViewRouter } from '../routers.js';
import type { DomainRouter, RoutingDomain } from '../routing/index.js';
import { MOST_ROWS, type Effects, type OwnPathEffect } from './answer.js';
import { FlowComparison } from './comparison.js';
import type { PathDestination, Terrain } from './destinations.js';
import { Flow } from './flow.js';
import { shown } from './names.js';
import { isLan, type Lan, type PhysicalLink, type PhysicalNetwork } from './network.js';
import type { Scenario } from './scenario.js';

/** A segment list that is up. */
export interface OwnPath extends Pick<OwnPathEffect, 'kind' | 'name'> {
  /** Undefined where this node does not know what a segment means, as for another router's binding SID. */
  readonly segments: readonly (SegmentFec | undefined)[];
  /** This node would compute it again after the change, which is not foreseen here. */
  readonly isComputed?: boolean;
}

/** One segment from one router. */
interface Leg {
  readonly effect?: OwnPathEffect['effect'];
  readonly detail?: string;
  /** Without the router where it starts. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** Where it may end, before or after. */
  readonly ends: readonly ViewRouter[];
}

const ORDER = ['broken', 'unknown', 'moved'] as const;
/** Each has arrays for all routers. */
const COMPARISONS_KEPT = 64;

const stopped = (effect: Leg['effect'], detail: string): Leg => ({ effect, detail, before: [], after: [], ends: [] });

export class OwnPaths {
  /** By algorithm and prefix. */
  private readonly targets = new Map<string, [Terrain, PathDestination][]>();
  private readonly varied = new Map<Terrain, RoutingDomain>();
  private readonly comparisons = new Map<PathDestination, FlowComparison>();

  constructor(
    private readonly network: PhysicalNetwork,
    private readonly scenario: Scenario,
    private readonly terrainsIn: (algorithm: number) => Steps<readonly Terrain[]>,
  ) {}

  *follow(paths: readonly OwnPath[]): Steps<Pick<Effects, 'own' | 'own-count'>> {
    const self = this.network.routers.find(({ local }) => local);
    if (!self || paths.length === 0) return { own: [], 'own-count': 0 };
    const algorithms = new Set<number>();
    yield* each(paths, ({ segments }) => {
      for (const segment of segments) if (segment?.type === 'prefix') algorithms.add(segment.algorithm ?? 0);
    });
    for (const algorithm of algorithms)
      for (const terrain of yield* this.terrainsIn(algorithm)) this.varied.set(terrain, terrain.after(this.scenario));
    for (const terrain of this.varied.keys()) {
      yield* each(terrain.destinations, (destination) => {
        // A segment has one label, whatever becomes of its router's other SIDs.
        for (const { prefix, index } of destination.prefixes) {
          const sids = index === undefined ? [] : [{ prefix, index }];
          addTo(this.targets, `${terrain.algorithm} ${prefix}`, [terrain, { ...destination, prefix, sids }]);
        }
      });
    }
    const rows = { broken: [] as OwnPathEffect[], unknown: [] as OwnPathEffect[], moved: [] as OwnPathEffect[] };
    let count = 0;
    for (const path of paths) {
      const row = yield* this.changeOf(path, self);
      if (row) count++;
      if (row && rows[row.effect].length < MOST_ROWS) rows[row.effect].push(row);
    }
    return { own: ORDER.flatMap((effect) => rows[effect]).slice(0, MOST_ROWS), 'own-count': count };
  }

  private *changeOf({ kind, name, segments, isComputed }: OwnPath, self: ViewRouter): Steps<OwnPathEffect | undefined> {
    const [before, after] = [[shown(self.name)], [shown(self.name)]];
    let [starts, worst]: [readonly ViewRouter[], Leg | undefined] = [[self], undefined];
    if (this.scenario.failedRouters.has(self)) worst = stopped('broken', 'this node fails');
    const weight = (leg: Leg | undefined): number => (leg?.effect ? ORDER.indexOf(leg.effect) : ORDER.length);
    for (const [at, segment] of segments.entries()) {
      const legs = starts.map((start) =>
        !segment
          ? stopped('unknown', `this node cannot tell where segment ${at + 1} leads`)
          : segment.type === 'prefix'
            ? this.toPrefix(start, segment)
            : this.overLink(start, segment),
      );
      const [leg] = legs.sort((a, b) => weight(a) - weight(b));
      if (!leg) {
        if (weight(worst) > 1) worst = stopped('unknown', `segment ${at + 1} starts beyond the view`);
        break;
      }
      before.push(...leg.before);
      if (worst?.effect !== 'broken') after.push(...leg.after);
      if (weight(leg) < weight(worst)) worst = leg;
      starts = [...new Set(legs.flatMap(({ ends }) => ends))];
      yield;
    }
    if (isComputed && worst?.effect && !this.scenario.failedRouters.has(self)) {
      const fate = worst.detail ?? 'its segments would lead another way';
      const detail = `${fate}; it would be computed again, and what-if does not say with what result`;
      return { kind, name: shown(name), effect: 'unknown', detail, before, after: [] };
    }
    return worst?.effect && { kind, name: shown(name), effect: worst.effect, detail: worst.detail, before, after };
  }

  private toPrefix(start: ViewRouter, { prefix, algorithm = 0 }: PrefixTarget): Leg {
    for (const [terrain, destination] of this.targets.get(`${algorithm} ${prefix}`) ?? []) {
      const router = terrain.domain.routers.find((each) => this.network.routerOf(each) === start);
      const comparison = router && this.comparisonOf(terrain, destination);
      if (!router || !comparison?.before.arrives(router.index)) continue;
      const { detail, before, after } = comparison.storyOf(router);
      const effect = comparison.breaks(router) ? 'broken' : comparison.moves(router) ? 'moved' : undefined;
      const ends = [comparison.before, comparison.after].flatMap((flow) => this.endsOf(flow, router));
      return { effect, detail, before: before.routers.slice(1), after: after.routers.slice(1), ends };
    }
    return stopped('unknown', `the view has no path from ${shown(start.name)} to ${prefix}`);
  }

  private endsOf({ routes }: Flow, start: DomainRouter): ViewRouter[] {
    const passed = new Set([start]);
    for (const { index } of passed) for (const { to } of routes[index]!.hops) passed.add(to);
    const ends = [...passed].filter(({ index }) => routes[index]!.outcome === 'delivered');
    return ends.flatMap((end) => this.network.routerOf(end) ?? []);
  }

  private overLink(start: ViewRouter, { receiving, localAddress, remoteAddress, parallel }: AdjacencyTarget): Leg {
    const { network, scenario } = this;
    const isReceiver = ({ routerId, systemId }: NodeIdentity): boolean =>
      (systemId !== undefined && systemId === receiving.systemId) ||
      (routerId !== undefined && routerId === receiving.routerId);
    const farEnds = ({ near, far }: PhysicalLink): ViewRouter[] =>
      (isLan(far) ? [...far.members] : [near, far]).filter((end) => end !== start && isReceiver(end));
    const all = network.linksOf(start).filter((link) => farEnds(link).length > 0);
    const isNamed = (link: PhysicalLink): boolean =>
      link.outgoing[link.near === start ? 0 : 1].some(
        ({ link: report }) =>
          (localAddress !== undefined && report.localAddress === localAddress) ||
          (remoteAddress !== undefined && report.remoteAddress === remoteAddress),
      );
    const links = !parallel && all.some(isNamed) ? all.filter(isNamed) : all;
    const [end] = links.flatMap(farEnds);
    if (!end) return stopped('unknown', `the view has no link from ${shown(start.name)} for an adjacency segment`);
    const isDown = (link: PhysicalLink): boolean => {
      const { far } = link;
      const isOnLan = (other: PhysicalLink): boolean =>
        isLan(far) && isLan(other.far) && [...far.names].some((name) => (other.far as Lan).names.has(name));
      return [link, ...network.linksOf(end).filter(isOnLan)].some((each) => scenario.failedLinks.has(each));
    };
    const [down, names, what] = [
      links.filter(isDown).length,
      [shown(end.name)],
      `from ${shown(start.name)} to ${shown(end.name)}`,
    ];
    const leg = { before: names, after: names, ends: [end] };
    if (down === 0) return leg;
    if (down === links.length) return { ...leg, after: [], effect: 'broken', detail: `its adjacency ${what} fails` };
    return {
      ...leg,
      effect: 'unknown',
      detail: `its adjacency SID may stand for a link ${what} that fails, or for one that stays`,
    };
  }

  private comparisonOf(terrain: Terrain, destination: PathDestination): FlowComparison {
    if (this.comparisons.size > COMPARISONS_KEPT) this.comparisons.clear();
    const known = this.comparisons.get(destination);
    const made =
      known ??
      new FlowComparison(new Flow(terrain, destination), this.varied.get(terrain)!, this.scenario, this.network);
    this.comparisons.set(destination, made);
    return made;
  }
}
