/** The other nodes of a static topology, as routers of the topology database and bindings of the SID database. */
import { OWN_PROTOCOL, type SidSource } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import type { Capabilities, TopologyLink, TopologySource } from '../../sr/topology/types.js';
import { put, type Changes } from '../changes.js';
import type { BindingChange } from '../sids/index.js';
import type { NodeTraits, StaticLink, StaticNode } from './intent.js';

/** This node's id in the static source. No name can equal it. */
export const LOCAL_ID = '';
const DEFAULT_ROOT_PRIORITY = 128;

export function routerCapabilities(traits: NodeTraits, mrt: boolean): Capabilities {
  const { entropyCapable = false, readableLabelDepth, overload = false, gadagRootPriority } = traits;
  const mrtPriority = mrt ? (gadagRootPriority ?? DEFAULT_ROOT_PRIORITY) : undefined;
  return { entropyCapable, readableLabelDepth, overload, mrtPriority };
}

/** Parallel links pair up with their other ends in this order, which must not depend on that of the edits. */
export const byInterface = (a: { interface: string }, b: { interface: string }): number =>
  a.interface < b.interface ? -1 : 1;

export class StaticNodes {
  private readonly nodes = new Map<string, StaticNode>();
  private localNames: readonly (string | undefined)[] = [];

  constructor(
    private readonly source: TopologySource,
    private readonly sids: SidDatabase,
  ) {}

  get(name: string): StaticNode | undefined {
    return this.nodes.get(name);
  }

  /** Its bindings are not set here: see `bindingsAfter`. */
  set(name: string, node: StaticNode | undefined): void {
    this.sids.setRemoteSrgb(keyOf(name), node?.srgb.length ? { router: sourceOf(node), block: node.srgb } : undefined);
    put(this.nodes, name, node);
    if (node) this.report(name, node);
    else this.source.removeRouter(name);
  }

  /** What some changes mean for the SID database. */
  *bindingsAfter(changes: Changes<StaticNode>): Iterable<BindingChange> {
    for (const [name, node] of changes) {
      const bindings = new Map<string, BindingChange['binding']>();
      for (const { prefix } of this.nodes.get(name)?.prefixes ?? []) bindings.set(prefix, undefined);
      const source = node && sourceOf(node);
      for (const { prefix: target, index: sid, lastHop } of node?.prefixes ?? []) {
        if (!source || sid === undefined) continue;
        bindings.set(target, { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source, lastHop });
      }
      for (const [prefix, binding] of bindings) yield { key: keyOf(name, prefix), binding, origin: node?.origin };
    }
  }

  /** The names by which links can refer to this node. */
  setLocalNames(names: readonly (string | undefined)[]): void {
    if (names.every((name, at) => name === this.localNames[at])) return;
    this.localNames = names;
    for (const [name, node] of this.nodes) this.report(name, node);
  }

  private report(name: string, node: StaticNode): void {
    this.source.setRouter(name, {
      ...routerCapabilities(node, node.mrtCapable),
      name,
      routerId: node.routerId,
      srgb: node.srgb,
      links: node.links.toSorted(byInterface).map((link) => this.linkOf(link)),
      // Without their SIDs, so that a changed SID is no change to the topology.
      prefixes: node.prefixes.map(({ prefix, metric, lastHop }) => ({ prefix, metric, lastHop })),
    });
  }

  private linkOf({ neighbor, metric, interface: name, address, adjacencySids }: StaticLink): TopologyLink {
    const to = this.localNames.includes(neighbor) ? LOCAL_ID : neighbor;
    return { to, metric, interface: name, localAddress: address, adjacencySids };
  }
}

const sourceOf = ({ routerId }: StaticNode): SidSource => ({ protocol: OWN_PROTOCOL, routerId });

const keyOf = (...parts: string[]): string => ['static', ...parts].join('\0');
