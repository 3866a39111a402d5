/** Which of our areas hear of which of our own SIDs. */
import { addressOf } from '../../common/prefix.js';
import { same } from '../../common/same.js';
import { prefixesOf, type LocalNode, type SidChange } from '../local-node.js';
import { nodeInScope } from '../participation.js';
import type { OspfConfig } from './config.js';

export class SidPlacement {
  /** The areas that get segment routing from us. */
  readonly areas: readonly string[];
  /** The areas of the interfaces that have a host's address. With one area it makes no difference, and is empty. */
  private readonly homes: Record<string, string[]> = {};

  constructor({ areas, interfaces }: OspfConfig) {
    this.areas = areas.filter(({ segmentRouting = true }) => segmentRouting).map(({ id }) => id);
    for (const { areaId, addresses } of areas.length > 1 ? interfaces : [])
      for (const host of prefixesOf(addresses.map(addressOf))) (this.homes[host] ??= []).push(areaId);
  }

  equals(other: SidPlacement): boolean {
    return same(this.areas, other.areas) && same(this.homes, other.homes);
  }

  /** A host prefix with a SID is in the area of its interface, and in all if no interface has it. */
  areasOf(host: string): readonly string[] {
    const homes = this.homes[host];
    return homes ? this.areas.filter((id) => homes.includes(id)) : this.areas;
  }

  nodeIn(areaId: string, node: LocalNode): LocalNode {
    return this.areas.includes(areaId) ? nodeInScope(node, areaId) : { ...node, sr: undefined };
  }

  changesIn(areaId: string, changes: readonly SidChange[]): SidChange[] {
    return changes.map((change) => {
      const areas = change.host === undefined ? this.areas : this.areasOf(change.host);
      return areas.includes(areaId) ? change : { ...change, advertised: false };
    });
  }
}
