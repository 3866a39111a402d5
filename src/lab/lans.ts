/** Reads a lab's LANs, and gives each member its addresses and an adjacency SID for each of the others. */
import ipaddr from 'ipaddr.js';
import { addressFromBigInt, formatPrefix, parsePrefix, prefixContains } from '../common/address.js';
import { addressOf } from '../common/prefix.js';
import type { AddressBlock } from './addresses.js';
import { TE_SETTINGS, type TeSettings } from './attributes.js';
import { LANES } from './lanes.js';
import { isPresent, lanNameOf, lowestFree, type LanEntry, type MemberEntry } from './ledger.js';
import { ATTACHMENT_SETTINGS, byNode, checkInterfaceName, nodeNamed, planAttachment, teSettingsOf } from './links.js';
import type { AttachmentSettings, LabSoFar } from './links.js';
import type { Part } from './parts.js';
import { isOspf, type Igp, type LanEnd, type LanPlan, type NodePlan } from './plan.js';
import { scopeSettings, scopesOn } from './scopes.js';
import { fieldOf, type Field } from './yaml.js';

const MOST_LANS = 250;
/** Each member has a session and a SID for each of the others, and all are in one process. */
const MOST_MEMBERS = 64;

/** Call it after `addLinks`. */
export function planLans(
  parts: readonly Part<LanEntry>[],
  shared: AttachmentSettings,
  lab: LabSoFar,
  addresses: AddressBlock,
): LanPlan[] {
  const lans: LanPlan[] = [];
  for (const { field, entry } of parts) {
    if (lans.length === MOST_LANS) field.fail(`a lab has at most ${MOST_LANS} LANs`);
    const own = field.isMap
      ? field.members('between', 'name', 'subnet', 'priorities', 'metrics', 'adjacency-sids', ...ATTACHMENT_SETTINGS)
      : { between: field };
    const settings = { ...shared, ...own };
    const between = own.between ?? field.fail('a LAN needs its nodes, such as `between: [A, B, C]`');
    const seats = entry.members.filter(isPresent);
    const nodes = membersOf(between, seats, lab.nodes);
    entry.number ??= lowestFree(1, (number) => parts.some((other) => other.entry.number === number));
    const name = lanNameOf(entry);
    if (lans.some((lan) => lan.name === name)) field.fail(`there is already a LAN ${name}`);
    if (lab.nodes.some((node) => node.name === name)) field.fail(`${name} is a node; give the LAN another name`);
    for (const seat of seats) seat.host ??= lowestFree(1, (host) => seats.some((other) => other.host === host));
    const hosts = Math.max(...seats.map(({ host }) => host!));
    const subnet = own.subnet ? subnetOf(own.subnet, hosts) : `198.18.${entry.number}.0/24`;
    const rival = lans.find((lan) => overlaps(lan.subnet, subnet));
    if (rival) (own.subnet ?? field).fail(`the subnet ${subnet} overlaps ${rival.subnet} of ${rival.name}`);
    const lane = lab.lanes.allot(seats) ?? field.fail(`two nodes have at most ${LANES} links and LANs between them`);

    const left = entry.members.map((each) => each.name).filter((each) => !seats.some((seat) => seat.name === each));
    const byMember = (map: Field | undefined): Map<NodePlan, Field> => byNode(map, nodes, 'LAN', left);
    const [metrics, sids, ranks] = [byMember(own.metrics), byMember(own['adjacency-sids']), byMember(own.priorities)];
    const ofJoined = new Map<NodePlan, TeSettings>();
    for (const [at, node] of nodes.entries()) {
      const origin = `${node.name} on ${name}`;
      const joined = fieldOf(seats[at]!.settings, origin, origin).members(
        'metric',
        'priority',
        'adjacency-sids',
        ...TE_SETTINGS,
      );
      ofJoined.set(node, joined);
      if (joined.metric) metrics.set(node, joined.metric);
      if (joined.priority) ranks.set(node, joined.priority);
      if (joined['adjacency-sids']) sids.set(node, joined['adjacency-sids']);
    }
    const priorities = prioritiesOf(own.priorities ?? [...ranks.values()][0], ranks, nodes, lab.igp);
    const scopes = scopesOn(field, scopeSettings(settings, lab.igp), nodes, lab.igp);
    const lan = { name, subnet, members: [] as LanEnd[] };
    for (const [at, node] of nodes.entries()) {
      const seat = seats[at]!;
      checkInterfaceName(field, node, name);
      const te = { ...teSettingsOf(node, own, shared, byMember), ...ofJoined.get(node) };
      const end: LanEnd = {
        ...planAttachment(
          name,
          { ...settings, ...te, metric: metrics.get(node) ?? settings.metric },
          scopes[at]!,
          lab.affinities,
        ),
        node,
        lan,
        localAddress: addresses.of(node.number, (seat.lane ??= lane)),
        address: addressFromBigInt(4, parsePrefix(subnet).address + BigInt(seat.host!)),
        linkLocalAddress: `fe80::${seat.host!.toString(16)}`,
        priority: priorities.get(node),
        adjacencySids: new Map(),
      };
      node.lans.push(end);
      lan.members.push(end);
      const stated = byMember(sids.get(node));
      stated.get(node)?.fail(`an adjacency SID of ${name} leads to another node, not to ${node.name} itself`);
      for (const other of nodes.filter((each) => each !== node))
        end.adjacencySids.set(other, lab.labels.of(node, `${name} to ${other.name}`, field, stated.get(other)));
    }
    lans.push(lan);
  }
  return lans;
}

