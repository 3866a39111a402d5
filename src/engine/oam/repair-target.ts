/** A ping or a traceroute along the backup of a path, while its first link still works. */
import { FIRST_UNRESERVED_LABEL } from '../../common/units.js';
import type { NextHop } from '../../sr/fib.js';
import { failed, type PrefixTarget, type ResolvedPath, type Segment } from '../../sr/paths/types.js';
import type { OamContext } from './context.js';
import { ProbeError, type MonitorTarget } from './targets.js';

export function repairOf({ path, endpoint }: MonitorTarget, flow: number, context: OamContext): MonitorTarget {
  const { backups = [], nextHops } = path;
  const via = backups[flow % backups.length];
  const last = path.fecs.at(-1);
  const egress = last?.type === 'prefix' ? last : undefined;
  if (via) return { path: { ...path, nextHops: [via], fecs: fecsOn(via, egress, context) }, via, endpoint, egress };
  const why =
    nextHops.length > 1 ? 'its next hops protect each other, and the flow picks one' : '`show repairs` says why';
  throw new ProbeError('failed', `the path has no repair that stands by; ${why}`);
}

/** What the neighbour takes the labels for. An explicit null, or no label at all, stands for the `egress`. */
function fecsOn(hop: NextHop, egress: PrefixTarget | undefined, { paths, plane }: OamContext): ResolvedPath['fecs'] {
  const { neighbor } =
    plane.directory.network.links.find(
      ({ interface: name, remoteAddress, otherAddress }) =>
        name === hop.interface && [undefined, remoteAddress, otherAddress].includes(hop.address),
    ) ?? {};
  const segments = hop.labels.flatMap((label): Segment[] =>
    label === 'entropy' || label < FIRST_UNRESERVED_LABEL ? [] : [{ type: 'label', label }],
  );
  const stack = neighbor && paths.labelStack(segments, neighbor.id);
  const fecs = stack && !failed(stack) ? stack.fecs : segments.map(() => undefined);
  const bottom = hop.labels.findLast((label) => label !== 'entropy');
  return bottom === undefined || bottom < FIRST_UNRESERVED_LABEL ? [...fecs, egress] : fecs;
}
