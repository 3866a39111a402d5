/** Reads a lab's links, and gives each end its interface, its address and its adjacency SID. */
import { FIRST_UNRESERVED_LABEL, label, LAST_LABEL, sidIndex } from '../common/units.js';
import { labelAt } from '../sr/sids/label-block.js';
import type { LinkName, LinkNames } from '../sr/topology/types.js';
import type { AddressBlock } from './addresses.js';
import type { LinkEnd, NodePlan } from './plan.js';
import type { Field } from './yaml.js';

const SHARED_SETTINGS = ['metric', 'protected', 'bfd'] as const;
const MOST_PARALLEL_LINKS = 250;

export function nodeNamed(field: Field, nodes: readonly NodePlan[], name = field.text()): NodePlan {
  const names = (): string => nodes.map((node) => node.name).join(', ');
  return (
    nodes.find((node) => node.name === name) ?? field.fail(`there is no node ${JSON.stringify(name)}, only ${names()}`)
  );
}

export function addLinks(
  links: readonly Field[],
  defaults: Field | undefined,
  nodes: readonly NodePlan[],
  addresses: AddressBlock,
): void {
  const shared = defaults?.members(...SHARED_SETTINGS);
  for (const link of links) {
    const own = link.isMap ? link.members('between', 'name', 'group-sid', ...SHARED_SETTINGS) : { between: link };
    const settings = { ...shared, ...own };
    const ends = endsOf(settings.between ?? link.fail('a link needs its nodes, such as `between: [A, B]`'), nodes);
    // Parallel links all use the standard port, so addresses tell them apart.
    const lane = ends[0].links.filter(({ neighbor }) => neighbor === ends[1]).length;
    if (lane === MOST_PARALLEL_LINKS) link.fail(`two nodes have at most ${MOST_PARALLEL_LINKS} links between them`);
    const addressOf = (node: NodePlan): string => addresses.of(nodes.indexOf(node) + 1, lane);
    const groupSids = settings['group-sid'] ? [settings['group-sid'].integer(FIRST_UNRESERVED_LABEL, LAST_LABEL)] : [];

    for (const [node, neighbor] of [ends, [ends[1], ends[0]] as const]) {
      const name = settings.name?.text() ?? `to-${neighbor.name}${lane === 0 ? '' : `-${lane + 1}`}`;
      if (node.links.some((end) => end.interface === name)) link.fail(`${node.name} already has an interface ${name}`);
      const sid = labelAt(node.srlb, sidIndex(node.links.length));
      node.links.push({
        interface: name,
        neighbor,
        localAddress: addressOf(node),
        remoteAddress: addressOf(neighbor),
        metric: settings.metric?.integer(1, 2 ** 24 - 1) ?? 10,
        protected: settings.protected?.boolean() ?? false,
        adjacencySids: [sid ?? link.fail(`the SRLB of ${node.name} has no label left for this link`), ...groupSids],
        bfd: settings.bfd && planBfd(settings.bfd),
      });
    }
  }
}

/** No IGP carries the names of interfaces. All nodes read this one table, as a copy for each would be quadratic. */
export function linkNamesOf(nodes: readonly NodePlan[]): LinkNames {
  const nameOf = (end: LinkEnd, _: number, links: readonly LinkEnd[]): [string, LinkName] => {
    const isParallel = links.some((other) => other !== end && other.neighbor === end.neighbor);
    return [
      end.interface,
      { neighbor: end.neighbor.name, label: isParallel ? label(end.adjacencySids[0]!) : undefined },
    ];
  };
  const linked = nodes.filter(({ links }) => links.length > 0);
  return new Map(linked.map(({ name, links }) => [name, new Map(links.map(nameOf))]));
}

function endsOf(field: Field, nodes: readonly NodePlan[]): readonly [NodePlan, NodePlan] {
  const names = field.isList ? field.items().map((item) => item.text()) : field.text().split(/\s+/);
  if (names.length !== 2) field.fail('a link is between two nodes, such as [A, B]');
  if (names[0] === names[1]) field.fail(`a link cannot join ${JSON.stringify(names[0])} to itself`);
  return [nodeNamed(field, nodes, names[0]), nodeNamed(field, nodes, names[1])];
}

function planBfd(field: Field): LinkEnd['bfd'] {
  if (!field.isMap && !field.boolean()) return undefined;
  const { interval, multiplier } = field.isMap ? field.members('interval', 'multiplier') : {};
  return { interval: interval?.integer(1000, 2 ** 32 - 1) ?? 100_000, multiplier: multiplier?.integer(1, 255) ?? 3 };
}
