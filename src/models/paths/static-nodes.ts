/** The other nodes of a static topology. */
import { ipv4ToNumber } from '../../common/address.js';
import type { Steps } from '../../common/steps.js';
import { label, sidIndex } from '../../common/units.js';
import { both, type Commit, type ValueOf } from '../../datastore/index.js';
import type { NodeTraits, StaticNode, StaticPrefix, TopologyIntent } from '../../engine/paths/index.js';
import type { Origin } from '../../engine/transaction.js';
import { formatBlock, labelRange, overlappingRanges } from '../../sr/sids/label-block.js';
import { RpcError, type DataAt } from '../../yang/index.js';
import { tableOf } from '../changes.js';
import { readAdjacencySettings } from './adjacency-sids.js';
import { readTe } from './link-attributes.js';

export const NODE = both.watch('/sr-agent-topology:topology/node', ['prefix']);
export const NODE_PREFIX = both.watch('/sr-agent-topology:topology/node/prefix');

type NodeData = ValueOf<typeof NODE>;
type TraitsData = Partial<
  Pick<NodeData, 'entropy-capable' | 'readable-label-depth' | 'overload' | 'gadag-root-priority'>
>;

/** The type sbfd-discriminator. */
export const discriminatorOf = (value: number | string): number =>
  typeof value === 'number' ? value : ipv4ToNumber(value);

export function readTraits(data: TraitsData): NodeTraits {
  return {
    entropyCapable: data['entropy-capable'],
    readableLabelDepth: data['readable-label-depth'],
    overload: data.overload,
    gadagRootPriority: data['gadag-root-priority'],
  };
}

export function readStaticNodes(commit: Commit): Steps<TopologyIntent['nodes']> {
  return tableOf(commit, NODE, ({ keys, value }) => {
    const node = value && nodeOf(value, () => commit.pathOf(NODE, keys));
    const message = node && faultOf(keys[0], node);
    if (message) throw new RpcError({ tag: 'invalid-value', path: node.origin(), message });
    return node;
  });
}

export function* readStaticPrefixes(commit: Commit): Steps<TopologyIntent['prefixes']> {
  const byNode = new Map<string, Map<string, StaticPrefix | undefined>>();
  yield* commit.each(NODE_PREFIX, ({ keys: [node, prefix], value }) => {
    const prefixes = byNode.get(node) ?? new Map<string, StaticPrefix | undefined>();
    prefixes.set(prefix, value && { index: value.index, metric: value.metric, lastHop: value['last-hop-behavior'] });
    byNode.set(node, prefixes);
  });
  return byNode;
}

function nodeOf(data: NodeData, origin: Origin): StaticNode {
  return {
    ...readTraits(data),
    routerId: data['router-id'],
    srgb: (data.srgb ?? []).map((range) => labelRange(range['lower-bound'], range['upper-bound'])),
    mrtCapable: data['mrt-capable'],
    sbfdDiscriminators: data['sbfd-discriminator']?.map(discriminatorOf),
    links: (data.link ?? []).map(linkOf),
    origin,
  };
}

function linkOf(data: DataAt<NodeData, 'link'>): StaticNode['links'][number] {
  const { sids } = readAdjacencySettings(data['segment-routing']?.['adjacency-sid']);
  return {
    interface: data.interface,
    neighbor: data.neighbor,
    metric: data.metric,
    address: data.address,
    te: readTe(data.te),
    adjacencySids: sids.map(({ value, absolute, protected: backup, weight, neighbor }) => ({
      ...(absolute ? { label: label(value) } : { index: sidIndex(value) }),
      backup,
      weight,
      lanNeighbor: neighbor,
    })),
  };
}

function faultOf(name: string, { srgb, links }: StaticNode): string | undefined {
  const overlapping = overlappingRanges(srgb);
  if (overlapping.length > 0) return `the SRGB ranges ${formatBlock(overlapping)} overlap; they must be disjoint`;
  const loop = links.find(({ neighbor }) => neighbor === name);
  return loop && `the link ${loop.interface} leads to ${name} itself; its neighbor must be another node`;
}
