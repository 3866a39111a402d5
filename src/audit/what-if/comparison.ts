/** One destination before and after a scenario: whose path moves or breaks, and a branch of it that shows how. */
import type { Steps } from '../../common/steps.js';
import type { DomainRouter, RouteHop, RoutingDomain } from '../routing/index.js';
import type { Course, PathEffect, RepairMeans } from './answer.js';
import { ARRIVES, Flow } from './flow.js';
import { nameOfLink, shown } from './names.js';
import type { PhysicalNetwork } from './network.js';
import { crosses } from './repair.js';
import type { Scenario } from './scenario.js';
import type { TiLfaOutlook } from './ti-lfa.js';

const LONGEST_COURSE = 100;

const shownNames = new WeakMap<DomainRouter, string>();

interface Branch {
  readonly routers: DomainRouter[];
  readonly hops: RouteHop[];
}

type PathStory = Pick<PathEffect, 'reason' | 'detail' | 'no-repair-at' | 'before' | 'after'>;

const isAmong = (hop: RouteHop, hops: readonly RouteHop[]): boolean =>
  hops.some(({ edge, lastEdge }) => edge === hop.edge && lastEdge === hop.lastEdge);

function where({ routes }: Flow, test: (hop: RouteHop, router: number) => boolean): number[] {
  const found: number[] = [];
  for (let router = 0; router < routes.length; router++)
    for (const hop of routes[router]!.hops) if (test(hop, router)) found.push(router);
  return found;
}

function marked(flow: Flow, routers: readonly number[]): Int32Array {
  const marks = new Int32Array(flow.routes.length);
  flow.behind(routers, marks, 1);
  return marks;
}

export class FlowComparison {
  readonly after: Flow;
  /** The routers next to the failure, and those of them that have no repair. Both are empty until `findRepairs`. */
  readonly repairs = new Map<number, RepairMeans | undefined>();
  readonly unrepaired: number[] = [];
  /** By router, 1 if a branch of its path goes, if one comes, or if one passes an unrepaired router. */
  private readonly loses: Int32Array;
  private readonly gains: Int32Array;
  private readonly exposed: Int32Array;
  private ends: [string[], string[]] | undefined;

  constructor(
    readonly before: Flow,
    varied: RoutingDomain,
    private readonly scenario: Scenario,
    private readonly network: PhysicalNetwork,
  ) {
    const after = (this.after = new Flow(before.terrain, before.destination, varied, before));
    this.loses = marked(
      before,
      where(before, (hop, router) => !isAmong(hop, after.routes[router]!.hops)),
    );
    this.gains = marked(
      after,
      where(after, (hop, router) => !isAmong(hop, before.routes[router]!.hops)),
    );
    this.exposed = new Int32Array(before.routes.length);
  }

  *findRepairs(tiLfa: TiLfaOutlook): Steps {
    const { before, after, scenario } = this;
    const nextToFailure = where(before, (hop) => crosses(hop, scenario));
    const affected = marked(before, nextToFailure);
    const failure = { hasFailed: scenario.hasFailed, isAffected: (router: number) => affected[router] === 1 };
    for (const router of new Set(nextToFailure)) {
      if (!after.domain.has(after.domain.routers[router]!) || !before.arrives(router)) continue;
      const { computed } = tiLfa;
      const means = tiLfa.meansOf(before, router, failure, scenario);
      this.repairs.set(router, means);
      if (means === undefined || means === 'ti-lfa-possible') this.unrepaired.push(router);
      if (tiLfa.computed > computed) yield;
    }
    before.behind(this.unrepaired, this.exposed, 1);
  }

  /** Something that got through no longer does. */
  breaks({ index }: DomainRouter): boolean {
    return (this.before.delivers[index]! & ~this.after.delivers[index]!) !== 0;
  }

  moves({ index }: DomainRouter): boolean {
    return this.loses[index] === 1 || this.gains[index] === 1;
  }

  lacksRepair({ index }: DomainRouter): boolean {
    return this.exposed[index] === 1;
  }

  changesOwner({ index }: DomainRouter): boolean {
    if (this.before.destination.owners.length < 2) return false;
    this.ends ??= [endsOf(this.before), endsOf(this.after)];
    return this.ends[0][index] !== this.ends[1][index];
  }

