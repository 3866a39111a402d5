import type { Portrait } from '../shared-ids.js';
import { CAPABILITY_FLAG } from './codes.js';
import type { Lsp } from './lsp.js';
import { nodeOf, vertexOf } from './pdu.js';

/** A purge has none. */
export function portraitOfLsp({ key, sequence, purged, content }: Lsp): Portrait | undefined {
  if (purged) return undefined;
  const own = content.capabilities.find(({ flags }) => !(flags & CAPABILITY_FLAG.S));
  const links = content.neighbors.map(({ nodeId, localAddress }) => ({ to: vertexOf(nodeId), address: localAddress }));
  for (const { nodeId } of content.extras?.narrowNeighbors ?? [])
    links.push({ to: vertexOf(nodeId), address: undefined });
  return {
    id: vertexOf(nodeOf(key)),
    sequence,
    isMain: key.endsWith('.00-00'),
    hidesRival: true,
    name: content.hostname,
    routerId: content.routerId ?? own?.routerId ?? content.addresses[0],
    links,
  };
}
