/** Keeps the fragments of one level in line with what we have to say. Our SIDs cost only when they change. */
import { familyOf } from '../../common/address.js';
import { mappingKey, nodeFlagsOf } from '../local-node.js';
import type { LocalMapping, LocalNode, LocalSegmentRouting, SidChange } from '../local-node.js';
import type { AdvertisedLinks } from '../network-type.js';
import { bindingTlv, capabilityTlvs, headOf, neighborTlv, prefixTlv, type Standing } from './advertisement.js';
import type { IsisConfig } from './config.js';
import { Fragments, RANK } from './fragments.js';
import { topologyOfPrefix, type TopologyChoice } from './topologies.js';

/** This router, as one level is to hear of it. */
export interface IsisSelf {
  readonly config: IsisConfig;
  readonly node: LocalNode;
  readonly standing: Standing;
  /** By topology. */
  readonly links: ReadonlyMap<number, AdvertisedLinks>;
  /** Those of the interfaces, with their metrics. */
  readonly prefixes: ReadonlyMap<string, number>;
}

export class IsisAdvertiser {
  readonly fragments = new Fragments();
  /** The keys of the capabilities and the links. */
  private keys = new Set<string>();
  private prefixes: IsisSelf['prefixes'] = new Map();
  private nodeFlags = new Map<string, boolean>();
  private readonly hosts = new Set<string>();
  private choice: TopologyChoice = {};
  /** They move when IPv6 changes its topology. */
  private readonly ipv6Mappings = new Map<string, LocalMapping>();

  advertise({ config, node, standing, links, prefixes }: IsisSelf, changes: readonly SidChange[], room: number): void {
    const { fragments } = this;
    const { sr } = node;
    fragments.setFrame(headOf(config, node, standing), room);
    const keys = new Set<string>();
    const set = (key: string, rank: number, bytes: Buffer): void => {
      keys.add(key);
      fragments.set(key, rank, bytes);
    };
    if (sr) capabilityTlvs(config, sr).forEach((each, at) => set(`capability ${at}`, RANK.capability, each));
    for (const [topology, each] of links) {
      for (const [farEnd, link] of each)
        set(`link ${topology} ${farEnd}`, RANK.link, neighborTlv(link, sr !== undefined, topology));
    }
    for (const key of this.keys) if (!keys.has(key)) fragments.set(key, RANK.link, undefined);

    const nodeFlags = nodeFlagsOf(config.interfaces);
    const stale = new Set([prefixes, nodeFlags, this.prefixes, this.nodeFlags].flatMap((each) => [...each.keys()]));
    [this.keys, this.prefixes, this.nodeFlags] = [keys, prefixes, nodeFlags];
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

  private advertiseMapping(mapping: LocalMapping, advertised: boolean): void {
    const key = `mapping ${mappingKey(mapping)}`;
    if (!advertised) this.ipv6Mappings.delete(key);
    else if (familyOf(mapping.prefix) === 6) this.ipv6Mappings.set(key, mapping);
    const topology = topologyOfPrefix(this.choice, mapping.prefix);
    this.fragments.set(key, RANK.mapping, advertised ? bindingTlv(mapping, topology) : undefined);
  }

  private advertisePrefix(prefix: string, sr: LocalSegmentRouting | undefined): void {
    const metric = this.prefixes.get(prefix);
    const isWanted = metric !== undefined || this.hosts.has(prefix);
    const topology = topologyOfPrefix(this.choice, prefix);
    const bytes = isWanted ? prefixTlv(prefix, metric ?? 0, sr, this.nodeFlags.get(prefix), topology) : undefined;
    this.fragments.set(`prefix ${prefix}`, metric === undefined ? RANK.hostPrefix : RANK.interfacePrefix, bytes);
  }
}
