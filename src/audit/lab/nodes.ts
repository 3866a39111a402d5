/** The settings of a lab's nodes. */
import { each, type Steps } from '../../common/steps.js';
import { formatRange, sameBlock, type LabelBlock } from '../../sr/sids/label-block.js';
import { isHostPrefix } from '../../sr/sids/binding.js';
import { hasOtherTe } from './attributes.js';
import { USUAL_SRGB, USUAL_SRLB, type NodeBlocks } from './blocks.js';
import { avoidsTransit, traitOf, type LabNetwork, type LabRouter } from './members.js';
import type { Caveats } from './caveats.js';
import type { NodePrefixes, OwnPrefix } from './prefixes.js';
import { nodeScopes } from './scopes.js';
import type { Wire } from './wires.js';

/** A map of a lab file. A member that is undefined is not written. */
export type WrittenSettings = Record<string, unknown>;

const [USUAL_DEPTH, MOST_DEPTH] = [16, 30];

export const defined = (settings: WrittenSettings): WrittenSettings =>
  Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));

/** First the settings among `keys` that all have alike, and then each without them. */
export function withDefaults(
  all: readonly WrittenSettings[],
  keys: readonly string[],
): [WrittenSettings, ...WrittenSettings[]] {
  const isShared = (key: string): boolean =>
    all.length > 1 && all.every((own) => String(own[key]) === String(all[0]![key]));
  const shared = keys.filter(isShared);
  const without = Object.fromEntries(shared.map((key) => [key, undefined]));
  const defaults = Object.fromEntries(shared.map((key) => [key, all[0]![key]]));
  return [defined(defaults), ...all.map((own) => defined({ ...own, ...without }))];
}

const blockSetting = (block: LabelBlock | undefined, usual: LabelBlock): unknown =>
  !block || sameBlock(block, usual) ? undefined : block.length === 1 ? formatRange(block[0]!) : block.map(formatRange);

export function* nodesOf(
  network: LabNetwork,
  wires: readonly Wire[],
  blocks: ReadonlyMap<LabRouter, NodeBlocks | undefined>,
  holdings: ReadonlyMap<LabRouter, NodePrefixes>,
  caveats: Caveats,
): Steps<WrittenSettings[]> {
  const { igp, members } = network;
  const scopesOf = nodeScopes(network, wires, holdings, caveats);
  const owners = new Map<string, number>();
  for (const { prefixes } of holdings.values())
    for (const prefix of prefixes.keys()) owners.set(prefix, (owners.get(prefix) ?? 0) + 1);
  const mostMetric = igp.startsWith('ospf') ? 2 ** 16 - 1 : 2 ** 24 - 1;
  const routerIds = new Set<string>();
  const nodes: WrittenSettings[] = [];

  const settingsOf = (member: LabRouter): WrittenSettings => {
    const [{ name }, own, { prefixes, mappings }] = [member, blocks.get(member), holdings.get(member)!];
    const systemId = igp === 'isis' ? traitOf(member, 'systemId') : undefined;
    let routerId = traitOf(member, 'routerId');
    if (routerId === '0.0.0.0' || (routerIds.has(routerId!) && !systemId)) routerId = undefined;
    if (routerId) routerIds.add(routerId);
    else caveats.add('Routers without a router id of their own get one from the lab', name);
    const settingOf = (prefix: string, { index, metric, lastHop = 'php', node }: OwnPrefix): unknown => {
      if (!own && index !== undefined)
        caveats.add('SIDs of a router without an SRGB are left out', `${prefix} of ${name}`);
      if (metric > mostMetric) caveats.add(`A prefix's metric is at most ${mostMetric}`, `${prefix} of ${name}`);
      const hasSid = own !== undefined && index !== undefined;
      const statesFlag = hasSid && igp !== 'static' && isHostPrefix(prefix) && node !== undefined;
      const all = defined({
        index: hasSid ? index : undefined,
        metric: Math.min(metric, mostMetric) || undefined,
        'last-hop-behavior': hasSid && lastHop !== 'php' ? lastHop : undefined,
        'node-flag': statesFlag && node !== (owners.get(prefix) === 1) ? node : undefined,
      });
      return Object.keys(all).some((key) => key !== 'index') ? all : (all.index ?? null);
    };
    const listed = new Map(Array.from(prefixes, ([prefix, entry]) => [prefix, settingOf(prefix, entry)]));
    const loopback = listed.get(`${routerId}/32`);
    const isPlain = typeof loopback === 'number' || (loopback === null && !own);
    if (isPlain) listed.delete(`${routerId}/32`);
    if (!own && mappings.size > 0) caveats.add('Mappings of a router without an SRGB are left out', name);
    const mapped = Array.from(
      own ? mappings : [],
      ([prefix, all]) => [prefix, all.range === 1 ? all.index : all] as const,
    );
    const depth = traitOf(member, 'maxSidDepth') || USUAL_DEPTH;
    if (depth > MOST_DEPTH) caveats.add(`max-sid-depth is at most ${MOST_DEPTH}`, name);
    noteExtras(member, caveats);
    return {
      'router-id': routerId,
      'system-id': systemId,
      'segment-routing': own ? undefined : false,
      index: loopback === undefined ? false : isPlain ? (loopback ?? undefined) : undefined,
      srgb: blockSetting(own?.srgb, USUAL_SRGB),
      srlb: blockSetting(own?.srlb, USUAL_SRLB),
      ...scopesOf(member),
      overload: avoidsTransit(member) || undefined,
      'max-sid-depth': depth === USUAL_DEPTH ? undefined : Math.min(depth, MOST_DEPTH),
      'readable-label-depth': traitOf(member, 'readableLabelDepth'),
      'entropy-capable': traitOf(member, 'entropyCapable') || undefined,
      prefixes: listed.size > 0 ? Object.fromEntries(listed) : undefined,
      mappings: mapped.length > 0 ? Object.fromEntries(mapped) : undefined,
    };
  };
  yield* each(members, (member) => nodes.push(settingsOf(member)), 4);
  return nodes;
}

function noteExtras({ name, reports }: LabRouter, caveats: Caveats): void {
  for (const { source, router } of reports) {
    const { attributes, links, teLinks, ignored, mrtPriority, multiTopology } = router;
    const extras = {
      'SRv6 is left out': attributes?.srv6 ?? attributes?.locators?.length,
      'MRT is left out': (mrtPriority !== undefined && (source.via !== 'static' || router.local)) || multiTopology,
      'Bandwidths, loss and all delays but the least are left out': links.some(hasOtherTe),
      'Links that SPF does not use are left out': teLinks?.length,
      'What the node had to ignore is left out (see `show database --detail`)': ignored?.total,
    };
    for (const [reason, isThere] of Object.entries(extras)) if (isThere) caveats.add(reason, name);
  }
}
