/** Follows one SID from every router down every branch, and finds where its packets are lost. */
import { each as inSteps, type Steps } from '../../common/steps.js';
import { addTo } from '../../sr/sids/intervals.js';
import { IPV6_TOPOLOGY, topologyOfScope } from '../../sr/topology/topologies.js';
import { placeIn, type DomainRouter, type Offer, type GraphPlace, type Routes } from '../routing/index.js';
import { hears, isMapping } from './claims.js';
import { Hops, isRefusal, makerOf, type Fault } from './hops.js';
import type { FollowedSid, LabelDomain } from './sids.js';
import { supports, type LabelSwitch } from './switches.js';

/** How many routers a step takes. */
const STEP = 2048;

/** A fault, and the routers that come upon it. */
interface Meeting {
  readonly fault: Fault;
  readonly doomed: LabelSwitch[];
  /** Those with another next hop, which they may take instead (RFC 8660 §2.10.1). */
  readonly spared: LabelSwitch[];
  /** No label is on the packets that get here. */
  readonly isUnlabelled: boolean;
}

export interface SidLoss {
  readonly fault: Fault;
  /** The ingress routers whose packets get there. */
  readonly ingresses: readonly LabelSwitch[];
  /** So many of the first of them have no way around it. */
  readonly doomed: number;
  /** From one of them to the router that comes upon the fault. */
  wayFrom(ingress: LabelSwitch): DomainRouter[];
}

/** In the topology of IPv6, a router without a link there takes no part. */
export const takesPartIn = ({ graph, vertex }: GraphPlace): boolean =>
  graph.out.first[vertex] !== graph.out.first[vertex + 1] || topologyOfScope(graph.name) !== IPV6_TOPOLOGY;

export class SidWalk {
  private readonly hops: Hops;
  private readonly meetings = new Map<DomainRouter, Meeting[]>();
  private readonly ingresses = new Set<LabelSwitch>();
  /** For each router that sends the labelled packet on, those that send it to it. */
  private readonly senders = new Map<LabelSwitch, LabelSwitch[]>();
  /** Likewise for the packets of the routers that have a route, but hear of no SID. */
  private readonly plainSenders = new Map<LabelSwitch, LabelSwitch[]>();
  private readonly plainIngresses = new Set<LabelSwitch>();
  private readonly obstacles = new Map<Offer, ReadonlyMap<DomainRouter, DomainRouter>>();

  constructor(
    private readonly labels: LabelDomain,
    private readonly routes: Routes,
    private readonly sid: FollowedSid,
  ) {
    this.hops = new Hops(labels, routes, sid);
  }

  /** Each loss is worked out when it is read. */
  *losses(): Steps<Iterable<SidLoss>> {
    const { labels, sid } = this;
    yield* inSteps(labels.all, (each) => each?.isIngress && supports(each, sid.algorithm) && this.begin(each), STEP);
    yield* inSteps(this.senders.keys(), (each) => this.forward(each), STEP);
    yield* inSteps(this.plainSenders.keys(), (each) => this.forwardPlain(each), STEP);
    if (!this.routes.offers.areOrderly) this.findLoop();
    return this.traceBack();
  }

  private *traceBack(): Iterable<SidLoss> {
    for (const { fault, doomed, spared, isUnlabelled } of [...this.meetings.values()].flat()) {
      const [senders, all] = isUnlabelled ? [this.plainSenders, this.plainIngresses] : [this.senders, this.ingresses];
      const onward = new Map<LabelSwitch, LabelSwitch | undefined>();
      const ingresses: LabelSwitch[] = [];
      const spread = (starts: readonly LabelSwitch[]): number => {
        const queue: LabelSwitch[] = [];
        const reach = (each: LabelSwitch, next?: LabelSwitch): void => {
          if (onward.has(each)) return;
          onward.set(each, next);
          queue.push(each);
          if (all.has(each)) ingresses.push(each);
        };
        for (const each of starts) reach(each);
        for (const each of queue) for (const sender of senders.get(each) ?? []) reach(sender, each);
        return ingresses.length;
      };
      const count = spread(doomed);
      spread(spared);
      const wayFrom = (ingress: LabelSwitch): DomainRouter[] => {
        const way: DomainRouter[] = [];
        for (let at: LabelSwitch | undefined = ingress; at; at = onward.get(at)) way.push(at.router);
        return way;
      };
      yield { fault, ingresses, doomed: count, wayFrom };
    }
  }

  private begin(ingress: LabelSwitch): void {
    const { hops, sid } = this;
    const { outcome } = this.routes.at(ingress.router);
    if (outcome === 'delivered' || outcome === 'beyond') return;
    if (!hops.hearsOf(ingress)) {
      if (outcome !== 'forwarded' || this.hearsAnother(ingress)) return;
      this.plainIngresses.add(ingress);
      this.plainSenders.set(ingress, []);
      return;
    }
    const misreading = hops.misreadingOf(ingress);
    // RFC 8661 §3.2: a mapping gives way to a better SID by design.
    if (misreading?.cause === 'two-indexes' && sid.claims.every(isMapping)) return;
    const fault = outcome === 'no-route' ? this.whyNoRoute(ingress) : misreading && hops.faultOf(misreading);
    if (fault) this.meet(fault, ingress);
    else if (outcome === 'forwarded') this.senders.set(ingress, []);
    this.ingresses.add(ingress);
  }

