/** Our own prefixes and mappings, which the route feed does not have. */
import { familyOf, type Family } from '../../../common/address.js';
import { same } from '../../../common/same.js';
import { isHost, mappingKey, nodeFlagsOf } from '../../local-node.js';
import type { LocalMapping, LocalNode, SidChange } from '../../local-node.js';
import type { OspfInterfaceConfig } from '../config.js';
import type { PassedAttributes } from '../passed-on.js';
import type { SidPlacement } from '../sid-placement.js';
import { networksOf } from '../stubs.js';

export interface AttachedPrefix {
  readonly areas: readonly string[];
  readonly cost: number;
  readonly attributes: PassedAttributes;
}

export class Attached {
  private ofInterfaces = new Map<string, AttachedPrefix>();
  /** Those that are advertised for the sake of their SIDs. */
  private readonly hosts = new Map<string, AttachedPrefix>();
  private nodeFlags = new Map<string, boolean>();
  /** By first prefix, and then by key. */
  private readonly mappings = new Map<string, Map<string, LocalMapping>>();

  constructor(
    private readonly family: Family,
    private readonly changed: (prefix: string) => void,
  ) {}

  get(prefix: string): AttachedPrefix | undefined {
    return this.ofInterfaces.get(prefix) ?? this.hosts.get(prefix);
  }

  *prefixes(): Iterable<string> {
    yield* this.ofInterfaces.keys();
    yield* this.hosts.keys();
  }

  /** Whether we are a mapping server for just this range. */
  maps(prefix: string, count: number, algorithm: number): boolean {
    const ours = [...(this.mappings.get(prefix)?.values() ?? [])];
    return ours.some((each) => each.count === count && each.algorithm === algorithm);
  }

  update(
    interfaces: readonly OspfInterfaceConfig[],
    placement: SidPlacement,
    node: LocalNode,
    changes: readonly SidChange[],
  ): void {
    const nodeFlags = nodeFlagsOf(interfaces);
    const attributesOf = (prefix: string): PassedAttributes => ownAttributes(prefix, node, nodeFlags.get(prefix));
    this.readInterfaces(interfaces, attributesOf);
    for (const prefix of [...this.nodeFlags.keys(), ...nodeFlags.keys()]) {
      const known = this.hosts.get(prefix);
      if (!known || this.nodeFlags.get(prefix) === nodeFlags.get(prefix)) continue;
      this.hosts.set(prefix, { ...known, attributes: attributesOf(prefix) });
      this.changed(prefix);
    }
    this.nodeFlags = nodeFlags;
    for (const { host, mapping, advertised } of changes) {
      const prefix = host ?? mapping.prefix;
      if (familyOf(prefix) !== this.family) continue;
      const areas = advertised && !mapping ? placement.areasOf(prefix) : [];
      if (mapping) this.noteMapping(mapping, advertised);
      else if (areas.length > 0) this.hosts.set(prefix, { areas, cost: 0, attributes: attributesOf(prefix) });
      else this.hosts.delete(prefix);
      this.changed(prefix);
    }
  }

  private readInterfaces(
    interfaces: readonly OspfInterfaceConfig[],
    attributesOf: (prefix: string) => PassedAttributes,
  ): void {
    const [before, now] = [this.ofInterfaces, new Map<string, AttachedPrefix>()];
    for (const iface of interfaces) {
      const { areaId, cost } = iface;
      for (const prefix of networksOf(iface, this.family)) {
        const { areas = [], cost: known = cost } = now.get(prefix) ?? {};
        now.set(prefix, { areas: [...areas, areaId], cost: Math.min(cost, known), attributes: attributesOf(prefix) });
      }
    }
    this.ofInterfaces = now;
    for (const prefix of new Set([...before.keys(), ...now.keys()]))
      if (!same(before.get(prefix), now.get(prefix))) this.changed(prefix);
  }

  private noteMapping(mapping: LocalMapping, advertised: boolean): void {
    const ours = this.mappings.get(mapping.prefix) ?? new Map<string, LocalMapping>();
    if (advertised) ours.set(mappingKey(mapping), mapping);
    else ours.delete(mappingKey(mapping));
    if (ours.size > 0) this.mappings.set(mapping.prefix, ours);
    else this.mappings.delete(mapping.prefix);
  }
}

/** RFC 8665 §5: the SID of a prefix that is directly attached keeps its own flags. */
function ownAttributes(prefix: string, { sr }: LocalNode, nodeFlag: boolean | undefined): PassedAttributes {
  const sids = sr?.sidsOf(prefix) ?? [];
  const node = isHost(prefix) && (nodeFlag ?? sids.some((sid) => sid.node));
  // The A flag alone only lets a mapped SID be popped, which is not worth an LSA for the subnet of each link.
  const attached = isHost(prefix) || sids.length > 0;
  return { sids, attached, node, entropyCapable: isHost(prefix) && sr?.capabilities.entropyCapable === true };
}