  storyOf(start: DomainRouter): PathStory {
    const { before, after, loses, gains } = this;
    const old = branchOf(before, start, (hop, at) =>
      !isAmong(hop, after.routes[at]!.hops) ? 2 : loses[hop.to.index]!,
    );
    const lost = before.delivers[start.index]! & ~after.delivers[start.index]!;
    const bit = lost & -lost;
    const isFaulty = ({ to: { index } }: RouteHop): number =>
      Number((after.accepts[index]! & ~after.delivers[index]! & bit) !== 0);
    const isNew = (hop: RouteHop, at: number): number =>
      !isAmong(hop, before.routes[at]!.hops) ? 2 : gains[hop.to.index]!;
    const fresh = branchOf(after, start, bit ? isFaulty : isNew);
    const toExposed = this.lacksRepair(start)
      ? branchOf(before, start, ({ to }) => this.exposed[to.index]!)
      : undefined;
    const unrepaired = toExposed?.routers.find(({ index }) => this.unrepaired.includes(index));
    return {
      ...(bit ? this.faultOf(fresh, bit) : { detail: this.otherLinkOf(old, fresh) }),
      'no-repair-at': unrepaired && this.nameOf(unrepaired),
      before: this.courseOf(before, old),
      after: this.courseOf(after, fresh),
    };
  }

  nameOf(router: DomainRouter): string {
    if (!shownNames.has(router)) shownNames.set(router, shown(this.network.routerOf(router)?.name ?? router.name));
    return shownNames.get(router)!;
  }

  private courseOf(flow: Flow, { routers }: Branch): Course {
    const half = LONGEST_COURSE / 2;
    const kept =
      routers.length > LONGEST_COURSE ? [...routers.slice(0, half), undefined, ...routers.slice(1 - half)] : routers;
    const names = kept.map((router) => (router ? this.nameOf(router) : '...'));
    return { cost: flow.costOf(routers[0]!), routers: names };
  }

  private faultOf({ routers }: Branch, bit: number): Pick<PathStory, 'reason' | 'detail'> {
    const { accepts, terrain, destination } = this.after;
    const last = routers.at(-1)!;
    if (bit === ARRIVES && routers.indexOf(last) < routers.length - 1)
      return { reason: 'loop', detail: `it loops at ${this.nameOf(last)}` };
    if (bit === ARRIVES) return { reason: 'no-route', detail: `${this.nameOf(last)} has no route` };
    const { prefix, index } = destination.sids[Math.log2(bit) - 1]!;
    const culprit = routers.slice(1).find((router) => !(accepts[router.index]! & bit));
    const without = routers.find((router) => !(this.after.sends[router.index]! & bit)) ?? last;
    const detail = !culprit
      ? `${this.nameOf(without)} has no label for ${prefix}`
      : terrain.capacity[culprit.index] === 0
        ? `${this.nameOf(culprit)} does not do segment routing`
        : `the SRGB of ${this.nameOf(culprit)} is too small for index ${index} of ${prefix}`;
    return { reason: 'no-label', detail };
  }

  /** Where the routers are the same, what differs is a link. */
  private otherLinkOf(old: Branch, fresh: Branch): string | undefined {
    if (old.routers.length !== fresh.routers.length || old.routers.some((router, at) => router !== fresh.routers[at]))
      return undefined;
    const hop = fresh.hops.find((each) => !isAmong(each, old.hops));
    const link = hop && (this.network.linkOf(hop.edge) ?? this.network.linkOf(hop.lastEdge));
    if (!link) return 'it shares its load otherwise';
    const { from, to } = nameOfLink(this.network, link, this.network.routerOf(hop.edge.from.router));
    return `over the link from ${from} to ${to}`;
  }
}

/** At each router it takes the hop that scores highest, and of those the first. */
function branchOf({ routes }: Flow, start: DomainRouter, score: (hop: RouteHop, router: number) => number): Branch {
  const [routers, hops, seen]: [DomainRouter[], RouteHop[], Set<DomainRouter>] = [[start], [], new Set()];
  for (let router = start; !seen.has(router) && routes[router.index]!.hops.length > 0;) {
    const { index } = router;
    seen.add(router);
    const hop = routes[index]!.hops.reduce((best, each) => (score(each, index) > score(best, index) ? each : best));
    hops.push(hop);
    routers.push((router = hop.to));
  }
  return { routers, hops };
}

/** By router, the routers at which its packets end. */
function endsOf({ routes, order }: Flow): string[] {
  const ends = new Array<string>(routes.length).fill('');
  for (const router of order) {
    const all = new Set(routes[router]!.hops.flatMap(({ to }) => ends[to.index]!.split(' ')));
    ends[router] = all.size === 0 ? `${router}` : [...all].sort().join(' ');
  }
  return ends;
}
