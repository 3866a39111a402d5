/** The rows of the forwarding table for each kind of SID. */
import type { Label } from '../../common/units.js';
import type { LabelEntry, Route } from '../fib.js';
import { routeOf, type Destination, type ProtectedRoute, type Way } from '../labels/index.js';
import { isPrefix } from '../sids/binding.js';
import type { NamedSegment } from '../sids/segments.js';
import type { SidAdjacency } from '../topology/adjacencies.js';
import { groupBy } from '../topology/elements.js';
import type { Directory } from './directory.js';
import { adjacencyFec, prefixFec } from './fecs.js';
import { adjacencyWays, prefixWays } from './routes.js';
import type { LabelRow } from './table.js';
import type { LabelBinding } from './types.js';

type Meaning = Omit<LabelBinding, keyof ProtectedRoute | 'local'>;

export const forward = ({ nextHops, backups }: Route): LabelEntry & { action: 'forward' } => ({
  action: 'forward',
  nextHops,
  backups,
});

export function forwardingRow(
  label: Label | undefined,
  meaning: Meaning,
  route: ProtectedRoute,
  entry = forward(route),
): LabelRow[] {
  if (label === undefined || route.nextHops.length === 0) return [];
  const { nextHops, backups, protection, repair } = route;
  const { type, target, index, fec, segment } = meaning;
  const binding = { type, target, index, fec, segment, nextHops, backups, protection, repair, local: false };
  return [{ kind: 'label', label, entry, binding }];
}

export function endingRow(label: Label | undefined, meaning: Meaning, topology?: number): LabelRow[] {
  if (label === undefined) return [];
  return [
    { kind: 'label', label, entry: { action: 'pop', topology }, binding: { ...meaning, nextHops: [], local: true } },
  ];
}

export function topologyRows(directory: Directory): LabelRow[] {
  return directory.repairs.topologies.flatMap(({ name, number, sid: { label, index } }) =>
    endingRow(label, { type: 'topology', target: name, index }, number),
  );
}

export function adjacencyRows(directory: Directory): LabelRow[] {
  const { links } = directory.network;
  const uses = links.flatMap((link) => link.sids.map((sid) => ({ link, sid })));
  return [...groupBy(uses, ({ sid }) => sid.label)].flatMap(([label, shares]) => {
    const { index } = shares.at(-1)!.sid;
    // An index that a prefix has won is the prefix's.
    if (index !== undefined && directory.sidAt(index)?.target !== adjacencyTarget(index)) return [];
    const { members, isProtected } = sharersOf(
      shares.map(({ link }) => link),
      label,
    );
    const meaning = { ...adjacencyMeaning(members), index };
    return forwardingRow(label, meaning, routeOf(adjacencyWays(directory, members, isProtected)));
  });
}

/** The target, in the SID database, of an adjacency SID of ours that is an index. */
export const adjacencyTarget = (index: number): string => `adjacency:${index}`;

export interface AdjacencyMember extends Way {
  readonly link: SidAdjacency;
}

/** The links that have one adjacency SID. */
export function sharersOf(
  links: readonly SidAdjacency[],
  label: Label,
): { members: AdjacencyMember[]; isProtected: boolean } {
  const shares = links.flatMap((link) => link.sids.filter((sid) => sid.label === label).map((sid) => ({ link, sid })));
  const members = shares.map(({ link, sid }) => ({ link, labels: [], weight: sid.weight || undefined }));
  return { members, isProtected: shares.some(({ sid }) => sid.backup) };
}

/** The links of a named adjacency segment. Its interfaces need not be in the topology. */
export function membersOf(directory: Directory, { interfaces }: NamedSegment): AdjacencyMember[] {
  const { network } = directory;
  return interfaces
    .flatMap((name): SidAdjacency[] => {
      const known = network.links.filter((link) => link.interface === name);
      return known.length > 0 || !directory.isUp(name) ? known : [{ from: network.self, interface: name, sids: [] }];
    })
    .map((link) => ({ link, labels: [] }));
}

function adjacencyMeaning(members: readonly AdjacencyMember[]): Meaning {
  const links = members.map(({ link }) => link);
  return {
    type: 'adjacency',
    target: [...new Set(links.map((link) => link.interface))].join(' '),
    fec: adjacencyFec(links),
  };
}

/** A global segment with a prefix has the prefix's rows instead. */
export function segmentRows(directory: Directory, segment: NamedSegment): LabelRow[] {
  if (isPrefix(segment.target)) return [];
  const label = directory.labelOf(segment);
  if (label === undefined) return [];
  const index = segment.scope === 'global' ? directory.sidsOf(segment.target)[0]?.index : undefined;
  if (segment.type === 'adjacency') {
    const members = membersOf(directory, segment);
    const route = routeOf(adjacencyWays(directory, members, segment.flags.has('B')));
    return forwardingRow(label, { ...adjacencyMeaning(members), index, segment: segment.name }, route);
  }
  const meaning = { type: 'prefix', target: segment.prefix ?? segment.target, index, segment: segment.name } as const;
  const destination = remoteDestinationOf(directory, segment);
  if (!destination) return endingRow(label, meaning);
  return forwardingRow(label, { ...meaning, fec: prefixFec(destination) }, routeOf(prefixWays(directory, destination)));
}

/** A local segment for another node's prefix is this node's private name for it. */
export function remoteDestinationOf(directory: Directory, { prefix }: NamedSegment): Destination | undefined {
  const [sid] = prefix === undefined ? [] : directory.sidsOf(prefix);
  const destination = sid && directory.destination(sid);
  return destination && !destination.local && destination.origins.length > 0 ? destination : undefined;
}
