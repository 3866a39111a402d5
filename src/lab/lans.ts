/** Reads a lab's LANs, and gives each member its addresses and an adjacency SID for each of the others. */
import ipaddr from 'ipaddr.js';
import { addressFromBigInt, formatPrefix, parsePrefix, prefixContains } from '../common/address.js';
import { addressOf } from '../common/prefix.js';
import type { AddressBlock } from './addresses.js';
import { ATTACHMENT_SETTINGS, byNode, checkInterfaceName, nodesNamed, planAttachment } from './links.js';
import type { AttachmentSettings, LabSoFar } from './links.js';
import { isOspf, type Igp, type LanEnd, type LanPlan, type NodePlan } from './plan.js';
import { scopeSettings, scopesOn } from './scopes.js';
import type { Field } from './yaml.js';

const MOST_LANS = 250;
/** Each member has a session and a SID for each of the others, and all are in one process. */
const MOST_MEMBERS = 64;
const LANES = 250;

/** Call it after `addLinks`. */
export function planLans(
  fields: readonly Field[],
  shared: AttachmentSettings,
  lab: LabSoFar,
  addresses: AddressBlock,
): LanPlan[] {
  const lans: LanPlan[] = [];
  for (const field of fields) {
    if (lans.length === MOST_LANS) field.fail(`a lab has at most ${MOST_LANS} LANs`);
    const own = field.isMap
      ? field.members('between', 'name', 'subnet', 'priorities', 'metrics', 'adjacency-sids', ...ATTACHMENT_SETTINGS)
      : { between: field };
    const settings = { ...shared, ...own };
    const nodes = membersOf(
      own.between ?? field.fail('a LAN needs its nodes, such as `between: [A, B, C]`'),
      lab.nodes,
    );
    const name = own.name?.text() ?? `lan${lans.length + 1}`;
    if (lans.some((lan) => lan.name === name)) field.fail(`there is already a LAN ${name}`);
    if (lab.nodes.some((node) => node.name === name)) field.fail(`${name} is a node; give the LAN another name`);
    const subnet = own.subnet ? subnetOf(own.subnet, nodes.length) : `198.18.${lans.length + 1}.0/24`;
    const rival = lans.find((lan) => overlaps(lan.subnet, subnet));
    if (rival) (own.subnet ?? field).fail(`the subnet ${subnet} overlaps ${rival.subnet} of ${rival.name}`);
    const lane = freeLane(nodes) ?? field.fail(`two nodes have at most ${LANES} links and LANs between them`);
    const priorities = prioritiesOf(own.priorities, nodes, lab.igp);
    const scopes = scopesOn(field, scopeSettings(settings, lab.igp), nodes, lab.igp);
    const [metrics, sids] = [byNode(own.metrics, nodes, 'LAN'), byNode(own['adjacency-sids'], nodes, 'LAN')];
    const lan = { name, subnet, lane, members: [] as LanEnd[] };
    for (const [at, node] of nodes.entries()) {
      checkInterfaceName(field, node, name);
      const end: LanEnd = {
        ...planAttachment(name, { ...settings, metric: metrics.get(node) ?? settings.metric }, scopes[at]!),
        node,
        lan,
        localAddress: addresses.of(lab.nodes.indexOf(node) + 1, lane),
        address: addressFromBigInt(4, parsePrefix(subnet).address + BigInt(at + 1)),
        linkLocalAddress: `fe80::${(at + 1).toString(16)}`,
        priority: priorities.get(node),
        adjacencySids: new Map(),
      };
      node.lans.push(end);
      lan.members.push(end);
      const stated = byNode(sids.get(node), nodes, 'LAN');
      stated.get(node)?.fail(`an adjacency SID of ${name} leads to another node, not to ${node.name} itself`);
      for (const other of nodes)
        if (other !== node) end.adjacencySids.set(other, lab.labels.of(node, field, stated.get(other)));
    }
    lans.push(lan);
  }
  return lans;
}

function membersOf(field: Field, nodes: readonly NodePlan[]): NodePlan[] {
  const members = nodesNamed(field, nodes);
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

/** All use the standard port, so no two nodes may meet twice in one lane. */
function freeLane(nodes: readonly NodePlan[]): number | undefined {
  const taken = new Set<number>();
  for (const node of nodes) {
    for (const { neighbor, lane } of node.links) if (nodes.includes(neighbor)) taken.add(lane);
    for (const { lan, adjacencySids } of node.lans)
      if (nodes.some((each) => adjacencySids.has(each))) taken.add(lan.lane);
  }
  for (let lane = 0; lane < LANES; lane++) if (!taken.has(lane)) return lane;
  return undefined;
}

function prioritiesOf(field: Field | undefined, members: readonly NodePlan[], igp: Igp): Map<NodePlan, number> {
  if (field && igp === 'static')
    field.fail('priorities are for the election in an IGP, and this lab has `igp: static`');
  const priorities = new Map<NodePlan, number>();
  for (const [node, entry] of byNode(field, members, 'LAN'))
    priorities.set(node, entry.integer(0, isOspf(igp) ? 255 : 127));
  if (isOspf(igp) && members.every((node) => priorities.get(node) === 0))
    field!.fail('with a priority of 0 everywhere, OSPF elects no designated router, and the LAN carries nothing');
  return priorities;
}
