/** Keeps the fragments of one level in line with what we have to say. Our SIDs cost only when they change. */
import { mappingKey, nodeFlagsOf, type LocalNode, type LocalSegmentRouting, type SidChange } from '../local-node.js';
import type { AdvertisedLinks } from '../network-type.js';
import { bindingTlv, capabilityTlvs, headOf, neighborTlv, prefixTlv } from './advertisement.js';
import type { IsisConfig } from './config.js';
import { Fragments, RANK } from './fragments.js';

/** This router, as one level is to hear of it. */
export interface IsisSelf {
  readonly config: IsisConfig;
  readonly node: LocalNode;
  readonly links: AdvertisedLinks;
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

  advertise({ config, node, links, prefixes }: IsisSelf, changes: readonly SidChange[], room: number): void {
    const { fragments } = this;
    const { sr } = node;
    fragments.setFrame(headOf(config, node), room);
    const keys = new Set<string>();
    const set = (key: string, rank: number, bytes: Buffer): void => {
      keys.add(key);
      fragments.set(key, rank, bytes);
    };
    if (sr) capabilityTlvs(config, sr).forEach((each, at) => set(`capability ${at}`, RANK.capability, each));
    for (const [farEnd, link] of links) set(`link ${farEnd}`, RANK.link, neighborTlv(link, sr !== undefined));
    for (const key of this.keys) if (!keys.has(key)) fragments.set(key, RANK.link, undefined);

    const nodeFlags = nodeFlagsOf(config.interfaces);
    const stale = new Set([prefixes, nodeFlags, this.prefixes, this.nodeFlags].flatMap((each) => [...each.keys()]));
    [this.keys, this.prefixes, this.nodeFlags] = [keys, prefixes, nodeFlags];
    for (const { host, mapping, advertised } of changes) {
      if (mapping) {
        fragments.set(`mapping ${mappingKey(mapping)}`, RANK.mapping, advertised ? bindingTlv(mapping) : undefined);
      } else {
        this.hosts[advertised ? 'add' : 'delete'](host);
        stale.add(host);
      }
    }
    for (const prefix of stale) this.advertisePrefix(prefix, sr);
    fragments.settle();
  }

  private advertisePrefix(prefix: string, sr: LocalSegmentRouting | undefined): void {
    const metric = this.prefixes.get(prefix);
    const isWanted = metric !== undefined || this.hosts.has(prefix);
    const bytes = isWanted ? prefixTlv(prefix, metric ?? 0, sr, this.nodeFlags.get(prefix)) : undefined;
    this.fragments.set(`prefix ${prefix}`, metric === undefined ? RANK.hostPrefix : RANK.interfacePrefix, bytes);
  }
}
