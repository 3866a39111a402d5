/** Reads a lab's links, and gives each end its interface, its address and its adjacency SID. */
import { FIRST_UNRESERVED_LABEL, label, LAST_LABEL } from '../common/units.js';
import type { LinkName, LinkNames } from '../sr/topology/types.js';
import type { AddressBlock } from './addresses.js';
import type { AdjacencyLabels } from './adjacency-labels.js';
import { planTe, TE_SETTINGS, type TeSettings } from './attributes.js';
import { LANES, type Lanes } from './lanes.js';
import { lowestFree, pairOf, type LinkEntry } from './ledger.js';
import { namesIn, type Part } from './parts.js';
import { attachmentsOf, type AttachmentPlan, type Igp, type LabPlan, type LinkEnd, type NodePlan } from './plan.js';
import { scopeSettings, scopesOn } from './scopes.js';
import type { Field } from './yaml.js';

/** Those that a link and a LAN have, and `link-defaults` too. */
export const ATTACHMENT_SETTINGS = ['metric', 'protected', 'bfd', 'area', 'level', ...TE_SETTINGS] as const;

export type AttachmentSettings = Partial<Record<(typeof ATTACHMENT_SETTINGS)[number], Field>>;

/** What links and LANs are added to. */
export interface LabSoFar {
  readonly igp: Igp;
  readonly affinities: LabPlan['affinities'];
  readonly nodes: readonly NodePlan[];
  readonly labels: AdjacencyLabels;
  readonly lanes: Lanes;
}

export function nodeNamed(field: Field, nodes: readonly NodePlan[], name = field.text()): NodePlan {
  const names = (): string => nodes.map((node) => node.name).join(', ');
  return (
    nodes.find((node) => node.name === name) ?? field.fail(`there is no node ${JSON.stringify(name)}, only ${names()}`)
  );
}

export function planAttachment(
  name: string,
  settings: AttachmentSettings,
  scopes: readonly string[],
  affinities: LabPlan['affinities'],
): AttachmentPlan {
  return {
    interface: name,
    metric: settings.metric?.integer(1, 2 ** 24 - 1) ?? 10,
    protected: settings.protected?.boolean(),
    bfd: settings.bfd && planBfd(settings.bfd),
    te: planTe(settings, affinities),
    scopes,
  };
}

/** Each of a link's own attributes may be a map by node, for the direction from it. Whom that leaves out has the default. */
export function teSettingsOf(
  node: NodePlan,
  own: TeSettings,
  shared: TeSettings,
  byMember: (map: Field) => ReadonlyMap<NodePlan, Field>,
): TeSettings {
  const settings: TeSettings = {};
  for (const key of TE_SETTINGS)
    settings[key] = (own[key]?.isMap ? byMember(own[key]).get(node) : own[key]) ?? shared[key];
  return settings;
}

export function checkInterfaceName(field: Field, node: NodePlan, name: string): void {
  const taken = [...node.prefixes, ...attachmentsOf(node)].map((each) => each.interface);
  if (taken.includes(name)) field.fail(`${node.name} already has an interface ${name}`);
}

/** A map by the names of some of the nodes that a link or a LAN joins. Those that have `left` it are passed over. */
export function byNode(
  field: Field | undefined,
  nodes: readonly NodePlan[],
  kind: string,
  left: readonly string[] = [],
): Map<NodePlan, Field> {
  const names = (): string => nodes.map(({ name }) => name).join(', ');
  const nodeOf = (entry: Field): NodePlan =>
    nodes.find(({ name }) => name === entry.name) ??
    entry.fail(`${JSON.stringify(entry.name)} is not on this ${kind}, only ${names()}`);
  const entries = field?.entries().filter(({ name }) => !left.includes(name));
  return new Map(entries?.map((entry) => [nodeOf(entry), entry]));
}

