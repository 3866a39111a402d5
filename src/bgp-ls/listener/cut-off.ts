/**
 * RFC 9552 §5.9: a producer may go on sending the last LSP or LSAs of a router that has died. A listener has no place
 * in the network to search from, and one level may well be several islands. But the last word of a dead router names
 * neighbours that no longer name it. One without any link shows no such thing, and is taken at the producer's word.
 */
import { each, Pace, type Steps } from '../../common/steps.js';
import { STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { NodePresence } from './node.js';

export interface Survey {
  readonly cutOff: ReadonlySet<string>;
  /** They are half of the routers or more. Then it may as well be the producer that is cut off, so all are judged. */
  readonly isSplit: boolean;
  /** Those that a link leads to, and of which nothing has come. */
  readonly missing: ReadonlySet<string>;
}

export function* survey(nodes: ReadonlyMap<string, NodePresence>): Steps<Survey> {
  const neighbors = new Map<string, ReadonlySet<string>>();
  yield* each(nodes, ([id, node]) => neighbors.set(id, new Set(node.neighbors)));
  const islandOf = yield* islands(neighbors);
  // By island: the others that it has one-way links to.
  const claims = new Map<string, Set<string>>();
  yield* each(nodes, ([id, node]) => {
    const here = islandOf.get(id)!;
    for (const far of node.neighbors) {
      const there = islandOf.get(far) ?? here;
      if (there !== here) claims.set(here, (claims.get(here) ?? new Set<string>()).add(there));
    }
  });
  const stale = new Set<string>();
  yield* each(
    claims,
    ([here, others]) => [...others].some((there) => !claims.get(there)?.has(here)) && stale.add(here),
  );
  const [cutOff, missing] = [new Set<string>(), new Set<string>()];
  let [dead, living] = [0, 0];
  yield* each(nodes, ([id, node]) => {
    const isStale = !node.isVouchedFor && stale.has(islandOf.get(id)!);
    const weight = node.routers.get(STANDARD_TOPOLOGY)!.pseudonode ? 0 : 1;
    if (isStale) dead += weight;
    else living += weight;
    if (isStale) return void cutOff.add(id);
    if (node.isVouchedFor) return;
    // A link for traffic engineering alone may lead out of the IGP.
    for (const { links } of node.routers.values()) for (const { to } of links) if (!nodes.has(to)) missing.add(to);
  });
  return { cutOff, isSplit: dead > 0 && dead >= living, missing };
}

/** For each node, one of those that it reaches over links that both ends name. */
function* islands(neighbors: ReadonlyMap<string, ReadonlySet<string>>): Steps<Map<string, string>> {
  const islandOf = new Map<string, string>();
  const pace = new Pace();
  for (const start of neighbors.keys()) {
    if (islandOf.has(start)) continue;
    const frontier = [start];
    islandOf.set(start, start);
    for (const id of frontier) {
      for (const far of neighbors.get(id)!) {
        if (islandOf.has(far) || !neighbors.get(far)?.has(id)) continue;
        islandOf.set(far, start);
        frontier.push(far);
      }
      if (pace.isDue()) yield;
    }
  }
  return islandOf;
}
