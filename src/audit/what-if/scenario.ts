/** What a question changes in the network. */
import { InputError } from '../../common/errors.js';
import { MAX_LINK_METRIC } from '../../igp/index.js';
import type { ViewRouter } from '../routers.js';
import type { DomainRouter, GraphEdge, Variation } from '../routing/index.js';
import type { WhatIfQuestion } from './answer.js';
import { linksNamed, nameOfLink, routerNamed, shown } from './names.js';
import { isLan, type PhysicalLink, type PhysicalNetwork } from './network.js';

/** RFC 5305 §3: one more takes a link out of SPF. */
const MOST_METRIC = 2 ** 24 - 2;

export class Scenario implements Variation {
  /** A sentence for each change. */
  readonly changes = new Set<string>();
  readonly failedLinks = new Set<PhysicalLink>();
  readonly failedRouters = new Set<ViewRouter>();
  private readonly metrics = new Map<GraphEdge, number>();

  constructor(
    private readonly network: PhysicalNetwork,
    { failLinks = [], failNodes = [], metrics = [] }: WhatIfQuestion,
  ) {
    for (const router of failNodes.map((name) => routerNamed(network, name))) {
      this.failedRouters.add(router);
      for (const link of network.linksOf(router)) this.fail(link);
      this.changes.add(`${shown(router.name)} fails`);
    }
    for (const { from, links } of failLinks.map((named) => linksNamed(network, named))) {
      for (const link of links) {
        this.fail(link);
        this.changes.add(`${this.describe(link, from)} fails`);
      }
    }
    for (const named of metrics) {
      const { from, links } = linksNamed(network, named);
      for (const link of links) this.setMetric(link, from, named.metric);
    }
  }

  readonly metricOf = (edge: GraphEdge, metric: number): number => this.metrics.get(edge) ?? metric;

  readonly isAbsent = (router: DomainRouter): boolean =>
    this.failedRouters.size > 0 && this.failedRouters.has(this.network.routerOf(router)!);

  readonly hasFailed = (edge: GraphEdge): boolean => this.metrics.get(edge) === Infinity;

  private fail(link: PhysicalLink): void {
    this.failedLinks.add(link);
    for (const edge of link.edges) this.metrics.set(edge, Infinity);
  }

  private setMetric(link: PhysicalLink, from: ViewRouter, metric: number): void {
    const [edges, what] = [link.outgoing[link.near === from ? 0 : 1], this.describe(link, from)];
    const isOspf = this.network.domains.some(
      ({ source, graphs }) =>
        source.protocol.startsWith('ospf') && edges.some((edge) => graphs.includes(edge.from.graph)),
    );
    const most = isOspf ? MAX_LINK_METRIC : MOST_METRIC;
    if (!Number.isInteger(metric) || metric < 1 || metric > most)
      throw new InputError(`the metric of ${what} must be a whole number from 1 to ${most}`);
    if (this.failedLinks.has(link)) throw new InputError(`${what} fails, so it can have no metric`);
    if (edges.some((edge) => (this.metrics.get(edge) ?? metric) !== metric))
      throw new InputError(`${what} is given two metrics`);
    for (const edge of edges) this.metrics.set(edge, metric);
    const former = [...new Set(edges.map((edge) => edge.link.metric))].join(' and ');
    this.changes.add(`${what} has metric ${metric} in that direction, not ${former}`);
  }

  private describe(link: PhysicalLink, router: ViewRouter): string {
    const { from, to, detail } = nameOfLink(this.network, link, router);
    return `the ${isLan(link.far) ? 'attachment of' : 'link from'} ${from} to ${to}${detail ? ` (${detail})` : ''}`;
  }
}
