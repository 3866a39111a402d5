/** Tunnels that protect each other, in the order in which they take over. A change costs the logarithm of their number. */
import sortedBtree from 'sorted-btree';
import { fitted } from '../../common/fitted.js';

const BTree = sortedBtree.default;

export interface MemberStanding {
  /** It waits for its hold time to pass. */
  readonly held: boolean;
  readonly slave: boolean;
  readonly priority: number;
}

export interface GroupPlace extends MemberStanding {
  readonly name: string;
  readonly arrival: number;
}

/** How many failures in a row the forwarding plane rides out before the control plane has heard of the first. */
const MOST_LEADERS = 4;

/** Masters are equals, so the one that has been up longest stays ahead, and a new one disturbs nothing. */
function byPlace(a: GroupPlace, b: GroupPlace): number {
  const byKind = Number(a.held) - Number(b.held) || Number(a.slave) - Number(b.slave);
  if (byKind !== 0 || !a.slave) return byKind || a.arrival - b.arrival;
  if (a.priority !== b.priority) return a.priority < b.priority ? -1 : 1;
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

interface Ranked {
  readonly name: string;
  /** The group's to set. Undefined while it is down. */
  place: GroupPlace | undefined;
}

const NOBODY: readonly never[] = [];

export class ProtectionGroup<Member extends Ranked> {
  /** The best of those that are up, as of the last election. */
  leaders: readonly Member[] = NOBODY;
  /** Many a tunnel is alone, and then needs neither a set nor a tree. */
  private sole: Member | undefined;
  private crowd:
    { readonly members: Set<Member>; readonly up: InstanceType<typeof BTree<GroupPlace, Member>> } | undefined;
  private arrivals = 0;

  constructor(readonly key: string) {}

  /** As a BindingPool has them. */
  get paths(): Iterable<Member> {
    return this.crowd?.members ?? (this.sole ? [this.sole] : NOBODY);
  }

  get isEmpty(): boolean {
    return this.crowd ? this.crowd.members.size === 0 : !this.sole;
  }

  get best(): Member | undefined {
    return this.crowd ? (this.crowd.up.values().next().value as Member | undefined) : this.sole?.place && this.sole;
  }

  add(member: Member): void {
    const { sole } = this;
    if (sole) {
      this.crowd = {
        members: new Set([sole]),
        up: new BTree<GroupPlace, Member>(sole.place && [[sole.place, sole]], byPlace),
      };
    }
    this.crowd?.members.add(member);
    this.sole = this.crowd ? undefined : member;
  }

  delete(member: Member): void {
    this.rank(member, undefined);
    this.crowd?.members.delete(member);
    this.sole = undefined;
  }

  /** Undefined for a member that is down. */
  rank(member: Member, standing: MemberStanding | undefined): void {
    const former = member.place;
    if (former) this.crowd?.up.delete(former);
    member.place = undefined;
    if (!standing) return;
    const { held, slave, priority } = standing;
    member.place = { held, slave, priority, name: member.name, arrival: former?.arrival ?? this.arrivals++ };
    this.crowd?.up.set(member.place, member);
  }

  /** Returns whether the leaders changed. */
  elect(): boolean {
    const former = this.leaders;
    const leaders: Member[] = [];
    for (const member of this.crowd?.up.values() ?? this.paths) {
      if (member.place && leaders.push(member) === MOST_LEADERS) break;
    }
    if (former.length === leaders.length && former.every((member, at) => member === leaders[at])) return false;
    this.leaders = fitted(leaders);
    return true;
  }
}
