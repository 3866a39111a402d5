/** A `Domain` for a network of test/support/flex-networks.js. Router N has the index 100 + N in algorithm 128. */
import { attributesOf, definitionOf, waysOf } from '../support/flex-networks.js';
import { Domain, loopback } from './domain.js';
import { routerId } from './graphs.js';

export const SCOPE = 'level-2';
const systemIdOf = (number) => `0000.0000.${number.toString(16).padStart(4, '0')}`;
export const lanAddress = (number) => `198.51.100.${number}`;
/** Each router has another SRGB. */
export const labelAt = (number, index) => 16000 + 1000 * number + index;

export function bindFlex(member, number, sid = 100 + number, more = {}) {
  const source = { protocol: 'test', routerId: routerId(number), systemId: systemIdOf(number) };
  const binding = { target: loopback(number), algorithm: 128, sid, count: 1, type: 'prefix-sid', source, ...more };
  member.sids.set(`flex ${number} ${binding.algorithm}`, binding);
}

export class FlexDomain extends Domain {
  constructor(network) {
    super(
      network.links.map(([a, b, there, back]) => [a, b, there.igp, back.igp]),
      (number) => ({ systemId: systemIdOf(number), srgb: [{ first: labelAt(number, 0), size: 1000 }] }),
      'isis',
    );
    this.network = network;
  }

  inform(member, number) {
    member.source = member.plane.directory.topology.source('test', 'isis');
    member.plane.directory.setLinkUp(String(this.routers.get(number).links.length), true);
    for (const id of this.routers.keys()) {
      member.bind(loopback(id), id);
      bindFlex(member, id);
    }
    this.tell(member, number);
  }

  /** All that the network is now. */
  tell({ source }, number) {
    const { routers, lan } = this.network;
    for (const [id, { isMember, definition, others = [] }] of routers) {
      const flexAlgos = [...(definition ? [definitionOf(definition)] : []), ...others];
      const algorithms = [...(isMember ? [128] : []), ...others.map(({ algorithm }) => algorithm)];
      const router = { ...this.routers.get(id), links: this.#linksOf(id, id === number), algorithms, flexAlgos };
      source.setRouter(String(id), { ...router, local: id === number }, SCOPE);
      if (id === number) source.flexAlgos.set({ algorithms, definitions: flexAlgos });
    }
    const links = lan.map((_, at) => ({ to: String(at + 1), metric: 0 }));
    if (lan.length > 0) source.setRouter('lan', { pseudonode: true, links, prefixes: [] }, SCOPE);
  }

  #linksOf(id, isLocal) {
    const byInterface = new Map(waysOf(this.network, id).map((way) => [way.at, way]));
    const lanAddresses = isLocal ? Object.fromEntries([1, 2, 3].map((each) => [each, lanAddress(each)])) : undefined;
    return Array.from(byInterface.values(), ({ at, direction, isLan }) => ({
      ...(isLan ? { to: 'lan', interface: String(at), lanAddresses } : this.routers.get(id).links[at]),
      metric: direction.igp,
      te: { 'flex-algo': attributesOf(direction) },
    }));
  }
}
