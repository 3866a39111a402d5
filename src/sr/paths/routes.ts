/** How this node forwards one segment: the next hops that share its load, and those that stand by. */
import { familyOf } from '../../common/address.js';
import { addressIn, linksOf, NO_BACKUP, waysOver } from '../labels/index.js';
import type { Backup, Destination, Way, Ways } from '../labels/index.js';
import type { Wish } from '../repair/index.js';
import { AGREED, currentFor, hopsOf } from '../rib/index.js';
import type { Spf } from '../topology/index.js';
import type { Directory } from './directory.js';

export function prefixWays(directory: Directory, destination: Destination, wish: Wish = {}): Ways {
  const { network, repairs } = directory;
  const rib = directory.ribOf(destination);
  const family = familyOf(destination.sid.target);
  if (wish.protection !== undefined || repairs.protectsPrefixes) {
    const routes = rib.best(destination.origins, AGREED);
    const planned = waysOver(network, network.linksFor(hopsOf(routes)), destination);
    const ways = withBackup(directory, rib.spfs, planned, (failing) => {
      const backup = repairs.forPrefix(destination, routes, failing, wish);
      const backups = backup.backups
        .filter(({ link }) => !link || network.hasFamily(link, family))
        .map((way) => ({ ...way, address: addressIn(family, way.link) }));
      return backups.length > 0 || backup.backups.length === 0 ? { ...backup, backups } : NO_BACKUP;
    });
    if (ways.primary.length > 0) return ways;
  }
  const routes = rib.best(destination.origins, currentFor(family));
  const primary = waysOver(network, network.linksFor(hopsOf(routes)), destination);
  return { primary, ...repairs.forCurrent(destination, routes, linksOf(primary)) };
}

/** `members` are the links that share one SID. */
export function adjacencyWays(
  directory: Directory,
  members: readonly Way[],
  isProtected: boolean,
  wish: Wish = {},
): Ways {
  const { network, repairs } = directory;
  const ways = withBackup(directory, network.spfs, members, (failing) =>
    repairs.forAdjacency(members, failing, isProtected, wish),
  );
  if (ways.primary.length > 0 || directory.tiLfa.size === 0) return ways;
  // The convergence delay must not take away a SID that would work without it.
  const primary = members.filter(({ link }) => link && network.isUpInAnyScope(link));
  return primary.length > 0 ? { primary, ...repairs.forAdjacency(members, primary, isProtected, wish) } : ways;
}

/** Once the planned ways are all down, their backup carries the traffic for as long as the topology has those links. */
function withBackup(
  { network, repairs }: Directory,
  spfs: readonly Spf[],
  planned: readonly Way[],
  backupFor: (failing: readonly Way[]) => Backup,
): Ways {
  const primary = planned.filter(({ link }) => link && network.isUp(link));
  if (primary.length > 0) return { primary, ...backupFor(primary) };
  for (const failing of [planned, ...planned.map((way) => [way])]) {
    const { backups } = failing.length > 0 ? backupFor(failing) : NO_BACKUP;
    if (backups.length > 0)
      return { primary: backups, ...repairs.explained(NO_BACKUP, linksOf(failing), spfs, 'in-use') };
  }
  return { primary, ...NO_BACKUP };
}
