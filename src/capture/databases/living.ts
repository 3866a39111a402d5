/**
 * Which routers of a scope live. A node judges those that it can reach, since a dead router's LSP stays until it ages
 * out. A capture has no node, so a part of the network is left out only where the capture shows that it is cut off.
 */
import { blinds, isOutsider, linksOf, type LearnedRouter } from '../../igp/unattached.js';
import type { CapturedScope } from './scope.js';

/** Routers and LANs that two-way links join. */
interface NetworkPart {
  readonly ids: string[];
  /** Of its routers. */
  size: number;
  /** The last hello of one of its routers that still held at the end. */
  heard: number | undefined;
  /** Something is missing of it or next to it, so it may be larger than it looks. */
  isOpen: boolean;
  /** Its links to routers and LANs of other parts, all of whose links are known and none of which leads back. */
  readonly oneWay: { readonly from: string; readonly to: string }[];
}

export interface Living {
  readonly living: ReadonlySet<string>;
  /** Those that live. */
  readonly parts: readonly NetworkPart[];
  readonly isOpen: boolean;
}

/** In OSPF, and in IS-IS. */
export const LAN_ID = /^lan:|^(\w{4}\.){3}\w{2}$/;

/** Up to so many links are searched one by one. */
const FEW_LINKS = 16;

const hidesLinks = ({ ignored }: LearnedRouter): boolean =>
  ignored?.listed.some((each) => (each.kind === 'tlv' || each.kind === 'link') && blinds(each)) ?? false;

export function livingIn(scope: CapturedScope): Living {
  const partOf = partsOf(scope, new Set(scope.gaps.map(({ owner }) => owner)));
  // What a dead router leaves ages out bit by bit.
  const lacking = new Set(scope.gaps.filter(({ kind }) => kind !== 'expired').map(({ owner }) => owner));
  const all = [...new Set(partOf.values())];
  const anchors = all.filter(({ heard, isOpen, size }) => heard !== undefined && !isOpen && size > 1);
  const areasOf = ({ ids }: NetworkPart): string[] => ids.flatMap((id) => scope.areas.get(id) ?? []);
  const anchoredAreas = new Set(anchors.flatMap(areasOf));
  const hasWhole = all.some(({ isOpen, size }) => !isOpen && size > 1);
  const offLan = all.length > 1 ? leftOnLostLans(scope, all) : new Set();

  function isDisownedBy(part: NetworkPart, id: string): boolean {
    const other = partOf.get(id)!;
    if (part.isOpen && other.isOpen) return false;
    if (part.heard !== undefined) return other.size > part.size && scope.changed.get(id)! > part.heard;
    return other.heard !== undefined || other.size > part.size;
  }

  function isCutOff(part: NetworkPart): boolean {
    const { ids, heard, size, oneWay } = part;
    if (ids.some((id) => lacking.has(id) || hidesLinks(scope.routers.get(id)!))) return false;
    if (oneWay.some(({ to }) => isDisownedBy(part, to))) return true;
    if (offLan.has(part)) return true;
    if (heard !== undefined) return false;
    const areas = areasOf(part);
    if (anchors.length > 0 && (areas.length === 0 || areas.some((area) => anchoredAreas.has(area)))) return true;
    const links = ids.flatMap((id) => linksOf(scope.routers.get(id)));
    return hasWhole && size < 2 && links.length > 0 && links.every(({ to }) => scope.gone.get(to) === 'withdrawn');
  }

  const parts = all.length === 1 ? all : all.filter((part) => !isCutOff(part));
  const living = new Set(parts.flatMap(({ ids }) => ids));
  const isLedTo = (id: string, border: string): boolean =>
    living.has(border) && (scope.remnants.has(border) || scope.routers.get(border)!.links.some(({ to }) => to === id));
  for (const id of scope.routers.keys())
    if (isOutsider(id) && scope.routers.get(id)!.links.some(({ to }) => isLedTo(id, to))) living.add(id);
  return { living, parts, isOpen: lacking.size > 0 || parts.some(({ isOpen }) => isOpen) };
}

/** A router that lives drops its link to a LAN that is withdrawn. While a new LAN lists it, it may be about to. */
function leftOnLostLans({ routers, gone, changed }: CapturedScope, all: readonly NetworkPart[]): Set<NetworkPart> {
  const lostSince = (to: string): number =>
    gone.get(to) === 'withdrawn' && LAN_ID.test(to) ? changed.get(to)! : -Infinity;
  const isStale = ({ ids }: NetworkPart, since = -Infinity): boolean =>
    ids.some((id) => linksOf(routers.get(id)).some(({ to }) => lostSince(to) > since));
  const whole = all.filter(({ isOpen }) => !isOpen);
  const witnesses = whole.filter((part) => !isStale(part));
  const listed = new Set(witnesses.flatMap(({ oneWay }) => oneWay.map(({ to }) => to)));
  const largest = witnesses.reduce((most, { size }) => Math.max(most, size), 0);
  const lastHeard = witnesses.reduce((last, { heard = last }) => Math.max(last, heard), -Infinity);
  const isLeft = (part: NetworkPart): boolean =>
    (largest > part.size || lastHeard > (part.heard ?? -Infinity)) &&
    isStale(part, part.heard) &&
    !part.ids.some((id) => listed.has(id));
  return new Set(whole.filter(isLeft));
}

/** A router of another area joins nothing, or a dead border router would live on through it. */
function partsOf(scope: CapturedScope, lacking: ReadonlySet<string>): Map<string, NetworkPart> {
  const { routers, remnants, gone, hellos } = scope;
  const isIncomplete = (id: string): boolean => lacking.has(id) || remnants.has(id) || hidesLinks(routers.get(id)!);
  const neighbors = new Map<string, ReadonlySet<string>>();
  function hasLink(from: string, far: string): boolean {
    const links = linksOf(routers.get(from));
    if (links.length <= FEW_LINKS) return links.some(({ to }) => to === far);
    if (!neighbors.has(from)) neighbors.set(from, new Set(links.map(({ to }) => to)));
    return neighbors.get(from)!.has(far);
  }

  const partOf = new Map<string, NetworkPart>();
  for (const first of routers.keys()) {
    if (partOf.has(first) || isOutsider(first)) continue;
    const part: NetworkPart = { ids: [first], size: 0, heard: undefined, isOpen: false, oneWay: [] };
    const unanswered: NetworkPart['oneWay'] = [];
    partOf.set(first, part);
    for (const id of part.ids) {
      const router = routers.get(id)!;
      const hello = hellos.get(id);
      if (!router.pseudonode) part.size++;
      if (hello && hello.last > -Infinity && hello.until >= scope.endOf(hello.last))
        part.heard = Math.max(hello.last, part.heard ?? -Infinity);
      part.isOpen ||= isIncomplete(id);
      for (const { to } of linksOf(router)) {
        if (partOf.get(to) === part || isOutsider(to)) continue;
        if (!routers.has(to)) part.isOpen ||= gone.get(to) !== 'withdrawn';
        else if (!hasLink(to, id)) unanswered.push({ from: id, to });
        else {
          partOf.set(to, part);
          part.ids.push(to);
        }
      }
    }
    for (const link of unanswered) {
      if (partOf.get(link.to) === part) continue;
      if (isIncomplete(link.to)) part.isOpen = true;
      else part.oneWay.push(link);
    }
  }
  return partOf;
}
