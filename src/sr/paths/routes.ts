/** How this node forwards one segment: the next hops that share its load, and those that stand by. */
import { familyOf } from '../../common/address.js';
import type { Adjacency } from '../topology/adjacencies.js';
import type { Network } from '../topology/network.js';
import type { Destination, Directory } from './directory.js';
import { throughBorder } from './off-island.js';
import { alternate, aroundLinks, bestAlternate } from './repair.js';
import type { Protection } from './types.js';
import { NO_BACKUP, shortestLinks, waysOver, type Backup, type Way, type Ways } from './ways.js';

export interface Wish {
  /** Left out, a prefix has the MRT alternate, and an adjacency has a backup if its SID is protected. */
  readonly protection?: Protection;
  /** The prefix segment that follows. A backup can head for it when the neighbour is where this one ends. */
  readonly next?: Destination;
}

export function prefixWays(directory: Directory, destination: Destination, wish: Wish = {}): Ways {
  const { network } = directory;
  const family = familyOf(destination.sid.target);
  if (wish.protection !== undefined || directory.topologySids()) {
    const planned = waysOver(network, shortestLinks(network, network.agreed, destination), destination);
    const backupFor = (failing: readonly Way[]): Backup => {
      const links = linksOf(failing);
      const endsThere = destination.origins.some(({ vertex }) => vertex === links[0]?.neighbor);
      if (links.some(({ neighbor }) => neighbor !== links[0]?.neighbor))
        return byEqualCost(network, destination, links);
      if (wish.protection === 'link') return toNeighbor(directory, failing);
      const backup =
        (endsThere && pastNeighbor(directory, links, wish)) ||
        throughBorder(directory, destination, links) ||
        bestAlternate(directory, destination, links);
      return backup.backups.length > 0 ? backup : toNeighbor(directory, failing);
    };
    const ways = withBackup(network, planned, (failing) => {
      const backup = backupFor(failing);
      const backups = backup.backups.filter(({ link }) => !link || network.hasFamily(link, family));
      return backups.length > 0 || backup.backups.length === 0 ? { ...backup, backups } : NO_BACKUP;
    });
    if (ways.primary.length > 0) return ways;
  }
  const primary = waysOver(network, shortestLinks(network, network.currentFor(family), destination), destination);
  return { primary, ...byEqualCost(network, destination, linksOf(primary)) };
}

/** `members` are the links that share one SID. */
export function adjacencyWays(
  directory: Directory,
  members: readonly Way[],
  isProtected: boolean,
  wish: Wish = {},
): Ways {
  return withBackup(directory.network, members, (failing) => {
    if (!isProtected && wish.protection === undefined) return NO_BACKUP;
    const all = linksOf(members);
    const oneNeighbor = all.every(({ neighbor }) => neighbor === all[0]?.neighbor);
    return (oneNeighbor && pastNeighbor(directory, all, wish)) || toNeighbor(directory, failing);
  });
}

/** Once the planned ways are all down, their backup carries the traffic for as long as the topology has those links. */
function withBackup(network: Network, planned: readonly Way[], backupFor: (failing: readonly Way[]) => Backup): Ways {
  const primary = planned.filter(({ link }) => link && network.isUp(link));
  if (primary.length > 0) return { primary, ...backupFor(primary) };
  for (const failing of [planned, ...planned.map((way) => [way])]) {
    const { backups } = failing.length > 0 ? backupFor(failing) : NO_BACKUP;
    if (backups.length > 0) return { primary: backups, ...NO_BACKUP };
  }
  return { primary, ...NO_BACKUP };
}

const linksOf = (ways: readonly Way[]): Adjacency[] => ways.flatMap(({ link }) => link ?? []);

/** Link protection: the neighbour gets the same packet by another way. */
function toNeighbor(directory: Directory, failing: readonly Way[]): Backup {
  const expected = failing[0]?.labels ?? [];
  const backups = aroundLinks(directory, linksOf(failing)).map(({ link, labels }) => ({
    link,
    labels: [...labels, ...expected],
  }));
  return { backups, protection: backups.length > 0 || failing.length > 1 ? 'link' : undefined };
}

function pastNeighbor(
  directory: Directory,
  links: readonly Adjacency[],
  { protection, next }: Wish,
): Backup | undefined {
  const backup = protection === 'node' && next && !next.local ? alternate(directory, next, links) : NO_BACKUP;
  if (backup.protection !== 'node') return undefined;
  return { ...backup, backups: backup.backups.map((way) => ({ ...way, skips: true })) };
}

/** Equal next hops need no backup. They protect against a node unless the others' paths lead through it. */
function byEqualCost(network: Network, { origins }: Destination, links: readonly Adjacency[]): Backup {
  if (links.length < 2) return NO_BACKUP;
  const bypassed = ({ neighbor }: Adjacency): boolean => {
    if (!neighbor || origins.every(({ vertex }) => vertex === neighbor)) return false;
    const leadingThere = network.linksFor(network.current.firstHops(neighbor));
    return links.some((other) => !leadingThere.includes(other));
  };
  return { backups: [], protection: links.every(bypassed) ? 'node' : 'link' };
}
