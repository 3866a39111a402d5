/** What segments stand for, in the terms of RFC 8287. */
import { isFlexible } from '../sids/binding.js';
import type { SidAdjacency } from '../topology/adjacencies.js';
import type { Vertex } from '../topology/elements.js';
import type { Protocol } from '../topology/types.js';
import type { Destination } from '../labels/index.js';
import type { AdjacencyTarget, NodeIdentity, PrefixTarget } from './types.js';

export const identityOf = ({ attributes: { name, routerId, systemId } }: Vertex): NodeIdentity => ({
  name,
  routerId,
  systemId,
});

export function prefixFec({ sid, origins }: Destination): PrefixTarget {
  let protocol: Protocol = 'static';
  for (const { report } of origins) if (report.source.protocol < protocol) protocol = report.source.protocol;
  const fec: PrefixTarget = { type: 'prefix', prefix: sid.target, protocol };
  return isFlexible(sid.algorithm) ? { ...fec, algorithm: sid.algorithm } : fec;
}

/** Undefined unless the links all lead to one known neighbour. */
export function adjacencyFec(links: readonly SidAdjacency[]): AdjacencyTarget | undefined {
  const [first] = links;
  if (!first?.edge || !first.neighbor || links.some(({ neighbor }) => neighbor !== first.neighbor)) return undefined;
  const parallel = links.length > 1;
  return {
    type: 'adjacency',
    protocol: first.edge.source.protocol,
    parallel,
    localAddress: parallel ? undefined : first.edge.link.localAddress,
    remoteAddress: parallel ? undefined : first.remoteAddress,
    advertising: identityOf(first.from),
    receiving: identityOf(first.neighbor),
  };
}
