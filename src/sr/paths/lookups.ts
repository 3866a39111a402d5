/** What LSP ping asks about prefixes, links and nodes. */
import type { Vertex } from '../topology/graph.js';
import type { Protocol } from '../topology/types.js';
import { hostOf, hostPrefix, type Directory } from './directory.js';
import { adjacencyFec } from './fecs.js';
import type { PathService, PrefixBinding } from './types.js';

export function findVertex(directory: Directory, name: string): Vertex | undefined {
  const { graph } = directory.network;
  const prefix = hostPrefix(name);
  return graph.find(name) ?? (directory.isOwn(prefix) ? graph.self : directory.originsOf(prefix)[0]?.vertex);
}

export function prefixBinding(directory: Directory, prefix: string): PrefixBinding | undefined {
  const [sid] = directory.sidsOf(prefix);
  if (sid?.label === undefined) return undefined;
  const { local, origins } = directory.destination(sid);
  const { self } = directory.network;
  const own = sid.bindings.find(({ source }) => source.routerId === (self.attributes.routerId ?? '0.0.0.0'));
  const reports = local ? self.reports : origins.map(({ report }) => report);
  const protocols = [...new Set<Protocol>(reports.map(({ source }) => source.protocol))];
  return { label: sid.label, local, lastHop: (local ? own : origins[0])?.lastHop ?? 'php', protocols };
}

export function* adjacencies({ network }: Directory): ReturnType<PathService['adjacencies']> {
  for (const link of network.links) {
    const fec = adjacencyFec([link]);
    if (fec) yield { ...fec, interface: link.interface, incoming: false };
  }
  for (const neighbor of new Set(network.links.flatMap((link) => link.neighbor ?? []))) {
    for (const link of network.linksOf(neighbor)) {
      const fec = link.neighbor === network.self && adjacencyFec([link]);
      if (fec) yield { ...fec, interface: link.lastEdge?.reverse?.link.interface, incoming: true };
    }
  }
}

export function* addresses(directory: Directory): ReturnType<PathService['addresses']> {
  const hosts = [...directory.localHosts(4), ...directory.localHosts(6)];
  const withSid = hosts.filter((prefix) => directory.sidsOf(prefix).length > 0);
  for (const prefix of withSid) yield { address: hostOf(prefix)!, local: true };
  for (const { attributes, edges } of directory.network.graph.vertices) {
    const own = [attributes.routerId, ...edges.map(({ link }) => link.localAddress)];
    for (const address of own) if (address !== undefined) yield { address, local: attributes.local ?? false };
    if (attributes.local) for (const prefix of hosts) yield { address: hostOf(prefix)!, local: true };
  }
  for (const prefix of directory.topology.prefixes()) {
    const address = hostOf(prefix);
    if (address !== undefined) yield { address, local: false };
  }
}
