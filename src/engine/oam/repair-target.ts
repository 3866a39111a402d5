/** A ping or a traceroute along the backup of a path, while its first link still works. */
import { same } from '../../common/same.js';
import { FIRST_UNRESERVED_LABEL } from '../../common/units.js';
import type { NextHop } from '../../sr/fib.js';
import { failed, type ResolvedPath, type Segment } from '../../sr/paths/types.js';
import type { OamContext } from './context.js';
import { ProbeError, type MonitorTarget } from './targets.js';

export function repairOf({ path, endpoint }: MonitorTarget, flow: number, context: OamContext): MonitorTarget {
  const { backups = [], nextHops } = path;
  const via = backups[flow % backups.length];
  if (via) return { path: { ...path, nextHops: [via], fecs: fecsOn(via, path, context) }, via, endpoint };
  const why =
    nextHops.length > 1 ? 'its next hops protect each other, and the flow picks one' : '`show repairs` says why';
  throw new ProbeError('failed', `the path has no repair that stands by; ${why}`);
}

/** What the neighbour takes the labels for. The path's own last prefix counts too where its label is popped here. */
function fecsOn(hop: NextHop, path: ResolvedPath, { paths, plane }: OamContext): ResolvedPath['fecs'] {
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
  const last = path.fecs.at(-1);
  if (last?.type === 'prefix' && !same(fecs.at(-1), last)) return [...fecs, last];
  return fecs.length > 0 ? fecs : [undefined];
}
