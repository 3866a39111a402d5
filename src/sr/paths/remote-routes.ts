/** What another router does with a prefix segment, as far as this node can tell. */
import type { Destination } from '../labels/index.js';
import { CURRENT, seenFrom, type Originator, type Rib, type Viewpoint } from '../rib/index.js';
import { isFlexible } from '../sids/binding.js';
import type { Report } from '../topology/elements.js';
import type { ShortestPaths, Vertex } from '../topology/index.js';
import { compareTypes } from '../topology/route-types.js';

/** The part of a segment that runs in one scope. */
export interface Leg {
  readonly tree: ShortestPaths;
  readonly ends: readonly Vertex[];
}

/** A router of the same instance must be in the scope. What one outside the instance knows cannot be seen from here. */
const hears = ({ reports }: Vertex, { report }: Originator): boolean =>
  reports.some(({ scope }) => scope === report.scope) || reports.every(({ source }) => source !== report.source);

/** A flexible algorithm may prune a link in one direction, and so may lead to a router that has no way back. */
export const reachesUs = (rib: Rib, reader: Vertex): boolean =>
  rib.spfs.some((spf) => spf.distanceFrom(reader) < Infinity);

/** Where it has ways to this node and back, it reaches what we reach. Only otherwise does it take an SPF of its own. */
function reachedBy(rib: Rib, reader: Vertex, origins: readonly Originator[]): Originator[] {
  const viewpoint: Viewpoint = (spf) =>
    spf.distanceFrom(reader) < Infinity && spf.current.reaches(reader) ? spf.current : spf.from(reader);
  return rib.candidates(origins, viewpoint).map(({ origin }) => origin);
}

/**
 * The originators to which the readers of a segment may send it, or none if one of them has no route. It takes no SPF
 * of theirs, which would cost one for each router that any list names: in a scope, they reach what we reach.
 */
export function originsFrom(rib: Rib, readers: readonly Vertex[], { origins, sid }: Destination): Originator[] {
  const isPruned = isFlexible(sid.algorithm);
  const hearsUs = (reader: Vertex): boolean =>
    reader.reports.some(({ scope }) => rib.passesOn(scope, sid.target)) && (!isPruned || reachesUs(rib, reader));
  const reached = rib.candidates(origins, CURRENT).map(({ origin }) => origin);
  if (reached.length === 1 && !isPruned)
    return readers.every((reader) => hears(reader, reached[0]!) || hearsUs(reader)) ? reached : [];
  const chosen: Originator[] = [];
  let crossesUs = false;
  for (const reader of readers) {
    const heard = (isPruned ? reachedBy(rib, reader, origins) : reached).filter((origin) => hears(reader, origin));
    if (heard.length === 0 && !hearsUs(reader)) return [];
    crossesUs ||= heard.length === 0;
    for (const origin of heard) if (!heard.some((other) => outranks(other, origin))) chosen.push(origin);
  }
  // A border router passes it on, to an owner in another scope.
  if (readers.length > 0 && !crossesUs && !chosen.some(({ readvertised }) => readvertised)) return chosen;
  return isPruned ? [...chosen, ...reached] : reached;
}

const outranks = (a: Originator, b: Originator): boolean =>
  a.report.source === b.report.source && compareTypes(a, b) < 0;

/** The shortest paths of a segment from `start`, and on from each border router whose own route we can see. */
export function legsFrom(rib: Rib, start: Vertex, { origins, local, sid }: Destination): Leg[] {
  const legs: Leg[] = [];
  const starts = new Set([start]);
  for (const from of starts) {
    const ends = new Map<ShortestPaths, Vertex[]>();
    for (const { tree, end, origin } of rib.best(origins, seenFrom(from))) {
      if (from !== start && origin.readvertised) continue;
      ends.set(tree, [...(ends.get(tree) ?? []), end]);
      if (origin.readvertised) starts.add(end);
    }
    for (const [tree, each] of ends) legs.push({ tree, ends: each });
    if (ends.size > 0 || local) continue;
    // The database does not have what we pass on as a border router.
    for (const spf of rib.spfs) {
      const { self } = spf.graph.all;
      const isToldByUs = (report: Report): boolean =>
        spf.graph.includes(report) && rib.passesOn(report.scope, sid.target);
      if (from === self || !from.reports.some(isToldByUs)) continue;
      legs.push({ tree: spf.from(from), ends: [self] });
      starts.add(self);
    }
  }
  if (!local || legs.length > 0) return legs;
  // The database does not have our own prefixes. Each of our scopes is taken to have them, level 1 first.
  const spf = rib.spfs.find((each) => each.from(start).reaches(each.graph.all.self));
  return spf ? [{ tree: spf.from(start), ends: [spf.graph.all.self] }] : [];
}
