/** What an instance of each version of OSPF has of its own. */
import { isLinkLocal } from '../../../common/address.js';
import { addressOf } from '../../../common/prefix.js';
import { describeLsa, describeOspfv3Lsa, OSPF_V2, ospfv3 } from '../../../igp/index.js';
import type { LsaContent, OspfConfig, OspfInterfaceConfig, OspfVersion, Ospfv3Content } from '../../../igp/index.js';
import type { OspfInterfaceIntent } from '../intent.js';
import { OspfInstance } from './instance.js';

export class Ospfv2Instance extends OspfInstance<LsaContent> {
  protected readonly describe = describeLsa;

  protected versionFor(): OspfVersion<LsaContent> {
    return OSPF_V2;
  }
}

export class Ospfv3Instance extends OspfInstance<Ospfv3Content> {
  protected readonly describe = describeOspfv3Lsa;

  protected versionFor({ family = 6 }: OspfConfig): OspfVersion<Ospfv3Content> {
    return ospfv3(family);
  }

  /** Without a source for its packets, an interface is down (RFC 5340 §2.5). */
  protected override configOf(intent: OspfInterfaceIntent, overload: boolean): OspfInterfaceConfig {
    const config = super.configOf(intent, overload);
    const { address: linkLocalAddress, fault } = this.sourceOn(intent.name);
    const up = config.up && (config.passive || fault === undefined);
    return { ...config, up, instanceId: intent.instanceId, linkLocalAddress };
  }

  protected override hindranceOn(name: string): string | undefined {
    const { process, context } = this;
    const config = process?.interfaces.get(name)?.config;
    if (!process || !config || config.passive || context.interfaces.get(name)?.operStatus !== 'up') return undefined;
    const canSign = config.keys?.some(({ algorithm }) => process.version.packets.signsWith(algorithm)) ?? true;
    return this.sourceOn(name).fault ?? (canSign ? undefined : 'the key chain has no HMAC-SHA key, which OSPFv3 needs');
  }

  /** An MPLS-in-UDP link with one far end needs none. */
  private sourceOn(name: string): { address?: string; fault?: string } {
    const { link, host, addresses = [] } = this.context.interfaces.get(name) ?? {};
    if (link?.kind === 'udp') return {};
    const present = link?.kind === 'udp-lan' ? addresses : (host?.addresses ?? []);
    const own = present.filter((each) => isLinkLocal(each) && addresses.includes(each));
    const usable = own.find((each) => !host?.tentative?.includes(each));
    if (usable !== undefined) return { address: addressOf(usable) };
    if (own[0] === undefined) return { fault: 'there is no IPv6 link-local address, which OSPFv3 needs' };
    return { fault: `the link-local address ${addressOf(own[0])} has not passed duplicate address detection` };
  }
}
