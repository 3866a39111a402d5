/**
 * Repairs for a prefix that no router of the MRT island has, by tunnel endpoint selection (RFC 7812 §11.1, §11.3). A
 * tree leads to a router at the island's border, and from there on the shortest paths keep clear of the failure.
 */
import type { Label } from '../../common/units.js';
import { labelAt } from '../sids/label-block.js';
import type { Adjacency } from '../topology/adjacencies.js';
import type { Vertex } from '../topology/graph.js';
import type { ShortestPaths } from '../topology/spf.js';
import type { Destination, Directory } from './directory.js';
import { alternateTo, treeTarget } from './repair.js';
import { costOf, waysOver, type Backup } from './ways.js';

/** Each costs two searches for shortest paths after a change of the topology. */
const MOST_EXITS = 16;

/** A backup that avoids the neighbour at the end of `links`, if one of the nearest exits of the island gives one. */
export function throughBorder(
  directory: Directory,
  destination: Destination,
  links: readonly Adjacency[],
): Backup | undefined {
  const { network } = directory;
  const failed = links[0]?.neighbor;
  if (!failed || !directory.topologySids() || treeTarget(directory, destination)) return undefined;
  const onward = costOf(network.agreed, destination.origins) - network.agreed.distance(failed);
  const keepsClear = (shortest: ShortestPaths): boolean =>
    costOf(shortest, destination.origins) < shortest.distance(failed) + onward;
  const isLoopFree = (vertex: Vertex): boolean => keepsClear(network.shortestFrom(vertex));

  const exits = network.islandExits.filter(({ from, neighbor }) => from !== failed && neighbor !== failed);
  for (const exit of exits.slice(0, MOST_EXITS)) {
    const [out] = network.isUp(exit) && isLoopFree(exit.neighbor!) ? waysOver(network, [exit], destination) : [];
    if (!out) continue;
    if (exit.from === network.self) {
      // On a LAN, the exit shares the fate of the link that fails.
      if (links.every((link) => link.interface !== exit.interface)) return { backups: [out], protection: 'node' };
      continue;
    }
    const below = isLoopFree(exit.from)
      ? [labelAt(network.srgbOf(exit.from), destination.sid.index)]
      : [exit.sids.find((sid) => !sid.group)?.label, ...out.labels];
    const backup = below[0] === undefined ? undefined : alternateTo(directory, exit.from, links, below as Label[]);
    if (backup?.protection === 'node') return backup;
  }
  return undefined;
}
