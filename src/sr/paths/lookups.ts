/** What LSP ping asks about prefixes, links and nodes. */
import { hostOf, hostPrefix } from '../../common/address.js';
import type { ResolvedSid } from '../sids/database.js';
import type { Vertex } from '../topology/elements.js';
import type { Protocol } from '../topology/types.js';
import type { Directory } from './directory.js';
import { adjacencyFec } from './fecs.js';
import type { PathService, PrefixBinding } from './types.js';

export function findVertex(directory: Directory, name: string): Vertex | undefined {
  const { graph } = directory.network;
  const prefix = hostPrefix(name);
  return graph.find(name) ?? (directory.isOwn(prefix) ? graph.self : directory.originsOf(prefix)[0]?.vertex);
}

export function prefixBinding(directory: Directory, prefix: string, algorithm?: number): PrefixBinding | undefined {
  return bindingOf(directory, directory.sidOf(prefix, algorithm));
}

export const prefixBindings = (directory: Directory, prefix: string): PrefixBinding[] =>
  directory.allSidsOf(prefix).flatMap((sid) => bindingOf(directory, sid) ?? []);

function bindingOf(directory: Directory, sid: ResolvedSid | undefined): PrefixBinding | undefined {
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
      if (!fec) continue;
      const ours = link.lastEdge?.reverse?.link;
      // A router need not advertise its address on a LAN, but its hellos have it.
      const localAddress = fec.localAddress ?? ours?.lanAddresses?.[link.edge!.reverse?.link.to ?? ''];
      yield { ...fec, localAddress, interface: ours?.interface, incoming: true };
    }
  }
}

export function ownAddresses(directory: Directory): string[] {
  const hosts = [...directory.localHosts(4), ...directory.localHosts(6)];
  const withSid = hosts.filter((prefix) => directory.sidsOf(prefix).length > 0);
  const { attributes, edges } = directory.network.self;
  const ofLinks = edges.map(({ link }) => link.localAddress);
  return [...withSid.map(hostOf), attributes.routerId, ...ofLinks, ...hosts.map(hostOf)].filter(
    (address) => address !== undefined,
  );
}
