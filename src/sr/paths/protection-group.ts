/** Tunnels that protect each other, in the order in which they take over. A change costs the logarithm of their number. */
import sortedBtree from 'sorted-btree';

const BTree = sortedBtree.default;

export interface Standing {
  /** It waits for its hold time to pass. */
  readonly held: boolean;
  readonly slave: boolean;
  readonly priority: number;
}

interface Place extends Standing {
  readonly name: string;
  readonly arrival: number;
}

/** How many failures in a row the forwarding plane rides out before the control plane has heard of the first. */
const MOST_LEADERS = 4;

/** Masters are equals, so the one that has been up longest stays ahead, and a new one disturbs nothing. */
function byPlace(a: Place, b: Place): number {
  const byKind = Number(a.held) - Number(b.held) || Number(a.slave) - Number(b.slave);
  if (byKind !== 0 || !a.slave) return byKind || a.arrival - b.arrival;
  if (a.priority !== b.priority) return a.priority < b.priority ? -1 : 1;
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

export class ProtectionGroup<Member extends { readonly name: string }> {
  readonly members = new Set<Member>();
  /** The best of those that are up, as of the last election. */
  leaders: readonly Member[] = [];
  private up:
    { readonly places: Map<Member, Place>; readonly order: InstanceType<typeof BTree<Place, Member>> } | undefined;
  private arrivals = 0;

  constructor(readonly key: string) {}

  get best(): Member | undefined {
    return this.up?.order.values().next().value as Member | undefined;
  }

  /** Undefined for a member that is down, or leaves. */
  rank(member: Member, standing: Standing | undefined): void {
    const former = this.up?.places.get(member);
    if (former) {
      this.up?.order.delete(former);
      this.up?.places.delete(member);
    }
    if (!standing) return;
    this.up ??= { places: new Map(), order: new BTree<Place, Member>(undefined, byPlace) };
    const place = { ...standing, name: member.name, arrival: former?.arrival ?? this.arrivals++ };
    this.up.places.set(member, place);
    this.up.order.set(place, member);
  }

  /** Returns whether the leaders changed. */
  elect(): boolean {
    const former = this.leaders;
    const leaders: Member[] = [];
    for (const member of this.up?.order.values() ?? []) {
      if (leaders.push(member) === MOST_LEADERS) break;
    }
    this.leaders = leaders;
    return former.length !== leaders.length || former.some((member, at) => member !== leaders[at]);
  }
}
