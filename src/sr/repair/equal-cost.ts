/** The repairs that need no label: other next hops of the same cost, and parallel links. */
import { NO_BACKUP, type Backup, type Destination } from '../labels/index.js';
import type { RibRoute } from '../rib/index.js';
import type { SidAdjacency, Network } from '../topology/index.js';
import { survives, type Outage, type RepairInputs, type RepairStrategy } from './strategy.js';

export class EqualCostRepair implements RepairStrategy {
  readonly kind = 'equal-cost';

  constructor(private readonly inputs: RepairInputs) {}

  toNeighbor(outage: Outage): Backup | undefined {
    const { network } = this.inputs;
    const parallel = outage.spf.links.filter(
      (link) => link.neighbor === outage.neighbor && network.isUp(link) && survives(outage, link),
    );
    return parallel.length > 0 ? { backups: parallel.map((link) => ({ link, labels: [] })) } : undefined;
  }
}

/** Equal next hops need no backup. They protect against a node unless the others' paths lead through it. */
export function sharedProtection(
  network: Network,
  { origins }: Destination,
  routes: readonly RibRoute[],
  links: readonly SidAdjacency[],
): Backup {
  // Neighbours on one LAN are lost together.
  if (links.every((link) => link.interface === links[0]!.interface)) return NO_BACKUP;
  const bypassed = ({ neighbor }: SidAdjacency): boolean => {
    if (!neighbor || origins.every(({ vertex }) => vertex === neighbor)) return false;
    const leadingThere = network.linksFor(routes.flatMap(({ spf }) => spf.current.firstHops(neighbor)));
    return links.some((other) => !leadingThere.includes(other));
  };
  return { backups: [], protection: links.every(bypassed) ? 'node' : 'link' };
}
