/** An interface without a configured type is point-to-point until the hellos on it show a LAN. */
import type { Neighbor } from './neighbor.js';
import { elects, type OspfHello } from './packet.js';
import type { AdvertisedInterface, LanMember, LanRules } from './version.js';

interface Undecided extends AdvertisedInterface {
  readonly adjacencies: ReadonlySet<Neighbor>;
  readonly member: LanMember;
}

/** Why a point-to-point interface must become a broadcast one, if this hello shows it. */
export function signOfLan(lans: LanRules, iface: Undecided, sender: LanMember, hello: OspfHello): string | undefined {
  const { routerId, address } = sender;
  // A link that cannot tell its senders apart has two ends.
  const isSecond = (other: Neighbor): boolean =>
    other.id !== routerId && address !== undefined && other.source !== address;
  const first = [...iface.adjacencies].find(isSecond);
  if (!elects(hello) && !first) return undefined;
  // A stray hello must not end an adjacency. A router that is really there soon hears us.
  if (first?.up && !hello.neighbors.includes(iface.member.routerId)) return undefined;
  if (lans.nameOf(iface.member) === undefined || lans.subnetMismatch(hello, sender, iface)) return undefined;
  return elects(hello) ? `${routerId} elects a designated router` : `${routerId} is heard beside ${first!.id}`;
}

/** Why it may be point-to-point again. */
export function signOfLink({ adjacencies }: Undecided, { routerId }: LanMember, hello: OspfHello): string | undefined {
  const [only, ...more] = adjacencies;
  if (elects(hello) || more.length > 0) return undefined;
  if (!only) return `${routerId} is alone, and elects no designated router`;
  const isPointToPoint = only.id === routerId && only.exchangesUnelected && !only.restarting;
  return isPointToPoint ? `${routerId} exchanges databases, and elects no designated router` : undefined;
}
