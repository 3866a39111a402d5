/** The other nodes of a static topology, as routers of the topology database and bindings of the SID database. */
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import { OWN_PROTOCOL, type SidSource } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { forEveryUse } from '../../sr/topology/attributes.js';
import type { Capabilities, TopologyLink, TopologySource } from '../../sr/topology/types.js';
import { put } from '../changes.js';
import type { BindingChange } from '../sids/index.js';
import type { NodeTraits, StaticLan, StaticLink, StaticNode, StaticPrefix, TopologyIntent } from './intent.js';
import { hasNamedAffinity, type ConfiguredAttributes } from './link-attributes.js';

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

type NodesIntent = Pick<TopologyIntent, 'nodes' | 'lans' | 'prefixes' | 'affinities'>;

export class StaticNodes {
  /** The name of a node or a LAN. */
  readonly changed = new Signal<string>();
  private readonly nodes = new Map<string, StaticNode>();
  private readonly lans = new Map<string, StaticLan>();
  /** The prefixes that have an index, by node. */
  private readonly indexed = new Map<string, Map<string, StaticPrefix>>();
  private localNames: readonly (string | undefined)[] = [];

  constructor(
    private readonly source: TopologySource,
    private readonly sids: SidDatabase,
    private readonly attributes: Pick<ConfiguredAttributes, 'resolve'>,
  ) {}

  get(name: string): StaticNode | undefined {
    return this.nodes.get(name);
  }

  indexOf(name: string, prefix: string): number | undefined {
    return this.indexed.get(name)?.get(prefix)?.index;
  }

  lan(name: string): StaticLan | undefined {
    return this.lans.get(name);
  }

  /** The addresses of a LAN's members but for this node, by name. Undefined if there is no such LAN. */
  othersOn(lan: string): Map<string, string> | undefined {
    const members = this.lans.get(lan)?.members;
    return members && new Map([...members].filter(([name]) => !this.localNames.includes(name)));
  }

  /** Their bindings are not set here: see `bindingsAfter`. */
  *apply({ nodes, lans = new Map(), prefixes, affinities }: NodesIntent): Steps {
    // A name may pass from a LAN to a node, or back.
    yield* each(lans, ([name, lan]) => lan ?? this.setLan(name, undefined));
    yield* each(nodes, ([name, node]) => node && this.set(name, node));
    yield* each(flattened(prefixes), ([name, prefix, entry]) => this.setPrefix(name, prefix, entry));
    // Last, or all the prefixes of a node would go in one step.
    yield* each(nodes, ([name, node]) => node ?? this.set(name, undefined));
    yield* each(lans, ([name, lan]) => lan && this.setLan(name, lan));
    yield* each(affinities?.size ? this.nodes : [], ([name, node]) => {
      if (!nodes.has(name) && node.links.some(({ te }) => hasNamedAffinity(te))) this.report(name, node);
    });
  }

  /** What some changes mean for the SID database. */
  *bindingsAfter({ nodes, prefixes }: NodesIntent): Iterable<BindingChange> {
    for (const [name, changes] of prefixes) {
      const [bind, indexed] = [binderOf(name, nodes.get(name) ?? this.nodes.get(name)!), this.indexed.get(name)];
      for (const [prefix, entry] of changes) {
        if (entry?.index !== undefined || indexed?.has(prefix)) yield bind(prefix, entry);
      }
    }
    for (const [name, node] of nodes) {
      const indexed = this.indexed.get(name);
      if (!node || !indexed || node.routerId === this.nodes.get(name)!.routerId) continue;
      const bind = binderOf(name, node);
      for (const [prefix, entry] of indexed) if (!prefixes.get(name)?.has(prefix)) yield bind(prefix, entry);
    }
  }

  /** The names by which links can refer to this node. */
  setLocalNames(names: readonly (string | undefined)[]): void {
    if (names.every((name, at) => name === this.localNames[at])) return;
    const either = [...this.localNames, ...names];
    this.localNames = names;
    for (const [name, node] of this.nodes) {
      if (node.links.some(({ neighbor }) => either.includes(neighbor))) this.report(name, node);
    }
    for (const [name, lan] of this.lans) this.setLan(name, lan);
  }

  private setLan(name: string, lan: StaticLan | undefined): void {
    put(this.lans, name, lan);
    this.changed.emit(name);
    if (!lan) return this.source.removeRouter(name);
    const links = Array.from(lan.members, ([node, remoteAddress]) => ({
      to: this.idOf(node),
      metric: 0,
      remoteAddress,
    }));
    this.source.setRouter(name, { name, pseudonode: true, links });
  }

  private idOf(name: string): string {
    return this.localNames.includes(name) ? LOCAL_ID : name;
  }

  private set(name: string, node: StaticNode | undefined): void {
    this.sids.setRemoteSrgb(keyOf(name), node?.srgb.length ? { router: sourceOf(node), block: node.srgb } : undefined);
    put(this.nodes, name, node);
    if (node) return this.report(name, node);
    this.source.removeRouter(name);
    this.changed.emit(name);
  }

  private setPrefix(name: string, prefix: string, entry: StaticPrefix | undefined): void {
    const indexed = this.indexed.get(name);
    if (entry?.index !== undefined)
      this.indexed.set(name, (indexed ?? new Map<string, StaticPrefix>()).set(prefix, entry));
    else if (indexed?.delete(prefix) && indexed.size === 0) this.indexed.delete(name);
    // Without its SID, so that a changed SID is no change to the topology.
    this.source.setPrefix(name, prefix, entry && { prefix, metric: entry.metric, lastHop: entry.lastHop });
    this.changed.emit(name);
  }

  private report(name: string, node: StaticNode): void {
    this.source.setRouter(name, {
      name,
      routerId: node.routerId,
      srgb: node.srgb,
      sbfdDiscriminators: node.sbfdDiscriminators,
      links: node.links.toSorted(byInterface).map((link) => this.linkOf(link)),
      ...routerCapabilities(node, node.mrtCapable),
    });
    this.changed.emit(name);
  }

  private linkOf({ neighbor, metric, interface: name, address, adjacencySids, te }: StaticLink): TopologyLink {
    const sids = adjacencySids.map((sid) =>
      sid.lanNeighbor ? { ...sid, lanNeighbor: this.idOf(sid.lanNeighbor) } : sid,
    );
    const link = { to: this.idOf(neighbor), metric, interface: name, localAddress: address, adjacencySids: sids };
    return te ? { ...link, te: forEveryUse(this.attributes.resolve(te)) } : link;
  }
}

function* flattened(prefixes: NodesIntent['prefixes']): Iterable<[string, string, StaticPrefix | undefined]> {
  for (const [name, changes] of prefixes) for (const [prefix, entry] of changes) yield [name, prefix, entry];
}

function binderOf(name: string, node: StaticNode): (prefix: string, entry: StaticPrefix | undefined) => BindingChange {
  const [source, { origin }] = [sourceOf(node), node];
  return (target, entry) => {
    const key = keyOf(name, target);
    if (entry?.index === undefined) return { key, binding: undefined, origin };
    const { index: sid, lastHop } = entry;
    return { key, binding: { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source, lastHop }, origin };
  };
}

const sourceOf = ({ routerId }: StaticNode): SidSource => ({ protocol: OWN_PROTOCOL, routerId });

const keyOf = (...parts: string[]): string => ['static', ...parts].join('\0');
