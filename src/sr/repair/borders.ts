/** What a backup can promise for a prefix of another level or area. */
import type { Backup, Destination } from '../labels/index.js';
import { AGREED, type Originator } from '../rib/index.js';
import { isExternal } from '../topology/route-types.js';
import type { Outage, RepairInputs } from './strategy.js';

const isPassedOn = (origin: Originator): boolean => origin.readvertised === true && !isExternal(origin);

/**
 * RFC 7812 §10: a repair ends at the border router that passes a prefix on. A neighbour that is a border router too
 * may be on the way from there, where only the next repair can avoid it.
 */
export function asFarAsSeen(
  inputs: RepairInputs,
  backup: Backup,
  { neighbor, spf }: Omit<Outage, 'links'>,
  destination: Destination,
): Backup {
  const { origins } = destination;
  if (backup.protection !== 'node' || !origins.some(isPassedOn)) return backup;
  const isBorder =
    origins.some((origin) => origin.vertex === neighbor && isPassedOn(origin)) ||
    neighbor.reports.some((report) => spf.graph.includes(report) && report.attributes.roles?.areaBorder);
  const routes = isBorder ? inputs.ribOf(destination).preferred(origins, AGREED) : [];
  return routes.some(({ origin }) => isPassedOn(origin)) ? { ...backup, protection: 'link' } : backup;
}
