/** The links and LANs of a lab. One that several levels or instances report is there once. */
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import { MAX_LINK_METRIC, type LearnedLink } from '../../igp/index.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import { linkPairsOf } from '../link-pairs.js';
import type { ViewScope } from '../view.js';
import { writtenTeOf, type WrittenTe } from './attributes.js';
import { avoidsTransit, type LabNetwork, type LabRouter } from './members.js';
import type { Caveats } from './caveats.js';

const MOST_LANS = 250;
const MOST_ON_A_LAN = 64;
/** With room for the LANs that the two share. */
const MOST_PARALLEL = 64;
const BACKBONE = '0.0.0.0';

export interface WireEnd {
  readonly member: LabRouter;
  readonly metric: number;
  readonly te: WrittenTe;
  /** Its adjacency SIDs, by where they lead. */
  readonly labels: Map<LabRouter, Set<number>>;
}

export interface Wire {
  isLan: boolean;
  /** In the order of their names. */
  readonly ends: readonly WireEnd[];
  readonly scopes: Set<string>;
  /** The B flags that its adjacency SIDs have. */
  readonly backups: Set<boolean>;
}

export const nameOfWire = ({ ends }: Pick<Wire, 'ends'>): string => ends.map(({ member }) => member.name).join(' - ');

export function* wiresOf(network: LabNetwork, caveats: Caveats): Steps<Wire[]> {
  const known = new Map<string, Wire[]>();
  const isIpv6 = ({ name }: ViewScope): number => Number(baseOfScope(name) !== name);
  for (const scope of network.scopes.toSorted((a, b) => isIpv6(a) - isIpv6(b))) {
    const merged = new Set<Wire>();
    yield* each(yield* wiresIn(scope, network, caveats), (wire) => {
      const key = [wire.isLan, ...wire.ends.map(({ member }) => member.name)].join(' ');
      const all = known.get(key) ?? [];
      known.set(key, all);
      const open = all.filter((other) => !merged.has(other));
      const isAlike = (other: Wire): boolean => other.ends.every(({ metric }, at) => metric === wire.ends[at]!.metric);
      const inScope = open.filter(({ scopes }) => scopes.has(baseOfScope(scope.name)));
      const hasItsTe = (other: Wire): boolean => other.ends.every(({ te }, at) => same(te, wire.ends[at]!.te));
      const candidates = (network.igp === 'isis' ? open : inScope).filter(isAlike);
      const alike = candidates.find(hasItsTe) ?? candidates[0];
      const twin = alike ?? inScope[0];
      if (twin && !alike)
        caveats.add('A link has one metric for IPv4 and IPv6, and the other is lost', nameOfWire(wire));
      if (twin && !hasItsTe(twin)) caveats.add('A link has one set of attributes for all its scopes', nameOfWire(wire));
      if (twin) merge(twin, wire);
      else if (all.length < MOST_PARALLEL) all.push(wire);
      else caveats.add(`Only ${MOST_PARALLEL} parallel links are kept`, nameOfWire(wire));
      merged.add(twin ?? wire);
    });
  }
  const wires = [...known.values()].flat();
  wires.sort((a, b) => nameOfWire(a).localeCompare(nameOfWire(b), 'en', { numeric: true }));
  return fewerLans(network.igp.startsWith('ospf') ? withBackbone(wires, network, caveats) : wires, caveats);
}

function merge(wire: Wire, other: Wire): void {
  for (const scope of other.scopes) wire.scopes.add(scope);
  for (const backup of other.backups) wire.backups.add(backup);
  for (const [at, { labels }] of wire.ends.entries()) {
    for (const [far, more] of other.ends[at]!.labels) labels.set(far, new Set([...(labels.get(far) ?? []), ...more]));
  }
}