function membersOf(field: Field, seats: readonly MemberEntry[], nodes: readonly NodePlan[]): NodePlan[] {
  const members = seats.map(({ name }) => nodeNamed(field, nodes, name));
  if (members.length < 2) field.fail('a LAN has at least two nodes, such as [A, B, C]');
  if (members.length > MOST_MEMBERS) field.fail(`a LAN has at most ${MOST_MEMBERS} nodes`);
  const twice = members.find((node, at) => members.indexOf(node) !== at);
  return twice ? field.fail(`${twice.name} is on this LAN twice`) : members;
}

function subnetOf(field: Field, members: number): string {
  const text = field.text();
  if (!ipaddr.IPv4.isValidCIDRFourPartDecimal(text))
    field.fail(`${JSON.stringify(text)} is not an IPv4 subnet, such as 192.0.2.0/24`);
  const prefix = parsePrefix(text);
  if (2 ** (32 - prefix.length) - 2 < members) field.fail(`the subnet ${text} has no room for ${members} nodes`);
  const subnet = formatPrefix(prefix);
  const reserved = ['0.0.0.0/8', '127.0.0.0/8', '224.0.0.0/3'].find((each) => overlaps(each, subnet));
  return reserved ? field.fail(`the subnet ${text} overlaps ${reserved}, which is not for LANs`) : subnet;
}

const overlaps = (a: string, b: string): boolean =>
  prefixContains(parsePrefix(a), addressOf(b)) || prefixContains(parsePrefix(b), addressOf(a));

/** `field` is to blame for all that are `stated`. */
function prioritiesOf(
  field: Field | undefined,
  stated: ReadonlyMap<NodePlan, Field>,
  members: readonly NodePlan[],
  igp: Igp,
): Map<NodePlan, number> {
  if (field && igp === 'static')
    field.fail('priorities are for the election in an IGP, and this lab has `igp: static`');
  const priorities = new Map<NodePlan, number>();
  for (const [node, entry] of stated) priorities.set(node, entry.integer(0, isOspf(igp) ? 255 : 127));
  if (isOspf(igp) && members.every((node) => priorities.get(node) === 0))
    field!.fail('with a priority of 0 everywhere, OSPF elects no designated router, and the LAN carries nothing');
  return priorities;
}