  private hearsAnother({ hearing }: LabelSwitch): boolean {
    const { target, algorithm, isContested } = this.sid;
    return isContested && this.labels.claims.on(target).some((it) => it.algorithm === algorithm && hears(hearing, it));
  }

  private forward(from: LabelSwitch): void {
    const { hops } = this.routes.at(from.router);
    const faults = hops.map((hop) => this.hops.judge(from, hop));
    const hasChoice = faults.some((fault) => !fault || !isRefusal(fault));
    hops.forEach(({ to }, at) => {
      const fault = faults[at];
      if (fault) this.meet(fault, from, hasChoice && isRefusal(fault));
      else if (this.routes.at(to).outcome === 'forwarded') addTo(this.senders, this.labels.all[to.index]!, from);
    });
  }

  /** Up to the router that knows the SID, and advertises the prefix without it. */
  private forwardPlain(from: LabelSwitch): void {
    for (const { to, lastEdge } of this.routes.at(from.router).hops) {
      const next = this.labels.all[to.index];
      if (!next) continue;
      const isMaker = this.routes.offers.makers.get(to)?.some(({ graph }) => graph === lastEdge.to.graph);
      if (isMaker && this.hops.hearsOf(next)) this.meet({ cause: 'passed-without-sid', at: to }, from, false, true);
      else if (this.routes.at(to).outcome === 'forwarded') addTo(this.plainSenders, next, from);
    }
  }

  private meet(fault: Fault, by: LabelSwitch, isSpared = false, isUnlabelled = false): void {
    const { cause, at, winner, reader } = fault;
    const isSame = ({ fault: other, isUnlabelled: kind }: Meeting): boolean =>
      other.cause === cause && other.winner === winner && other.reader === reader && kind === isUnlabelled;
    let meeting = this.meetings.get(at)?.find(isSame);
    if (!meeting) addTo(this.meetings, at, (meeting = { fault, doomed: [], spared: [], isUnlabelled }));
    (isSpared ? meeting.spared : meeting.doomed).push(by);
  }

  private whyNoRoute({ router }: LabelSwitch): Fault | undefined {
    const { offers } = this.routes;
    const at = makerOf(this.sid).place.router;
    if (this.sid.origins.length === 0) return { cause: 'unrouted', at };
    const open = offers.all.filter((offer) => {
      const place = placeIn(router, offer);
      return place && takesPartIn(place) && offers.isOpenTo(router, offer);
    });
    for (const offer of open) {
      const obstacle = this.obstaclesIn(offer).get(router);
      if (obstacle) return this.labels.all[obstacle.index]?.isIngress ? { cause: 'overload', at: obstacle } : undefined;
    }
    return open.length > 0 ? { cause: 'no-path', at } : undefined;
  }

  /** For each router without a route, an overloaded one that has a route and could be its way. */
  private obstaclesIn(offer: Offer): ReadonlyMap<DomainRouter, DomainRouter> {
    const known = this.obstacles.get(offer);
    if (known) return known;
    const { graph } = offer;
    const metrics = this.routes.domain.metricsOf(graph);
    const hasRoute = ({ router }: GraphPlace): boolean => this.routes.at(router).outcome !== 'no-route';
    const queue = graph.places.filter((place) => place.report.overload && hasRoute(place));
    const found = new Map(queue.map(({ router }) => [router, router]));
    for (const { vertex, router } of queue) {
      for (const { from, index } of graph.edgesInto(vertex)) {
        if (metrics[index] === Infinity || found.has(from.router) || hasRoute(from)) continue;
        found.set(from.router, found.get(router)!);
        queue.push(from);
      }
    }
    this.obstacles.set(offer, found);
    return found;
  }

  /** Takes away the routers that lead only to an end. The others lead into a circle. */
  private findLoop(): void {
    const onward = new Map<LabelSwitch, Set<LabelSwitch>>();
    for (const each of this.senders.keys()) onward.set(each, new Set());
    for (const [each, senders] of this.senders) for (const sender of senders) onward.get(sender)!.add(each);
    const ends = new Set([...onward.keys()].filter((each) => onward.get(each)!.size === 0));
    for (const end of ends) {
      onward.delete(end);
      for (const sender of this.senders.get(end)!) {
        onward.get(sender)?.delete(end);
        if (onward.get(sender)?.size === 0) ends.add(sender);
      }
    }
    const { offers } = this.routes;
    // A circle passes a border router whose route is no better than what it advertises.
    for (const each of onward.keys()) {
      if (!offers.isDisorderly(each.router)) continue;
      const reached = new Set(onward.get(each));
      for (const next of reached) for (const far of onward.get(next)!) reached.add(far);
      if (reached.has(each)) this.meet({ cause: 'loop', at: each.router }, each);
    }
  }
}
