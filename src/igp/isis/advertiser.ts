/** Keeps the fragments of one level in line with what we have to say. Our SIDs cost only when they change. */
import { familyOf } from '../../common/address.js';
import { mappingKey, nodeFlagsOf } from '../local-node.js';
import type { LocalMapping, LocalNode, LocalSegmentRouting, SidChange } from '../local-node.js';
import type { AdvertisedLinks } from '../network-type.js';
import {
  bindingTlv,
  capabilityTlvs,
  discriminatorTlvs,
  farEndBytes,
  headOf,
  neighborTlvs,
  prefixTlv,
  type LevelStanding,
} from './advertisement.js';
import type { IsisConfig } from './config.js';
import { Fragments, RANK } from './fragments.js';
import { srlgTlvs } from './own-attributes.js';
import { topologyOfPrefix, type TopologyChoice } from './topologies.js';

/** This router, as one level is to hear of it. */
export interface IsisSelf {
  readonly config: IsisConfig;
  readonly node: LocalNode;
  readonly standing: LevelStanding;
  /** By topology. */
  readonly links: ReadonlyMap<number, AdvertisedLinks>;
  /** Those of the interfaces, with their metrics. */
  readonly prefixes: ReadonlyMap<string, number>;
  /** Those among them that we leak from level 2. */
  readonly leaked: ReadonlySet<string>;
}

export class IsisAdvertiser {
  readonly fragments = new Fragments();
  /** The keys of the capabilities and the links. */
  private keys = new Set<string>();
  private prefixes: IsisSelf['prefixes'] = new Map();
  private leaked: IsisSelf['leaked'] = new Set();
  /** Other routers', as a border router passes them on. A prefix of our own goes first. */
  private readonly passedPrefixes = new Map<string, Buffer>();
  private readonly passedTlvs = new Set<string>();
  private nodeFlags = new Map<string, boolean>();
  private readonly hosts = new Set<string>();
  private choice: TopologyChoice = {};
  /** They move when IPv6 changes its topology. */
  private readonly ipv6Mappings = new Map<string, LocalMapping>();

  advertise(
    { config, node, standing, links, prefixes, leaked }: IsisSelf,
    changes: readonly SidChange[],
    room: number,
  ): void {
    const { fragments } = this;
    const { sr } = node;
    fragments.setFrame(headOf(config, node, standing), room);
    const keys = new Set<string>();
    const set = (key: string, rank: number, bytes: Buffer): void => {
      keys.add(key);
      fragments.set(key, rank, bytes);
    };
    if (sr) capabilityTlvs(config, sr).forEach((each, at) => set(`capability ${at}`, RANK.capability, each));
    // After the others, as some routers read only the first capability TLV.
    discriminatorTlvs(config).forEach((each, at) => set(`discriminators ${at}`, RANK.link, each));
    for (const [topology, each] of links) {
      for (const [farEnd, link] of each) {
        neighborTlvs(link, sr !== undefined, topology).forEach((bytes, at) =>
          set(`link ${topology} ${at} ${farEnd}`, RANK.link, bytes),
        );
        // They name no topology, so both have the same.
        if (link.te)
          srlgTlvs(link, farEndBytes(link)).forEach((bytes, at) => set(`srlgs ${at} ${farEnd}`, RANK.link, bytes));
      }
    }
    for (const key of this.keys) if (!keys.has(key)) fragments.set(key, RANK.link, undefined);

    const nodeFlags = nodeFlagsOf(config.interfaces);
    const stale = new Set([prefixes, nodeFlags, this.prefixes, this.nodeFlags].flatMap((each) => [...each.keys()]));
    [this.keys, this.prefixes, this.leaked, this.nodeFlags] = [keys, prefixes, leaked, nodeFlags];
    if (config.ipv6Topology !== this.choice.ipv6Topology) {
      this.choice = { ipv6Topology: config.ipv6Topology };
      for (const host of this.hosts) if (familyOf(host) === 6) stale.add(host);
      for (const mapping of this.ipv6Mappings.values()) this.advertiseMapping(mapping, true);
    }
    for (const { host, mapping, advertised } of changes) {
      if (mapping) {
        this.advertiseMapping(mapping, advertised);
      } else {
        this.hosts[advertised ? 'add' : 'delete'](host);
        stale.add(host);
      }
    }
    for (const prefix of stale) this.advertisePrefix(prefix, sr);
    fragments.settle();
  }

  /** Undefined takes it back. Returns whether that changes our LSP, as the next `advertise` leaves it. */
  passPrefixOn(prefix: string, bytes: Buffer | undefined): boolean {
    if (bytes) this.passedPrefixes.set(prefix, bytes);
    else this.passedPrefixes.delete(prefix);
    return !this.isOwn(prefix) && this.fragments.set(`prefix ${prefix}`, RANK.passedOn, bytes);
  }

  /** The same for a binding or a capability. */
  passTlvOn(key: string, bytes: Buffer | undefined): boolean {
    this.passedTlvs[bytes ? 'add' : 'delete'](key);
    return this.fragments.set(`passed ${key}`, RANK.passedOn, bytes);
  }

  passNothingOn(): void {
    for (const prefix of this.passedPrefixes.keys()) this.passPrefixOn(prefix, undefined);
    for (const key of this.passedTlvs) this.passTlvOn(key, undefined);
  }

  private isOwn(prefix: string): boolean {
    return this.prefixes.has(prefix) || this.hosts.has(prefix);
  }

  private advertiseMapping(mapping: LocalMapping, advertised: boolean): void {
    const key = `mapping ${mappingKey(mapping)}`;
    if (!advertised) this.ipv6Mappings.delete(key);
    else if (familyOf(mapping.prefix) === 6) this.ipv6Mappings.set(key, mapping);
    const topology = topologyOfPrefix(this.choice, mapping.prefix);
    this.fragments.set(key, RANK.mapping, advertised ? bindingTlv(mapping, topology) : undefined);
  }

  private advertisePrefix(prefix: string, sr: LocalSegmentRouting | undefined): void {
    if (!this.isOwn(prefix)) return void this.passPrefixOn(prefix, this.passedPrefixes.get(prefix));
    const [metric, topology] = [this.prefixes.get(prefix), topologyOfPrefix(this.choice, prefix)];
    // A host prefix with a SID is at home in both levels.
    const down = this.leaked.has(prefix) && !this.hosts.has(prefix);
    const bytes = prefixTlv(
      { prefix, metric: metric ?? 0, topology, down, external: false },
      sr,
      this.nodeFlags.get(prefix),
    );
    this.fragments.set(`prefix ${prefix}`, metric === undefined ? RANK.hostPrefix : RANK.interfacePrefix, bytes);
  }
}
