/** Finds the links that a segment names. Where a name leads nowhere, it says whether it is wrong or its subject is down. */
import { crossesLan, type SidAdjacency } from '../topology/adjacencies.js';
import { nameOf, type Vertex } from '../topology/elements.js';
import type { Directory } from './directory.js';
import { failure, type PathFailure } from './types.js';

const LOST_NODES_TO_NAME = 3;

const leadsTo = (link: SidAdjacency, address: string): boolean =>
  link.remoteAddress === address || link.otherAddress === address;

const goesBy = (link: SidAdjacency, name: string): boolean =>
  link.interface === name || leadsTo(link, name) || link.edge?.link.localAddress === name;

/** At least one. */
export function linksNamed(directory: Directory, from: Vertex, name: string): readonly SidAdjacency[] | PathFailure {
  const { network } = directory;
  const all = network.linksOf(from);
  const named = all.filter((link) => goesBy(link, name));
  const onLan = named.find((link) => crossesLan(link) && !leadsTo(link, name));
  if (onLan) {
    const example = nameOf(onLan.neighbor!);
    return failure(
      'unknown-adjacency',
      `the link ${name} of ${nameOf(from)} is a LAN; name the neighbor, such as ${example}`,
    );
  }
  if (named.some(({ neighbor }) => neighbor)) return named;

  const given = directory.linkName(from, name);
  const neighbor = named.length === 0 ? network.graph.find(given?.neighbor ?? name) : undefined;
  const hasSid = ({ sids }: SidAdjacency): boolean =>
    given?.label === undefined || sids.some(({ label }) => label === given.label);
  const found = neighbor ? all.filter((link) => link.neighbor === neighbor && hasSid(link)) : [];
  if (found.length > 0) return found;

  if (given || from.reports.some(({ source, id }) => source.history?.hadLink(id, name))) {
    return failure('unreachable', `the link ${name} of ${nameOf(from)} is down`);
  }
  // An interface of ours needs no neighbour in the topology.
  if (named.length > 0) return named;
  const listed = from.reports
    .flatMap(({ links }) => links)
    .find((link) => [link.interface, link.localAddress, link.to].includes(name));
  const detail = listed
    ? `the link ${name} of ${nameOf(from)} has no other end: ${listed.to || nameOf(network.self)} does not list it`
    : `${nameOf(from)} has no link ${name}`;
  return failure('unknown-adjacency', detail);
}

export function missingNode(directory: Directory, name: string): PathFailure {
  return directory.hasLinkNames(name) || directory.histories.some((history) => history.hadRouter(name))
    ? failure('unreachable', `no path leads to node ${name}`)
    : failure('unknown-node', `node ${name} is not in the topology`);
}

/** A SID goes with its node, so the nodes that are gone may be why. */
export function missingSid({ histories }: Directory, detail: string): PathFailure {
  const names = new Set<string>();
  for (const { lost } of histories) {
    for (const name of lost.values()) if (names.add(name).size > LOST_NODES_TO_NAME) break;
  }
  const shown = [...names].slice(0, LOST_NODES_TO_NAME).concat(names.size > LOST_NODES_TO_NAME ? 'others' : []);
  const last = shown.pop();
  if (last === undefined) return failure('unknown-sid', detail);
  const nodes = shown.length > 0 ? `${shown.join(', ')} and ${last}` : last;
  return failure('unknown-sid', `${detail}, while ${nodes} cannot be reached`);
}
