/** The other nodes of a static topology, as routers of the topology database and bindings of the SID database. */
import { label, sidIndex } from '../../common/units.js';
import type { SidBinding, SidSource } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { formatBlock, labelRange, overlappingRanges, type LabelBlock } from '../../sr/sids/label-block.js';
import type { Capabilities, LastHop, Link, TopologySource } from '../../sr/topology/types.js';
import { DIRECT } from '../routing/index.js';
import { readAdjacencySettings, type AdjacencySidData } from './adjacency-sids.js';

export interface CapabilitiesData {
  readonly 'entropy-capable'?: boolean;
  readonly 'readable-label-depth'?: number;
  readonly overload?: boolean;
  readonly 'gadag-root-priority'?: number;
}

export interface LinkData {
  readonly interface: string;
  readonly neighbor?: string;
  readonly metric: number;
  readonly 'segment-routing'?: { readonly 'adjacency-sid'?: AdjacencySidData };
}

export interface NodeData extends CapabilitiesData {
  readonly name: string;
  readonly 'router-id': string;
  readonly srgb?: readonly { readonly 'lower-bound': number; readonly 'upper-bound': number }[];
  readonly 'mrt-capable': boolean;
  readonly prefix?: readonly {
    readonly prefix: string;
    readonly index?: number;
    readonly metric: number;
    readonly 'last-hop-behavior': LastHop;
  }[];
  readonly link?: readonly (LinkData & { readonly neighbor: string; readonly address?: string })[];
}

/** This node's id in the static source. No name can equal it. */
export const LOCAL_ID = '';
const DEFAULT_ROOT_PRIORITY = 128;

export function readCapabilities(data: CapabilitiesData, mrt: boolean): Capabilities {
  return {
    entropyCapable: data['entropy-capable'] ?? false,
    readableLabelDepth: data['readable-label-depth'],
    overload: data.overload ?? false,
    mrtPriority: mrt ? (data['gadag-root-priority'] ?? DEFAULT_ROOT_PRIORITY) : undefined,
  };
}

/** Parallel links pair up with their other ends in this order, which must not depend on that of the edits. */
export const byInterface = (a: LinkData, b: LinkData): number => (a.interface < b.interface ? -1 : 1);

const srgbOf = (node: NodeData): LabelBlock =>
  (node.srgb ?? []).map((range) => labelRange(range['lower-bound'], range['upper-bound']));

export function faultOfNode(node: NodeData): string | undefined {
  const overlapping = overlappingRanges(srgbOf(node));
  if (overlapping.length > 0) return `the SRGB ranges ${formatBlock(overlapping)} overlap; they must be disjoint`;
  const loop = node.link?.find(({ neighbor }) => neighbor === node.name);
  return loop && `the link ${loop.interface} leads to ${node.name} itself; its neighbor must be another node`;
}

export class StaticNodes {
  private readonly nodes = new Map<string, NodeData>();
  private localNames: readonly (string | undefined)[] = [];

  constructor(
    private readonly source: TopologySource,
    private readonly sids: SidDatabase,
  ) {}

  has(name: string): boolean {
    return this.nodes.has(name);
  }

  set(name: string, node: NodeData | undefined): void {
    const block = node ? srgbOf(node) : [];
    this.sids.setRemoteSrgb(keyOf(name), node && block.length > 0 ? { router: sourceOf(node), block } : undefined);
    if (node) {
      this.nodes.set(name, node);
      this.report(node);
    } else {
      this.nodes.delete(name);
      this.source.removeRouter(name);
    }
  }

  /** What `set` would mean for the SID database, by key. */
  bindingsAfter(name: string, node: NodeData | undefined): Map<string, SidBinding | undefined> {
    const bindings = new Map<string, SidBinding | undefined>();
    for (const { prefix } of this.nodes.get(name)?.prefix ?? []) bindings.set(keyOf(name, prefix), undefined);
    if (!node) return bindings;
    const source = sourceOf(node);
    for (const { prefix: target, index: sid, 'last-hop-behavior': lastHop } of node.prefix ?? []) {
      if (sid === undefined) continue;
      bindings.set(keyOf(name, target), { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source, lastHop });
    }
    return bindings;
  }

  /** The names by which links can refer to this node. */
  setLocalNames(names: readonly (string | undefined)[]): void {
    if (names.every((name, at) => name === this.localNames[at])) return;
    this.localNames = names;
    for (const node of this.nodes.values()) this.report(node);
  }

  private report(node: NodeData): void {
    this.source.setRouter(node.name, {
      ...readCapabilities(node, node['mrt-capable']),
      name: node.name,
      routerId: node['router-id'],
      srgb: srgbOf(node),
      links: (node.link ?? []).toSorted(byInterface).map((link) => this.linkOf(link)),
      prefixes: (node.prefix ?? []).map((each) => ({
        prefix: each.prefix,
        metric: each.metric,
        lastHop: each['last-hop-behavior'],
      })),
    });
  }

  private linkOf(link: NonNullable<NodeData['link']>[number]): Link {
    const { sids } = readAdjacencySettings(link['segment-routing']?.['adjacency-sid']);
    return {
      to: this.localNames.includes(link.neighbor) ? LOCAL_ID : link.neighbor,
      metric: link.metric,
      interface: link.interface,
      localAddress: link.address,
      adjacencySids: sids.map(({ value, absolute, protected: backup, weight }) => ({
        ...(absolute ? { label: label(value) } : { index: sidIndex(value) }),
        backup,
        weight,
      })),
    };
  }
}

const sourceOf = (node: NodeData): SidSource => ({ protocol: DIRECT.name, routerId: node['router-id'] });

const keyOf = (...parts: string[]): string => ['static', ...parts].join('\0');
