/** Whose SIDs each node of a lab can learn, given its areas or levels and its border routers. */
import { addressOf, lengthOf } from '../common/prefix.js';
import { familyOf, parsePrefix, prefixContains } from '../common/address.js';
import { BACKBONE, isBorderRouter, LEVEL_2, othersOn } from './plan.js';
import type { LabPlan, LanEnd, LinkEnd, NodePlan, PrefixPlan } from './plan.js';

/** The nodes that the links of one area or level join. */
interface Island {
  readonly scope: string;
  readonly nodes: ReadonlySet<NodePlan>;
  /** Those whose own prefixes are advertised in it. */
  readonly owners: readonly NodePlan[];
}

interface ExpectedSid {
  readonly owner: NodePlan;
  readonly prefix: string;
}

export class Horizons {
  private readonly islands = new Map<NodePlan, Map<string, Island>>();
  private readonly backbone: string;
  private readonly ofIslands = new Map<Island, readonly ExpectedSid[]>();
  private readonly ofNodes = new Map<NodePlan, readonly ExpectedSid[]>();

  /** `joins` says whether a link or a LAN leads from one node to another at present. */
  constructor(
    private readonly lab: LabPlan,
    private readonly joins: (node: NodePlan, end: LinkEnd | LanEnd, other: NodePlan) => boolean = () => true,
  ) {
    this.backbone = lab.igp === 'isis' ? LEVEL_2 : BACKBONE;
  }

  of(node: NodePlan): readonly ExpectedSid[] {
    const known = this.ofNodes.get(node);
    if (known) return known;
    if (!node.segmentRouting) return [];
    // RFC 2328 §16.2: a border router reads only the backbone's summaries.
    const lists = this.islandsOf(node).map((island) =>
      isBorderRouter(node) && island.scope !== this.backbone ? this.ownSids(island) : this.sidsIn(island),
    );
    const sids = lists.length === 1 ? lists[0]! : distinct(lists.flat());
    this.ofNodes.set(node, sids);
    return sids;
  }

  /** The others of its areas and levels, where no SID shows that it has heard of them. */
  withoutSids(node: NodePlan): NodePlan[] {
    const isSilent = (other: NodePlan): boolean => !node.segmentRouting || sidsOf(other).length === 0;
    return this.islandsOf(node).flatMap(({ nodes }) => [...nodes].filter((other) => other !== node && isSilent(other)));
  }

  /** Then `from` does not have it in its topology, and can know only its prefixes. */
  isBeyondBorder(node: NodePlan, from: NodePlan): boolean {
    return this.lab.nodes.some(isBorderRouter) && !this.islandsOf(from).some(({ nodes }) => nodes.has(node));
  }

  private sidsIn(island: Island): readonly ExpectedSid[] {
    const known = this.ofIslands.get(island);
    if (known) return known;
    const passesOn = (node: NodePlan): boolean =>
      isBorderRouter(node) && node.segmentRouting && !(this.lab.igp === 'isis' && node.capabilities.overload);
    const passedOn = [...island.nodes].filter(passesOn).flatMap((border) => {
      if (island.scope === this.backbone) return this.islandsOf(border).flatMap((other) => this.ownSids(other));
      const above = this.sidsIn(this.islandOf(border, this.backbone));
      return this.lab.igp === 'isis' ? above.filter(({ prefix }) => leaks(border, prefix)) : above;
    });
    const sids = distinct([...this.ownSids(island), ...passedOn]);
    this.ofIslands.set(island, sids);
    return sids;
  }

  /** One of each node, and another if IPv6 has an instance or a topology of its own. */
  private ownSids({ owners }: Island): ExpectedSid[] {
    const hasIpv6Apart = this.lab.igp === 'ospfv3' || this.lab.multiTopology;
    return owners.flatMap((owner) => {
      const ipv6 = hasIpv6Apart ? sidsOf(owner).find(({ prefix }) => familyOf(prefix) === 6) : undefined;
      return [...sidsOf(owner).slice(0, 1), ...(ipv6 ? [ipv6] : [])].map(({ prefix }) => ({ owner, prefix }));
    });
  }

  private islandsOf(node: NodePlan): Island[] {
    return node.scopes.all.map((scope) => this.islandOf(node, scope));
  }

  private islandOf(node: NodePlan, scope: string): Island {
    const known = this.islands.get(node)?.get(scope);
    if (known) return known;
    const nodes = new Set([node]);
    for (const each of nodes) {
      for (const end of each.links.filter(({ scopes }) => scopes.includes(scope)))
        if (end.neighbor.scopes.all.includes(scope) && this.joins(each, end, end.neighbor)) nodes.add(end.neighbor);
      for (const end of each.lans.filter(({ scopes }) => scopes.includes(scope)))
        for (const other of othersOn(end))
          if (other.scopes.includes(scope) && this.joins(each, end, other.node)) nodes.add(other.node);
    }
    const island = { scope, nodes, owners: [...nodes].filter(({ scopes }) => scopes.home.includes(scope)) };
    for (const each of nodes)
      this.islands.set(each, (this.islands.get(each) ?? new Map<string, Island>()).set(scope, island));
    return island;
  }
}

const sidsOf = ({ prefixes }: NodePlan): PrefixPlan[] => prefixes.filter(({ index }) => index !== undefined);

const distinct = (sids: readonly ExpectedSid[]): ExpectedSid[] => [
  ...new Map(sids.map((sid) => [sid.prefix, sid])).values(),
];

function leaks({ scopes: { leak } }: NodePlan, prefix: string): boolean {
  const covers = (wider: string): boolean =>
    lengthOf(wider) <= lengthOf(prefix) && prefixContains(parsePrefix(wider), addressOf(prefix));
  return leak !== undefined && (leak.length === 0 || leak.some(covers));
}
