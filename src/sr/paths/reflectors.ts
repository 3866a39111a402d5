/** What S-BFD monitors ask about the reflectors of the network. */
import { hostOf, hostPrefix } from '../../common/address.js';
import { holderOf } from '../topology/discriminators.js';
import { nameOf, type Vertex } from '../topology/elements.js';
import type { Directory } from './directory.js';
import type { ReflectorDirectory, ReflectingRouter } from './types.js';

/** Of a router with very many host prefixes, only so many are taken for addresses that it answers from. */
const MOST_ADDRESSES = 256;

export function reflectorsIn(directory: Directory): ReflectorDirectory {
  const { discriminators: known } = directory.topology;
  const routerOf = (id: string, vertex = directory.network.graph.withId(id)): ReflectingRouter => ({
    id,
    name: vertex ? nameOf(vertex) : id,
    discriminators: known.of(id),
    addresses: () => (vertex ? addressesOf(vertex) : [id]),
  });
  // A border router may pass our own back to us.
  const others = (ids: Iterable<string>): ReflectingRouter[] =>
    [...ids].filter((id) => id !== holderOf(directory.network.self)).map((id) => routerOf(id));
  return {
    self: () => routerOf(holderOf(directory.network.self), directory.network.self),
    all: () => others(known.all),
    withDiscriminator: (discriminator) => others(known.holdersOf(discriminator)),
    at(address) {
      const { graph } = directory.network;
      const [prefix, named] = [hostPrefix(address), graph.find(address)];
      if (named) return [routerOf(holderOf(named), named)];
      if (known.of(address).length > 0) return [routerOf(address)];
      const owners = directory.originsOf(prefix).flatMap(({ readvertised, vertex }) => (readvertised ? [] : vertex));
      if (directory.isOwn(prefix)) owners.push(graph.self);
      return [...new Set(owners)].map((vertex) => routerOf(holderOf(vertex), vertex));
    },
  };
}

function addressesOf({ attributes, edges, reports }: Vertex): string[] {
  const addresses = new Set([attributes.routerId, ...edges.map(({ link }) => link.localAddress)]);
  for (const { prefixes } of reports) {
    for (const { prefix, readvertised } of prefixes.values()) {
      if (addresses.size >= MOST_ADDRESSES) break;
      if (!readvertised) addresses.add(hostOf(prefix));
    }
  }
  return [...addresses].filter((each) => each !== undefined);
}