function* wiresIn(scope: ViewScope, network: LabNetwork, caveats: Caveats): Steps<Wire[]> {
  const wires: Wire[] = [];
  const add = (isLan: boolean, sides: readonly (readonly [string, LearnedLink])[], designated?: string): void => {
    const backups = new Set<boolean>();
    const members = sides.map(([id]) => network.memberOf(scope, id)!);
    // RFC 6987 §2. The lab's node has `overload`, and so advertises the maximum again.
    const isHidden = (at: number): boolean =>
      network.igp.startsWith('ospf') && sides[at]![1].metric === MAX_LINK_METRIC && avoidsTransit(members[at]!);
    const ends = sides.map(([, link], at): WireEnd => {
      const [member, labels] = [members[at]!, new Map<LabRouter, Set<number>>()];
      for (const { label, lanNeighbor = designated, backup = false } of link.adjacencySids ?? []) {
        const far = !isLan
          ? members[1 - at]
          : lanNeighbor === undefined
            ? undefined
            : network.memberOf(scope, lanNeighbor);
        if (label === undefined || !far || far === member || !members.includes(far)) continue;
        labels.set(far, (labels.get(far) ?? new Set<number>()).add(label));
        backups.add(backup);
      }
      const { metric } = isHidden(at) ? (sides.find((_, other) => !isHidden(other))?.[1] ?? link) : link;
      if (metric !== link.metric)
        caveats.add('The maximum metric hides the real ones, so these have their neighbours’', member.name);
      if (metric < 1) caveats.add('A metric of 0 is 1 here', member.name);
      return { member, metric: Math.max(1, metric), te: writtenTeOf(link, isHidden(at), member.name, caveats), labels };
    });
    ends.sort((a, b) => a.member.name.localeCompare(b.member.name, 'en', { numeric: true }));
    wires.push({ isLan, ends, backups, scopes: new Set([baseOfScope(scope.name)]) });
  };
  const lans = new Map<string, { sides: Map<string, LearnedLink>; designated?: string }>();
  yield* each(linkPairsOf(scope), ({ ends, directions }) => {
    const members = ends.map((id) => network.memberOf(scope, id));
    const lanAt = ends.findIndex((id) => scope.routers.get(id)?.pseudonode);
    const [there, back] = directions;
    if (lanAt < 0 ? !members[0] || !members[1] || members[0] === members[1] : !members[1 - lanAt]) return;
    if (!there || !back)
      return caveats.add(
        'Links that only one end reports are left out',
        members.map((each) => each?.name ?? 'a LAN').join(' - '),
      );
    if (lanAt < 0)
      return add(false, [
        [ends[0], there],
        [ends[1], back],
      ]);
    const [lanId, id] = [ends[lanAt]!, ends[1 - lanAt]!];
    const lan = lans.get(lanId) ?? { sides: new Map<string, LearnedLink>() };
    lans.set(lanId, lan);
    if (directions[lanAt]!.designated) lan.designated = id;
    if (lan.sides.size < MOST_ON_A_LAN && !lan.sides.has(id)) lan.sides.set(id, directions[1 - lanAt]!);
    else caveats.add(`A LAN has at most ${MOST_ON_A_LAN} nodes, each once. Taken off one`, members[1 - lanAt]!.name);
  });
  yield* each(lans.values(), ({ sides, designated }) => sides.size > 1 && add(true, [...sides], designated), 8);
  return wires;
}

/** A lab's router in several areas needs a link in the backbone. Without one, it stays in the area of its first link. */
function withBackbone(all: readonly Wire[], { members }: LabNetwork, caveats: Caveats): readonly Wire[] {
  for (const member of members) member.scopes.clear();
  const isIn =
    (area: string) =>
    (wire: Wire): boolean =>
      wire.scopes.has(area);
  for (const { ends } of all.filter(isIn(BACKBONE))) for (const { member } of ends) member.scopes.add(BACKBONE);
  return all.filter((wire) => {
    const [area] = wire.scopes;
    const fits = ({ member: { scopes } }: WireEnd): boolean =>
      scopes.size === 0 || scopes.has(BACKBONE) || scopes.has(area!);
    if (!wire.ends.every(fits)) {
      caveats.add('A router in several areas needs a link in the backbone. Links left out', nameOfWire(wire));
      return false;
    }
    for (const { member } of wire.ends) member.scopes.add(area!);
    return true;
  });
}

function fewerLans(wires: readonly Wire[], caveats: Caveats): Wire[] {
  const lans = wires.filter(({ isLan }) => isLan).sort((a, b) => b.ends.length - a.ends.length);
  const dropped = new Set<Wire>();
  for (const lan of lans.slice(MOST_LANS)) {
    if (lan.ends.length === 2) lan.isLan = false;
    else dropped.add(lan);
    caveats.add(`A lab has at most ${MOST_LANS} LANs. ${lan.isLan ? 'Left out' : 'Made links'}`, nameOfWire(lan));
  }
  return wires.filter((wire) => !dropped.has(wire));
}
