/** What is left of a lab's network under its faults, for the wait until it is ready. */
import type { LinkFault } from '../../agent/link-faults.js';
import type { Outages } from '../../engine/outages.js';
import { Horizons } from '../horizon.js';
import {
  attachmentsOf,
  othersOn,
  type LabPlan,
  type LanEnd,
  type LanPlan,
  type LinkEnd,
  type NodePlan,
} from '../plan.js';
import { farEndOf, keyOf } from './directions.js';

export class RemainingNetwork {
  readonly horizons: Horizons;
  readonly isWhole: boolean;
  private readonly cuts: ReadonlySet<string>;
  private readonly split: ReadonlySet<LanPlan>;
  private readonly byAddress = new Map<string, NodePlan>();
  /** The running nodes that are still joined to each, whatever their areas. */
  private readonly parts = new Map<NodePlan, ReadonlySet<NodePlan>>();

  /** `down` has names. */
  constructor(
    private readonly lab: LabPlan,
    faults: readonly LinkFault[],
    private readonly down: ReadonlySet<string>,
  ) {
    this.cuts = new Set(faults.filter(({ cut, impairment }) => cut ?? impairment?.loss === 1).map(keyOf));
    this.isWhole = this.cuts.size + down.size === 0;
    const isSplit = ({ members }: LanPlan): boolean => {
      const heard = members.filter((end) => othersOn(end).some(({ node }) => this.joins(end.node, end, node)));
      return heard.some((end) => heard.some(({ node }) => node !== end.node && !this.joins(end.node, end, node)));
    };
    this.split = new Set(this.cuts.size > 0 ? lab.lans.filter(isSplit) : []);
    this.horizons = new Horizons(lab, (node, end, other) => this.carries(node, end, other));
    for (const node of lab.nodes)
      for (const address of [node.address, ...attachmentsOf(node).map((end) => end.localAddress)])
        this.byAddress.set(address, node);
  }

  /** Whether an IGP is sure to have a link from one node to the other there. */
  carries(node: NodePlan, end: LinkEnd | LanEnd, other: NodePlan): boolean {
    return this.joins(node, end, other) && !('lan' in end && this.split.has(end.lan));
  }

  /** The prefixes that only nodes have to which this one has no way. */
  lostTo(node: NodePlan): { readonly owner: NodePlan; readonly prefix: string }[] {
    const part = this.partOf(node);
    if (part.size === this.lab.nodes.length) return [];
    const kept = new Set([...part].flatMap(({ prefixes }) => prefixes.map(({ prefix }) => prefix)));
    return this.lab.nodes.flatMap((owner) =>
      part.has(owner) ? [] : owner.prefixes.flatMap(({ prefix }) => (kept.has(prefix) ? [] : { owner, prefix })),
    );
  }

  seenFrom(node: NodePlan): Omit<Outages, 'age' | 'calm'> {
    const isAt = (address: string, test: (owner: NodePlan) => boolean): boolean => {
      const owner = this.byAddress.get(address);
      return !this.isWhole && owner !== undefined && test(owner);
    };
    return {
      isWhole: this.isWhole,
      isDown: (address) => isAt(address, ({ name }) => this.down.has(name)),
      isBeyondReach: (address) => isAt(address, (owner) => !this.partOf(node).has(owner)),
      isSplit: (name) => node.lans.some((end) => end.interface === name && this.split.has(end.lan)),
      isCut: (name, neighbor) => {
        const end = this.isWhole ? undefined : attachmentsOf(node).find((each) => each.interface === name);
        if (!end) return false;
        if (!('lan' in end)) return !this.joins(node, end, end.neighbor);
        const others = othersOn(end);
        const named = others.find((each) =>
          [each.address, each.linkLocalAddress, each.localAddress].includes(neighbor!),
        );
        return (named ? [named] : others).every((other) => !this.joins(node, end, other.node));
      },
    };
  }

  /** Whether packets pass both ways, as every adjacency and session needs. */
  private joins(node: NodePlan, end: LinkEnd | LanEnd, other: NodePlan): boolean {
    if (this.isWhole) return true;
    if (this.down.has(node.name) || this.down.has(other.name)) return false;
    const isCut = (a: string, b: string, farName = end.interface): boolean =>
      this.cuts.has(keyOf({ from: a, to: b, name: end.interface })) ||
      this.cuts.has(keyOf({ from: b, to: a, name: farName }));
    if (!('lan' in end)) return !isCut(node.name, other.name, farEndOf(end).interface);
    return !isCut(node.name, other.name) && !isCut(node.name, end.lan.name) && !isCut(other.name, end.lan.name);
  }

  private partOf(first: NodePlan): ReadonlySet<NodePlan> {
    const known = this.parts.get(first);
    if (known) return known;
    const part = new Set([first]);
    for (const node of part) {
      this.parts.set(node, part);
      for (const end of attachmentsOf(node)) {
        const others = 'lan' in end ? othersOn(end).map((each) => each.node) : [end.neighbor];
        for (const other of others) if (this.joins(node, end, other)) part.add(other);
      }
    }
    return part;
  }
}
