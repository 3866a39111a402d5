/** The area addresses of the routers to which a path leads, for what a border router says of its area. */
import { baseOfScope, scopeIn } from '../../sr/topology/topologies.js';
import { scopeOf } from './pdu.js';

/** ISO 10589 §7.3.21, maximumAreaAddresses. */
const MOST_AREAS = 3;

export class AreaSurvey {
  /** By router, and then by scope. */
  private readonly heard = new Map<string, ReadonlyMap<string, string>>();
  /** By scope: how many routers have each list of addresses. There are as many lists as areas, so they are few. */
  private readonly counts = new Map<string, Map<string, number>>();

  /** `byScope` has the scopes in which a path leads to the router. Returns whether a list came or went. */
  set(id: string, byScope: ReadonlyMap<string, readonly string[]>): boolean {
    const before = this.heard.get(id) ?? [];
    const after = new Map([...byScope].flatMap(([scope, areas]) => (areas.length > 0 ? [[scope, areas.join()]] : [])));
    if (after.size > 0) this.heard.set(id, after);
    else this.heard.delete(id);
    const came = [...after].filter(([scope, list]) => this.count(scope, list, 1) === 1);
    const went = [...before].filter(([scope, list]) => this.count(scope, list, -1) === 0);
    return came.length + went.length > 0;
  }

  /** ISO 10589 §7.2.11: the addresses of all routers of our area, and the lowest if they are too many. */
  addresses(own: readonly string[]): string[] {
    return [...this.ofOurArea(own)].sort().slice(0, MOST_AREAS);
  }

  /** ISO 10589 §7.2.9.2, RFC 5120 §4: level 2 leads to a router of another area. */
  isAttached(topology: number, own: readonly string[]): boolean {
    const ours = this.ofOurArea(own);
    const lists = this.counts.get(scopeIn(scopeOf(2), topology))?.keys() ?? [];
    return [...lists].some((list) => !list.split(',').some((area) => ours.has(area)));
  }

  private ofOurArea(own: readonly string[]): Set<string> {
    const lists = [...this.counts].flatMap(([scope, each]) =>
      baseOfScope(scope) === scopeOf(1) ? [...each.keys()] : [],
    );
    return new Set([...own, ...lists.flatMap((list) => list.split(','))]);
  }

  private count(scope: string, list: string, step: number): number {
    const lists = this.counts.get(scope) ?? new Map<string, number>();
    const count = (lists.get(list) ?? 0) + step;
    if (count > 0) lists.set(list, count);
    else lists.delete(list);
    this.counts.set(scope, lists);
    return count;
  }
}