export function addLinks(
  links: readonly Part<LinkEntry>[],
  shared: AttachmentSettings,
  { igp, affinities, nodes, labels, lanes }: LabSoFar,
  addresses: AddressBlock,
): void {
  const placeOf = ({ between }: LinkEntry, ordinal: number | undefined): string => `${pairOf(between)} ${ordinal}`;
  const places = new Set(links.map(({ entry }) => placeOf(entry, entry.ordinal)));
  for (const { field: link, entry } of links) {
    const own = link.isMap
      ? link.members('between', 'name', 'group-sid', 'metrics', 'adjacency-sids', ...ATTACHMENT_SETTINGS)
      : { between: link };
    const settings = { ...shared, ...own };
    const ends = endsOf(settings.between ?? link.fail('a link needs its nodes, such as `between: [A, B]`'), nodes);
    const ordinal = (entry.ordinal ??= lowestFree(0, (each) => places.has(placeOf(entry, each))));
    places.add(placeOf(entry, ordinal));
    const lane = (entry.lane ??=
      lanes.allot(ends.map(({ name }) => ({ name }))) ??
      link.fail(`two nodes have at most ${LANES} links between them`));
    const addressOf = (node: NodePlan): string => addresses.of(node.number, lane);
    const groupSids = settings['group-sid'] ? [settings['group-sid'].integer(FIRST_UNRESERVED_LABEL, LAST_LABEL)] : [];
    const scopes = scopesOn(link, scopeSettings(settings, igp), ends, igp);
    const [metrics, sids] = [byNode(own.metrics, ends, 'link'), byNode(own['adjacency-sids'], ends, 'link')];

    for (const [at, node] of ends.entries()) {
      const neighbor = ends[1 - at]!;
      const name = settings.name?.text() ?? `to-${neighbor.name}${ordinal === 0 ? '' : `-${ordinal + 1}`}`;
      checkInterfaceName(link, node, name);
      const adjacencySids = labels.of(node, name, link, sids.get(node));
      if (node.segmentRouting) adjacencySids.push(...groupSids.filter((each) => !adjacencySids.includes(each)));
      const te = teSettingsOf(node, own, shared, (map) => byNode(map, ends, 'link'));
      node.links.push({
        ...planAttachment(
          name,
          { ...settings, ...te, metric: metrics.get(node) ?? settings.metric },
          scopes[at]!,
          affinities,
        ),
        neighbor,
        lane,
        localAddress: addressOf(node),
        remoteAddress: addressOf(neighbor),
        adjacencySids,
      });
    }
  }
}

/** No IGP carries the names of interfaces. All nodes read this one table, as a copy for each would be quadratic. */
export function linkNamesOf(nodes: readonly NodePlan[]): LinkNames {
  const nameOf = ({ links, lans }: NodePlan, end: LinkEnd): [string, LinkName] => {
    const isParallel =
      links.some((other) => other !== end && other.neighbor === end.neighbor) ||
      lans.some(({ adjacencySids }) => adjacencySids.has(end.neighbor));
    const [first] = end.adjacencySids;
    return [
      end.interface,
      { neighbor: end.neighbor.name, label: isParallel && first !== undefined ? label(first) : undefined },
    ];
  };
  const linked = nodes.filter(({ links }) => links.length > 0);
  return new Map(linked.map((node) => [node.name, new Map(node.links.map((end) => nameOf(node, end)))]));
}

function endsOf(field: Field, nodes: readonly NodePlan[]): readonly [NodePlan, NodePlan] {
  const names = namesIn(field);
  const hint = names.length > 2 ? '; more make a LAN, which goes under `lans`' : '';
  if (names.length !== 2) field.fail(`a link is between two nodes, such as [A, B]${hint}`);
  if (names[0] === names[1]) field.fail(`a link cannot join ${JSON.stringify(names[0])} to itself`);
  return [nodeNamed(field, nodes, names[0]), nodeNamed(field, nodes, names[1])];
}

function planBfd(field: Field): AttachmentPlan['bfd'] {
  if (!field.isMap && !field.boolean()) return undefined;
  const { interval, multiplier } = field.isMap ? field.members('interval', 'multiplier') : {};
  return { interval: interval?.integer(1000, 2 ** 32 - 1) ?? 100_000, multiplier: multiplier?.integer(1, 255) ?? 3 };
}
